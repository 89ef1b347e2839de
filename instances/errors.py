"""How bad input is reported."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cause."""


class NoLegalPlan(InputError):
    """A plan that is to be drawn or followed is missing, illegal, or for another instance."""


class InputWarning(UserWarning):
    """Input that was read, but with something left out or changed."""

    _routine = False


def warn(source: str, message: str) -> None:
    warnings.warn(f"{source}: {message}", InputWarning, stacklevel=2)


def inform(source: str, message: str) -> None:
    """Report a routine step, which needs no action. The command line calls it a note."""
    routine = InputWarning(f"{source}: {message}")
    routine._routine = True
    warnings.warn(routine, stacklevel=2)


def labelled(warning: Warning | str) -> str:
    return f"{'note' if getattr(warning, '_routine', False) else 'warning'}: {warning}"


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any input error from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def refuse_all(faults: list[str]) -> None:
    """Report the faults of a table's rows together, so that they can be mended in one go."""
    if faults:
        raise InputError("\n".join(first_few(faults, 20)))


@contextmanager
def library_errors(source: str, kind: str) -> Iterator[None]:
    """Report a library's failure on a file as bad input. Its parsers raise errors of any type."""
    try:
        yield
    except (InputError, InputWarning, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{source}: cannot be read as {kind}; it may be damaged or cut off: {error}"
        ) from error


def shown(value: object) -> str:
    """A value as a message quotes it."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def listed(values: Iterable[object], most: int = 8) -> str:
    """The first few values, and how many more there are."""
    every = list(values)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(shown, every[:most])) + more


def first_few(lines: Sequence[str], most: int, remark: str = "") -> list[str]:
    """The first lines, and then one that counts the others and ends in `remark`."""
    return [*lines[:most], f"and {len(lines) - most:,} more{remark}"] if len(lines) > most else list(lines)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message that offers the choice most like `word`, or nothing."""
    spelt = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold()[:100], spelt, n=1, cutoff=0.65)
    return f"; did you mean {spelt[close[0]]!r}?" if close else ""

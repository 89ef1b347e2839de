"""Text out: answers on standard output, and everything else on standard error."""

import io
import json
import sys
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any

from rich.cells import cell_len

from ..instances.errors import InputWarning, labelled

WIDTH, HEIGHT = 80, 24  # of a terminal


class ExitStatus(IntEnum):
    ANSWER = 0
    NO_ANSWER = 1
    BAD_INPUT = 2
    BUG = 3
    INTERRUPTED = 130


def say(*lines: str) -> None:
    print(*map(_inert, lines), sep="\n", flush=True)


def note(*lines: str) -> None:
    with suppress(OSError):  # A terminal that has hung up must not end a run before it is saved.
        print(*map(_inert, lines), sep="\n", file=sys.stderr, flush=True)


def say_json(document: dict[str, Any]) -> None:
    """Print a document in ASCII, which survives any console's encoding."""
    print(json.dumps(document, allow_nan=False), flush=True)


@contextmanager
def speaking_plainly() -> Iterator[None]:
    """Show each warning as plain text, and escape what the console cannot encode rather than fail on it."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: note(*labelled(message).splitlines())
        yield


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Indented lines in columns. `align` has a `<` or a `>` for each column."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return ["".join(map(_padded, row, align, widths)).rstrip() for row in rows]


def wrapped(label: str, text: str) -> list[str]:
    """Text in lines that are indented to the end of its label. An id is never broken."""
    wrapper = textwrap.TextWrapper(
        WIDTH, label, " " * len(label), break_long_words=False, break_on_hyphens=False
    )
    return wrapper.wrap(text)


def _padded(text: str, side: str, width: int) -> str:
    """A Japanese character fills two of a terminal's cells."""
    return f"  {text:{side}{width + len(text) - cell_len(text)}}"


def _inert(line: str) -> str:
    """Escape control characters, with which a name from a file could drive the terminal."""
    return line.translate(_CONTROLS)


_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))}

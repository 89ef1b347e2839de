"""What `solve`, `bound` and `sites` do around the solver: the clock, progress, Ctrl-C and the answer."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, Protocol, TypeVar, cast

import typer

from ..instances.errors import InputError
from .console import ExitStatus, note, say, say_json
from .progress import ProgressLine
from .signals import undisturbed
from .sources import Source, refuse_overwriting


class Answer(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...

    def to_dict(self) -> dict[str, Any]: ...

    def write(self, path: Path) -> None: ...


Found = TypeVar("Found", bound=Answer)


class Job:
    """One command's run. Its clock starts here, so that reading the input counts against the time limit."""

    def __init__(
        self, file: str, source: Source, time_limit: float, out: Path | None, as_json: bool, quiet: bool
    ) -> None:
        self._started = time.monotonic()
        self._file, self._time_limit, self._out, self._as_json = file, time_limit, out, as_json
        self._source = source
        self._progress = ProgressLine(quiet)
        self.interrupted = False
        self.will_write(out)

    def will_write(self, path: Path | None) -> None:
        """Refuse a file that cannot be written now, rather than after the work."""
        if path is None:
            return
        refuse_overwriting(path, None, self._source)
        try:
            cause = _why_unwritable(path, Path(self._file))
        except OSError as error:
            cause = error.strerror
        if cause:
            raise InputError(f"{path}: cannot be written: {cause}")

    def run(self, solver: Callable[..., Found], *arguments: Any, **options: Any) -> Found:
        """The solver's answer, or after Ctrl-C its best so far."""
        from .. import Interrupted

        # A slow start must not leave the solver with no time at all.
        left = max(self._time_limit - (time.monotonic() - self._started), min(self._time_limit, 1.0))
        try:
            return solver(
                *arguments, time_limit=left, progress=self._progress, checkpoint=self._out, **options
            )
        except Interrupted as interruption:
            self.interrupted = True
            return cast(Found, interruption.result)
        finally:
            self._progress.erase()

    def deliver(self, answer: Found, summary: Callable[[Found], list[str]]) -> None:
        """Save and print the answer. It is printed even if it cannot be saved."""
        with undisturbed():
            try:
                if self._out is not None:
                    answer.write(self._out)
            finally:
                self._print(answer, summary)

    def exit(self, answered: bool) -> NoReturn:
        if self.interrupted:
            raise typer.Exit(ExitStatus.INTERRUPTED)
        raise typer.Exit(ExitStatus.ANSWER if answered else ExitStatus.NO_ANSWER)

    def _print(self, answer: Found, summary: Callable[[Found], list[str]]) -> None:
        if self.interrupted:
            note("Interrupted. This is the best so far.")
        for warning in answer.warnings:
            note(f"warning: {warning}")
        if self._as_json:
            say_json(answer.to_dict())
        else:
            say(*summary(answer))


def _why_unwritable(path: Path, instance: Path) -> str | None:
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}"
    if path.exists() and not path.is_file():
        return "it is a folder or a device"
    if path.exists() and instance.exists() and path.samefile(instance):
        return "it is the instance file"
    return None if os.access(path.parent, os.W_OK) else "its folder is read-only"

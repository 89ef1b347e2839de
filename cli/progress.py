"""A run's progress, on standard error."""

import shutil
import sys
import time
from contextlib import suppress

from ..solver.progress import Progress, progress_line
from .console import note

_SECONDS_BETWEEN_LOG_LINES = 10


class ProgressLine:
    """One line that rewrites itself on a terminal. In a log, a new line every few seconds."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._live = sys.stderr.isatty()
        self._width = 0
        self._logged = time.monotonic()
        self._announced = False

    def __call__(self, progress: Progress) -> None:
        if progress.phase == "compiling":
            self._announce_compilation()
        elif self._quiet:
            return
        elif self._live:
            self._rewrite(progress_line(progress))
        elif time.monotonic() - self._logged >= _SECONDS_BETWEEN_LOG_LINES:
            self._logged = time.monotonic()
            note(progress_line(progress))

    def erase(self) -> None:
        if self._width:
            self._rewrite("")

    def _announce_compilation(self) -> None:
        if not self._announced:
            self._announced = True
            self.erase()
            from ..core.kernel_cache import can_keep_kernels  # It would slow down --help.

            once = "happens once, and " if can_keep_kernels() else ""
            note(f"Compiling the solver. This {once}does not count against the time limit.")

    def _rewrite(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        with suppress(OSError):  # The terminal may have hung up.
            print(f"\r{line:<{self._width}}", end="\r", file=sys.stderr, flush=True)
        self._width = len(line)

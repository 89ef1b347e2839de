"""Progress in a notebook, as one line that rewrites itself and goes when the run ends."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .progress import Listener, progress_line

# A loop over many quick runs should leave no trace.
SILENT_SECONDS = 1.0
_COMPILING = "Compiling the solver. This does not count against the time limit."


@contextmanager
def status_line() -> Iterator[Callable[[str], None] | None]:
    """Yields a function that shows a text in the running cell, or None outside a notebook."""
    ipython = sys.modules.get("IPython")
    if ipython is None or getattr(ipython.get_ipython(), "kernel", None) is None:
        yield None
        return
    started, handle = time.monotonic(), None

    def show(text: str) -> None:
        nonlocal handle
        if handle is not None:
            handle.update({"text/plain": text}, raw=True)
        elif text == _COMPILING or time.monotonic() - started >= SILENT_SECONDS:
            handle = ipython.display.display({"text/plain": text}, raw=True, display_id=True)

    try:
        yield show
    finally:
        if handle is not None:
            show("")


@contextmanager
def listening(progress: Listener | None) -> Iterator[Listener | None]:
    """The caller's own listener or else, in a notebook, one that shows the progress there."""
    with status_line() as show:
        if progress is not None or show is None:
            yield progress
        else:
            yield lambda now: show(_COMPILING if now.phase == "compiling" else progress_line(now))

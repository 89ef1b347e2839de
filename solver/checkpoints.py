"""Saving the best so far while a run goes on, in case its process is killed outright."""

import time
from collections.abc import Callable

from ..instances.errors import InputError, warn
from ..instances.files.disk import PathLike
from ..instances.files.documents import Document
from .progress import Listener, Progress

SECONDS_BETWEEN_SAVES = 60.0


def with_checkpoints(
    progress: Listener | None, path: PathLike | None, so_far: Callable[[], Document]
) -> Listener | None:
    """A listener that passes on what it hears, and now and then writes `so_far()` to `path`."""
    if path is None:
        return progress
    saved = time.monotonic()

    def listen(now: Progress) -> None:
        nonlocal saved
        if time.monotonic() - saved >= SECONDS_BETWEEN_SAVES:
            saved = time.monotonic()
            try:
                so_far().write(path)
            except InputError as error:
                warn("the run goes on, but is not saved yet", str(error))
        if progress is not None:
            progress(now)

    return listen

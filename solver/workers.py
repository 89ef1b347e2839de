"""Solvers run in threads, so that the calling thread can hold the time limit and hear Ctrl-C."""

import threading
import time
from collections.abc import Callable, Sequence

from ..core.highs import HighsFailure
from ..core.incumbent import Incumbent
from ..plans.result import relative_gap
from .progress import Listener, Progress

Job = Callable[[], object]

_TICK = 0.2
_GRACE = 1.0  # How long a finished run waits for its jobs. HiGHS can overrun its limit by much more.


class Worker(threading.Thread):
    """A job in a thread of its own, which keeps the job's error for whoever waits."""

    def __init__(self, job: Job, *, daemon: bool = False) -> None:
        super().__init__(name="clearway", daemon=daemon)
        self._job = job
        self._error: BaseException | None = None
        # Before Python 3.13, Ctrl-C during join() can mark a live thread as ended.
        self._ended = threading.Event()
        self.start()

    def run(self) -> None:
        try:
            self._job()
        except BaseException as error:
            self._error = error
        finally:
            self._ended.set()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the job ended within `seconds`. Its error, if any, is raised here."""
        ended = self._ended.wait(seconds)
        if self._error is not None:
            raise self._error
        return ended


def surviving(incumbent: Incumbent, job: Job) -> bool:
    """Run a job, and say whether it ended well. A failure of HiGHS or of memory becomes a warning."""
    try:
        job()
    except (HighsFailure, MemoryError) as error:
        incumbent.warn_of(error)
        return False
    return True


def run_jobs(incumbent: Incumbent, jobs: Sequence[Job], phase: str, progress: Listener | None) -> None:
    """Run jobs side by side until all have ended or the incumbent is finished."""
    workers = [Worker(lambda job=job: surviving(incumbent, job)) for job in jobs]  # type: ignore[misc]
    try:
        while not incumbent.finished and (running := [worker for worker in workers if not worker.wait(0)]):
            if progress is not None:
                progress(_progress(incumbent, phase))
            running[0].wait(max(min(_TICK, incumbent.remaining), 0))
    except BaseException:
        incumbent.stop()
        raise
    finally:
        patience = time.monotonic() + _GRACE
        for worker in workers:
            worker.wait(max(patience - time.monotonic(), 0))


def _progress(incumbent: Incumbent, phase: str) -> Progress:
    now = incumbent.snapshot()
    gap = relative_gap(now.value, now.lower_bound)
    return Progress(now.seconds, now.value, now.lower_bound, gap, incumbent.work["cuts"], phase)

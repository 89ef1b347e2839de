"""Running one job in a process of its own, which may crash, hang or start others."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import psutil

from .jobs import ANSWER_FILE, CLOCK_FILE, JOB_FILE, LOG_FILE, Answer, Job, this_machine

# How long imports and compilation may take. They are no part of a method's time.
_START_UP_SECONDS = 900.0
# How long a process has to save its answer.
_SAVING_SECONDS = 1.0
_LOG_BYTES = 4000
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def execute(
    job: Job, files: Mapping[str, bytes] | None = None, stop: threading.Event | None = None
) -> Answer:
    """Run a job in the current folder or, given `files`, in a new folder that holds them."""
    with tempfile.TemporaryDirectory(prefix="clearway-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        (scratch / JOB_FILE).write_text(job.model_dump_json(), encoding="utf-8")
        process = _start(job, scratch, _unpack(files, scratch / "files") if files else None)
        try:
            answer = _await_answer(job, process, scratch, stop or threading.Event())
        finally:
            end_family(process.pid)
            process.wait()
        return answer.model_copy(update={"log": log_tail(scratch), "machine": this_machine()})


def end_family(pid: int) -> None:
    """Kill a job's process and all that it started."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)  # The group also holds processes whose parent has gone.


def log_tail(scratch: Path) -> str:
    """The end of what a job has printed."""
    with (scratch / LOG_FILE).open("rb") as log:
        log.seek(max(log.seek(0, os.SEEK_END) - _LOG_BYTES, 0))
        return log.read().decode(errors="replace").strip()


def describe_exit(status: int) -> str:
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-status).name}"
    return f"exited with status {status}"


def _unpack(files: Mapping[str, bytes], folder: Path) -> Path:
    for name, content in files.items():
        file = folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
        file.chmod(0o700)
    return folder


def _start(job: Job, scratch: Path, folder: Path | None) -> subprocess.Popen[bytes]:
    # -P keeps the user's files from shadowing modules that the harness imports.
    command = [
        sys.executable,
        "-P",
        "-u",
        "-m",
        "clearway.benchmarks.harness.child",
        str(scratch),
        str(os.getpid()),
    ]
    with (scratch / LOG_FILE).open("wb") as log:
        return subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(job.threads)),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def _await_answer(job: Job, process: subprocess.Popen[bytes], scratch: Path, stop: threading.Event) -> Answer:
    launched, started = time.monotonic(), math.inf
    while process.poll() is None and not stop.wait(0.05):
        now = time.monotonic()
        if (scratch / CLOCK_FILE).exists():
            started = min(started, now)
            if now - started > job.allowed_seconds + _SAVING_SECONDS:
                return _overrun(job, now - started, "was stopped after")
        elif now - launched > _START_UP_SECONDS + job.allowed_seconds:
            return _overrun(job, now - launched, "was still starting after")
    if not (scratch / ANSWER_FILE).exists():
        cause = f"the process {describe_exit(process.returncode or 0)} without an answer"
        return Answer(seconds=max(time.monotonic() - started, 0.0), failure="crash", cause=cause)
    answer = Answer.model_validate_json((scratch / ANSWER_FILE).read_bytes())
    return _overrun(job, answer.seconds, "took") if answer.seconds > job.allowed_seconds else answer


def _overrun(job: Job, seconds: float, what: str) -> Answer:
    cause = f"it overran the time limit of {job.time_limit:g} s, and {what} {seconds:.1f} s"
    return Answer(seconds=seconds, failure="overrun", cause=cause)

"""The inside of a job's process: load the method, start the clock, call it, and save its answer."""

import importlib
import json
import os
import shutil
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from ...instances.errors import InputError
from ...instances.extras import require
from ...instances.files.disk import read_json, write_file
from ...instances.files.documents import Document
from ...plans.building.partial_plan import PartialPlan
from .callables import unpack
from .jobs import ANSWER_FILE, CLOCK_FILE, JOB_FILE, Answer, Job
from .methods import PLACEHOLDERS, command_line, locate_function
from .process import describe_exit, end_family, log_tail


def main(scratch: Path, harness: int) -> None:
    threading.Thread(target=_end_with, args=(psutil.Process(harness), scratch), daemon=True).start()
    job = Job.model_validate_json((scratch / JOB_FILE).read_bytes())
    started = None
    try:
        call = _load(job, scratch)
        (scratch / CLOCK_FILE).touch()
        started = time.monotonic()
        answer = Answer() if job.rehearsal else call()
    except BaseException as error:  # A method may even call sys.exit.
        traceback.print_exc()
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        answer = Answer(seconds=time.monotonic() - started if started else 0.0, failure="crash", cause=cause)
    (scratch / CLOCK_FILE).unlink(missing_ok=True)
    write_file(scratch / ANSWER_FILE, answer.model_dump_json())
    os._exit(0)  # A thread that the method has left running must not hold the process.


def _end_with(harness: psutil.Process, scratch: Path) -> None:
    """A harness that is killed cannot end its runs, so they end themselves."""
    with suppress(psutil.Error):
        while harness.is_running() and harness.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    shutil.rmtree(scratch, ignore_errors=True)
    end_family(os.getpid())


def _load(job: Job, scratch: Path) -> Callable[[], Answer]:
    """Do all that is no part of the method's time, and return the call that is."""
    match job.method.kind:
        case "built-in":
            from .own_methods import load

            return load(job, on_compile=partial((scratch / CLOCK_FILE).unlink, missing_ok=True))
        case "pyvrp":
            require("pyvrp", "pyvrp", "The PyVRP peer")
            from .pyvrp_peer import improvements

            return partial(_call_peer, job, improvements)
        case "function":
            folder, module, name = locate_function(job.method.target)
            sys.path.insert(0, str(folder.resolve()))
            return partial(_call_function, job, getattr(importlib.import_module(module), name))
        case "callable":
            return partial(_call_function, job, unpack(job.method))
        case "program":
            job.instance.write(scratch / "instance.json")
            return partial(_call_program, job, scratch)


def _call_peer(job: Job, improvements: Callable[..., list[tuple[float, Any]]]) -> Answer:
    started = time.monotonic()
    plans = tuple((at, plan.to_dict()) for at, plan in improvements(job.instance, job.time_limit, job.seed))
    return Answer(seconds=time.monotonic() - started, plans=plans)


def _call_function(job: Job, function: Callable[..., Any]) -> Answer:
    """A function returns its plan, or yields each improvement until the time is up."""
    started = time.monotonic()
    returned = function(job.instance, job.time_limit, job.seed)
    plans = []
    for plan in returned if isinstance(returned, Iterator) else [returned]:
        seconds = time.monotonic() - started
        if plan is not None:
            # A copy, since a method may go on changing the dictionary that it has yielded.
            plans.append((seconds, json.loads(json.dumps(plan, default=_plain))))
        if seconds >= job.time_limit:
            break
    return Answer(seconds=time.monotonic() - started, plans=tuple(plans))


def _plain(value: Any) -> Any:
    if isinstance(value, PartialPlan):
        return value.to_plan()
    if isinstance(value, Document):
        return value.to_dict()
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        return value.tolist()
    raise TypeError(f"a plan or its dictionary cannot hold a {type(value).__name__}")


def _call_program(job: Job, scratch: Path) -> Answer:
    plan_file = scratch / "plan.json"
    values = (scratch / "instance.json", plan_file, f"{job.time_limit:.12g}", job.seed)
    words = command_line(job.method.target)
    for placeholder, value in zip(PLACEHOLDERS, values, strict=True):
        words = [word.replace(placeholder, str(value)) for word in words]
    started = time.monotonic()
    status = subprocess.run(words, check=False).returncode
    seconds = time.monotonic() - started
    if status != 0:
        cause = ": ".join([f"the program {describe_exit(status)}", *log_tail(scratch).splitlines()[-1:]])
        return Answer(seconds=seconds, failure="crash", cause=cause)
    if not plan_file.exists():
        return Answer(seconds=seconds)
    try:
        return Answer(seconds=seconds, plans=((seconds, read_json(plan_file)),))
    except InputError as error:
        return Answer(seconds=seconds, failure="illegal", cause=str(error).replace(str(plan_file), "plan"))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))

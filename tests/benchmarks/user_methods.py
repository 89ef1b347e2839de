"""Methods as a user might write them, good and bad. They solve `test-network`."""

import os
import subprocess
import sys
import time
from pathlib import Path


def plan(trips):
    stops = []
    for trip in trips.split():
        stops += [{"vehicle": 1, "clear": road, "from": road[0]} for road in trip.split("-")]
        stops.append({"vehicle": 1, "unload": "A"})
    return {"format": "clearway-plan/1", "depot": "A", "stops": stops}


LEGAL = plan("AB AD BC BD CD CE CF DE EF")
BETTER = plan("AB-BC AD BD CD CE CF DE EF")
ILLEGAL = plan("EF AB AD BC BD CD CE CF DE")


def good(instance, time_limit, seed):
    with Path("calls.txt").open("a", encoding="utf-8") as calls:
        calls.write(f"{seed}\n")
    return LEGAL


def improving(instance, time_limit, seed):
    yield LEGAL
    time.sleep(0.05)
    yield BETTER
    while True:
        time.sleep(0.1)
        yield LEGAL


def boasting(instance, time_limit, seed):
    claims = {"status": "optimal", "value": 1, "lower_bound": 10_000}
    return {"format": "clearway-result/1", "plan": LEGAL, **claims}


def failing(instance, time_limit, seed):
    """Each seed fails in another way."""
    if seed == 0:
        return ILLEGAL
    if seed == 1:
        return {"stops": "none"}
    if seed == 2:
        raise ValueError("<b>no luck</b> & 100%")
    if seed == 3:
        os._exit(7)
    return None


def hanging(instance, time_limit, seed):
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
    Path("pids.txt").write_text(f"{os.getpid()} {helper.pid}", encoding="utf-8")
    time.sleep(120)


def gated(instance, time_limit, seed):
    """Seed 1 says who runs it, and waits for the test to open the gate."""
    gate = Path(os.environ["GATE"])
    if seed == 1 and not gate.exists():
        gate.with_name("draft").write_text(f"{os.getpid()} {os.getppid()}", encoding="utf-8")
        gate.with_name("draft").replace(gate.with_name("waiting"))
        while not gate.exists():
            time.sleep(0.05)
    return good(instance, time_limit, seed)

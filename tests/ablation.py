"""Switch off one part of the solver at a time, to see whether it earns its place.

    clearway bench fetch val egl bmcv egl-large cities
    python tests/ablation.py proofs tabu

Each part is edited out of a copy of the source, and run on the instances of its trial in
`support/switches.py`. `exact` starts from one good plan in every run, so that the bounds are what differs.
A trial's copies run at once, each on its CPU clock, so a change in the machine's speed hits them alike.
Prints the rows of a Markdown table. With no names, all trials run.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import clearway
from support.switches import SWITCHES, TRIALS

SOURCE = Path(clearway.__file__).parent
PROVEN = ("optimal", "infeasible")
HEADER = "| Trial | Switched off | Solved | Time s | Plan % | Bound % |\n|---|---|---:|---:|---:|---:|"


def edited(switch):
    """The source of a switch's file, with the part switched off."""
    file, old, new = switch
    text = (SOURCE / file).read_text(encoding="utf-8")
    if text.count(old) != 1:
        raise LookupError(f"{file} has {old!r} {text.count(old)} times, not once")
    return text.replace(old, new)


def solve(trial, instance, seconds, seed, start):
    if trial.method == "bound":
        return clearway.bound(instance, seconds, seed=seed, threads=1)
    return clearway.solve(instance, trial.method, seconds, seed, start=start, threads=1)


def measure(trial, starts):
    """For each instance and seed: the plan's value, the bound, the time and whether it is proven."""
    runs, instances = [], trial.instances()
    solve(trial, instances[0], 0.5, 0, None)  # Compiles the edited kernels.
    for instance, start in zip(instances, starts, strict=True):
        results = [solve(trial, instance, trial.seconds, seed, start) for seed in range(trial.seeds)]
        runs += [(each.value, each.lower_bound, each.seconds, each.status in PROVEN) for each in results]
    return runs


def measure_copy(name, starts, part):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "clearway")
        shutil.copytree(SOURCE, copy, ignore=shutil.ignore_patterns(".*", "tests", "docs"))
        if switch := SWITCHES.get(part):
            (copy / switch[0]).write_text(edited(switch), encoding="utf-8")
        printed = subprocess.check_output(
            [sys.executable, __file__, "--worker", name],
            input=json.dumps(starts),
            env=os.environ | {"PYTHONPATH": folder},
            text=True,
        )
    return np.array(json.loads(printed), dtype=float)


def percent_above(values, others):
    """For the runs in which both have a value."""
    both = np.isfinite(values) & (others > 0)
    return 100 * (values[both] / others[both] - 1)


def row(name, part, runs, whole):
    """Values are in % above those of the `whole` solver. A search has solved what it found a plan for."""
    value, bound, seconds, proven = runs.T
    if TRIALS[name].method in ("exact", "bound"):
        solved, cells = proven, f"{seconds.sum():.0f} | | {percent_above(bound, whole[:, 1]).mean():+.2f}"
    else:
        above = percent_above(value, whole[:, 0])
        solved, cells = np.isfinite(value), f"| {above.mean():+.2f} ± {stats.sem(above):.2f} |"
    return f"| {name} | {part} | {solved.sum():.0f}/{len(runs)} | {cells} |"


def good_plan(instance, seconds):
    plan = clearway.solve(instance, "search", seconds, threads=1).plan
    return plan and plan.to_dict()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("trials", nargs="*", default=list(TRIALS), help=f"any of: {', '.join(TRIALS)}")
    parser.add_argument(
        "--parts",
        nargs="+",
        choices=SWITCHES,
        metavar="PART",
        help="switch off these, and not the trial's own",
    )
    parser.add_argument("--worker", help=argparse.SUPPRESS)
    options = parser.parse_args()
    warnings.simplefilter("ignore", clearway.InputWarning)  # The generator says what it assumes.
    if options.worker:
        time.monotonic = time.process_time
        print(json.dumps(measure(TRIALS[options.worker], json.load(sys.stdin))))
        return
    print(HEADER)
    for name in options.trials:
        trial = TRIALS[name]
        starts = [
            good_plan(each, trial.seconds / 2) if trial.method == "exact" else None
            for each in trial.instances()
        ]
        parts = ["nothing", *(options.parts or trial.parts.split(", "))]
        with ThreadPoolExecutor(len(parts)) as pool:
            runs = list(pool.map(partial(measure_copy, name, starts), parts))
        for part, each in zip(parts, runs, strict=True):
            print(row(name, part, each, runs[0]), flush=True)


if __name__ == "__main__":
    main()

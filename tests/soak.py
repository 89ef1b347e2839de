"""Test the solver's claims against exhaustive search, on many random small instances over all options.

    python tests/soak.py 5000 --methods exact bound --log soak.jsonl

Odd seeds mix in the rules for drivable plans.
Each run is appended to the log as it ends, so the same command resumes. Exits 1 if any claim was false.
"""

import argparse
import json
import math
import sys
from pathlib import Path

import clearway
from support.exhaustive import optimum
from support.random_instances import lopsided, random_instance, rescaled

METHODS = ("exact", "milp", "bound", "tabu", "search", "greedy")
# Factors for the lengths, costs and times, and for the tonnes.
UNITS = {"plain": (1, 1), "small": (1e-6, 1), "large": (1e6, 1), "light": (1, 1e-6), "heavy": (1, 1e6)}
LOPSIDED = "lopsided"  # In place of units: with a length or a cost of 1e7 to 1e15.
SEARCH_ITERATIONS = 2000


def units_of(seed):
    """Every seed runs in its own units. Every fifth also runs in one of the others, and as many lopsided."""
    others = {0: [list(UNITS)[1 + seed // 5 % (len(UNITS) - 1)]], 3: [LOPSIDED]}
    return ["plain", *others.get(seed % 5, [])]


def false_claims(instance, result, best):
    """What a result says that exhaustive search, which found `best`, or the checker contradicts."""
    least = math.inf if best is None else best
    if result.status == "infeasible" and best is not None:
        yield f"called infeasible, but the optimum is {best!r}"
    if result.lower_bound is not None and result.lower_bound > least * (1 + 1e-6):
        yield f"the bound {result.lower_bound!r} exceeds the optimum {best!r}"
    if result.status == "optimal" and not math.isclose(result.value, least, rel_tol=1e-6):
        yield f"called {result.value!r} optimal, but the optimum is {best!r}"
    if result.plan is not None:
        verdict = clearway.check(instance, result.plan)
        if verdict.value != result.value:
            yield f"the value {result.value!r} is not the checker's {verdict.value!r}: {verdict.violations}"
        if result.value < least * (1 - 1e-9):
            yield f"the value {result.value!r} beats the optimum {best!r}"


def trial(seed, method, units, time_limit):
    """One run, as a line of the log."""
    value, tonnes = UNITS.get(units, (1, 1))
    plain = random_instance(seed, drivable=seed % 2 == 1)
    plain = lopsided(plain, seed) if units == LOPSIDED else plain
    instance, best = rescaled(plain, value, tonnes), optimum(plain)
    best = best and best * value
    run = {"seed": seed, "method": method, "units": units}
    try:
        result = _run(instance, method, time_limit)
    except Exception as error:  # A crash on one seed must not hide the others.
        return run | {"proven": False, "reached": False, "seconds": 0, "faults": [repr(error)]}
    found = result.lower_bound if method == "bound" else result.value
    return run | {
        "proven": result.status in ("optimal", "infeasible"),
        "reached": found == best if None in (found, best) else math.isclose(found, best, rel_tol=1e-6),
        "seconds": result.seconds,
        "faults": list(false_claims(instance, result, best)),
    }


def _run(instance, method, time_limit):
    if method == "bound":
        return clearway.bound(instance, time_limit, threads=1)
    iterations = SEARCH_ITERATIONS if method in ("tabu", "search") else None
    return clearway.solve(instance, method, time_limit, threads=1, iterations=iterations)


def soak(seeds, methods, time_limit, log=None):
    """Every run for these seeds and methods. Those that are in the log already are not repeated."""
    lines = log.read_text().splitlines() if log and log.exists() else []
    done = {(run["seed"], run["method"], run["units"]): run for run in map(json.loads, lines)}
    for key in ((seed, method, units) for seed in seeds for units in units_of(seed) for method in methods):
        if key not in done:
            done[key] = trial(*key, time_limit)
            if log:
                with log.open("a") as file:
                    file.write(json.dumps(done[key]) + "\n")
        yield done[key]


def report(runs, methods):
    """`reached` counts the runs whose plan, or for `bound` whose bound, is the optimum."""
    row = "{:<8}{:>8}{:>8}{:>9}{:>7}{:>9}  {}".format
    print(f"{len({run['seed'] for run in runs}):,} instances")
    print(row("method", "runs", "proven", "reached", "false", "seconds", "first seeds that fell short"))
    for method in methods:
        own = [run for run in runs if run["method"] == method]
        counts = [sum(bool(run[field]) for run in own) for field in ("proven", "reached", "faults")]
        goal = "proven" if method in ("exact", "milp") else "reached"
        short = sorted({run["seed"] for run in own if not run[goal]})
        print(row(method, len(own), *counts, round(sum(run["seconds"] for run in own)), short[:10]))


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("count", type=int, help="the number of instances")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--log", type=Path, help="a file to resume from, and to append to")
    options = parser.parse_args(arguments)
    seeds, runs = range(options.first, options.first + options.count), []
    try:
        for run in soak(seeds, options.methods, options.time_limit, options.log):
            runs.append(run)
            for fault in run["faults"]:
                print(
                    f"FALSE: seed {run['seed']}, {run['method']}, {run['units']} units: {fault}", flush=True
                )
    finally:
        report(runs, options.methods)
    return int(any(run["faults"] for run in runs))


if __name__ == "__main__":
    sys.exit(main())

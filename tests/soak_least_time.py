"""Test each proof of least time alone, with no plan in hand and with a plan just above the best.

    python tests/soak_least_time.py 2000             tiny instances under all rules, against exhaustive search
    python tests/soak_least_time.py 200 --streets    8 to 14 roads, against the best plan of any method

Exits 1 if any claim was false.
"""

import argparse
import math
import sys
from collections import Counter
from contextlib import contextmanager, nullcontext
from typing import NamedTuple
from unittest.mock import patch

import clearway
from clearway.bounds.least_time import deepening, sharing
from clearway.solver.screening import out_of_reach
from support.exhaustive import optimum
from support.least_time import STAGES, random_streets, run_stage
from support.random_instances import lopsided, random_instance, rescaled

# Factors for the lengths and times, and for the tonnes.
UNITS = ((1, 1), (1, 1), (1, 1), (1e-6, 1), (1e6, 1), (1, 1e-6), (1, 1e6))


class Case(NamedTuple):
    """`best` is the value of the best plan that is known, if any. It `is_exact` if no plan is better."""

    instance: clearway.Instance
    best: float | None
    is_exact: bool
    paid_sites: int | None = None


def tiny_case(seed):
    plain = random_instance(seed, drivable=seed % 3 > 0, objective="time")
    plain = lopsided(plain, seed) if seed % 11 == 0 else plain
    value, tonnes = UNITS[seed % len(UNITS)]
    is_study = seed % 5 == 0 and len(plain.sites) > 1 and plain.max_sites is None
    paid_sites = 1 + seed // 5 % 2 if is_study else None
    best = optimum(plain, paid_sites)
    return Case(rescaled(plain, value, tonnes), best and best * value, True, paid_sites)


def streets_case(seed):
    instance = random_streets(seed)
    return Case(instance, clearway.solve(instance, "search", threads=1, iterations=3000).value, False)


def false_claim(case, bound, value):
    """A `bound` of infinity says that there is no plan."""
    least = math.inf if case.best is None else case.best
    if bound > least * (1 + 1e-6):
        return f"the bound {bound!r} exceeds {least!r}"
    if case.is_exact and value is not None and value < least * (1 - 1e-9):
        return f"the plan {value!r} beats the optimum {least!r}"
    return None


def soak(case, seconds):
    """Yields the stage of each run, whether its bound reached the best value, and its fault, if any."""
    if out_of_reach(case.instance) or not any(road.debris for road in case.instance.roads):
        return
    for stage in STAGES:
        for has_plan in (False, True) if case.best else (False,):
            options = {"above": case.best if has_plan else None, "paid_sites": case.paid_sites}
            try:
                incumbent = run_stage(stage, case.instance, seconds=seconds, **options)
            except Exception as error:  # A crash on one seed must not hide the others.
                yield stage, False, repr(error)
                continue
            bound, value = incumbent.lower * incumbent.network.unit, incumbent.snapshot().value
            fault = false_claim(case, bound, value)
            if not case.is_exact and value is not None and (case.best is None or value < case.best):
                case = case._replace(best=value)
            yield stage, bound >= (math.inf if case.best is None else case.best) * (1 - 1e-6), fault


@contextmanager
def as_if_large():
    """Price the workloads and fit the prizes to each deadline, which a quick search would skip."""
    with patch.object(sharing, "FEW_WORKLOADS", 1), patch.object(deepening, "_QUICK", 1e-9):
        yield


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("count", type=int, help="the number of instances")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--streets", action="store_true", help="instances too large for exhaustive search")
    parser.add_argument("--seconds", type=float, default=0.5, help="of processor time, for each run")
    options = parser.parse_args(arguments)
    counts = {stage: Counter() for stage in STAGES}
    try:
        for seed in range(options.first, options.first + options.count):
            case = streets_case(seed) if options.streets else tiny_case(seed)
            with as_if_large() if seed % 2 else nullcontext():
                runs = list(soak(case, options.seconds))
            for stage, is_reached, fault in runs:
                counts[stage].update(runs=1, reached=int(is_reached), false=int(bool(fault)))
                if fault:
                    print(f"FALSE: seed {seed}, {stage}: {fault}", flush=True)
    finally:
        for stage, count in counts.items():
            print(
                f"{stage}: {count['runs']} runs, {count['reached']} reached the best, {count['false']} false"
            )
    return int(any(count["false"] for count in counts.values()))


if __name__ == "__main__":
    sys.exit(main())

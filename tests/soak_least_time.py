"""Test each proof of least time alone, with no plan in hand and with a plan just above the best.

    python tests/soak_least_time.py 2000             tiny instances under all rules, against exhaustive search
    python tests/soak_least_time.py 200 --streets    8 to 14 roads, against the best plan of any method

Exits 1 if any claim was false.
"""

import argparse
import math
import sys
from collections import Counter

import clearway
from clearway.solver.screening import out_of_reach
from support.exhaustive import optimum
from support.least_time import STAGES, random_streets, run_stage
from support.random_instances import lopsided, random_instance, rescaled

# Factors for the lengths and times, and for the tonnes.
UNITS = ((1, 1), (1, 1), (1, 1), (1e-6, 1), (1e6, 1), (1, 1e-6), (1, 1e6))


def tiny_case(seed):
    plain = random_instance(seed, drivable=seed % 3 > 0, objective="time")
    plain = lopsided(plain, seed) if seed % 11 == 0 else plain
    value, tonnes = UNITS[seed % len(UNITS)]
    best = optimum(plain)
    return rescaled(plain, value, tonnes), best and best * value


def streets_case(seed):
    instance = random_streets(seed)
    return instance, clearway.solve(instance, "search", threads=1, iterations=3000).value


def soak(seed, make_case, seconds):
    """Yields the stage of each run, whether its bound reached the best value, and its fault, if any."""
    instance, best = make_case(seed)
    if out_of_reach(instance) or not any(road.debris for road in instance.roads):
        return
    for stage in STAGES:
        for above in (None, best) if best else (None,):
            try:
                result = run_stage(stage, instance, above=above, seconds=seconds).snapshot()
            except Exception as error:  # A crash on one seed must not hide the others.
                yield stage, False, repr(error)
                continue
            least, bound = math.inf if best is None else best, result.lower_bound
            bound = math.inf if bound is None and result.value is None and best is None else bound or 0
            is_false = bound > least * (1 + 1e-6)
            is_beaten = result.value is not None and result.value < least * (1 - 1e-9)
            fault = f"the bound {bound!r} exceeds {best!r}" if is_false else None
            if is_beaten and make_case is tiny_case:
                fault = f"the plan {result.value!r} beats the optimum {best!r}"
            best = result.value if is_beaten else best
            yield stage, bound >= (best or 0) * (1 - 1e-6), fault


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
            make_case = streets_case if options.streets else tiny_case
            for stage, is_reached, fault in soak(seed, make_case, options.seconds):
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

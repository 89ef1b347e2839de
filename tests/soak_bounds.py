"""Look for wrong pruning, on instances of 10 to 25 roads, where no exhaustive search can check a bound.

    python tests/soak_bounds.py 200

Each stage of the bounds runs alone: once with no plan, and once in the belief that the best plan is a little
dearer than it is. No bound may exceed the best plan that any method finds, and no cut may remove a known
plan. `exact` runs too, and the paper's model as a second proof. Exits 1 if any claim was false.
"""

import argparse
import math
import random
import sys
from collections import Counter

import clearway
from clearway.bounds.warm_up import warm_up
from clearway.solver.screening import out_of_reach
from support.random_instances import random_instance
from support.route_plans import STAGES, RoutePlan, auditing, run_tree


def instance_of(seed):
    tasks = random.Random(seed).randint(10, 25)
    objective = "cost" if seed % 8 else "time"
    return random_instance(seed, drivable=seed % 3 == 0, tasks=tasks, objective=objective, stranded=False)


def trial(instance, seconds):
    """Counts for one instance, and its false claims."""
    results = [
        clearway.solve(instance, method, limit, threads=1)
        for method, limit in (
            ("search", seconds / 2),
            ("tabu", seconds / 10),
            ("greedy", 1),
            ("exact", seconds),
            ("milp", seconds),
        )
    ]
    solved = sorted((result for result in results if result.plan), key=lambda result: result.value)
    values = [result.value for result in solved]
    bounds = {"exact": _bound(results[-2]), "milp": _bound(results[-1])}
    known = [point for result in solved if (point := RoutePlan(instance, result.plan)).fits]
    with auditing(known) as counts:
        for stage in STAGES:
            for above in (None, *(result.plan for result in solved[:1])):
                incumbent = run_tree(instance, stage, above=above, seconds=seconds)
                bounds[f"{stage}, {'a plan just above' if above else 'no plan'}"] = (
                    incumbent.lower * incumbent.network.unit
                )
                values += [incumbent.verdict.value] if incumbent.verdict else []
    best = min(values, default=math.inf)
    faults = [
        f"{name} gives {bound!r}, above {best!r}"
        for name, bound in bounds.items()
        if bound > best * (1 + 1e-6)
    ]
    faults += [f"{counts['broken']} cuts remove a legal plan"] * (counts["broken"] > 0)
    counts.update(
        {f"met the best plan: {name}": bound >= best * (1 - 1e-6) for name, bound in bounds.items()}
    )
    counts.update({"instances": 1, "bounds": len(bounds), "plans that the cuts were tested on": len(known)})
    return counts, faults


def _bound(result):
    return math.inf if result.status == "infeasible" else result.lower_bound or 0.0


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("count", type=int, help="the number of seeds")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--time-limit", type=float, default=2, help="seconds for each run")
    options, totals = parser.parse_args(arguments), Counter({"false": 0})
    warm_up()
    try:
        for seed in range(options.first, options.first + options.count):
            if out_of_reach(instance := instance_of(seed)):
                continue
            try:
                counts, faults = trial(instance, options.time_limit)
            except Exception as error:  # A crash on one seed must not hide the others.
                counts, faults = Counter(), [repr(error)]
            totals.update(counts, false=len(faults))
            for fault in faults:
                print(f"FALSE: seed {seed}: {fault}", flush=True)
    finally:
        for name, count in totals.items():
            print(f"{count:9,}  {name}")
    return int(totals["false"] > 0)


if __name__ == "__main__":
    sys.exit(main())

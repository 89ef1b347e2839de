"""What the paper finds in its sections 3 to 5, and whether the same is found on the look-alikes."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from ...plans.checker import check
from ...solver.site_study.result import Study
from ..report.tables import number
from .claims import Claim, Optimum, all_of, at_most, below, least
from .experiments import Experiment, label


class Finding(NamedTuple):
    """`statement` is the paper's, with its figures, and `evidence` has those of the look-alike."""

    section: str
    statement: str
    claim: Claim
    evidence: str


def findings(experiments: Mapping[str, Experiment]) -> list[Finding]:
    east, west = experiments["tokyo-east"], [experiments[f"tokyo-west-{case}"].exact for case in (1, 2, 3)]
    return [
        *_one_vehicle(experiments["test-network"]),
        *_two_vehicles(experiments["test-network-time"].exact),
        _is_best("4.1", "In the east, A is the best of the three candidates.", east.exact, "A"),
        _full_loads_dominate(east),
        _is_best("4.2", "In the west, A is the best of the three candidates (case 1).", west[0], "A"),
        _is_best(
            "4.2",
            "Three free sites cost less than one or two: 59.46, against 81.46 for A (case 2).",
            west[1],
            "ABC",
        ),
        _depot_takes_most("Of those three, A takes the most debris: 6,606 of 9,663 t (case 2).", west[1]),
        _is_best("4.2", "Four vehicles finish soonest with all three sites (case 3).", west[2], "ABC"),
        _depot_takes_most("There too, A takes the most debris: 6,163 of 9,663 t (case 3).", west[2]),
        _tabu_improves({name: each for name, each in experiments.items() if name.startswith("tokyo")}),
    ]


def by_count(study: Study) -> list[Optimum]:
    """The optimum for one site, two sites, and so on."""
    counts = sorted({each.count for each in study.scenarios})
    return [least(each for each in study.scenarios if each.count == count) for count in counts]


def by_combination(study: Study) -> dict[str, Optimum]:
    return {label(each): least([each]) for each in study.scenarios}


def _one_vehicle(experiment: Experiment) -> Iterator[Finding]:
    site_cost = experiment.instance.sites[0].fixed_cost  # All cost the same, and only travel is left.
    travel = [each.minus(count * site_cost) for count, each in enumerate(by_count(experiment.exact), 1)]
    yield Finding(
        "3.2",
        "A second site cuts one vehicle's travel from 69 to 58, and further sites cut nothing.",
        _falls_until(travel, 2),
        f"Travel by number of sites: {_values(travel)}",
    )
    yield _is_best("3.2", "With the sites' cost, A and D are the best choice, at 74.", experiment.exact, "AD")


def _two_vehicles(study: Study) -> Iterator[Finding]:
    yield Finding(
        "3.2",
        "Each site up to the fourth shortens two vehicles' time (66, 50, 43, 37), and further sites do not.",
        _falls_until(by_count(study), 4),
        f"Time by number of sites: {_values(by_count(study))}",
    )
    yield _is_best(
        "3.2", "A, B, C and F are the best choice: fewer sites take longer than their 37.", study, "ABCF"
    )


def _falls_until(optima: list[Optimum], count: int) -> Claim:
    falls = [below(later, earlier) for earlier, later in pairwise(optima[:count])]
    return all_of([*falls, *(at_most(optima[count - 1], later) for later in optima[count:])])


def _is_best(section: str, statement: str, study: Study, choice: str) -> Finding:
    """No other combination is better, and none of fewer sites is as good."""
    others = by_combination(study)
    chosen = others.pop(choice)
    rivals = sorted(others, key=lambda name: (round(others[name].value, 9), len(name)))[:3]
    evidence = ", ".join(f"{name} {_values([others.get(name, chosen)])}" for name in [choice, *rivals])
    if len(others) > len(rivals):
        evidence += " (the best three others)"
    claim = all_of((below if len(name) < len(choice) else at_most)(chosen, others[name]) for name in others)
    return Finding(section, statement, claim, evidence)


def _depot_takes_most(statement: str, study: Study) -> Finding:
    received = next(each.received for each in study.scenarios if label(each) == "ABC") or {}
    claim = Claim(received["A"] == max(received.values()) if received else None)
    return Finding(
        "4.2", statement, claim, ", ".join(f"{site} {tonnes:,.0f} t" for site, tonnes in received.items())
    )


def _full_loads_dominate(east: Experiment) -> Finding:
    statement = "There, full loads cost far more than routes: 641.34 against 46.19."
    if (best := east.exact.best) is None or best.plan is None:
        return Finding("4.1", statement, Claim(None), "")
    parts = check(east.instance, best.plan).breakdown
    evidence = f"{number(parts['full_loads'])} against {number(parts['routes'])}; the look-alike was made so"
    return Finding("4.1", statement, Claim(parts["full_loads"] > parts["routes"]), evidence)


def _tabu_improves(experiments: Mapping[str, Experiment]) -> Finding:
    pairs = {
        name: (least(each.tabu.scenarios), least(each.greedy.scenarios)) for name, each in experiments.items()
    }
    evidence = "; ".join(
        f"{name} from {_values([start])} to {_values([end])}" for name, (end, start) in pairs.items()
    )
    claim = Claim(all_of(below(end, start) for end, start in pairs.values()).holds)
    return Finding("5", "The tabu search improves on a first, constructed plan.", claim, evidence)


def _values(optima: list[Optimum]) -> str:
    return ", ".join(number(each.value if each.value < math.inf else None) for each in optima)

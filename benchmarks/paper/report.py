"""The report of the paper's study: its findings, and the figure and table of each experiment."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ...core.incumbent import PROOF_GAP
from ...instances.files.disk import PathLike
from ...plans.result import relative_gap
from ...solver.site_study.plot import chart
from ...solver.site_study.result import Study
from ..harness.jobs import this_machine
from ..report.charts import Chart, as_svg
from ..report.page import Section, write_page
from ..report.tables import Table, number, percent
from . import figures
from .claims import Optimum
from .experiments import SECONDS, Experiment, label, run_experiments
from .findings import Finding, by_combination, by_count, findings

_TITLES = {
    "test-network": "Test network, one vehicle (Fig. 4a)",
    "test-network-time": "Test network, two vehicles (Fig. 4b)",
    "tokyo-east": "Tokyo east (section 4.1)",
    "tokyo-west-1": "Tokyo west, case 1",
    "tokyo-west-2": "Tokyo west, case 2 (Fig. 7a)",
    "tokyo-west-3": "Tokyo west, case 3",
}


def repeat_study(out: PathLike, scale: float, progress: Callable[[int, int], None]) -> list[Finding]:
    """Run or resume the experiments in the folder `out`, and write its report."""
    experiments = run_experiments(Path(out), scale, progress)
    found = findings(experiments)
    sections: list[Section] = [_findings_table(found)]
    for name, experiment in experiments.items():
        sections += [*_charts(name, experiment), _table(name, experiment)]
    limits = ", ".join(f"{seconds * scale:g} s for {method}" for method, seconds in SECONDS.items())
    protocol = [
        ("Source", "Pramudita, Taniguchi and Qureshi (2014), Procedia - Social and Behavioral Sciences 125"),
        (
            "Time limits",
            f"For each experiment, on one core with seed 0: {limits}. Its combinations share them.",
        ),
        ("Plans", "studies/ has each method's site study, with the plan of every combination."),
        ("Machine", str(this_machine())),
    ]
    write_page(Path(out), "The paper's study, on look-alikes", _headline(found), sections, protocol)
    return found


def _headline(found: list[Finding]) -> str:
    answers = Counter(each.claim.holds for each in found)
    undecided = f", and {answers[None]} are undecided" * bool(answers[None])
    return (
        f"Of the paper's {len(found)} findings, {answers[True]} hold on the look-alikes and "
        f"{answers[False]} do not{undecided}. The paper's road lengths are lost, so these instances only "
        "resemble its own, and Tokyo's candidates A, B and C lie elsewhere. An answer here neither confirms "
        "nor refutes the paper's."
    )


def _findings_table(found: list[Finding]) -> Table:
    return Table(
        "The paper's findings",
        "A finding holds if its comparison comes out the same way, whatever the figures. "
        "An answer is proven if the lower bounds show that no better plans could change it.",
        ["Section", "The paper finds", "On the look-alike", "Figures here"],
        [[each.section, each.statement, str(each.claim), each.evidence] for each in found],
        labels=4,
        marked=frozenset((at, 2) for at, each in enumerate(found) if each.claim.holds is False),
    )


def _charts(name: str, experiment: Experiment) -> Iterator[Chart]:
    study = experiment.exact
    if len(experiment.instance.depots) > 1:
        note = "The best plan from each candidate, which is then the depot and the only site."
        yield Chart(name, _TITLES[name], note, as_svg(partial(figures.candidates, study)))
    else:
        note = "The best combination for each number of sites."
        yield Chart(name, _TITLES[name], note, as_svg(partial(chart, study)))
    if name == "tokyo-west-2":
        title = "Tokyo west, case 2, when sites cost (Fig. 7b)"
        yield Chart(
            f"{name}-site-cost", title, _break_even(study), as_svg(partial(figures.site_costs, study))
        )
    if name in ("tokyo-east", "tokyo-west-2"):
        drawn = as_svg(partial(figures.best_plan, experiment))
        yield Chart(f"{name}-plan", f"The best plan for {name}", "The roads are generated.", drawn)


def _break_even(study: Study) -> str:
    ranges = sorted(
        (each.best_for_site_cost[0], label(each)) for each in study.scenarios if each.best_for_site_cost
    )
    choices = ", ".join(f"{name} from {number(low)}" for low, name in ranges)
    return f"The cheapest of these plans, by the cost of a site: {choices or 'none'}."


def _table(name: str, experiment: Experiment) -> Table:
    """The test network has too many combinations to list, so it has a row for each number of sites."""
    many = len(experiment.exact.scenarios) > 8

    def optima(study: Study) -> dict[str, Optimum]:
        return (
            {str(at): each for at, each in enumerate(by_count(study), 1)} if many else by_combination(study)
        )

    exact, tabu, greedy = map(optima, (experiment.exact, experiment.tabu, experiment.greedy))
    rows = [
        [
            sites,
            number(lower or None),
            *_with_gap(value, lower),
            *_with_gap(tabu[sites].value, lower),
            _with_gap(greedy[sites].value, lower)[0],
        ]
        for sites, (lower, value) in exact.items()
    ]
    best = min(each.value for each in exact.values()) * (1 + PROOF_GAP)
    return Table(
        f"{name}: plans and bounds",
        f"Least {experiment.instance.objective}. The bound and the plan are from the method exact, and the "
        "best plan is bold. A gap is (value - lower bound) / value.",
        ["Sites", "Lower bound", "Plan", "Gap %", "Tabu plan", "Tabu gap %", "Greedy plan"],
        rows,
        marked=frozenset((at, 2) for at, each in enumerate(exact.values()) if each.value <= best < math.inf),
    )


def _with_gap(value: float, lower: float) -> tuple[str, str]:
    known = value if value < math.inf else None
    return number(known), percent(relative_gap(known, lower or None))

"""The project's own studies, each of which makes one table of the results page."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from ...instances.errors import InputError, suggestion
from ..harness.run_table import refuse_contradiction
from ..report.comparison import mean_values
from ..report.tables import Table, fill_page, fixed, number, percent, tally
from ..sets.ladder import rungs
from ..sets.published import catalogue
from .runner import Grid, StudyRunner

# `exact` gets the records' minute on whole sets, so that one run serves both.
PROOFS = Grid("gdb kshs val", "exact", "direct", 60)
LADDER = Grid("ladder", "exact", None, 60)
HARDER = (
    Grid("bmcv", "exact", "free", 60),
    Grid("bmcv", "exact", "direct", 60),
    Grid("egl", "exact", "direct", 60),
    Grid("egl", "exact", "detour", 60),
)
ACCESS = (Grid("gdb kshs val egl", "exact", "direct", 60), Grid("gdb kshs val egl", "exact", "detour", 60))
BOUNDS = (Grid("egl", "greedy", "free", 20, bounded=True), Grid("bmcv", "greedy", "free", 8, bounded=True))
CASES = Grid("tokyo-east tokyo-west-1 tokyo-west-2 tokyo-west-3 egl-e1-A", "exact", "direct", 60)
HEURISTICS = Grid("gdb8 gdb23 val4C val10D egl-e1-A egl-e4-C egl-s4-C", "greedy tabu search", "direct", 2, 3)
WARM_START = Grid("ladder-cost-small", "milp tabu+milp", None, 60)
CUTS = Grid("gdb8 kshs4 val2C val6C egl-e1-A egl-s1-A", "bound-by-stage", "direct", 20)
MIXED = Grid("mval lpr", "exact", "free", 60)
CITIES = (
    Grid("Hefei-10 Beijing-10 K1_g-2", "search", "free", 60),
    Grid("Hefei-10", "search", "detour", 60),
    Grid("Hefei-6 Hefei-10 Beijing-2 Beijing-4", "exact", "free", 60),
)
PEER = Grid("val10D egl-e2-B egl-s1-A egl-s4-C C01 E09", "search pyvrp", "free", 10, 3)


def proofs(runner: StudyRunner) -> Table:
    return _proofs("Proofs", ["Set"], (([name], runs) for name, runs in _by_set(runner.runs(PROOFS))))


def ladder(runner: StudyRunner) -> Table:
    runs = _held_to_known_plans(runner.runs(LADDER))
    sizes = runs["instance"].map(lambda name: rungs()[name].roads)
    groups = (([goal, str(size)], each) for (goal, size), each in runs.groupby(["objective", sizes]))
    return _proofs("Ladder", ["Objective", "Roads"], groups)


def harder_proofs(runner: StudyRunner) -> Table:
    groups = [
        ([grid.instances, str(grid.access)], _held_to_published_plans(runner.runs(grid))) for grid in HARDER
    ]
    return _proofs("Harder proofs", ["Set", "Access"], groups)


def cases(runner: StudyRunner) -> Table:
    rows = [
        [
            run.instance,
            run.own_status,
            number(run.value),
            number(run.own_bound),
            percent(run.gap),
            fixed(run.seconds),
        ]
        for run in runner.runs(CASES).itertuples()
    ]
    header = ["Instance", "Status", "Plan", "Lower bound", "Gap %", "Time s"]
    return Table("Cases", "A run ends once proven.", header, rows, labels=2)


def bounds(runner: StudyRunner) -> Table:
    rows = []
    for family, runs in _by_set(_held_to_published_plans(pd.concat(map(runner.runs, BOUNDS)))):
        short = 1 - runs["lower_bound"] / runs["published_lower_free"]
        rows.append([family, tally(short <= 0), percent(short.mean()), percent(short.max())])
    header = ["Set", "At or above the published bound", "Mean shortfall %", "Worst %"]
    return Table("Bounds", "The shortfall of `bound` from the best published lower bound.", header, rows)


def mixed(runner: StudyRunner) -> Table:
    rows = []
    for family, runs in _by_set(_held_to_published_plans(runner.runs(MIXED))):
        above = runs["value"] / runs["published_upper_free"] - 1
        below = 1 - runs["own_bound"] / runs["published_lower_free"]
        means = (percent(each.mean(skipna=False)) for each in (above, below))
        rows.append([family, tally(runs["own_status"] == "optimal"), *means])
    header = ["Set", "Proven", "Plan above the published plan %", "Bound below the published bound %"]
    return Table("Mixed", "Means over each set. A negative figure beats the published one.", header, rows)


def cities(runner: StudyRunner) -> Table:
    rows = []
    for run in _held_to_published_plans(pd.concat(map(runner.runs, CITIES))).itertuples():
        best = run.published_upper_free
        shares = map(percent, (run.value / best - 1, 1 - run.own_bound / best))
        rows.append([run.instance, run.method, run.access, number(best), number(run.value), *shares])
    header = ["Instance", "Method", "Access", "Published", "Plan", "Plan above %", "Bound below %"]
    note = "The plan and the bound against the best published plan for `free` access."
    return Table("Cities", note, header, rows, labels=3)


def heuristics(runner: StudyRunner) -> Table:
    runs = runner.runs(HEURISTICS)
    lower = _exact(runner, HEURISTICS)["lower_bound"]
    gaps = 1 - mean_values(runs).rdiv(lower, axis=0)
    for run in runs[runs["legal"]].itertuples():
        refuse_contradiction(run.instance, lower[run.instance], "exact", run.value, run.method)
    note = "The gap of the mean value to the bound of `exact`: (value - bound) / value."
    return _shares("Heuristics", note, gaps, "Lower bound", lower)


def warm_start(runner: StudyRunner) -> Table:
    runs = _held_to_known_plans(runner.runs(WARM_START))
    cold, warm = (runs[runs["method"] == name].set_index("instance") for name in ("milp", "tabu+milp"))
    starts = warm["start_value"]
    gaps = 1 - warm["own_bound"] / starts
    rows = [
        [name, *_outcome(cold.loc[name]), *_outcome(warm.loc[name]), number(starts[name]), percent(gap)]
        for name, gap in gaps.items()
    ]
    totals = (
        cell
        for each in (cold, warm)
        for cell in ("", tally(each["own_status"] == "optimal"), fixed(each["seconds"].mean()))
    )
    rows.append(["Proven, or mean", *totals, "", percent(gaps.mean(skipna=False))])
    columns = (f"{start} {each}" for start in ("Cold", "Warm") for each in ("plan", "bound", "s"))
    note = (
        "The paper's model alone, and from a tabu start whose time is included. A run ends once proven. "
        "The last column is the gap between the tabu start and the warm model's bound."
    )
    return Table("Warm start", note, ["Instance", *columns, "Tabu plan", "Tabu gap %"], rows)


def cuts(runner: StudyRunner) -> Table:
    stages = pd.DataFrame.from_dict(runner.stages(CUTS), orient="index")
    plans = _exact(runner, CUTS)["value"]
    for instance, bound in stages.max(axis=1).items():
        refuse_contradiction(instance, bound, "a stage of the bound", plans[instance], "exact")
    note = "The gap between the plan of `exact` and the bound after each stage, which builds on the last."
    return _shares("Cuts", note, 1 - stages.div(plans, axis=0), "Plan", plans)


def access(runner: StudyRunner) -> Table:
    rows = []
    for rule, frame in pd.concat([runner.runs(grid) for grid in ACCESS]).groupby("access", sort=False):
        for family, runs in _by_set(frame):
            free = runs["published_upper_free"]
            least = (runs["lower_bound"] / free - 1).clip(lower=0)
            found = runs["value"] / free - 1
            rows.append(
                [
                    rule,
                    family,
                    tally(found <= 0),
                    tally(least > 0),
                    percent(least.mean()),
                    percent(found.mean()),
                    percent(runs["gap"].mean(skipna=False)),
                ]
            )
    header = [
        "Access",
        "Set",
        "Costs nothing",
        "Proven to cost more",
        "Mean bound over free %",
        "Mean plan over free %",
        "Mean gap %",
    ]
    note = "Plans and bounds against the best published value for `free` access."
    return Table("Access", note, header, rows, labels=2)


def pyvrp(runner: StudyRunner) -> Table:
    runs = runner.runs(PEER)
    published = runs.groupby("instance", sort=False)["published_upper_free"].first()
    note = "The excess of the mean value over the best published one."
    return _shares("PyVRP", note, mean_values(runs).div(published, axis=0) - 1, "Published", published)


STUDIES: dict[str, Callable[[StudyRunner], Table]] = {
    study.__name__.replace("_", "-"): study
    for study in (
        *(proofs, ladder, harder_proofs, cases, bounds, mixed, cities),
        *(heuristics, warm_start, cuts, access, pyvrp),
    )
}


def write_results(runner: StudyRunner, page: Path, names: Iterable[str] = ()) -> None:
    """Run or resume the named studies, or all, and put each one's table into the page as it ends."""
    chosen = list(names) or list(STUDIES)
    for name in chosen:
        if name not in STUDIES:
            raise InputError(f"the studies are {', '.join(STUDIES)}, not {name!r}{suggestion(name, STUDIES)}")
    for name in chosen:
        table = STUDIES[name](runner).markdown()
        scale = f" --scale {runner.scale:g}" if runner.scale != 1 else ""
        fill_page(
            page, {name: f"{table}\n{runner.method()}\nMade by `clearway bench results {name}{scale}`."}
        )


def _proofs(title: str, labels: list[str], groups: Iterable[tuple[list[str], pd.DataFrame]]) -> Table:
    rows = []
    for names, runs in groups:
        proven = runs["own_status"] == "optimal"
        seconds, gaps = runs.loc[proven, "seconds"], runs["gap"]
        times = map(fixed, (seconds.median(), seconds.max()))
        shares = map(percent, (gaps.mean(skipna=False), gaps.max(skipna=False)))
        rows.append([*names, tally(proven), *times, *shares])
    figures = ["Proven", "Median time to proof s", "Longest s", "Mean gap %", "Worst gap %"]
    note = "A gap is (value - lower bound) / value. The mean includes the proven instances."
    return Table(title, note, [*labels, *figures], rows, labels=len(labels))


def _held_to_known_plans(runs: pd.DataFrame) -> pd.DataFrame:
    """Runs on the ladder, none of whose bounds exceeds the value that is bundled with the instance."""
    for run in runs.itertuples():
        known = rungs()[run.instance].known_value
        refuse_contradiction(run.instance, run.own_bound, run.method, known, "the ladder's file")
    return runs


def _held_to_published_plans(runs: pd.DataFrame) -> pd.DataFrame:
    """Runs on public instances, none of whose bounds for `free` access exceeds a published plan."""
    for run in runs[runs["access"] == "free"].itertuples():
        published = run.published_upper_free
        refuse_contradiction(run.instance, run.lower_bound, "Clearway", published, "the literature")
    return runs


def _outcome(run: pd.Series) -> list[str]:
    return [number(run["value"]), number(run["own_bound"]), fixed(run["seconds"])]


def _exact(runner: StudyRunner, grid: Grid) -> pd.DataFrame:
    """The run of `exact` on each of a grid's instances, which other studies need too."""
    return runner.runs(PROOFS._replace(instances=grid.instances)).set_index("instance")


def _by_set(frame: pd.DataFrame) -> Iterable[tuple[str, pd.DataFrame]]:
    families = {public.name: public.family for public in catalogue()}
    return list(frame.groupby(frame["instance"].map(families), sort=False))


def _shares(title: str, note: str, shares: pd.DataFrame, base_name: str, base: pd.Series) -> Table:
    """A share for each instance and column, beside what it is a share of, and the columns' means."""
    rows = [[name, number(base[name]), *map(percent, row)] for name, row in shares.iterrows()]
    rows.append(["Mean", "", *map(percent, shares.mean(skipna=False))])
    return Table(title, note, ["Instance", base_name, *(f"{column} %" for column in shares.columns)], rows)

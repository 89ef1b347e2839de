"""The tables that compare methods. Each takes the frame of `runs.csv`."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.stats import wilcoxon

from ...instances.errors import counted
from .tables import UNKNOWN, Table, fixed, number, percent, tally

# Values closer than this share are the same.
TIE = 1e-9
_LEVEL = 0.05


def mean_values(frame: pd.DataFrame) -> pd.DataFrame:
    """The mean value of the legal runs, by instance and method."""
    means = frame.groupby(["instance", "method"], sort=False)["value"].mean().unstack()
    return means.reindex(index=frame["instance"].unique(), columns=frame["method"].unique())


def summary(frame: pd.DataFrame) -> Table:
    rows = []
    for method, runs in frame.groupby("method", sort=False):
        by_instance = runs.groupby("instance")
        proven = (runs["own_status"] == "optimal").groupby(runs["instance"]).any()
        rows.append(
            [
                method,
                tally(runs["legal"]),
                percent(by_instance["gap"].min().mean()),
                percent(by_instance["gap"].mean().mean()),
                tally(by_instance["optimal"].any()) if runs["lower_bound"].notna().any() else UNKNOWN,
                tally(proven) if runs["own_status"].notna().any() else UNKNOWN,
                fixed(runs["seconds_to_best"].mean()),
                fixed(runs["seconds"].mean()),
            ]
        )
    return Table(
        "Summary",
        "A gap is (value - lower bound) / value. Each instance's best and mean gap are over its legal runs, "
        "and are then averaged over the instances that have one. An optimum is hit when a run meets the "
        "lower bound, and proven when the method itself shows that. The least gaps are bold.",
        [
            "Method",
            "Legal runs",
            "Best gap %",
            "Mean gap %",
            "Optima hit",
            "Proven",
            "Time to best s",
            "Time s",
        ],
        rows,
        marked=_least(rows, 2) | _least(rows, 3),
    )


def by_instance(frame: pd.DataFrame) -> Table:
    methods = list(frame["method"].unique())
    given = {"Lower bound": "lower_bound"}
    note = "Values of the legal runs; the least are bold. The lower bound is Clearway's own."
    if frame["published_upper_free"].notna().any():
        given |= {
            "Published lower (free)": "published_lower_free",
            "Published upper (free)": "published_upper_free",
        }
        note += " Published values are for free access, whatever the access here, and enter no gap."
    kinds = ("best", "mean") if frame["seed"].nunique() > 1 else ("",)
    means, bests = mean_values(frame), frame.groupby(["instance", "method"])["value"].min()
    rows, marked = [], set()
    for at, (instance, runs) in enumerate(frame.groupby("instance", sort=False)):
        row = [instance, *(number(runs[column].iloc[0]) for column in given.values())]
        values = {"best": bests[instance].reindex(methods)}
        for method, kind in product(methods, kinds):
            every = values.get(kind, means.loc[instance])
            if every[method] <= every.min() * (1 + TIE):
                marked.add((at, len(row)))
            row.append(number(every[method]))
        rows.append(row)
    header = ["Instance", *given, *(f"{method} {kind}".strip() for method in methods for kind in kinds)]
    return Table("By instance", note, header, rows, marked=frozenset(marked))


def paired_tests(frame: pd.DataFrame) -> Table:
    means = mean_values(frame)
    pairs = [pair for pair in combinations(means.columns, 2) if not means[list(pair)].dropna().empty]
    differences = [_differences(means[first], means[second]) for first, second in pairs]
    raw = [float(wilcoxon(each[each != 0]).pvalue) if each.any() else 1.0 for each in differences]
    adjusted = holm(raw)
    rows = [
        [*pair, *(str(side.sum()) for side in (each < 0, each == 0, each > 0)), f"{p:.3g}", f"{p_holm:.3g}"]
        for pair, each, p, p_holm in zip(pairs, differences, raw, adjusted, strict=True)
    ]
    return Table(
        "Paired Wilcoxon tests",
        "Two-sided signed-rank tests on the relative difference of mean values, with one pair for each "
        "instance on which both methods have a legal run; ties are dropped. Holm's p allows for the number "
        f"of tests, and is bold below {_LEVEL}, which takes at least six instances.",
        ["A", "B", "A better", "Ties", "B better", "p", "Holm's p"],
        rows,
        labels=2,
        marked=frozenset((at, 6) for at, p in enumerate(adjusted) if p < _LEVEL),
    )


def failures(frame: pd.DataFrame) -> Table:
    columns = ["instance", "method", "seed", "outcome", "cause"]
    rows = frame.loc[~frame["legal"], columns].fillna("").astype(str).to_numpy().tolist()
    header = [column.capitalize() for column in columns]
    return Table("Runs without a legal plan", "These runs enter no mean.", header, rows, labels=len(columns))


def first_failures(frame: pd.DataFrame) -> list[str]:
    """A line for each method and each way in which it failed."""
    return [
        f"{method}: {outcome} in {counted(len(runs), 'run')}, first on {runs['instance'].iloc[0]}: "
        f"{runs['cause'].iloc[0]}"
        for (method, outcome), runs in frame[~frame["legal"]].groupby(["method", "outcome"], sort=False)
    ]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for rank, at in enumerate(np.argsort(p_values)):
        adjusted[at] = floor = max(floor, min((len(p_values) - rank) * p_values[at], 1.0))
    return adjusted


def _least(rows: Sequence[Sequence[str]], column: int) -> frozenset[tuple[int, int]]:
    """The cells of a column that print its least number, if there are several to compare."""
    known = {at: float(row[column]) for at, row in enumerate(rows) if row[column] != UNKNOWN}
    return frozenset((at, column) for at in known if len(known) > 1 and known[at] == min(known.values()))


def _differences(first: pd.Series, second: pd.Series) -> pd.Series:
    both = first.notna() & second.notna()
    relative = ((first - second) / np.maximum(first, second))[both].fillna(0.0)
    # Rounding lets equal differences share a rank.
    return relative.where(relative.abs() > TIE, 0.0).round(12)

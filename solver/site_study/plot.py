"""The site study as a chart, after Figs. 4 and 7 of the paper."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...instances.errors import InputError
from ...instances.files.disk import PathLike, write_file
from ...maps.figures.saving import saved

if TYPE_CHECKING:
    from .result import Scenario, Study

_FORMATS = ("png", "svg", "pdf")
_BLUE, _ORANGE, _GREY = "#0072b2", "#d55e00", "#777777"
_MOST_LABELS = 12


def format_of(path: PathLike) -> str:
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    return ending


def plot(study: Study, path: PathLike) -> None:
    write_file(path, saved(lambda: chart(study), format_of(path), study.instance, dpi=160))


def chart(study: Study) -> Figure:
    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    axes = figure.subplots()
    leaders = _leaders(study)
    _draw_values(axes, study, leaders)
    _mark_choices(axes, study, leaders)
    _frame(axes, study, leaders)
    if study.best is not None:
        figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9, columnspacing=1.2)
    return figure


def _leaders(study: Study) -> list[Scenario]:
    """The best scenario for each number of sites. One that may yet have a plan beats one that cannot."""
    ranked = sorted(study.scenarios, key=lambda each: (_or(each.value, math.inf), each.reason is not None))
    leaders = {each.count: each for each in reversed(ranked)}
    return [leaders[count] for count in sorted(leaders)]


def _draw_values(axes: Axes, study: Study, leaders: list[Scenario]) -> None:
    counts = [each.count for each in leaders]
    total = "Total cost" if study.objective == "cost" else "Time"
    axes.plot(counts, [_or(each.value) for each in leaders], "o-", color=_BLUE, label=total)
    if study.objective == "cost":
        travel = [_or(each.travel) for each in leaders]
        axes.plot(counts, travel, "s--", color=_ORANGE, markersize=4, label="Travel")
    if study.each:
        every = [each.count for each in study.scenarios], [_or(each.value) for each in study.scenarios]
        axes.plot(*every, ".", color=_GREY, alpha=0.5, zorder=1, label="Other combinations")
    bounds = [(each.count, bound) for each in leaders if (bound := _open_bound(study, each))]
    if bounds:
        axes.plot(*zip(*bounds, strict=True), "_", color=_BLUE, markersize=12, label="Lower bound")


def _open_bound(study: Study, leader: Scenario) -> float | None:
    """The bound on all combinations of so many sites, if one of them may yet beat the leader."""
    rivals = [e for e in study.scenarios if e.count == leader.count and e.status in ("feasible", "unknown")]
    bound = min((each.lower_bound or 0.0 for each in rivals), default=math.inf)
    return bound if leader.value is not None and bound < leader.value else None


def _mark_choices(axes: Axes, study: Study, leaders: list[Scenario]) -> None:
    if (best := study.best) is not None:
        name = "Best" if study.proven else "Best found"
        axes.plot(
            best.count, _or(best.value), "o", color="black", fillstyle="none", markersize=12, label=name
        )
    for each in leaders:
        if each.value is None:
            place = axes.get_xaxis_transform()
            axes.text(each.count, 0.5, each.status, transform=place, rotation=90, ha="center", color=_GREY)
        elif len(leaders) <= _MOST_LABELS or each is best:
            names = ", ".join(each.sites or ())
            label = (
                f"{each.value:,.8g}" if len(names) > 100 // len(leaders) else f"{names}\n{each.value:,.8g}"
            )
            axes.annotate(
                label,
                (each.count, each.value),
                xytext=(0, 9),
                textcoords="offset points",
                ha="center",
                fontsize=8,
                parse_math=False,
            )


def _frame(axes: Axes, study: Study, leaders: list[Scenario]) -> None:
    axes.set_title(f"{study.instance}: least {study.objective}, {study.access} access", parse_math=False)
    axes.set(xlabel="Number of sites, the depot's included", ylabel=study.objective.capitalize())
    axes.set_xlim(0.5, leaders[-1].count + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(nbins=15, integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.margins(y=0.15)
    axes.grid(axis="y", alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)


def _or(number: float | None, missing: float = math.nan) -> float:
    return missing if number is None else number

"""The report's charts, as SVG."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from ...core.network import Floats
from ...maps.captions import printable
from ...maps.figures.saving import saved
from ..harness.runs import Run
from .comparison import TIE, mean_values

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
LOOK = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
}
_MOST_PANELS = 12
_COLUMNS = 3


class Chart(NamedTuple):
    name: str
    title: str
    note: str
    svg: str


def draw(frame: pd.DataFrame, runs: Sequence[Run]) -> list[Chart]:
    legal = [run for run in runs if run.value is not None]
    if not legal:
        return []
    charts = _Charts(frame, legal)
    return [charts.overview(), charts.convergence()]


def as_svg(compose: Callable[[], Figure]) -> str:
    return saved(compose, "svg", "report", LOOK).decode()


def best_so_far(run: Run, moments: Floats) -> Floats:
    """A run's value at each moment, or NaN before its first plan."""
    values = np.full(len(moments), np.nan)
    for snapshot in run.trace:
        if snapshot.value is not None:
            later = moments >= snapshot.seconds
            values[later] = np.fmin(values[later], snapshot.value)
    return values


def value_ratios(frame: pd.DataFrame) -> pd.DataFrame:
    """Each method's mean value over the least mean, by instance. It is NaN if any of its runs failed."""
    means = mean_values(frame)
    means = means.where(mean_values(frame.assign(value=frame["legal"])) == 1)
    least = means.min(axis=1)
    return means.div(least, axis=0).mask(means.le(least * (1 + TIE), axis=0), 1.0)


class _Charts:
    def __init__(self, frame: pd.DataFrame, legal: Sequence[Run]) -> None:
        self.frame = frame
        self.methods = list(frame["method"].unique())
        self.bounds = frame.groupby("instance", sort=False)["lower_bound"].first()
        end = 1.05 * max(
            0.01, *(each.seconds for run in legal for each in run.trace), *frame[frame["legal"]]["seconds"]
        )
        self.moments = np.geomspace(end / 1000, end, 150)
        self.curves: dict[str, dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
        for run in legal:
            self.curves[run.instance][run.method].append(best_so_far(run, self.moments))

    def overview(self) -> Chart:
        note = (
            "Left: the mean gap of the legal runs, from the moment when all of them have a plan. Right: the "
            "performance profile, the share of instances on which a method's mean value is within so much of "
            "the best method's. An instance with a failed run never counts."
        )
        return Chart("overview", "Convergence and performance profile", note, as_svg(self._overview))

    def convergence(self) -> Chart:
        widest = self.frame.groupby("instance", sort=False)["gap"].mean().fillna(-1)[list(self.curves)]
        shown = set(widest.nlargest(_MOST_PANELS).index)
        names = [name for name in self.bounds.index if name in shown]
        note = "The mean value of the legal runs over time. The black line is the lower bound."
        if len(names) < len(self.curves):
            note += f" These are the {len(names)} instances with the widest gaps."
        return Chart("convergence", "Convergence by instance", note, as_svg(lambda: self._panels(names)))

    def _overview(self) -> Figure:
        figure = Figure(figsize=(10, 3.8), layout="constrained")
        left, right = figure.subplots(1, 2)
        self._mean_gaps(left)
        self._profile(right)
        return self._with_legend(figure)

    def _panels(self, names: Sequence[str]) -> Figure:
        rows = math.ceil(len(names) / _COLUMNS)
        figure = Figure(figsize=(10, 0.5 + 2.3 * rows), layout="constrained")
        for at, name in enumerate(names, 1):
            axes = figure.add_subplot(rows, min(_COLUMNS, len(names)), at)
            self._over_time(axes, {key: np.mean(each, axis=0) for key, each in self.curves[name].items()})
            if not math.isnan(self.bounds[name]):
                axes.axhline(self.bounds[name], color="black", linewidth=0.8, zorder=1.9)
            axes.ticklabel_format(axis="y", style="plain", useOffset=False)
            axes.set_title(printable(name, 50))
        return self._with_legend(figure)

    def _mean_gaps(self, axes: Axes) -> None:
        gaps = defaultdict(list)
        for instance, bound in self.bounds[self.bounds > 0].items():
            for method, curves in self.curves.get(instance, {}).items():
                gaps[method].append(100 * np.mean(1 - bound / np.array(curves), axis=0))
        self._over_time(axes, {method: np.mean(each, axis=0) for method, each in gaps.items()})
        axes.axhline(0, color="black", linewidth=0.8, zorder=1.9)
        axes.set_ylabel("gap to the lower bound, %")
        if not gaps:
            axes.text(0.5, 0.6, "no lower bounds", ha="center", transform=axes.transAxes)

    def _profile(self, axes: Axes) -> None:
        excess = 100 * (value_ratios(self.frame).replace(np.inf, np.nan) - 1)
        widest = max(1.2 * excess.fillna(0).max().max(), 1.0)
        for method in self.methods:
            steps = np.unique(np.r_[0, excess[method].dropna(), widest])
            self._line(axes, method, steps, np.array([100 * (excess[method] <= at).mean() for at in steps]))
        axes.set_xscale("symlog", linthresh=1)
        axes.set(
            xlabel="excess over the best method, %", ylabel="instances, %", xlim=(0, widest), ylim=(-3, 103)
        )
        _plain_ticks(axes)

    def _over_time(self, axes: Axes, curves: Mapping[str, Floats]) -> None:
        for method, values in curves.items():
            self._line(axes, method, self.moments, values)
            # A method that answers only at the very end would have no line to see.
            first = np.flatnonzero(~np.isnan(values))[:1]
            axes.plot(self.moments[first], values[first], "o", color=self._look(method)[0], markersize=3.5)
        axes.set(xscale="log", xlabel="seconds", xlim=(self.moments[0] / 1.2, self.moments[-1] * 1.2))
        _plain_ticks(axes)

    def _line(self, axes: Axes, method: str, x: Floats, y: Floats) -> None:
        colour, dashes = self._look(method)
        axes.step(x, y, where="post", color=colour, linestyle=dashes)

    def _look(self, method: str) -> tuple[str, Any]:
        at = self.methods.index(method)
        return _COLOURS[at % len(_COLOURS)], _DASHES[at % len(_DASHES)]

    def _with_legend(self, figure: Figure) -> Figure:
        lines = [
            Line2D([], [], color=colour, linestyle=dashes) for colour, dashes in map(self._look, self.methods)
        ]
        names = [name if len(name) <= 30 else f"{name[:14]}...{name[-13:]}" for name in self.methods]
        figure.legend(
            lines, [printable(name, 31) for name in names], loc="outside upper center", ncols=5, frameon=False
        )
        return figure


def _plain_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())

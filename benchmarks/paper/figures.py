"""The figures of the paper's study, after its Figs. 4 to 7."""

from matplotlib.figure import Figure

from ...maps.writing import plot
from ...solver.site_study.result import Study
from .experiments import Experiment, label


def candidates(study: Study) -> Figure:
    """The cost from each candidate for the depot, with its bound."""
    figure = Figure(figsize=(7.5, 2.4), layout="constrained")
    axes = figure.subplots()
    solved = [each for each in study.scenarios if each.value is not None]
    names, values = [label(each) for each in solved], [each.value or 0.0 for each in solved]
    axes.bar_label(axes.barh(names, values, 0.6, color="#56B4E9", label="Best plan"), fmt="%.7g", padding=6)
    axes.plot([each.lower_bound or 0.0 for each in solved], names, "k|", markersize=22, label="Lower bound")
    axes.set(xlabel="Cost", ylabel="Depot and site", axisbelow=True)
    axes.margins(x=0.12)
    axes.invert_yaxis()
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def site_costs(study: Study) -> Figure:
    """Each combination's total as the cost of a site rises, to where one site alone has long been best."""
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    solved = [(each, each.value) for each in study.scenarios if each.value is not None]
    values = [value for _, value in solved] or [0.0]
    end = 1.2 * (max(values) - min(values)) or 1.0
    for each, value in solved:
        axes.plot([0, end], [value, value + each.count * end], label=label(each))
    axes.set(xlabel="Fixed cost of each site", ylabel="Total cost", xlim=(0, end))
    if solved:
        axes.legend(frameon=False)
    return figure


def best_plan(experiment: Experiment) -> Figure:
    figure = Figure(figsize=(8, 6), layout="constrained")
    best = experiment.exact.best
    plot(experiment.instance, best.plan if best else None, figure.subplots())
    return figure

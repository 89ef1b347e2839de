"""Clearway plans the clearing of debris from blocked roads, and proves how good the plan is.

The names in `__all__` are the public interface. Each is imported on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .core.incumbent import SolverError
    from .instances.errors import InputError, InputWarning
    from .instances.interchange import from_dataframe, from_networkx, to_dataframe, to_networkx
    from .instances.problem import Fleet, Instance, Node, Road, Site
    from .instances.reading import read
    from .instances.synthetic.scenario import generate
    from .maps.writing import plot, write_map
    from .plans.building.decoding import plan_from_order, plan_from_trips
    from .plans.building.partial_plan import NextStop, PartialPlan
    from .plans.building.road_network import RoadNetwork
    from .plans.checker import check
    from .plans.frames import stops_dataframe, trips_dataframe
    from .plans.plan import Plan, read_plan
    from .plans.result import Result, read_result
    from .plans.verdict import Verdict
    from .solver.modelling import ModelResult, build_model, solve_model, write_model
    from .solver.progress import Interrupted, Progress
    from .solver.site_study.result import Scenario, Study
    from .solver.site_study.sweep import sites
    from .solver.solving import bound, solve

__all__ = [
    "Fleet",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "ModelResult",
    "NextStop",
    "Node",
    "PartialPlan",
    "Plan",
    "Progress",
    "Result",
    "Road",
    "RoadNetwork",
    "Scenario",
    "Site",
    "SolverError",
    "Study",
    "Verdict",
    "bound",
    "build_model",
    "check",
    "from_dataframe",
    "from_networkx",
    "generate",
    "plan_from_order",
    "plan_from_trips",
    "plot",
    "read",
    "read_plan",
    "read_result",
    "sites",
    "solve",
    "solve_model",
    "stops_dataframe",
    "to_dataframe",
    "to_networkx",
    "trips_dataframe",
    "write_map",
    "write_model",
]

_HOMES = {
    "instances.errors": ("InputError", "InputWarning"),
    "instances.interchange": ("from_dataframe", "from_networkx", "to_dataframe", "to_networkx"),
    "instances.problem": ("Fleet", "Instance", "Node", "Road", "Site"),
    "instances.reading": ("read",),
    "instances.synthetic.scenario": ("generate",),
    "solver.modelling": ("ModelResult", "build_model", "solve_model", "write_model"),
    "core.incumbent": ("SolverError",),
    "plans.building.decoding": ("plan_from_order", "plan_from_trips"),
    "plans.building.partial_plan": ("NextStop", "PartialPlan"),
    "plans.building.road_network": ("RoadNetwork",),
    "plans.checker": ("check",),
    "maps.writing": ("plot", "write_map"),
    "plans.frames": ("stops_dataframe", "trips_dataframe"),
    "plans.plan": ("Plan", "read_plan"),
    "plans.result": ("Result", "read_result"),
    "plans.verdict": ("Verdict",),
    "solver.progress": ("Interrupted", "Progress"),
    "solver.solving": ("bound", "solve"),
    "solver.site_study.sweep": ("sites",),
    "solver.site_study.result": ("Scenario", "Study"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)

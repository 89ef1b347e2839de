"""What each family of cuts adds to the bound, for the project's own results."""

import math
from collections.abc import Iterator

from ..core.incumbent import Incumbent
from ..core.network import Network
from ..instances.problem import Instance
from .branch_cut_price import BranchCutPrice, RouteNode
from .column_generation.labeller import TooManyLabels
from .column_generation.warm_start import inherited_rows
from .road_cuts.cutting_planes import RoadCutBound
from .road_cuts.inequalities import CAPACITY, CONNECTIVITY, ODD
from .road_cuts.links import Links
from .routes.legs import Legs
from .siting import Siting
from .warm_up import warm_up

STAGES = ("odd cuts", "+ capacity cuts", "+ ng-routes", "+ walls", "+ subset rows")


def bound_by_stage(instance: Instance, seconds: float) -> dict[str, float]:
    """The root bound after each stage, without enumeration or branching. All stages share the `seconds`."""
    warm_up()
    incumbent = Incumbent(Network(instance), seconds)
    siting = Siting(incumbent.network)
    incumbent.raise_bound(0.0, "the trivial bound")
    stages, bounds = _stages(incumbent, siting), {}
    for stage in STAGES:
        try:
            for bound in () if incumbent.finished else next(stages, ()):
                incumbent.raise_bound(bound / siting.network.effort_divisor, stage)
                if incumbent.finished:
                    break
        except TooManyLabels:
            incumbent.stop()
        bounds[stage] = incumbent.lower * incumbent.network.unit
    return bounds


def _stages(incumbent: Incumbent, siting: Siting) -> Iterator[Iterator[float]]:
    network = incumbent.network
    for families in ((ODD,), (ODD, CONNECTIVITY, CAPACITY)):
        road = RoadCutBound(incumbent, siting, Links(network), siting.root(), families=families)
        yield road.rounds()
    shared = BranchCutPrice(incumbent, Legs(network), math.inf, lambda: incumbent.finished)
    root = shared.first_branch(*inherited_rows(road, shared.legs))
    node = RouteNode(shared, root, incumbent.lower * network.effort_divisor)
    for subset_rows, walls in ((False, False), (False, True), (True, True)):
        yield (proven.bound for proven in node.cut(subset_rows=subset_rows, walls=walls, enumerates=False))

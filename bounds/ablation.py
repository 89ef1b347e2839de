"""What each family of cuts adds to the bound, for the project's own results."""

from collections.abc import Iterator

from ..core.incumbent import Incumbent
from ..core.network import Network
from ..instances.problem import Instance
from .column_generation.generation import ColumnGeneration
from .column_generation.labelling import Labeller, TooManyLabels
from .column_generation.legs import Legs
from .column_generation.master import Master
from .column_generation.ng_memory import NgMemory
from .column_generation.pricing import Pricer
from .column_generation.walls import Crossings
from .column_generation.warm_start import first_routes, inherited_rows
from .enumeration.widening import GapCloser
from .road_cuts.cutting_planes import RoadCutBound
from .road_cuts.inequalities import CAPACITY, CONNECTIVITY, ODD
from .road_cuts.links import Links
from .siting import Siting
from .warm_up import warm_up

STAGES = ("odd cuts", "+ capacity cuts", "+ ng-routes", "+ first-trip cuts")


def bound_by_stage(instance: Instance, seconds: float) -> dict[str, float]:
    """The root bound after each stage, without listing or branching. All stages share the `seconds`."""
    warm_up()
    incumbent = Incumbent(Network(instance), seconds)
    siting = Siting(incumbent.network)
    incumbent.raise_bound(0.0, "nothing")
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
    legs = Legs(network)
    rows, duals = inherited_rows(road, legs)
    pricer = Pricer(Labeller(network, lambda: incumbent.finished), NgMemory.nearest(legs))
    generator = ColumnGeneration(
        incumbent,
        Master(rows, first_routes(incumbent, rows), incumbent.lower * siting.network.effort_divisor),
        pricer,
        duals,
    )
    yield generator.rounds()
    if (needs := GapCloser(incumbent, lambda: incumbent.finished).strictest).blocking:
        yield generator.rounds(Crossings(legs, needs))

"""What each family of cuts adds to the bound, for the project's own results."""

from collections.abc import Iterator

from ..core.incumbent import Board
from ..core.network import Network
from ..instances.problem import Instance
from .column_generation.generation import RouteBound
from .column_generation.labelling import Labeller, TooManyLabels
from .column_generation.legs import Legs
from .column_generation.master import Master
from .column_generation.ng_memory import Memory
from .column_generation.pricing import Pricer
from .column_generation.walls import Crossings
from .column_generation.warm_start import first_routes, inherited_rows
from .enumeration.widening import Closer
from .road_cuts.cutting_planes import RoadBound
from .road_cuts.inequalities import CAPACITY, CONNECTIVITY, ODD
from .road_cuts.links import Links
from .siting import Siting
from .warm_up import warm_up

STAGES = ("odd cuts", "+ capacity cuts", "+ ng-routes", "+ first-trip cuts")


def bound_by_stage(instance: Instance, seconds: float) -> dict[str, float]:
    """The root bound after each stage, without listing or branching. All stages share the `seconds`."""
    warm_up()
    board = Board(Network(instance), seconds)
    siting = Siting(board.network)
    board.raise_bound(0.0, "nothing")
    stages, bounds = _stages(board, siting), {}
    for stage in STAGES:
        try:
            for bound in () if board.finished else next(stages, ()):
                board.raise_bound(bound / siting.sharers, stage)
                if board.finished:
                    break
        except TooManyLabels:
            board.stop()
        bounds[stage] = board.lower * board.network.unit
    return bounds


def _stages(board: Board, siting: Siting) -> Iterator[Iterator[float]]:
    network = board.network
    for families in ((ODD,), (ODD, CONNECTIVITY, CAPACITY)):
        road = RoadBound(board, siting, Links(network), siting.root(), families=families)
        yield road.rounds()
    legs = Legs(network)
    rows, duals = inherited_rows(road, legs)
    pricer = Pricer(Labeller(network, lambda: board.finished), Memory.nearest(legs))
    generator = RouteBound(
        board, Master(rows, first_routes(board, rows), board.lower * siting.sharers), pricer, duals
    )
    yield generator.rounds()
    if (needs := Closer(board, lambda: board.finished).strictest).blocking:
        yield generator.rounds(Crossings(legs, needs))

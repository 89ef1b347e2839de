"""What each family of cuts adds to the bound, for the project's own results."""

from collections.abc import Iterator

from clearway.instances.network import Network
from clearway.instances.problem import Instance
from clearway.model.bounds.lists.closing import Closer
from clearway.model.bounds.roads.bound import RoadBound
from clearway.model.bounds.roads.cuts import CAPACITY, CONNECTIVITY, ODD
from clearway.model.bounds.roads.links import Links
from clearway.model.bounds.routes.bound import RouteBound
from clearway.model.bounds.routes.handover import first_routes, inherited_rows
from clearway.model.bounds.routes.labelling import Labeller, TooManyLabels
from clearway.model.bounds.routes.legs import Legs
from clearway.model.bounds.routes.master import Master
from clearway.model.bounds.routes.memory import Memory
from clearway.model.bounds.routes.pricing import Pricer
from clearway.model.bounds.routes.walls import Crossings
from clearway.model.bounds.siting import Siting
from clearway.model.bounds.warm_up import warm_up
from clearway.plans.board import Board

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

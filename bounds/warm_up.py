"""Compiling or loading the bounds' kernels, by running each of them on a tiny instance."""

import math
from functools import cache

import numpy as np

from ..core.network import Network
from ..instances.problem import Instance
from .column_generation.labeller import Labeller
from .column_generation.pricing import Pricer
from .enumeration.enumerator import Enumerator
from .q_routes.ascent import LEAST_TASKS, q_route_bounds
from .road_cuts.links import Links
from .road_cuts.warm_up import warm_up_road_cuts
from .routes.cuts import Cuts
from .routes.legs import Legs
from .routes.master import Columns, Master, Primal
from .routes.prices import Prices
from .routes.rows import RouteRows
from .separation.borders import odd_cuts
from .separation.subset_rows import subset_row_cuts
from .separation.walls import deadlocks, wall_cuts
from .siting import Siting
from .tree import MOST_ROUTED_TASKS


def warm_up(tasks: int = LEAST_TASKS) -> None:
    """The kernels that an instance with so many tasks may need. By default, that is all of them."""
    warm_up_road_cuts()
    if tasks >= LEAST_TASKS:
        _warm_up_q_routes()
    if tasks <= MOST_ROUTED_TASKS:
        _warm_up_routes()


def _tiny_network() -> Network:
    roads = [{"from": "A", "to": "B", "length": 1, "debris": 1}, {"from": "B", "to": "C", "length": 1}]
    return Network(Instance.model_validate({"depot": "A", "fleet": {"capacity": 1}, "roads": roads}))


@cache
def _warm_up_q_routes() -> None:
    siting = Siting(_tiny_network())
    list(q_route_bounds(siting, Links(siting.network), siting.root()))


@cache
def _warm_up_routes() -> None:
    network = _tiny_network()
    siting, legs, task = Siting(network), Legs(network), np.ones((1, 1), np.bool_)
    cuts = Cuts.joined([Cuts.walls(legs, task), odd_cuts(legs, (legs.node == 0)[None])])
    rows = RouteRows.of(siting, legs, siting.root()).tracking(task[0]).with_cuts(cuts)
    pricer, duals, rng = (
        Pricer(Labeller(legs, lambda: False)),
        np.zeros(rows.block.height),
        np.random.default_rng(0),
    )
    routes = Enumerator(rows, duals, pricer).within(9.0, 9)
    pricer.fix_legs(rows, pricer.price(rows, duals), 9.0)
    pricer.can_generate(routes)
    rows.entries(routes)
    Prices(rows, duals).reduced_costs(routes)
    primal = Primal(rows.block.lower, routes, np.full(routes.size, 0.5))
    subset_row_cuts(rows, primal, 1, limited=True)
    wall_cuts(rows, rows.ways, primal, rng, 1, 1)
    deadlocks(rows, rows.ways, primal, rng)
    master = Master(rows, Columns(routes), 9.0)
    if (solution := master.solve(math.inf)) is not None:
        master.gains(cuts, solution, 1.0)

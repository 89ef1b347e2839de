"""Compiling or loading the bounds' kernels, by running each of them on a tiny instance."""

from functools import cache

import numpy as np

from ..core.network import Network
from ..instances.problem import Instance
from .column_generation.labeller import Labeller
from .column_generation.pricing import Pricer
from .enumeration.enumerator import Enumerator
from .road_cuts.warm_up import warm_up_road_cuts
from .routes.cuts import Cuts
from .routes.legs import Legs
from .routes.master import Mix
from .routes.prices import Prices
from .routes.rows import RouteRows
from .separation.borders import odd_cuts
from .separation.subset_rows import subset_row_cuts
from .separation.walls import deadlocks, wall_cuts
from .siting import Siting


@cache
def warm_up() -> None:
    roads = [{"from": "A", "to": "B", "length": 1, "debris": 1}, {"from": "B", "to": "C", "length": 1}]
    network = Network(Instance.model_validate({"depot": "A", "fleet": {"capacity": 1}, "roads": roads}))
    warm_up_road_cuts()
    siting, legs, task = Siting(network), Legs(network), np.ones((1, 1), np.bool_)
    cuts = Cuts.joined([Cuts.walls(legs, task), odd_cuts(legs, (legs.node == 0)[None])])
    rows = RouteRows.of(siting, legs, siting.root()).minding(task[0]).with_cuts(cuts)
    pricer, duals, rng = (
        Pricer(Labeller(legs, lambda: False)),
        np.zeros(rows.block.height),
        np.random.default_rng(0),
    )
    routes = Enumerator(rows, duals, pricer).within(9.0, 9)
    pricer.fix_legs(rows, pricer.price(rows, duals), 9.0)
    pricer.could_make(routes)
    rows.entries(routes)
    Prices(rows, duals).reduced_costs(routes)
    mix = Mix(rows.block.lower, routes, np.full(routes.size, 0.5))
    subset_row_cuts(rows, mix, 1, limited=True)
    wall_cuts(rows, rows.ways, mix, rng, 1, 1)
    deadlocks(rows, rows.ways, mix, rng)

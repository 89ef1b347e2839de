"""Putting the model together: the routing core, and the layers that a solver gets only when it needs them."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ..core.network import Network
from . import clock, completion, detours, equations, tightening, variables
from .algebra import Model, Poll, Rows, add_family
from .graph import Graph

Family = Callable[[Model, Graph], Rows]


class Layer(NamedTuple):
    """Variables, and the families of rows that give them their meaning. The rest is a relaxation."""

    variables: tuple[str, ...]
    add_variables: Callable[[Model, Graph], None]
    families: tuple[Family, ...]


_CORE = (
    equations.c2_serve_once,
    equations.c3_fleet_size,
    equations.c4_site_count,
    equations.c5_leave_depot,
    equations.c6_conserve_flow,
    equations.c7_return_to_depot,
    equations.c11_open_site,
    completion.one_depot,
    completion.haul_full_loads,
    tightening.sum_arcs,
    tightening.leave_open_sites,
    tightening.own_road_barriers,
)
ALLOCATION = Layer(
    ("e",), variables.add_allocation, (equations.c8_site_capacity, completion.allocate_by_trip)
)
LOADS = Layer(("remaining",), variables.add_loads, (equations.c9_vehicle_load,))
ORDER = Layer(
    ("x_via", "p", "by", "follows", "before", "ready"),
    variables.add_order,
    (
        equations.c6_conserve_visits,
        equations.c10_access,
        completion.one_road_a_step,
        completion.order_by_steps,
        completion.routes_keep_order,
        completion.loads_come_first,
        completion.ready_in_order,
        tightening.one_road_walls,
        tightening.order_is_transitive,
        tightening.first_road_first,
    ),
)
FLOWS = Layer(("flow",), detours.add_flows, detours.FAMILIES)
LAYERS = (ALLOCATION, LOADS, ORDER, FLOWS)


def needed_layers(g: Graph) -> list[Layer]:
    """The layers that a solver gets from the start: site capacities and the clock have no lazy cuts."""
    return [ALLOCATION] * bool(g.limited_sites) + [LOADS, ORDER] * g.clocked


def build(network: Network, poll: Poll = lambda: None, *, whole: bool = True) -> Model:
    """The paper's constraints at the top level, and each kind of addition in a block of its own.

    A model that is not `whole` has only the layers that it needs from the start.
    """
    m, g = pyo.ConcreteModel(name="clearway"), Graph(network)
    m.graph = g
    m.unit, m.tonne = network.unit * g.scale, network.tonne
    m.road_number = dict(network.task_index)
    m.site_number = {site.node: h for h, site in enumerate(network.sites)}
    m.load_numbers = {road: g.loads_of(e) for road, e in network.task_index.items()}
    variables.add_routes(m, g)
    tightening.add_sums(m, g)
    detours.add_lengths(m, g, poll)
    if g.clocked:
        clock.add_clock(m, g)
    m.c1_objective = pyo.Objective(expr=equations.objective(m, g), doc=equations.objective.__doc__)
    _add_families(m, _CORE, poll)
    for layer in LAYERS if whole else needed_layers(g):
        add_layer(m, layer, poll)
    if g.clocked:
        _add_families(m, clock.FAMILIES, poll)
    m.cuts = pyo.ConstraintList(doc="the cuts that the solve-and-cut loop has added")
    return m


def has_layer(m: Model, layer: Layer) -> bool:
    return m.component(layer.variables[0]) is not None


def add_layer(m: Model, layer: Layer, poll: Poll) -> None:
    """Add a layer, unless the model has it."""
    if not has_layer(m, layer):
        layer.add_variables(m, m.graph)
        if layer is not FLOWS or len(m.delay):
            _add_families(m, layer.families, poll)


def components_of(m: Model, layer: Layer) -> list[Any]:
    """The constraints of a layer that the model has."""
    names = (".".join(filter(None, (_block_name(family), family.__name__))) for family in layer.families)
    return [component for name in names if (component := m.find_component(name)) is not None]


def _add_families(m: Model, families: Iterable[Family], poll: Poll) -> None:
    for family in families:
        if (name := _block_name(family)) and m.component(name) is None:
            m.add_component(name, pyo.Block())
        add_family(m.component(name) if name else m, family, family(m, m.graph), poll)


def _block_name(family: Family) -> str:
    """A family's block is named after its file. The paper's own equations are in none."""
    return "" if family.__module__ == equations.__name__ else family.__module__.rpartition(".")[2]

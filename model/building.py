"""Putting the model together, and telling beforehand how large it will be."""

import pyomo.environ as pyo

from ..core.network import Network
from . import clock, completion, detours, equations, tightening
from .algebra import Model, Poll, add_family
from .graph import Graph
from .variables import add_variables


def build(network: Network, poll: Poll = lambda: None) -> Model:
    """The paper's constraints at the top level, and each kind of addition in a block of its own."""
    m, g = pyo.ConcreteModel(name="clearway"), Graph(network)
    m.graph = g
    m.unit, m.tonne = network.unit * g.scale, network.tonne
    m.road_number = dict(network.task_index)
    m.site_number = {site.node: h for h, site in enumerate(network.sites)}
    add_variables(m, g)
    detours.add_lengths(m, g, poll)
    additions = {"completion": completion.FAMILIES, "tightening": tightening.FAMILIES}
    if network.access == "detour":
        additions["detours"] = detours.FAMILIES
    if g.clocked:
        clock.add_clock(m, g)
        additions["clock"] = clock.FAMILIES

    m.c1_objective = pyo.Objective(expr=equations.objective(m, g), doc=equations.objective.__doc__)
    for family in equations.FAMILIES:
        add_family(m, family, family(m, g), poll)
    for name, families in additions.items():
        m.add_component(name, pyo.Block())
        for family in families:
            add_family(m.component(name), family, family(m, g), poll)
    m.cuts = pyo.ConstraintList(doc="the cuts that the solve-and-cut loop has added")
    return m

import math

import pyomo.environ as pyo
import pytest

import clearway
from clearway.model.building import LAYERS
from clearway.model.relaxation import Relaxation
from clearway.model.repair import repaired


@pytest.mark.parametrize("rule", ["by", "before", "site"])
def test_a_start_is_brought_to_keep_a_rule(rule):
    instance = clearway.read("test-network").replace(access="detour")
    start, m = clearway.solve(instance, "tabu", iterations=200).plan, clearway.build_model(instance)
    stops = start.to_dict()["stops"]
    order = [m.road_number[stop["clear"]] for stop in stops if "clear" in stop]
    site = next(stop["unload"] for stop in stops if stop.get("unload", start.depot) != start.depot)
    m.unbounded = pyo.Var()
    m.idle = pyo.Constraint(expr=m.unbounded >= m.y[0])
    if rule == "site":
        m.y[m.site_number[site]].fix(0)
    else:
        m.rule = pyo.Constraint(
            expr=(m.by[order[-1], 5] if rule == "by" else m.before[order[-1], order[3]]) == 1
        )
    whole, steps = Relaxation(m, LAYERS, lambda: None), iter(range(150))
    answers = repaired(whole, start, lambda: next(steps, None) is None)
    assert answers and all(whole.complete(answer, math.inf) is not None for answer in answers)
    values = [clearway.check(instance, answer.plan(m.graph)).value for answer in answers]
    assert values[-1] == min(values)

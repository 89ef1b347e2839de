"""Models with a user's rules and objective, against a list of every legal plan."""

import math
import random
import warnings
from functools import cache
from typing import NamedTuple

import pyomo.environ as pyo
import pytest

import clearway
from support.exhaustive import every_plan
from support.random_instances import lopsided, random_instance, rescaled


class Outcome(NamedTuple):
    """What rules and objectives may ask of a plan. `order` has a road's id, or None for a driven load."""

    value: float
    depot: str
    sites: frozenset
    order: tuple
    trips: tuple
    vehicles: int
    finish: dict


@cache
def outcomes(instance):
    found = []
    for value, layout, state in every_plan(instance):
        carried, trips = {}, []
        for stop in state.stops:
            if "unload" in stop:
                trips.append((carried.pop(stop["vehicle"]), stop["unload"]))
            else:
                carried.setdefault(stop["vehicle"], []).append(stop.get("clear"))
        order = tuple(stop.get("clear") for stop in state.stops if "unload" not in stop)
        finish = dict(zip((road.id for road in layout.rules.tasks), state.opens, strict=False))
        sites = frozenset(layout.sites)
        found.append(Outcome(value, layout.depot, sites, order, tuple(trips), len(state.trucks), finish))
    return found


def choices(m, instance, rng):
    """Rules and objectives by name, each for the model and for an outcome. Some plan meets every rule."""
    like, (a, b, *_) = rng.choice(outcomes(instance)), rng.sample(sorted(m.road_number), len(m.road_number))
    e, f, jobs = m.road_number[a], m.road_number[b], len(like.order)
    step, vehicles = like.order.index(a) + 1, sum(m.x_start.values())
    prices = {site.node: site.fixed_cost for site in instance.sites if site.node in m.site_number}
    cost_of_sites = sum(prices.get(node, 0) * m.y[h] for node, h in m.site_number.items())

    def spent(plan):
        return sum(prices.get(node, 0) for node in sorted(plan.sites))

    def site_of(plan):
        return next(site for roads, site in plan.trips if a in roads)

    def first(plan):
        return plan.order.index(a) < plan.order.index(b)

    rules = {
        "by": (m.by[e, step] == 1, lambda plan: a in plan.order[:step]),
        "before": (m.before[e, f] == int(first(like)), lambda plan: first(plan) == first(like)),
        "site": (m.e[m.site_number[site_of(like)], e] == 1, lambda plan: site_of(plan) == site_of(like)),
        "depot": (m.depot[m.site_number[like.depot]] == 1, lambda plan: plan.depot == like.depot),
        "vehicles": (vehicles == like.vehicles, lambda plan: plan.vehicles == like.vehicles),
        "trips": (sum(m.x_haul.values()) == len(like.trips), lambda plan: len(plan.trips) == len(like.trips)),
    }
    if any(prices.values()):
        rules["budget"] = (
            cost_of_sites <= spent(like),
            lambda plan: spent(plan) <= spent(like) * (1 + 1e-14),
        )
    value, position = m.c1_objective.expr, jobs + 1 - sum(m.by[e, t + 1] for t in range(jobs))
    objectives = {
        "value": (value, lambda plan: plan.value),
        "position": (position, lambda plan: plan.order.index(a) + 1),
        "most trips": (-sum(m.x_haul.values()), lambda plan: -len(plan.trips)),
    }
    for name, weight in {"fee": 7 * m.unit, "penalty": 1e13 * m.unit}.items():
        objectives[name] = (
            value + weight * m.before[e, f],
            lambda plan, weight=weight: plan.value + weight * first(plan),
        )
    for name, weight in {"tiny": 1e-9, "huge": 1e12}.items():
        objectives[name] = (weight * value, lambda plan, weight=weight: weight * plan.value)
    if hasattr(m, "finish"):
        deadline = like.finish[a] * (1 + 1e-5)
        rules["deadline"] = (m.finish[e] <= deadline / m.unit, lambda plan: plan.finish[a] <= deadline)
        objectives["finish"] = (m.finish[e] * m.unit, lambda plan: plan.finish[a])
    return rules, objectives


def trial(instance, seed, rules=None, objective=None, solver=None, big_m=None):
    """Solve a changed model, and test each claim. Where there is no proof, a warning must say why."""
    m, rng = clearway.build_model(instance), random.Random(seed)
    all_rules, objectives = choices(m, instance, rng)
    rules = rng.sample(sorted(all_rules), rng.randint(0, 2)) if rules is None else rules
    objective, judge = objectives[objective or rng.choice(["value"] * 4 + sorted(objectives))]
    m.c1_objective.expr, m.rules, m.waived = objective, pyo.ConstraintList(), pyo.Var(domain=pyo.Binary)
    for row, _ in map(all_rules.get, rules):
        m.rules.add(row)
    best = min(judge(plan) for plan in outcomes(instance) if all(all_rules[name][1](plan) for name in rules))
    if big_m:  # The rules may be waived, for a fee that is just too high.
        m.c1_objective.expr += 1.5 * (best - min(map(judge, outcomes(instance)))) * m.waived
        for row in list(m.rules.values()):
            m.rules.add(row.body <= row.ub + big_m * m.waived)
            if row.equality:
                m.rules.add(row.body >= row.lb - big_m * m.waived)
            row.deactivate()
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = clearway.solve_model(m, 120, solver=solver)
    slack = 2e-6 * abs(best)
    assert result.status != "infeasible"
    assert result.lower_bound is None or result.lower_bound <= best + slack
    assert result.objective is None or result.objective >= best - slack
    assert math.isclose(result.objective, best, rel_tol=2e-6) if result.status == "optimal" else said
    return result


def small_instance(seed, **fixed):
    """The first instance from a seed on that has a plan, and few enough jobs for all plans to be listed."""
    options = {"tasks": 2 + (seed % 4 != 3), "stranded": False} | fixed
    while True:
        instance = random_instance(seed, drivable=seed % 2 == 1, **options)
        loads = sum(instance.fleet.split(road.debris)[0] for road in instance.roads if road.debris)
        if options["tasks"] + loads * (instance.full_loads == "driven") <= 4 and outcomes(instance):
            return instance
        seed += 10**6


@pytest.mark.parametrize("seed", range(12))
def test_rules_and_objectives_are_honoured_in_any_unit(seed):
    instance = rescaled(small_instance(seed), (1, 1e7, 1e-7)[seed % 3])
    for objective in ("value", ("position", "most trips", "tiny", "huge")[seed % 4]):
        assert trial(instance, seed, objective=objective).status == "optimal"


@pytest.mark.parametrize("seed", range(20, 26))
def test_no_claim_is_false_beside_a_huge_amount(seed):
    trial(lopsided(small_instance(seed), seed), seed)


def test_a_short_time_is_not_lost_beside_a_huge_road_that_must_be_cleared():
    assert trial(lopsided(small_instance(262), 262), 262, rules=["site"], objective="finish").plan


@pytest.mark.parametrize("seed", range(4))
def test_a_big_m_does_not_let_a_rule_slip(seed):
    trial(small_instance(seed), seed, rules=["by", "trips"], objective="value", big_m=1e8)


def test_glpk_does_not_lose_the_small_costs_beside_a_huge_one():
    if not pyo.SolverFactory("glpk").available(exception_flag=False):
        pytest.skip("glpk is not installed")
    assert trial(small_instance(122), 122, rules=["by", "budget"], objective="penalty", solver="glpk").plan


@pytest.mark.parametrize("solver", ["appsi_highs", "cbc", "glpk"])
@pytest.mark.parametrize("seed", range(3))
def test_other_solvers_honour_rules(seed, solver):
    if not pyo.SolverFactory(solver).available(exception_flag=False):
        pytest.skip(f"{solver} is not installed")
    instance = small_instance(seed, objective="time", vehicles=2)
    assert trial(instance, seed, rules=["deadline"], objective="value", solver=solver).status == "optimal"

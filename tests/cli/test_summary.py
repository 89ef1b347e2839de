import math

import pytest
from rich.cells import cell_len

import clearway
from clearway import Instance, Plan, Result
from clearway.cli.summary import result_summary
from support.commands import command


def solved_star(roads, name, **rules):
    """Each road has a site and a full load of its own, and each vehicle two roads."""
    instance = Instance(
        name=name,
        depot="hub",
        fleet={"capacity": 1e5 / 7, "vehicles": roads, "fixed_cost": 1e6 / 3},
        roads=[
            {"from": "hub", "to": at, "length": 1e6 / 7, "debris": 2e4, "clear_cost": 1e6 / 9, "name": name}
            for at in range(roads)
        ],
        sites=[
            {"node": node, "name": name, "capacity": 1e6 / 3, "fixed_cost": 1e6 / 7, "unload_cost": 1e5 / 3}
            for node in ["hub", *range(roads)]
        ],
        **rules,
    )
    stops, priced = [], []
    for at in range(roads):
        own = [{"clear": at + 1, "from": "hub"}, {"unload": at}]
        if instance.full_loads == "driven":
            own = [{"load": at + 1, "from": "hub"}, {"unload": "hub"}, *own]
        else:
            priced.append({"road": at + 1, "site": "hub" if at < 9 else 0, "count": 1})
        stops += [{"vehicle": at // 2 + 1, **stop} for stop in own]
    plan = Plan(depot="hub", stops=stops, full_loads=priced)
    verdict = clearway.check(instance, plan)
    assert verdict.legal, verdict.violations
    claims = {name: getattr(verdict, name) for name in ("value", "breakdown", "received")}
    claims |= {"status": "feasible", "lower_bound": verdict.value / 3, "gap": 2 / 3, "seconds": 3600}
    work = {"start_value": verdict.value, "plan_method": "search", "iterations": 10**9}
    settings = {"instance": name, "access": instance.access, "objective": instance.objective}
    return instance, Result(plan=plan, statistics=work, **settings, **claims)


@pytest.mark.parametrize("roads", [1, 3, 20])
@pytest.mark.parametrize("name", ["Mill Lane", "渋谷区" * 40], ids=["short", "long"])
@pytest.mark.parametrize("rules", [{}, {"full_loads": "driven", "objective": "time"}], ids=["cost", "time"])
def test_a_summary_fits_on_one_screen(roads, name, rules):
    lines = result_summary(*solved_star(roads, name, **rules))
    assert sum(math.ceil(cell_len(line) / 80) or 1 for line in lines) <= 23


def test_a_long_plan_gets_a_line_for_each_vehicle_and_counts_what_is_left_out():
    lines = [" ".join(line.split()) for line in result_summary(*solved_star(20, "Tip", full_loads="driven"))]
    assert {"vehicle trips roads full loads debris", "1 4 2 2 40,000"} < set(lines)
    assert {"and 5 more vehicles", "and 18 more sites"} < set(lines)
    assert lines[-1].startswith("--verbose lists every trip")


def test_verbose_has_every_trip():
    lines = result_summary(*solved_star(20, "Tip", full_loads="driven"), verbose=True)
    assert sum(": load at Tip (" in line for line in lines) == 20
    assert sum(": clear Tip (" in line for line in lines) == 20


def test_the_command_passes_verbose_on(three_roads):
    roads = [{"from": "A", "to": at, "length": 1, "debris": 20} for at in range(30)]
    solve = "solve", three_roads(roads=roads, sites=[]), "--method", "greedy"
    assert "trip 30:" not in command(*solve).out
    assert "trip 30:" in command(*solve, "--verbose").out


def test_real_units_bring_hours_and_rounded_tonnes():
    units = {"length": "m", "time": "s", "debris": "t"}
    lines = result_summary(*solved_star(1, "Tip", objective="time", full_loads="driven", units=units))
    assert "time 285,714.2857 s (79 h 22 min)," in lines[1]
    assert any("receives  14,285.71  of" in line for line in lines)

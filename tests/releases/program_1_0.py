"""A user's program for release 1.0.0, under which it passes. It must pass under every later one, unedited."""

import csv
import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo

import clearway
from clearway import Fleet, Instance, Road, Site, benchmarks


def digest(path):
    return hashlib.sha256(Path(path).read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:12]


def columns(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return " ".join(next(csv.reader(file))) + " "


def command(*arguments):
    ended = subprocess.run([sys.executable, "-m", "clearway", *arguments], capture_output=True, text=True)
    return ended.returncode, ended.stdout


village = Instance(
    depot="A",
    fleet=Fleet(capacity=20),
    sites=[Site(node="A", fixed_cost=8), Site(node="C", fixed_cost=9, capacity=30)],
    roads=[
        Road(id="AB", source="A", target="B", length=4, debris=7),
        Road(id="BC", source="B", target="C", length=6, debris=45, clear_cost=1),
        Road(id="AC", source="A", target="C", length=9),
    ],
)
assert clearway.from_dataframe(clearway.to_dataframe(village)) == village
assert clearway.from_networkx(clearway.to_networkx(village)) == village
assert (
    " ".join(clearway.to_dataframe(village)) == "id from to length debris blocked clear_cost clear_time name"
)

# The same instance is the same file, and a seed gives the same instance.
village.write("village.json")
clearway.generate(30, 12, seed=1).write("small.json")
clearway.generate(200, 90, seed=7, sites=3, vehicles=4, access="detour", objective="time").write("town.json")
assert command("generate", "--blocked", "40", "--seed", "1", "--out", "default.json")[0] == 0
digests = [digest(f"{name}.json") for name in ("village", "small", "town", "default")]
assert digests == ["7344f0527754", "2a3d3509cee0", "f93c038a3253", "48cfc727840d"]
assert clearway.read("village.json").roads == village.roads

first = clearway.solve(village, "tabu", 60, 1, iterations=50, threads=1)
result = clearway.solve(village, start=first, progress=lambda now: (now.value, now.gap, now.phase))
assert (result.status, result.value, result.lower_bound, result.gap) == ("optimal", 44, 44, 0)
assert sum(result.breakdown.values()) == 44 and result.breakdown["routes"] == 19
assert clearway.bound(village, 60).lower_bound == 44
result.write("result.json")
assert clearway.read_result("result.json") == result and clearway.read_plan("result.json") == result.plan

verdict = clearway.check(village, result.to_dict())
assert verdict.legal and sum(verdict.received.values()) == 52 and len(verdict.visits) == len(result.schedule)
status, printed = command("check", "village.json", "result.json", "--objective", "time", "--json")
assert status == 0 and json.loads(printed)["value"] == 35
assert command("check", "missing.json", "result.json")[0] == 2

study = clearway.sites(village, each=True)
assert [(each.sites, each.value) for each in study.scenarios] == [(("A",), 44), (("A", "C"), 45)]
assert study.proven and study.best.count == 1

clearway.write_map(village, result, "sheet.csv")
clearway.write_map(village, result, "plan.geojson")
assert columns("sheet.csv").startswith(
    "vehicle step trip action road name from to distance start finish tonnes load count note "
)
features = json.loads(Path("plan.geojson").read_text(encoding="utf-8"))["features"]
assert {key for feature in features for key in feature["properties"]} >= {
    *("blocked", "capacity", "count", "depot", "distance", "finish", "from", "kind", "name", "open"),
    *("order", "road", "site", "start", "to", "tonnes", "trip", "vehicle"),
}

# The components that the manual names, and a rule of the user's own.
model = clearway.build_model(village)
model.use_c = pyo.Constraint(expr=model.y[model.site_number["C"]] == 1)
answer = clearway.solve_model(model, time_limit=60)
assert (answer.status, round(answer.objective, 6)) == ("optimal", 45)
assert clearway.check(village, answer.plan).legal
components = """
    before by depot e flow follows full_loads p ready remaining x x_haul x_home x_resume x_start x_via y
    depart finish horizon makespan c1_objective c2_serve_once c3_fleet_size c4_site_count c5_leave_depot
    c6_conserve_flow c7_return_to_depot c8_site_capacity c9_vehicle_load c10_access c11_open_site
    completion.allocate_by_trip completion.haul_full_loads completion.one_depot completion.one_road_a_step
    completion.order_by_steps completion.ready_in_order completion.routes_keep_order
    tightening.first_road_first tightening.one_road_walls tightening.order_is_transitive
    detours.c10_open_roads detours.conserve_drive clock.drives_take_time clock.one_road_at_a_time
    clock.out_and_back clock.share_the_work clock.wait_for_roads
"""
fleet = clearway.build_model(village.replace(access="detour", objective="time", vehicles=2))
assert [name for name in components.split() if fleet.find_component(name) is None] == []
assert fleet.unit > 0 and fleet.tonne > 0 and set(fleet.road_number) == {"AB", "BC"}
clearway.write_model(village, "village.lp")

Path("mine.py").write_text("import clearway\nsaved = lambda *_: clearway.read_plan('result.json')\n")
runs = benchmarks.run([village], ["mine:saved"], "trial", seeds=1, time_limit=30, bound_time_limit=0)
assert list(runs.value) == list(benchmarks.load_runs("trial").value) == [44]
assert columns("trial/runs.csv").startswith(
    "instance method seed legal value lower_bound gap seconds seconds_to_best optimal outcome cause "
    "own_status own_bound access objective published_lower_free published_upper_free plan "
)

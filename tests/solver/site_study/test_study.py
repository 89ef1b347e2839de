import json
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings, strategies

import clearway
from clearway import InputError, Instance, Interrupted, SolverError, Study
from clearway.solver.settings import Settings
from clearway.solver.site_study import sweep as study
from clearway.solver.site_study.plot import chart
from clearway.solver.site_study.rows import rows_of
from support.exhaustive import optimal_plan, optimum
from support.random_instances import instances

SEVERAL_SITES = {"sites": strategies.integers(2, 3), "tasks": strategies.integers(1, 3)}


def line(**fields):
    """A road A-B-C with a load of debris on each half, and a site at each node."""
    roads = [
        {"id": "AB", "from": "A", "to": "B", "length": 3, "debris": 10},
        {"id": "BC", "from": "B", "to": "C", "length": 5, "debris": 10},
    ]
    sites = [{"node": node, "fixed_cost": 1} for node in "ABC"]
    return Instance(**{"depot": "A", "fleet": {"capacity": 10}, "roads": roads, "sites": sites} | fields)


def solve_exhaustively(incumbent, *_):
    network = incumbent.network
    plan = optimal_plan(network.instance, network.paid_sites)
    if plan is None:
        incumbent.declare_infeasible("there is no plan", "exhaustive search")
    else:
        incumbent.offer(plan, "exhaustive search")
        incumbent.raise_bound(
            optimum(network.instance, network.paid_sites) / network.unit, "exhaustive search"
        )


def sites_with(solver, instance, **options):
    """The study with another solver for its scenarios, to test how they share time, plans and bounds."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(study, "run", solver)
        return clearway.sites(instance, method="milp", **options)


def optimum_with(instance, nodes):
    depots = [depot for depot in instance.depots if depot in nodes]
    listed = [site for site in instance.sites if site.node in nodes]
    return optimum(instance.replace(depot=depots, sites=listed), len(nodes))


def assert_proven(instance, scenario, best):
    assert scenario.status == ("infeasible" if best is None else "optimal")
    assert scenario.value == pytest.approx(best)
    if best is not None:
        verdict = clearway.check(instance, scenario.plan)
        assert verdict.travel == pytest.approx(scenario.travel)
        assert len(scenario.sites) == scenario.count
        assert scenario.received == dict.fromkeys(scenario.sites, 0) | verdict.received


@settings(max_examples=40)
@given(instances(**SEVERAL_SITES))
def test_it_proves_the_optimum_for_each_number_of_sites(instance):
    for scenario in clearway.sites(instance, threads=1).scenarios:
        assert_proven(instance, scenario, optimum(instance, scenario.count))


@settings(max_examples=200)
@given(instances(**SEVERAL_SITES))
def test_plans_and_bounds_carry_over_between_numbers_of_sites(instance):
    scenarios = sites_with(solve_exhaustively, instance).scenarios
    assert [scenario.count for scenario in scenarios] == list(range(1, len(scenarios) + 1))
    assert optimum(instance, len(scenarios) + 1) is None
    for scenario in scenarios:
        assert_proven(instance, scenario, optimum(instance, scenario.count))


@given(instances(**SEVERAL_SITES))
def test_plans_and_bounds_carry_over_between_combinations(instance):
    found = sites_with(solve_exhaustively, instance, each=True)
    for scenario in found.scenarios:
        assert_proven(instance, scenario, optimum_with(instance, scenario.sites))
    assert (found.best and found.best.value) == pytest.approx(optimum(instance))


def test_the_papers_study():
    found = clearway.sites(clearway.read("test-network"), time_limit=600)
    assert [scenario.travel for scenario in found.scenarios] == [69, 58, 58, 58, 58, 58]
    assert [scenario.value for scenario in found.scenarios] == [77, 74, 82, 90, 98, 106]
    assert [scenario.best_for_site_cost for scenario in found.scenarios[:3]] == [(11, None), (0, 11), (0, 0)]
    assert found.proven
    assert found.best.count == 2


def test_each_combination_holds_a_depot_and_appears_once():
    scenarios = sites_with(solve_exhaustively, line(depot=["A", "B"]), each=True).scenarios
    expected = [nodes for size in (1, 2, 3) for nodes in combinations("ABC", size) if nodes != ("C",)]
    assert sorted(tuple(sorted(scenario.sites)) for scenario in scenarios) == sorted(expected)


@given(instances(objective="cost", depots=1, site_capacities=False, stranded=False, **SEVERAL_SITES))
def test_a_scenario_is_the_best_just_within_its_range_of_site_cost(instance):
    def at_cost(cost):
        return instance.replace(sites=[{"node": site.node, "fixed_cost": cost} for site in instance.sites])

    for scenario in sites_with(solve_exhaustively, at_cost(1)).scenarios:
        low, high = scenario.best_for_site_cost or (1, 0)
        for cost in (0, low * 0.99, low, low + 0.01, high or 1000, (high or 1000) * 1.01):
            best = optimum(at_cost(cost), scenario.count) == pytest.approx(optimum(at_cost(cost)), rel=1e-9)
            assert best == (low <= cost and (high is None or cost <= high))


def test_a_number_of_sites_with_too_little_room_is_infeasible():
    sites = [{"node": node, "capacity": 10} for node in "ABC"]
    first, second, _ = sites_with(solve_exhaustively, line(sites=sites)).scenarios
    assert (first.status, first.value, second.status) == ("infeasible", None, "optimal")
    assert "which is 10 t too little" in first.reason


def test_without_debris_the_cheapest_sites_are_paid_for():
    roads = [road.model_copy(update={"debris": 0}) for road in line().roads]
    sites = [{"node": node, "fixed_cost": cost} for node, cost in zip("ABC", (5, 4, 2), strict=True)]
    found = clearway.sites(line(roads=roads, sites=sites, depot=["A", "B"]))
    assert [(each.sites, each.value) for each in found.scenarios] == [
        (("B",), 4),
        (("B", "C"), 6),
        (("A", "B", "C"), 11),
    ]
    assert found.proven


def test_a_scenario_that_others_settle_takes_no_turn():
    counts = []

    def solver(incumbent, *_):
        counts.append(incumbent.network.paid_sites)
        solve_exhaustively(incumbent)

    assert sites_with(
        solver, line(sites=[*line().sites[:2], {"node": "C", "fixed_cost": 1, "capacity": 0}])
    ).proven
    assert counts == [1, 3]


def turns_taken(first_turn, runs_out=True):
    """The count and the seconds of each turn, when only the first runs out of time."""
    turns = []

    def solver(incumbent, *_):
        turns.append((incumbent.network.paid_sites, round(incumbent.time_limit, -2)))
        if len(turns) == 1:
            first_turn(incumbent)
            incumbent.time_limit *= not runs_out
        else:
            solve_exhaustively(incumbent)

    sites_with(solver, line(), time_limit=6000)
    return turns


def test_unused_time_passes_on_and_unproven_scenarios_get_the_rest():
    turns = turns_taken(lambda incumbent: incumbent.offer(optimal_plan(line(), 1), "exhaustive search"))
    assert turns == [(1, 300), (3, 400), (2, 900), (1, 6000)]


def test_turns_grow_while_they_are_too_short_for_any_plan():
    assert turns_taken(lambda incumbent: None)[:2] == [(1, 300), (3, 600)]


def test_a_solver_that_stops_just_short_of_the_clock_gets_another_turn():
    def first_turn(incumbent):
        incumbent.offer(optimal_plan(line(), 1), "exhaustive search")
        incumbent.started -= 0.9 * incumbent.time_limit

    assert [count for count, _ in turns_taken(first_turn, runs_out=False)] == [1, 3, 2, 1]


def test_long_turns_do_not_leave_much_of_the_time_unused():
    sweep = study._Sweep(line(), False, Settings("greedy"), time_limit=6000)
    sweep.run(None)
    sweep.shortest_turn = 6000
    sweep.started -= 5000
    assert sweep.has_time


def test_a_scenario_does_not_just_inherit_a_plan_for_fewer_sites(monkeypatch):
    real_run = study.run

    def search_that_finds_nothing_new(incumbent, settings, progress):
        if incumbent.plan is None or settings.method == "greedy":
            real_run(incumbent, Settings("greedy"), progress)

    monkeypatch.setattr(study, "run", search_that_finds_nothing_new)
    first, _, last = clearway.sites(line(), method="search").scenarios
    assert last.travel < first.travel


def test_ctrl_c_keeps_the_study_so_far():
    def solver(incumbent, *_):
        incumbent.offer(optimal_plan(incumbent.network.instance), "exhaustive search")
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as interruption:
        sites_with(solver, line())
    found = [(scenario.status, scenario.value) for scenario in interruption.value.result.scenarios]
    assert found == [("feasible", 23), ("feasible", 24), ("feasible", 25)]


def test_a_bound_above_a_plan_is_loud():
    instance = line()
    smallest, _, largest = rows_of(instance, each=False)
    plan = optimal_plan(instance, 1)
    smallest.offer(plan, clearway.check(instance, plan))
    largest.raise_bound(26)
    with pytest.raises(SolverError, match="with 1 site, the bound 24"):
        smallest.learn_from(largest)


def test_too_many_combinations_are_refused_at_once():
    roads = [{"from": node, "to": node + 1, "length": 1, "debris": 1} for node in range(40)]
    instance = line(depot=0, roads=roads, sites=[{"node": node} for node in range(40)])
    with pytest.raises(InputError, match="more than 4,096 combinations"):
        clearway.sites(instance, each=True)


def test_a_saved_study_reads_back(tmp_path):
    found = sites_with(solve_exhaustively, line())
    found.write(tmp_path / "study.json")
    assert Study.from_dict(json.loads((tmp_path / "study.json").read_text())) == found


def test_the_plot_shows_total_and_travel(tmp_path):
    found = sites_with(solve_exhaustively, line(name=r"$\nonsense$"), each=True)
    lines = {each.get_label(): list(each.get_ydata()) for each in chart(found).axes[0].lines}
    assert (lines["Total cost"], lines["Travel"]) == ([23, 18, 19], [22, 16, 16])
    found.plot(tmp_path / "study.svg")
    assert ElementTree.parse(tmp_path / "study.svg").getroot().tag.endswith("svg")


def test_the_plots_bound_holds_for_every_combination_of_that_many_sites():
    found = sites_with(solve_exhaustively, line(), each=True)
    worst = max((each for each in found.scenarios if each.count == 2), key=lambda each: each.value)
    unproven = worst.model_copy(update={"status": "feasible", "lower_bound": 11})
    scenarios = tuple(unproven if each is worst else each for each in found.scenarios)
    lines = chart(found.model_copy(update={"scenarios": scenarios})).axes[0].lines
    assert [each.get_xydata().tolist() for each in lines if each.get_label() == "Lower bound"] == [[[2, 11]]]

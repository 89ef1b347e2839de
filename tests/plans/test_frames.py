import pytest

import clearway
from support.data import CASES, DRIVABLE_CASES


def test_the_frames_add_up_to_the_checkers_figures():
    for case in (case for case in CASES[::4] + DRIVABLE_CASES[::4] if case.plan and not case.plan.full_loads):
        verdict = clearway.check(case.instance, case.plan)
        stops = clearway.stops_dataframe(case.instance, case.plan)
        trips = clearway.trips_dataframe(case.instance, case.plan)
        homes = stops[stops.action == "home"]
        assert stops.distance.sum() == pytest.approx(verdict.travel), case.name
        assert trips.distance.sum() + homes.distance.sum() == pytest.approx(verdict.travel)
        assert stops.collected.sum() == pytest.approx(sum(road.debris for road in case.instance.roads))
        used = {site: tonnes for site, tonnes in verdict.received.items() if tonnes}
        assert trips.groupby("site")["load"].sum().to_dict() == pytest.approx(used)


def test_an_illegal_plan_has_no_frame():
    with pytest.raises(clearway.InputError, match="not legal"):
        clearway.trips_dataframe(clearway.read("test-network"), clearway.Plan(depot="A", stops=[]))

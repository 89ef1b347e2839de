import csv
from itertools import groupby, pairwise

import pytest

import clearway
from support.data import CASES, DRIVABLE_CASES


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def total(rows, column):
    return sum(float(row[column] or 0) for row in rows)


@pytest.mark.parametrize(
    "case", [case for case in CASES + DRIVABLE_CASES if case.plan], ids=lambda case: case.name
)
def test_the_sheets_agree_with_the_checker(case, write):
    rows, verdict = rows_of(write(case.instance, case.plan, ".csv")), clearway.check(case.instance, case.plan)
    assert total(rows, "distance") == pytest.approx(verdict.travel)
    for site, tonnes in verdict.received.items():
        unloads = [row for row in rows if row["action"] in ("unload", "full loads") and row["to"] == site]
        assert total(unloads, "tonnes") == pytest.approx(tonnes)
    roads = {road.id: road for road in case.instance.roads}
    sheets = groupby((row for row in rows if row["vehicle"]), lambda row: row["vehicle"])
    for (_, group), home in zip(sheets, verdict.returns, strict=True):
        sheet = list(group)
        assert sheet[0]["from"] == sheet[-1]["to"] == case.plan.depot
        assert all((a["to"], a["finish"]) == (b["from"], b["start"]) for a, b in pairwise(sheet))
        for row in (row for row in sheet if row["action"] in ("drive", "clear")):
            road, ends = roads[row["road"]], (row["from"], row["to"])
            assert not road.closed
            assert ends == (road.source, road.target) or (
                ends == (road.target, road.source) and not road.one_way
            )
        assert float(sheet[-1]["finish"]) == pytest.approx(home.finish)
    if case.instance.access == "detour":
        assert not any(row["note"] == "still blocked" for row in rows)


def test_a_sheet_lists_waits_drives_and_full_loads(town, plan, write):
    rows = rows_of(write(town, plan, ".csv"))
    assert [(row["vehicle"], row["action"], row["road"], row["load"]) for row in rows[3:]] == [
        ("2", "wait", "", "0"),
        ("2", "drive", "AB", "0"),
        ("2", "clear", "'=1+1", "5"),
        ("2", "clear", "loop", "7"),
        ("2", "unload", "", "0"),
        ("2", "drive", "'=1+1", "0"),
        ("2", "drive", "AB", "0"),
        ("", "full loads", "'=1+1", ""),
    ]
    assert (rows[-1]["count"], rows[-1]["note"]) == ("2", "there and back by AB")
    assert rows[0]["name"] == "明治通り"


def test_driven_loads_and_unloading_keep_the_columns(crossroads, write):
    rows = rows_of(write(*crossroads, ".csv"))
    columns = "vehicle step trip action road name from to distance start finish tonnes load count note"
    assert list(rows[0]) == columns.split()
    assert [(row["action"], row["finish"], row["tonnes"]) for row in rows[:4]] == [
        ("drive", "1", ""),
        ("load", "21", "10"),
        ("drive", "22", ""),
        ("unload", "27", "10"),
    ]


def test_a_drive_over_a_blocked_road_is_flagged(town, plan, write):
    rows = rows_of(write(town.replace(access="free"), plan, ".csv"))
    assert [(row["vehicle"], row["step"]) for row in rows if row["note"] == "still blocked"] == [("2", "1")]


@pytest.mark.parametrize(
    "name", ["=A1", "+1", "-1", "@SUM(A1)", " =A1", "\t=A1", "a;=A1", "a\n=A1", "\uff1dA1"]
)
def test_no_name_starts_a_formula(town, plan, write, name):
    roads = [road.model_copy(update={"name": name}) for road in town.roads]
    cell = rows_of(write(town.replace(roads=roads), plan, ".csv"))[0]["name"]
    assert cell.replace("'", "") == name
    parts = cell.replace("\t", ";").replace("\n", ";").split(";")
    assert not any(part.strip().startswith(tuple("=+-@\uff1d")) for part in parts)

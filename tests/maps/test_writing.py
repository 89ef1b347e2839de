import pytest

import clearway
from clearway import InputError, InputWarning, Plan
from clearway.cli.main import run
from clearway.maps.writing import FORMATS


def changed(result, **fields):
    return result.model_copy(update=fields)


def test_a_result_its_dictionary_and_its_file_give_the_same_map(town, result, write, tmp_path):
    result.write(tmp_path / "result.json")
    forms = (result, result.to_dict(), tmp_path / "result.json")
    assert len({write(town, form, ".html").read_bytes() for form in forms}) == 1


def test_a_result_is_replayed_under_its_own_settings(town, result, write):
    other = town.replace(access="detour", objective="time", vehicles=1)
    assert write(other, result, ".html").read_bytes() == write(town, result, ".html").read_bytes()


def test_an_illegal_plan_is_refused_with_its_violations(town, plan, write, tmp_path):
    with pytest.raises(InputError, match="stop 2: there is no vehicle 2"):
        write(town.replace(vehicles=1), plan, ".html")
    assert not list(tmp_path.iterdir())


def test_a_result_for_another_instance_is_refused(result, write):
    with pytest.raises(InputError, match=r"(?s)which was solved for .* not legal for 'test-network'.* more"):
        write(clearway.read("test-network"), result, ".csv")


def test_a_legal_plan_with_another_name_and_value_is_refused(town, result, write):
    with pytest.raises(InputError, match="solved for 'elsewhere': its value is 1,"):
        write(town, changed(result, instance="elsewhere", value=1), ".html")


def test_a_renamed_instance_gets_a_warning(town, result, write):
    with pytest.warns(InputWarning, match="holds only if"):
        write(town, changed(result, instance="elsewhere"), ".csv")


def test_claims_are_left_out_once_the_instance_has_changed(town, result, write):
    dearer = town.replace(sites=[{"node": "@C", "fixed_cost": 99}])
    with pytest.warns(InputWarning, match="bound and status are left out.* give them here too"):
        page = write(dearer, changed(result, status="optimal"), ".html").read_text(encoding="utf-8")
    assert "optimal" not in page
    assert "Lower bound" not in page


def test_a_result_without_a_plan_gives_its_reason(town, result, write):
    with pytest.raises(InputError, match="infeasible: no room"):
        write(town, changed(result, status="infeasible", reason="no room", plan=None), ".png")


@pytest.mark.parametrize("suffix", [*FORMATS, ".HTML"])
def test_an_empty_plan_on_a_single_point_is_drawn(town, write, suffix):
    dot = town.replace(roads=[{"from": "A", "to": "B", "length": 0}], sites=[])
    dot = dot.replace(nodes=[{"id": node, "x": 10, "y": 50} for node in "AB"])
    assert write(dot, Plan(depot="A", stops=[]), suffix).stat().st_size > 50


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--out", "map.csv"], 0, "Wrote map.csv"),
        (["--out", "map.csv", "--vehicles", "1"], 1, "there is no vehicle 2"),
        (["--out", "map.gif"], 2, "must end in one of .html"),
        (["--out", "plan.json"], 2, "would be overwritten"),
        (["--out", "survey.csv", "--debris", "survey.csv"], 2, "would be overwritten"),
        (["--out", "sites.xlsx", "--site-table", "sites.xlsx"], 2, "would be overwritten"),
        (["--out", "map.png", "--start-time", "8:00"], 2, "--start-time is for drivers' sheets"),
        (["--out", "map.pdf", "--sheets"], 2, "for a PDF, print the .html"),
        (["--out", "map.html", "--time-unit", "min"], 2, "add --sheets"),
        (["--start-time", "25:00"], 2, "expected a time such as 08:00"),
        (["--sheets", "--time-unit", "days"], 2, "expected s, min or h"),
    ],
)
def test_the_command(town, plan, options, status, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    town.write("town.json")
    plan.write("plan.json")
    assert run(["map", "town.json", "plan.json", *options]) == status
    assert message in "".join(capsys.readouterr())
    assert (tmp_path / "map.csv").exists() == (status == 0)


def test_without_a_file_name_the_command_names_the_page_after_the_instance(town, plan, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    town.write("town.json")
    plan.write("plan.json")
    assert run(["map", "town.json"]) == run(["map", "town.json", "plan.json", "--sheets"]) == 0
    assert {path.name for path in tmp_path.glob("*.html")} == {"town-map.html", "town-sheets.html"}

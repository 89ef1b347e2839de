import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import clearway
from clearway import InputError, InputWarning, benchmarks
from clearway.benchmarks.harness.folder import content_digest
from clearway.benchmarks.sets import fetching
from clearway.benchmarks.sets.lookup import gather
from clearway.benchmarks.sets.published import Public, catalogue, identify
from support.data import shared_file

CONTENT = b"a stand-in\nfor an instance\n"


@pytest.fixture
def mirror(monkeypatch):
    """A folder that holds the only instance of a stand-in catalogue, under its original name."""
    only = Public("val1A", "val", 1, 1, "", hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setattr(fetching, "catalogue", lambda: [only])
    Path("mirror").mkdir()
    Path("mirror/1A.dat").write_bytes(CONTENT)
    return Path("mirror").resolve()


@pytest.fixture
def server(mirror, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=mirror)) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{http.server_port}"
        http.shutdown()


def test_fetching_from_a_server_credits_the_set_and_mends_only_damage(server, mirror):
    (file,) = benchmarks.fetch("val", server)
    assert file.name == "val1A.dat" and "Benavent" in file.with_name("CREDIT.txt").read_text()
    file.write_text("damaged")
    assert benchmarks.fetch("val", server)[0].read_bytes() == CONTENT
    (mirror / "1A.dat").unlink()
    assert benchmarks.fetch("val", server) == [file]


def test_a_missing_or_changed_file_is_refused(server, mirror):
    with pytest.raises(InputError, match=r"val1A\.dat is not there"):
        benchmarks.fetch("val", f"{server}/elsewhere")
    (mirror / "1A.dat").write_bytes(CONTENT[:-3])
    with pytest.raises(InputError, match="checksum"):
        benchmarks.fetch("val", server)
    with pytest.raises(InputError, match="no public set"):
        benchmarks.fetch("vall", server)
    assert not Path("cache/sets").exists()


def test_a_checkout_with_windows_line_ends_serves_too(mirror):
    (mirror / "Instances/CARP").mkdir(parents=True)
    (mirror / "1A.dat").unlink()
    (mirror / "Instances/CARP/1A.dat").write_bytes(CONTENT.replace(b"\n", b"\r\n"))
    assert len(benchmarks.fetch("val", str(mirror))) == 1


def test_every_public_instance_is_fetched_and_known_by_its_content():
    for family in fetching.ORIGINS:
        benchmarks.fetch(family, str(shared_file("carp")))
    instances = gather(list(fetching.ORIGINS), {"access": "detour"})
    assert [identify(each.replace(name="other")) for each in instances] == list(catalogue())


def test_the_mixed_sets_run_by_one_name_and_are_known_by_their_directions():
    assert len(benchmarks.fetch("mixed", str(shared_file("carp")))) == 32
    first = gather("mixed", {})[0]
    assert (first.name, identify(first).upper) == ("mval1A", 230)
    turned = [road.model_copy(update={"source": road.target, "target": road.source}) for road in first.roads]
    assert identify(first.replace(roads=turned)) is None


def test_published_values_follow_the_content_and_not_the_name():
    gdb1 = clearway.read(shared_file("carp/gdb/gdb1.dat"))
    assert identify(gdb1.replace(roads=gdb1.roads[::-1], vehicles=3)).upper == 316
    for change in (
        {"roads": gdb1.roads[1:]},
        {"objective": "time"},
        {"depot": "2"},
        {"sites": [{"node": "2"}]},
        {"sites": [{"node": "1", "unload_cost": 1}]},
        {"roads": [gdb1.roads[0].model_copy(update={"one_way": True}), *gdb1.roads[1:]]},
    ):
        assert identify(gdb1.replace(**change)) is None


def test_files_in_a_folder_get_distinct_names_and_count_once():
    Path("set/inner").mkdir(parents=True)
    Path("set/README.md").write_text("Notes")
    for vehicles in (10, 2):
        clearway.read("test-network", vehicles=vehicles).write(f"set/case{vehicles}.json")
    with pytest.warns(InputWarning, match="inner"):
        instances = gather(["set", "set/case2.json"], {"access": "free"})
    assert [(each.name, each.access) for each in instances] == [("case2", "free"), ("case10", "free")]


def test_the_generated_family_is_the_same_in_every_release():
    instances = gather(["generated-small", "generated-medium"], {})
    last = instances[-1]
    assert (last.name, len(last.roads), len(last.sites), last.fleet.vehicles) == (
        "town-r150-b100-s3-v2",
        150,
        3,
        2,
    )
    assert hashlib.sha256("".join(map(content_digest, instances)).encode()).hexdigest()[:12] == "25e6ac0042c7"


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("ladder", 48),
        ("ladder-time", 12),
        ("ladder-small", 24),
        ("ladder-cost-large", 18),
        ("one-direct-10-1", 1),
    ],
)
def test_the_ladder_needs_no_download(name, count):
    assert len(gather(name, {})) == count


def test_the_ladder_keeps_its_own_rules_unless_they_are_overridden():
    assert {each.access for each in gather("ladder", {})} == {"direct", "detour"}
    assert {each.access for each in gather("ladder", {"access": "free"})} == {"free"}

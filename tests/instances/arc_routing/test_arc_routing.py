import pytest

from clearway import InputError
from support.data import shared_file


def edges(instance, shift=0):
    return [(int(r.source) + shift, int(r.target) + shift, r.length, r.debris) for r in instance.roads]


@pytest.mark.parametrize(
    ("name", "shift", "depot"),
    [("valencia.dat", 0, "2"), ("english.dat", 0, "2"), ("numeric.dat", 1, "0"), ("dumping.txt", 0, "2")],
)
def test_each_dialect_is_told_by_its_content(read, save, sample, name, shift, depot):
    instance = read(save(sample(name), "misleading.csv"))
    assert edges(instance, shift) == [(1, 2, 5, 4), (2, 3, 6, 7), (3, 4, 7, 2), (4, 1, 8, 0)]
    assert [road.id for road in instance.roads] == ["1", "2", "3", "4"]
    assert (instance.depot, instance.fleet.capacity, instance.fleet.vehicles) == (depot, 10, 1)
    assert bool(read.said) == (name == "dumping.txt")


def test_dumping_sites_are_free_and_the_shift_limit_is_reported(read, save, sample):
    instance = read(save(sample("dumping.txt")))
    assert [(s.node, s.fixed_cost, s.capacity) for s in instance.sites] == [("3", 0, None), ("4", 0, None)]
    assert [road.clear_cost for road in instance.roads] == [0, 3, 0, 0]
    assert "MAX_TRIP" in read.said
    assert "DUMPING_COST" not in read.said


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("dumping.txt", "\nREQ_ARCS : 0", "\nREQ_ARCS : 2", "one-way"),
        ("dumping.txt", "LIST_NOREQ_EDGES", "LIST_NOREQ_ARCS", "line 16: .*one-way"),
        ("valencia.dat", "coste 8", "coste 8 9", "line 15: .*each direction"),
        ("valencia.dat", "_REQ : 3", "_REQ : 5", "5 required edges, but the file has 3"),
        ("valencia.dat", "coste 6", "coste six", "line 12: 'six' is not a number"),
        ("valencia.dat", "coste 6", "coste -6", "road '2': length: must not be negative"),
        ("valencia.dat", "DEPOSITO :   2", "", "depot is not given"),
        ("english.dat", "4   1   8       0\nEND", "4   1   8", "line 13: .*cut off"),
        ("numeric.dat", "3 0 8 0\n", "", "4 edges, but the file has 3"),
        ("numeric.dat", "10\n40\n40\n", "", "cut off"),
    ],
)
def test_refusals(read, save, sample, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read(save(sample(name).replace(old, new)))


def test_counts_that_the_file_exceeds_are_reported(read, save, sample):
    read(save(sample("valencia.dat").replace("_REQ : 3", "_REQ : 2").replace("VERTICES : 4", "VERTICES : 3")))
    assert "2 required edges, but the file has 3" in read.said
    assert "3 nodes, but the file has 4" in read.said


@pytest.mark.parametrize(("family", "name"), [("gdb", "gdb1"), ("egl", "egl-e1-A")])
def test_public_dialects_agree(read, family, name):
    classic = sorted(edges(read(shared_file("carp", family, f"{name}.dat"))))
    assert sorted(edges(read(shared_file("dialects", f"{name}.english.dat")))) == classic
    assert sorted(edges(read(shared_file("dialects", f"{name}.numeric.dat")), 1)) == classic


def test_public_benchmarks_read_without_a_warning(read):
    files = sorted(shared_file("carp").glob("*/*.dat"))
    assert files
    for file in files:
        assert read(file).roads
        assert not read.said

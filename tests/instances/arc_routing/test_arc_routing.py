import pytest

from clearway import InputError
from support.data import DATA, shared_file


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
        ("dumping.txt", "\nREQ_ARCS : 0", "\nREQ_ARCS : 2", "2 required arcs, but the file has 0"),
        ("dumping.txt", "DUMPING_COST : 0", "DUMPING_COST : x", "dumping cost: 'x' is not a number"),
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
    files += [min(shared_file("carp", name).iterdir()) for name in ("mval", "lpr", "hefei", "beijing")]
    assert files
    for file in files:
        assert read(file).roads
        assert not read.said


MIXED = """NAME : mixed
UPPER BOUND : 999
NODES : 3
REQ_EDGES : 1
NOREQ_EDGES : 0
REQ_ARCS : 1
NOREQ_ARCS : 1
CAPACITY : 5
DUMPING_COST : 30
LIST_REQ_ARCS :
( 2, 3)   serv_cost 9   trav_cost 6   demand 3
LIST_REQ_EDGES :
( 1, 2)   serv_cost 5   trav_cost 5   demand 4
LIST_NOREQ_ARCS :
( 3, 1)   cost 7
DEPOT : 1
"""


def test_arcs_are_one_way_roads_in_file_order(read, save):
    instance = read(save(MIXED))
    assert [(r.id, r.source, r.target, r.length, r.clear_cost, r.one_way) for r in instance.roads] == [
        ("1", "2", "3", 6, 3, True),
        ("2", "1", "2", 5, 0, False),
        ("3", "3", "1", 7, 0, True),
    ]
    assert [(site.node, site.unload_cost) for site in instance.sites] == [("1", 30)]
    assert not read.said


def test_the_dumping_cost_holds_at_every_site(read, save):
    sites = read(save(MIXED + "DUMPING_SITES : 3,1\n")).sites
    assert [(site.node, site.unload_cost) for site in sites] == [("1", 30), ("3", 30)]


def test_a_general_routing_file_reads_if_no_node_has_demand(read, save):
    text = (DATA / "inputs" / "mixed.dat").read_text().replace("N2\t1\t1\n", "")
    roads = read(save(text)).roads
    assert [(road.length, road.debris, road.one_way) for road in roads] == [(5, 4, False), (6, 3, True)]
    with pytest.raises(InputError, match="announces 1 arcs, but the file has 0"):
        read(save(text[: text.index("ReA.")]))


def test_an_adjacency_list_may_wrap_but_not_disagree(read, save):
    text = (DATA / "inputs" / "adjacency.txt").read_text()
    assert edges(read(save(text.replace("4    3", "4\n3")))) == [(1, 2, 5, 4), (1, 3, 7, 0), (2, 3, 6, 3)]
    with pytest.raises(InputError, match="lines 5 and 6 give the edge between '1' and '2' different"):
        read(save(text.replace("1   5   4", "1   8   4")))
    with pytest.raises(InputError, match=r"line 7: .*cut off"):
        read(save(text[:-6]))


def test_keywords_may_have_accents(read, save):
    text = (DATA / "inputs" / "portuguese.dat").read_text()
    accented = text.replace("NAO", "NÃO").replace("DEPOSITO", "Depósito").replace("VERTICES", "VÉRTICES")
    assert read(save(accented)) == read(save(text))
    assert not read.said

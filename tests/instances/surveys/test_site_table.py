import pytest

from clearway import InputError


@pytest.fixture
def sites(read, save, town):
    def sites(text, **options):
        instance = read(town, site_table=save(text, "sites.csv"), depot="1", capacity=10, **options)
        return [(site.name, site.node, site.capacity, site.unload_time) for site in instance.sites]

    return sites


def test_sites_stand_at_nodes_or_points(sites, read):
    text = "Name,Node,Lat,Lon,Capacity (t),Unloading time (h)\nQuarry,2,,,500,0.25\nPark,,0.001,10.0001,,\n"
    assert sites(text, drivable=True) == [("Quarry", "2", 500, 15), ("Park", "3", None, 0)]
    assert "site 'Park' at 10.0001, 0.001 is placed at node '3', 11 m away" in read.said


def test_the_coordinates_settle_the_decimal_mark(sites):
    assert sites('name,lat,lon,capacity\nPark,0.001,10.0001,"1,500"\n') == [("Park", "3", 1500, 0)]


def test_a_location_is_a_node_or_a_point(sites):
    text = "site;location;capacity\nQuarry;2;unlimited\nPark;0.001, 10.0001;5 t\n"
    assert sites(text) == [("Quarry", "2", None, 0), ("Park", "3", 5, 0)]


def test_options_fill_the_gaps_and_reach_the_depot(sites):
    assert sites("node,unload_time\n2,9\n3,\n", unload_time=4, depot_capacity=0) == [
        (None, "2", None, 9),
        (None, "3", None, 4),
        (None, "1", 0, 4),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,name\n2,a\n2,b", "line 3: .*line 2 are both at node '2'"),
        ("node,name\n99,a", "line 2: the node '99' lies on no road"),
        ("node,name\n,a", "line 2: the site has no node and no point"),
        ("lat,lon\n5,12", "line 2: .*far outside the map"),
        ("node,capacity\n2,big", "line 2: capacity: 'big' is not a number"),
    ],
)
def test_refusals(sites, text, message):
    with pytest.raises(InputError, match=f"sites.csv: {message}"):
        sites(text)


def test_a_place_may_be_a_street_corner(read, town, sites):
    assert read(town, depot="oak ave and High St", capacity=1).depot == "1"
    assert sites("name,location\nYard,Mill Lane & Oak Avenue") == [("Yard", "3", None, 0)]
    refusals = {
        "Elm Road & Oak Ave": "do not meet",
        "High St & Königstraße": "meet at",
        "Oak Avenu & X": "mean",
    }
    for corner, message in refusals.items():
        with pytest.raises(InputError, match=message):
            read(town, depot=corner, capacity=1)

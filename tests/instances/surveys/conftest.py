import pytest

from support.street_maps import lines

pytest.importorskip("geopandas", reason="needs the streets extra")

TOWN = lines(
    ({"id": "high", "name": "High Street"}, [(0, 0), (1, 0), (2, 0), (4, 0)]),
    ({"id": "oak", "name": "Oak Avenue"}, [(0, 0), (0, 1)]),
    ({"id": "elm", "name": "Elm Road"}, [(1, 0), (1, 1)]),
    ({"id": "bow", "name": "Königstraße"}, [(2, 0), (3, 1), (4, 0)]),
    ({"id": "mill-west", "name": "Mill Lane"}, [(0, 1), (1, 1)]),
    ({"id": "mill-east", "name": "Mill Lane"}, [(4, 0), (5, 0)]),
    ({"id": "spur", "name": "High Road"}, [(5, 0), (6, 0)]),
)


@pytest.fixture
def town(save):
    """High Street is cut into high-1, high-2 and high-3, and two streets are called Mill Lane."""
    return save(TOWN, "town.geojson")


@pytest.fixture
def surveyed(read, save, town):
    """The town, or another file, with a survey joined to it."""

    def surveyed(text, file=town, **options):
        return read(file, debris=save(text, "survey.csv"), **{"depot": "1", "capacity": 10, **options})

    return surveyed

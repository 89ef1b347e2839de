"""Coordinates and lengths on the Earth: everything that the project assumes about pyproj."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from ..earth import LONGITUDE_LATITUDE, Point
from ..errors import InputError, shown
from ..extras import require

_DIGITS = 7  # of a degree: about a centimetre


def to_degrees(courses: list[list[Point]], crs: Any, source: str) -> list[list[Point]]:
    """The same points as longitude and latitude."""
    points = [point for course in courses for point in course]
    if not points:
        return courses
    with _offline() as pyproj:
        try:
            transformer = pyproj.Transformer.from_crs(crs, LONGITUDE_LATITUDE, always_xy=True)
            xs, ys = transformer.transform(*map(list, zip(*points, strict=True)))
        except pyproj.exceptions.ProjError as error:
            raise InputError(
                f"{source}: the coordinate system {shown(str(crs))} is not a known one; give --crs"
            ) from error
    for point, x, y in zip(points, xs, ys, strict=True):
        if not (abs(x) <= 360 and abs(y) <= 90):
            raise InputError(
                f"{source}: the point {point[0]}, {point[1]} is not on the Earth in {shown(str(crs))}; "
                "the longitude comes first, and any other system needs --crs, as in --crs EPSG:6677"
            )
    moved = ((round(x, _DIGITS), round(y, _DIGITS)) for x, y in zip(xs, ys, strict=True))
    return [[next(moved) for _ in course] for course in courses]


def metres(course: list[Point]) -> float:
    """The length of a course on the WGS 84 ellipsoid."""
    return round(float(_ellipsoid().line_length(*zip(*course, strict=True))), 3)


@cache
def _ellipsoid() -> Any:
    return require("pyproj", "streets", "Reading a street map").Geod(ellps="WGS84")


@contextmanager
def _offline() -> Iterator[Any]:
    """Where PROJ_NETWORK is set, pyproj would download datum grids."""
    pyproj = require("pyproj", "streets", "Reading a street map")
    was_enabled = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield pyproj
    finally:
        pyproj.network.set_network_enabled(was_enabled)

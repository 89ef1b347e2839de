"""Short distances on the Earth, which need no library."""

import math
from collections.abc import Callable, Iterable

Point = tuple[float, float]
LONGITUDE_LATITUDE = "EPSG:4326"
METRES_PER_DEGREE = 111_195


def metres_apart(one: Point, other: Point) -> float:
    """Between two points in degrees, which are near each other but may lie either side of longitude 180."""
    east = _degrees_east(other[0], one[0]) * math.cos(math.radians(one[1]))
    return math.hypot(east, one[1] - other[1]) * METRES_PER_DEGREE


def flattening(origin: Point) -> Callable[[Iterable[Point]], list[Point]]:
    """A function from degrees to a plane in metres, which is true near `origin`."""
    east = METRES_PER_DEGREE * math.cos(math.radians(origin[1]))
    return lambda points: [(_degrees_east(x, origin[0]) * east, y * METRES_PER_DEGREE) for x, y in points]


def _degrees_east(longitude: float, origin: float) -> float:
    return math.remainder(longitude - origin, 360) if math.isfinite(longitude) else math.inf

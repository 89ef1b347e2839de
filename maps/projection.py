"""Between an instance's coordinates, longitude and latitude, and a flat map in metres."""

import math
from dataclasses import dataclass

import numpy as np

from ..instances.earth import LONGITUDE_LATITUDE, METRES_PER_DEGREE
from ..instances.errors import InputError
from ..instances.problem import Instance
from ..instances.street_maps.coordinates import to_degrees
from .layout import Points

# These need no conversion, and so no pyproj.
_WGS84 = {LONGITUDE_LATITUDE, "OGC:CRS84", "CRS84", "WGS84", "WGS 84"}


def to_wgs84(instance: Instance, points: Points) -> Points:
    """Longitudes and latitudes for points in the instance's `crs`."""
    if str(instance.crs).upper() not in _WGS84:
        return np.array(to_degrees([points.tolist()], instance.crs, instance.name)[0])
    if not (np.abs(points) <= (360, 90)).all():
        raise InputError(
            f"{instance.name}: some coordinates are not on Earth: x is the longitude, y the latitude"
        )
    return points


@dataclass(frozen=True)
class Projection:
    """Metres east and north of a place, which keeps shapes true across a city."""

    longitude: float
    latitude: float

    def flatten(self, degrees: Points) -> Points:
        return _wrap(degrees - (self.longitude, self.latitude)) * self._metres

    def unflatten(self, metres: Points) -> Points:
        return _wrap(metres / self._metres + (self.longitude, self.latitude))

    @property
    def _metres(self) -> Points:
        return np.array([math.cos(math.radians(self.latitude)) * METRES_PER_DEGREE, METRES_PER_DEGREE])


def _wrap(degrees: Points) -> Points:
    """Angles within 180 degrees of zero, so that a map may straddle the date line."""
    return (degrees + 180) % 360 - 180

"""Between an instance's coordinates, longitude and latitude, and a flat map in metres."""

import math
from dataclasses import dataclass

import numpy as np

from clearway.instances.errors import InputError
from clearway.instances.extras import require
from clearway.instances.problem import Instance
from clearway.plans.maps.layout import Points

_METRES_PER_DEGREE = 111_195.0
_WGS84 = {"EPSG:4326", "OGC:CRS84", "CRS84", "WGS84", "WGS 84"}


def to_wgs84(instance: Instance, points: Points) -> Points:
    """Longitudes and latitudes for points in the instance's `crs`."""
    if str(instance.crs).upper() not in _WGS84:
        points = _transform(instance, points)
    if not (np.abs(points) <= (360, 90)).all():
        raise InputError(
            f"{instance.name}: crs: some coordinates are not on Earth in {instance.crs} (x is east)"
        )
    return points


def _transform(instance: Instance, points: Points) -> Points:
    pyproj = require("pyproj", "streets", f"{instance.name}: the crs {instance.crs}")
    try:
        transformer = pyproj.Transformer.from_crs(instance.crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{instance.name}: crs: {instance.crs!r} is no known coordinate system") from error
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))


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
        return np.array([math.cos(math.radians(self.latitude)), 1.0]) * _METRES_PER_DEGREE


def _wrap(degrees: Points) -> Points:
    """Angles within 180 degrees of zero, so that a map may straddle the date line."""
    return np.mod(degrees + 180, 360) - 180

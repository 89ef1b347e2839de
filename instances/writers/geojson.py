"""An instance as GeoJSON, with a line for each road. The rest is kept beside the features."""

from typing import Any

from ..drafts import courses
from ..earth import LONGITUDE_LATITUDE
from ..errors import counted, inform, warn
from ..files.disk import PathLike, write_json
from ..problem import Instance
from ..street_maps.geojson import OWN_KEY


def write_geojson(instance: Instance, path: PathLike) -> None:
    fields = instance.to_dict()
    lines = courses(fields)
    features = [_feature(road, lines.get(road["id"])) for road in fields.pop("roads")]
    document: dict[str, Any] = {"type": "FeatureCollection", "name": instance.name}
    if instance.crs not in (None, LONGITUDE_LATITUDE):
        document["crs"] = {"type": "name", "properties": {"name": instance.crs}}
    write_json(path, document | {"features": features, OWN_KEY: fields})
    inform(
        str(path),
        "GeoJSON has no place for the depot, the fleet, the sites and the rules. They are kept under "
        f"{OWN_KEY!r}, which Clearway reads back, but which other programs do not show and may drop",
    )
    if unplaced := len(features) - len(lines):
        warn(str(path), f"{counted(unplaced, 'road')} with no coordinates written without a line")
    if lines and instance.crs is None:
        warn(str(path), "the coordinates are not on the Earth, but other programs will take them for degrees")


def _feature(road: dict[str, Any], course: list[Any] | None) -> dict[str, Any]:
    properties = {field: value for field, value in road.items() if field != "geometry"}
    return {
        "type": "Feature",
        "properties": properties | {"debris": road.get("debris", 0.0)},
        "geometry": course and {"type": "LineString", "coordinates": course},
    }

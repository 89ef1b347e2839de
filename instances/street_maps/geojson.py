"""GeoJSON. It is not left to GDAL, which gives each attribute one type, and renumbers some features."""

from typing import Any

from ..drafts import Draft
from ..earth import LONGITUDE_LATITUDE
from ..errors import InputError, listed, located, warn
from ..options import Layout
from ..problem import ROAD_FIELDS, Instance
from ..tables.cells import as_text
from ..tables.columns import ROADS, road_choices
from .features import Feature, Layer

# Under this key, a file that Clearway wrote holds all of the instance but its roads.
OWN_KEY = "clearway"


def is_geojson(data: Any) -> bool:
    return (
        isinstance(data, dict)
        and "format" not in data
        and data.get("type") in ("FeatureCollection", "Feature")
    )


def collected(data: dict[str, Any] | list[Any]) -> dict[str, Any] | list[Any]:
    """A bare geometry, or a bare list of features, as a collection. Anything else is passed on."""
    match data:
        case [{"type": "Feature"}, *_]:
            return {"type": "FeatureCollection", "features": data}
        case {"type": "LineString" | "MultiLineString" | "GeometryCollection", **rest} if (
            "format" not in rest
        ):
            return {"type": "Feature", "geometry": data, "crs": rest.get("crs")}
    return data


def as_layer(data: dict[str, Any], source: str) -> Layer:
    refuse_first_page(data, source)
    features = [data] if data["type"] == "Feature" else data.get("features")
    if not isinstance(features, list):
        raise InputError(f"{source}: features: must be a list")
    match data.get("crs") or data.get("coordRefSys"):
        case {"properties": {"name": str(crs)}} | str(crs):
            pass
        case {"properties": {"code": int(code)}}:
            crs = f"EPSG:{code}"
        case _:
            crs = LONGITUDE_LATITUDE
    return Layer([_feature(each, f"feature {at}", source) for at, each in enumerate(features, 1)], crs)


def refuse_first_page(data: dict[str, Any], source: str) -> None:
    """An ArcGIS server sends a limited number of features, and marks an answer that it cut short."""
    for part in (data, data.get("properties")):
        if isinstance(part, dict) and part.get("exceededTransferLimit") is True:
            raise InputError(
                f"{source}: the download is incomplete (exceededTransferLimit); export the whole layer"
            )


def read_own(data: dict[str, Any], layout: Layout, source: str) -> Draft:
    """A file that Clearway wrote. Each feature is one road, as it stands."""
    features = as_layer(data, source).features
    headings = list(dict.fromkeys(key for feature in features for key in feature.attributes))
    choices = road_choices(layout, headings)
    with located(source):
        columns = {field: field for field in ROAD_FIELDS if field not in choices}
        columns |= {field: headings[at] for field, at in ROADS.match(headings, choices, ()).items()}
    roads = []
    for feature in features:
        cells = {field: feature.attributes.get(heading) for field, heading in columns.items()}
        road = {field: cell for field, cell in cells.items() if cell is not None}
        if isinstance(feature.geometry, dict):
            road["geometry"] = feature.geometry.get("coordinates")
        roads.append(road)
    if spare := [heading for heading in headings if heading not in columns.values()]:
        warn(source, f"attributes that are not used: {listed(spare, 20)}")
    draft = Instance.from_dict(data[OWN_KEY] | {"roads": roads}, source).to_dict()
    points = {node["id"]: [node["x"], node["y"]] for node in draft.get("nodes", ())}
    for road in draft["roads"]:
        if road.get("geometry") == [points.get(road["from"]), points.get(road["to"])]:
            del road["geometry"]
    return draft


def _feature(feature: Any, place: str, source: str) -> Feature:
    try:
        attributes = dict(feature.get("properties") or {})
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{source}: {place} is not a GeoJSON feature with valid coordinates") from error
    return Feature(place, as_text(feature.get("id")), attributes, feature.get("geometry"), {})

"""Layers of lines: GeoJSON, and through geopandas, GeoPackage and Shapefile."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, counted, library_errors, listed, shown, warn
from ..extras import require
from ..options import Layout
from ..places import LONGITUDE_LATITUDE, Point
from ..problem import Draft
from ..tables.cells import as_text
from ..tables.sheets import zip_members
from .coordinates import metres, to_degrees
from .junctions import cut_into_roads, name_nodes
from .ways import Way, drivable, read_fields, share_out

_SHAPEFILE, _GEOPACKAGE, _ZIP = b"\0\0\x27\x0a", b"SQLite format 3\0", b"PK\x03\x04"
_END_ATTRIBUTES = (("from", "to"), ("u", "v"), ("source", "target"), ("from_node", "to_node"))
_STREET_LAYERS = ("streets", "roads", "edges")


def is_layer_file(data: bytes) -> bool:
    """Only these go to GDAL, some of whose other formats can point to the network."""
    return data.startswith((_SHAPEFILE, _GEOPACKAGE, _ZIP))


def read_layer(file: Path, data: bytes, layout: Layout, source: str) -> Draft:
    geopandas = require("geopandas", "streets", "Reading a GeoPackage or Shapefile")
    path = _zipped_shapefile(file, data, layout, source) if data.startswith(_ZIP) else str(file.resolve())
    if data.startswith(_SHAPEFILE):
        _check_shapefile(file, data, source)
    with library_errors(source, "a map layer"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on a file's name and version
        kinds = dict(geopandas.list_layers(path).values)
        layer = _choose(
            {name: "Line" in str(kind) or kind == "Unknown" for name, kind in kinds.items()}, layout, source
        )
        encoding = None if data.startswith(_GEOPACKAGE) else layout.get("encoding")
        frame = geopandas.read_file(path, layer=layer, fid_as_index=True, encoding=encoding)
        if not data.startswith(_GEOPACKAGE):
            frame.index += 1  # a Shapefile counts from 0
        features = list(frame.iterfeatures(na="null"))
    # Without a .cpg file GDAL assumes Latin-1, in which other encodings show as control characters.
    texts = (text for feature in features for pair in feature["properties"].items() for text in pair)
    if any(isinstance(text, str) and re.search("[\x80-\x9f]", text) for text in texts):
        warn(source, "its text looks garbled; name the encoding, as in --encoding cp932")
    crs = layout.get("crs") or frame.crs
    if crs is None:
        raise InputError(
            f"{source}: the coordinate system is not stated (is the .prj file missing?); give --crs"
        )
    return _read_features(features, crs, layout, source)


def read_geojson(data: dict[str, Any], layout: Layout, source: str) -> Draft:
    features = [data] if data["type"] == "Feature" else data.get("features")
    if not isinstance(features, list):
        raise InputError(f"{source}: features: must be a list")
    match data.get("crs"):
        case {"properties": {"name": str(crs)}}:
            pass
        case {"properties": {"code": int(code)}}:
            crs = f"EPSG:{code}"
        case _:
            crs = LONGITUDE_LATITUDE
    return _read_features(features, layout.get("crs") or crs, layout, source)


def _check_shapefile(file: Path, data: bytes, source: str) -> None:
    """GDAL reads on without complaint in both of these cases."""
    stated_size = 2 * int.from_bytes(data[24:28], "big")
    if len(data) < stated_size:
        raise InputError(f"{source}: the file is cut off, at {len(data):,} of {stated_size:,} bytes")
    if not any(file.with_suffix(end).exists() for end in (".dbf", ".DBF")):
        warn(source, "there is no .dbf file beside it, so the streets have no attributes and no debris")


def _zipped_shapefile(file: Path, data: bytes, layout: Layout, source: str) -> str:
    with library_errors(source, "a zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in zip_members(data, source) if name.lower().endswith(".shp")]
        shapes = {Path(name).stem: name for name in names if archive.open(name).read(4) == _SHAPEFILE}
    if not shapes:
        raise InputError(f"{source}: this zip archive is neither an xlsx workbook nor a Shapefile")
    member = shapes[_choose(dict.fromkeys(shapes, True), layout, source)]
    return f"/vsizip/{{{file.resolve().as_posix()}}}/{member}"


def _choose(has_lines: dict[str, bool], layout: Layout, source: str) -> str:
    """The layer that the user names, or the only one of lines, or the only one named for streets."""
    if (chosen := layout.get("layer")) is not None:
        if chosen not in has_lines:
            raise InputError(f"{source}: there is no layer {shown(chosen)}; there are {listed(has_lines)}")
        return chosen
    lines = [name for name, lined in has_lines.items() if lined]
    if not lines:
        raise InputError(f"{source}: none of the layers {listed(has_lines)} holds lines")
    likely = lines if len(lines) == 1 else [name for name in lines if name.lower() in _STREET_LAYERS]
    if len(likely) != 1:
        raise InputError(f"{source}: the layers {listed(lines)} all hold lines; choose one with --layer")
    if len(has_lines) > 1:
        warn(source, f"read the layer {shown(likely[0])} of {len(has_lines)}; --layer chooses another")
    return likely[0]


def _read_features(features: list[Any], crs: Any, layout: Layout, source: str) -> Draft:
    read = [_feature(feature, number, source) for number, feature in enumerate(features, 1)]
    read_fields([way for way, _ in read], ("id",), layout, source)
    if shapeless := [way for way, courses in read if not courses]:
        if heaps := [way.fields["id"] for way in shapeless if way.fields.get("debris")]:
            raise InputError(
                f"{source}: features with debris must be lines, and these are not: {listed(heaps)}"
            )
        warn(source, f"left out {counted(len(shapeless), 'feature')} with no line, such as points and areas")
    degrees = iter(to_degrees([course for _, courses in read for course in courses], crs, source))
    every = [part for way, courses in read for part in _split(way, [next(degrees) for _ in courses])]
    ways = drivable(every, layout, source)
    if not _adopt_stated_ends(ways, layout, source):
        name_nodes(ways, source)
    return cut_into_roads(ways, every, source)


def _feature(feature: Any, number: int, source: str) -> tuple[Way, list[list[Point]]]:
    try:
        attributes = dict(feature.get("properties") or {})
        courses = [course for line in _lines(feature.get("geometry")) if len(course := _course(line)) > 1]
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise InputError(
            f"{source}: feature {number} is not a GeoJSON feature with valid coordinates"
        ) from error
    return Way(
        f"feature {number}", attributes, [], fields={"id": as_text(feature.get("id")) or str(number)}
    ), courses


def _lines(geometry: Any) -> list[Any]:
    match geometry and geometry["type"]:
        case "LineString":
            return [geometry["coordinates"]]
        case "MultiLineString":
            return list(geometry["coordinates"])
        case "GeometryCollection":
            return [line for part in geometry["geometries"] for line in _lines(part)]
    return []


def _course(line: Iterable[Any]) -> list[Point]:
    return [(float(x), float(y)) for x, y, *_ in line]


def _split(way: Way, courses: list[list[Point]]) -> list[Way]:
    shares = share_out(way.fields, list(map(metres, courses)))
    return [
        replace(way, course=course, fields=fields) for course, fields in zip(courses, shares, strict=True)
    ]


def _adopt_stated_ends(ways: list[Way], layout: Layout, source: str) -> bool:
    """Take the nodes from two attributes, if all lines have them and each node lies at one place."""
    columns = layout.get("columns") or {}
    stated = [
        {**{str(key).lower(): cell for key, cell in way.attributes.items()}, **way.fields} for way in ways
    ]
    for first, last in _END_ATTRIBUTES:
        ends = [[as_text(each.get(first)), as_text(each.get(last))] for each in stated]
        if all(map(all, ends)) and ("from" in columns or _agree_with_courses(ends, ways)):
            for way, nodes in zip(ways, ends, strict=True):
                way.nodes = nodes
            return True
        if ways and all(map(all, ends)):
            warn(
                source, f"{first!r} and {last!r} are not used as nodes, as they disagree with the lines' ends"
            )
    return False


def _agree_with_courses(ends: list[list[str]], ways: list[Way]) -> bool:
    places: dict[str, Point] = {}
    return all(
        math.dist(places.setdefault(nodes[end], way.course[end]), way.course[end]) < 1e-4  # degrees: 10 m
        for nodes, way in zip(ends, ways, strict=True)
        for end in (0, -1)
    )

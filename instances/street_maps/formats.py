"""Telling a map's format by its content."""

import json
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ..errors import InputError, library_errors, shown
from ..files.disk import as_text
from ..files.json_text import parse_json
from ..files.xml_text import parse_xml, without_declaration
from ..options import Layout
from . import datasets, geojson, layers
from .features import Layer

# What a file holds, as far as can be told without knowing what it is for.
Content = Layer | Element | dict[str, Any] | list[Any] | str


def content_of(file: Path, data: bytes, shape: str, layout: Layout, source: str) -> Content:
    """A layer of features of this `shape`, Line or Point; or else other XML, JSON or text."""
    if file.is_dir() or (ending := datasets.binary_ending(file, data)):
        return layers.open_layer(file, data, ".gdb" if file.is_dir() else ending or "", shape, layout, source)
    if data.startswith(b"PAR1"):
        raise InputError(f"{source}: Parquet cannot be read; export the layer as GeoPackage or GeoJSON")
    text = as_text(data, source, layout.get("encoding"))
    if re.match(r'\s*\x1e?\{.*"Feature".*\}\s*\n\s*\x1e?\{', text[:1_000_000]):  # a feature on each line
        features = [parse_json(line.strip("\x1e"), source) for line in text.split("\n") if line.strip()]
        return geojson.as_layer({"type": "FeatureCollection", "features": features}, source)
    if re.match(r'\s*(\{|\[\s*[\[\]{"\d])', text) or file.suffix.lower() in (".json", ".geojson"):
        return _from_json(parse_json(text, source), file, shape, layout, source)
    if re.search(r"<html[\s>]", text[:500], re.I):
        words = " ".join(re.sub(r"<[^>]*>", " ", text[:20_000]).split())
        raise InputError(
            f"{source}: this is a web page, so the download may have failed. It ends: {words[-200:]}"
        )
    if re.match(r"\s*<([?!]|[a-z]|[A-Z]\w*[a-z])", text):
        root = parse_xml(text, source)
        if ending := datasets.xml_ending(root.tag):
            plain_text = without_declaration(text)
            return layers.open_layer(file, plain_text.lstrip().encode(), ending, shape, layout, source)
        return root
    return text


def _from_json(document: Any, file: Path, shape: str, layout: Layout, source: str) -> Content:
    if not isinstance(document, dict | list):
        raise InputError(f"{source}: expected a JSON object, not {shown(document)}")
    data = geojson.collected(document)
    if isinstance(data, list) or "format" in data:
        return data
    if geojson.is_geojson(data):
        return data if isinstance(data.get(geojson.OWN_KEY), dict) else geojson.as_layer(data, source)
    if data.get("type") == "Topology":  # which is in longitude and latitude unless it says otherwise
        data.setdefault("crs", {"type": "name", "properties": {"name": "OGC:CRS84"}})
    elif "features" in data or "layers" in data:
        data = _esri_layer(data, shape, source)
    elif "error" in data:
        raise InputError(f"{source}: this is no map, but a server's error: {str(data['error'])[:200]}")
    else:
        return data
    return layers.open_layer(
        file, json.dumps(data, ensure_ascii=False).encode(), ".json", shape, layout, source
    )


def _esri_layer(data: dict[str, Any], shape: str, source: str) -> dict[str, Any]:
    """Esri's JSON as GDAL wants it: one layer, which begins with its kind and its coordinate system."""
    kind = f"esriGeometry{'Polyline' if shape == 'Line' else shape}"
    with library_errors(source, "Esri JSON"):
        every = [each.get("featureSet", each) for each in data.get("layers", [data])]
        fitting = [each for each in every if len(every) == 1 or each.get("geometryType") == kind]
        if len(fitting) != 1:
            raise InputError(f"{source}: {len(fitting)} layers hold {shape.lower()}s; export one of them")
        layer = fitting[0]
        geojson.refuse_first_page(layer, source)
        shapes = (feature.get("geometry") or {} for feature in layer["features"])
        system = next(filter(None, (each.get("spatialReference") for each in (data, *shapes))), None)
    return {"geometryType": kind, **({"spatialReference": system} if system else {}), **layer}

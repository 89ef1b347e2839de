"""Layers in the formats that GDAL opens: everything that the project assumes about pyogrio."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError, inform, library_errors, listed, shown, warn
from ..extras import require
from ..options import Layout
from .datasets import staged
from .features import Feature, Layer

_STREET_LAYERS = re.compile(r"streets|roads|edges|gis_osm_roads\w*", re.I)
# In these formats a feature's number is an id that GIS programs show. In the others it is only a position.
_KEEP_IDS = (".gpkg", ".sqlite", ".gdb")
_OFFLINE = {"GML_DOWNLOAD_SCHEMA": False, "GML_DOWNLOAD_WFS_SCHEMA": False, "LIBKML_EXTERNAL_STYLE": False}


def open_layer(file: Path, data: bytes, ending: str, shape: str, layout: Layout, source: str) -> Layer:
    """The layer of a file, an archive or a folder that holds features of this `shape`, Line or Point."""
    with staged(file, data, ending, source) as datasets, _gdal(source) as pyogrio:
        layers: dict[str, tuple[Path, str, Any]] = {}
        for path in datasets:
            for name, kind in pyogrio.list_layers(path):
                label = f"{path.parent.name}/{path.stem}/{name}" if name in layers else name
                layers[label] = path, name, kind
        fits = {label: _holds(pyogrio, *layer, shape) for label, layer in layers.items()}
        are_folders = all(path.suffix.lower() == ".kml" for path in datasets)
        features: list[Feature] = []
        for label in _choose(fits, shape, are_folders, layout, source):
            path, name, _ = layers[label]
            encoding = layout.get("encoding") if path.suffix.lower() in (".shp", ".tab", ".mif") else None
            frame = pyogrio.read_dataframe(path, layer=name, fid_as_index=True, encoding=encoding)
            rows = enumerate(_rows(frame), len(features) + 1)
            features += [_feature(row, at, path.suffix.lower()) for at, row in rows]
    # Without a .cpg file GDAL assumes Latin-1, in which other encodings show as control characters.
    texts = (text for feature in features for pair in feature.attributes.items() for text in pair)
    if any(isinstance(text, str) and re.search("[\x80-\x9f]", text) for text in texts):
        warn(source, "its text looks garbled; name the encoding, as in --encoding cp932")
    if not (layout.get("crs") or frame.crs):
        hint = " (is the .prj file missing?)" if path.suffix.lower() == ".shp" else ""
        raise InputError(f"{source}: the coordinate system is not stated{hint}; give --crs")
    return Layer(features, frame.crs)


@contextmanager
def _gdal(source: str) -> Iterator[Any]:
    require("geopandas", "streets", "Reading a map layer")
    pyogrio = require("pyogrio", "streets", "Reading a map layer")
    before = {name: pyogrio.get_gdal_config_option(name) for name in _OFFLINE}
    pyogrio.set_gdal_config_options(_OFFLINE)
    try:
        with library_errors(source, "a map layer"), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on a file's name and version
            warnings.filterwarnings("ignore", "Measured")  # distances along a line, which are not used
            yield pyogrio
    finally:
        pyogrio.set_gdal_config_options(before)


def _holds(pyogrio: Any, path: Path, name: str, kind: Any, shape: str) -> bool:
    """KML leaves a layer's kind open, and GPX has layers of every kind, most of them empty."""
    if kind and (kind == "Unknown" or path.suffix == ".gpx"):
        kind = set(pyogrio.read_dataframe(path, layer=name, columns=[]).geom_type)
    return shape in str(kind) or "Collection" in str(kind)


def _choose(fits: dict[str, bool], shape: str, are_folders: bool, layout: Layout, source: str) -> list[str]:
    """The layer that the user names, or the only one that fits, or the only one named for streets.

    Failing those, the folders of a KML file are read together, since they only sort the lines of one map.
    """
    if (chosen := layout.get("layer")) is not None:
        if chosen not in fits:
            raise InputError(f"{source}: there is no layer {shown(chosen)}; there are {listed(fits)}")
        return [chosen]
    things = f"{shape.lower()}s"
    fitting = [name for name, fit in fits.items() if fit]
    if not fitting:
        raise InputError(f"{source}: none of the layers {listed(fits)} holds {things}")
    likely = fitting if len(fitting) == 1 else list(filter(_STREET_LAYERS.fullmatch, fitting))
    if len(likely) != 1 and are_folders:
        inform(source, f"read the folders {listed(fitting)} together; --layer chooses one")
        return fitting
    if len(likely) != 1:
        raise InputError(f"{source}: the layers {listed(fitting)} all hold {things}; choose one with --layer")
    if len(fits) > 1:
        inform(source, f"read the layer {shown(likely[0])} of {len(fits)}; --layer chooses another")
    return likely


def _rows(frame: Any) -> Iterator[tuple[int, dict[str, Any], Any]]:
    table = frame.drop(columns=frame.geometry.name)
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    for number, row, shape in zip(frame.index, cells, frame.geometry, strict=True):
        values = [cell.tolist() if hasattr(cell, "tolist") else cell for cell in row]
        geometry = None if shape is None or shape.is_empty else shape.__geo_interface__
        yield number, dict(zip(table.columns, values, strict=True)), geometry


def _feature(row: tuple[int, dict[str, Any], Any], position: int, ending: str) -> Feature:
    number, attributes, geometry = row
    own_id = str(number) if ending in _KEEP_IDS else ""
    # ArcGIS and QGIS show this number as a column, from 0 in a Shapefile. A survey may have copied it.
    shown_as = {".shp": "FID", ".gpkg": "fid", ".gdb": "OBJECTID"}.get(ending)
    return Feature(
        f"feature {position}", own_id, attributes, geometry, {shown_as: number} if shown_as else {}
    )

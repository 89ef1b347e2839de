"""Choosing the writer by a file's ending."""

from pathlib import Path

from ..errors import InputError
from ..files.disk import PathLike
from ..problem import Instance
from .geojson import write_geojson
from .tables import write_delimited, write_workbook

_WRITERS = {
    ".csv": write_delimited,
    ".tsv": write_delimited,
    ".xlsx": write_workbook,
    ".geojson": write_geojson,
}
# JSON under one of these names would mislead whatever opens it.
_OTHER_FORMATS = (
    ".xls .xlsm .xlsb .ods .parquet .gpkg .shp .gdb .fgb .kml .kmz .gml .gpx .sqlite .graphml .osm .pbf .xml "
    ".tntp .html .png .svg .pdf .zip .gz .bz2"
)


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write a table or GeoJSON if the ending asks for one, and else an instance file."""
    ending = Path(path).suffix.lower()
    if ending in _OTHER_FORMATS.split():
        raise InputError(
            f"{path}: an instance cannot be written as {ending}; use .json, {', '.join(_WRITERS)}"
        )
    _WRITERS.get(ending, Instance.write)(instance, path)

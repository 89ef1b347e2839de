"""Reading an instance from a file of any supported format, or from a bundled example."""

import re
from pathlib import Path
from typing import Any, Unpack

from .arc_routing import dialects
from .errors import InputError, suggestion
from .files import xml_text
from .files.disk import PathLike, as_text, read_bytes
from .files.json_text import parse_json
from .options import Layout, Options, refuse_unknown
from .problem import Draft, Instance
from .settings import complete
from .street_maps import graphs, layers, osm
from .surveys import debris
from .tables import road_table, sheets

EXAMPLES = Path(__file__).parent / "examples"

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook cannot be read; save it as .xlsx or CSV",
    b"\n\tOSMHeader": "OSM's PBF format cannot be read; convert it with: osmium cat FILE -o map.osm",
}


def example_names() -> list[str]:
    return sorted(file.stem for file in EXAMPLES.glob("*.json"))


def read(path: PathLike, **options: Unpack[Options]) -> Instance:
    """The instance in a file, or the bundled example of that name.

    The format is told by the content. The options complete or override the file: `depot`, `capacity`,
    `vehicles`, `vehicle_cost`, `speed`, `sites`, `site_cost`, `site_capacity`, `max_sites`, `access`,
    `objective` and `name`. For tables and street maps there are `columns`, `debris`, `encoding`, `decimal`,
    `sheet`, `layer`, `crs` and `all_ways`. Whatever is left out or merged gives an `InputWarning`.
    """
    return complete(read_draft(path, options), options, str(path))


def read_draft(path: PathLike, layout: Layout) -> Draft:
    """What the file says, with any table of debris joined to it."""
    refuse_unknown(layout)
    file, source = _locate(path), str(path)
    return debris.joined({"name": file.stem, **_parse(file, layout, source)}, layout, source)


def _locate(path: PathLike) -> Path:
    file = Path(path)
    if str(path) in example_names() and not file.is_file():
        return EXAMPLES / f"{path}.json"
    if re.fullmatch(r"[\w-]{1,60}", str(path)) and not file.exists():
        hint = suggestion(str(path), example_names()) or f"; the examples are {', '.join(example_names())}"
        raise InputError(f"{path}: no such file or bundled example{hint}")
    return file


def _parse(file: Path, layout: Layout, source: str) -> Draft:
    data = read_bytes(file)
    if sheets.is_workbook(data, source):
        return road_table.read_roads(sheets.workbook(data, layout, source), layout, source)
    if layers.is_layer_file(data):
        return layers.read_layer(file, data, layout, source)
    for mark, advice in _OTHER_FORMATS.items():
        if mark in data[:16]:
            raise InputError(f"{source}: {advice}")
    text = as_text(data, source, layout.get("encoding"))
    if re.match(r'\s*(\{|\[\s*[\[\]{"\d])', text) or file.suffix.lower() in (".json", ".geojson"):
        return _from_json(parse_json(text, source), file, layout, source)
    if re.match(r"\s*<[?!a-z]", text):
        root = xml_text.parse_xml(text, source)
        if root.tag == "osm":
            return osm.read_osm(root, layout, source)
        return graphs.read_graphml(root, layout, source)
    if dialects.recognises(text):
        return dialects.read_arc_routing(text, source)
    return road_table.read_roads(sheets.delimited(text, source), layout, source)


def _from_json(data: Any, file: Path, layout: Layout, source: str) -> Draft:
    if (
        isinstance(data, dict)
        and "format" not in data
        and data.get("type") in ("FeatureCollection", "Feature")
    ):
        return layers.read_geojson(data, layout, source)
    if isinstance(data, dict):
        data = {"name": file.stem, **data}
    return Instance.from_dict(data, source).to_dict()

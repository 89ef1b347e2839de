"""Reading an instance from a file of any supported format, or from a bundled example."""

import re
from pathlib import Path
from typing import Any, Unpack
from xml.etree.ElementTree import Element

from .arc_routing import dialects
from .drafts import Draft
from .errors import InputError, located, suggestion
from .files.disk import PathLike, read_bytes
from .options import Layout, Options, refuse_unknown
from .problem import Instance
from .settings import complete
from .street_maps import geojson, graphs, osm_files
from .street_maps.datasets import is_folder_of_maps
from .street_maps.features import Layer, read_layer
from .street_maps.formats import content_of
from .street_maps.link_tables import read_table
from .street_maps.osm import read_osm
from .surveys.debris import with_surveys
from .tables import sheets, tntp, workbooks
from .tables.columns import refuse_unknown_fields

EXAMPLES = Path(__file__).parent / "examples"


def example_names() -> list[str]:
    return sorted(file.stem for file in EXAMPLES.glob("*.json"))


def read(path: PathLike, **options: Unpack[Options]) -> Instance:
    """The instance in a file, or the bundled example of that name.

    The format is told by the content. The options complete or override the file: `depot`, `depot_capacity`,
    `capacity`, `vehicles`, `vehicle_cost`, `speed`, `clear_rate`, `sites`, `site_table`, `site_cost`,
    `site_capacity`, `unload_cost`, `unload_time`, `max_sites`, `access`, `objective`, `full_loads`,
    `drivable` and `name`. For tables, street maps and surveys there are `columns`, `debris`, `debris_mode`,
    `max_distance`, `encoding`, `decimal`, `sheet`, `layer`, `crs`, `all_ways` and `one_way`. Whatever is left
    out, merged or assumed gives an `InputWarning`.
    """
    return complete(read_draft(path, options), options, str(path))


def read_to_show(path: PathLike, **options: Unpack[Options]) -> Instance:
    """As `read`, for a map of the debris alone, so that stand-ins do for a depot and a capacity."""
    return complete(read_draft(path, options), options, str(path), only_to_show=True)


def read_draft(path: PathLike, layout: Layout) -> Draft:
    """What the file says, with any surveys joined to it."""
    refuse_unknown(layout)
    file, source = _locate(path), str(path)
    with located(source):
        refuse_unknown_fields(layout)
    return with_surveys({"name": file.stem, **_parse(file, layout, source)}, layout, source)


def _locate(path: PathLike) -> Path:
    file = Path(path)
    if str(path) in example_names() and not file.is_file():
        return EXAMPLES / f"{path}.json"
    if re.fullmatch(r"[\w-]{1,60}", str(path)) and not file.exists():
        hint = suggestion(str(path), example_names()) or f"; the examples are {', '.join(example_names())}"
        raise InputError(f"{path}: no such file or bundled example{hint}")
    return file


def _parse(file: Path, layout: Layout, source: str) -> Draft:
    data = b"" if is_folder_of_maps(file) else read_bytes(file)
    if workbooks.is_workbook(data, source):
        return read_table(workbooks.workbook(data, layout.get("sheet"), source), layout, source)
    if osm_files.is_pbf(data):
        return read_osm(osm_files.from_pbf(data, layout, source), layout, source)
    match content := content_of(file, data, "Line", layout, source):
        case Layer():
            return read_layer(content, layout, source)
        case Element(tag="osm"):
            return read_osm(osm_files.from_xml(content, source), layout, source)
        case Element():
            return graphs.read_graphml(content, layout, source)
        case str():
            return _from_text(content, layout, source)
    return _from_json(content, file, layout, source)


def _from_text(text: str, layout: Layout, source: str) -> Draft:
    if tntp.recognises(text):
        return read_table([tntp.links(text, source)], layout, source)
    if dialects.recognises(text):
        return dialects.read_arc_routing(text, source)
    return read_table(sheets.delimited(text, source), layout, source)


def _from_json(data: Any, file: Path, layout: Layout, source: str) -> Draft:
    if geojson.is_geojson(data):
        return geojson.read_own(data, layout, source)
    if osm_files.is_overpass(data):
        return read_osm(osm_files.from_overpass(data, source), layout, source)
    if isinstance(data, dict):
        data = {"name": file.stem, **data}
    return Instance.from_dict(data, source).to_dict()

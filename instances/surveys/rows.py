"""The rows of a planner's table, from delimited text, a workbook or a layer of points."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from ..errors import InputError
from ..files.disk import PathLike, read_bytes
from ..options import Layout
from ..street_maps.coordinates import to_degrees
from ..street_maps.features import Layer
from ..street_maps.formats import content_of
from ..tables.columns import Vocabulary, plain
from ..tables.sheets import Row, Sheet, delimited
from ..tables.table import Table, find_header
from ..tables.workbooks import is_workbook, workbook


def open_table(
    path: PathLike,
    vocabulary: Vocabulary,
    choices: Mapping[str, str],
    needs: Sequence[Sequence[str]],
    keys: Sequence[str],
    layout: Layout,
    elsewhere: Collection[str] = (),
) -> Table:
    """The table that has the columns of one of `needs`. Each row fills one of `keys` at least.

    A chosen column need not be there if it is `elsewhere`, among the headings of another file.
    """
    header = find_header(_sheets(path, layout), vocabulary, choices, needs, str(path))
    absent = set(map(plain, elsewhere)) - set(map(plain, header.headings))
    choices = {field: name for field, name in choices.items() if plain(name) not in absent}
    return Table(header, vocabulary, choices, needs, keys, str(path))


def _sheets(path: PathLike, layout: Layout) -> list[Sheet]:
    data, source = read_bytes(path), str(path)
    if is_workbook(data, source):
        return workbook(data, layout.get("sheet"), source)
    content = content_of(Path(path), data, "Point", {"encoding": layout.get("encoding")}, source)
    if isinstance(content, str):
        return delimited(content, source)
    if isinstance(content, Layer):
        return [_points(content, source)]
    raise InputError(f"{source}: this is neither a table nor a layer of points")


def _points(layer: Layer, source: str) -> Sheet:
    """A row for each feature. Its own place wins over any coordinates among its attributes."""
    headings = list(dict.fromkeys(name for feature in layer.features for name in feature.attributes))
    # A point's own id says nothing of the road that it lies on.
    headings = [name for name in headings if name.lower() not in ("id", "fid", "objectid", "lon", "lat")]
    points = []
    for feature in layer.features:
        match feature.geometry:
            case {"type": "Point", "coordinates": [int(x) | float(x), int(y) | float(y), *_]}:
                points.append((float(x), float(y)))
            case _:
                raise InputError(f"{source}: {feature.place} is not a point")
    rows: list[Row] = [("attributes", ["lon", "lat", *headings])]
    for feature, point in zip(layer.features, to_degrees([points], layer.crs, source)[0], strict=True):
        rows.append((feature.place, [*point, *map(feature.attributes.get, headings)]))
    return Sheet(rows)

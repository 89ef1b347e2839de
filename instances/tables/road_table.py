"""Tables with a row for each road."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from .. import limits
from ..errors import InputError, counted, listed, located, shown, suggestion, warn
from ..options import Layout
from ..problem import Draft
from .cells import Cells, as_text, parse_cells, readings
from .columns import column_choices, known_fields, match_columns, plain
from .sheets import Row, Sheet

_HEADER_WITHIN = 100
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum(me)?:?|gesamt|合計|総計", re.I)


@dataclass(frozen=True)
class Table:
    """Each row's place and fields, the fields that have a column, and the other columns of numbers."""

    rows: list[tuple[str, dict[str, Any]]]
    fields: set[str]
    spare_numbers: list[str]


@dataclass(frozen=True)
class _Header:
    sheet: Sheet
    place: str
    headings: list[str]
    fields: set[str]
    below: Iterator[Row]


def read_roads(sheets: list[Sheet], layout: Layout, source: str) -> Draft:
    table = read_table(sheets, ("from", "to", "length"), layout, source)
    if not table.rows:
        raise InputError(f"{source}: there are no roads below the header")
    undecided = layout.get("debris") is None and "debris" not in (layout.get("columns") or {})
    if "debris" not in table.fields and undecided and table.spare_numbers:
        raise InputError(
            f"{source}: no column is called 'debris'. If one of {listed(table.spare_numbers)} holds it, "
            "give --column debris=NAME, or else --column debris="
        )
    roads = [{"id": str(number), **road} for number, (_, road) in enumerate(table.rows, 1)]
    for end in ("from", "to"):
        if all(re.fullmatch(r"\d+\.0", road[end]) for road in roads):  # as pandas saves a column of floats
            roads = [road | {end: road[end].removesuffix(".0")} for road in roads]
    _report_return_trips(roads, source)
    return {"roads": roads}


def read_table(sheets: list[Sheet], required: tuple[str, ...], layout: Layout, source: str) -> Table:
    """The table under the header that names the `required` fields."""
    header = _find_header(sheets, required, layout, source)
    with located(f"{source}: {header.place}"):
        columns = match_columns(header.headings, column_choices(layout, header.headings))
        if missing := [field for field in required if field not in columns]:
            raise InputError(
                f"none of the columns {listed(header.headings, 20)} is called {missing[0]!r}. "
                f"Name it with --column {missing[0]}=NAME{suggestion(missing[0], header.headings)}"
            )
    keys = [field for field in required if field != "debris"]
    rows = _data_rows(header, [columns[field] for field in keys], source)
    records: list[Cells] = [(place, {field: row[at] for field, at in columns.items()}) for place, row in rows]
    parsed = parse_cells(records, layout.get("decimal"), header.sheet.delimiter, source)
    for (place, _), fields in zip(records, parsed, strict=True):
        if empty := [field for field in keys if field not in fields]:
            raise InputError(f"{source}: {place}: {empty[0]}: the cell is empty")
    spare = {
        heading or f"column {at + 1}": cells
        for at, heading in enumerate(header.headings)
        if at not in columns.values() and (cells := [text for _, row in rows if (text := as_text(row[at]))])
    }
    if spare:
        warn(source, f"columns that are not used: {listed(spare, 20)}")
    numbers = [heading for heading, cells in spare.items() if all(map(readings, cells[:100]))]
    return Table(
        [(place, row) for (place, _), row in zip(records, parsed, strict=True)], set(columns), numbers
    )


def _find_header(sheets: list[Sheet], required: tuple[str, ...], layout: Layout, source: str) -> _Header:
    """The first row that names all the required fields, or failing that the row that names the most."""
    complete, partial, failures = [], [], []
    for sheet in sheets:
        rows = iter(sheet.rows)
        try:
            for place, cells in islice(rows, _HEADER_WITHIN):
                headings = [as_text(cell) for cell in cells]
                header = _Header(sheet, place, headings, known_fields(headings, layout.get("columns")), rows)
                if header.fields.issuperset(required):
                    complete.append(header)
                    break
                if header.fields and sum(map(bool, headings)) > 1:
                    partial.append(header)
        except InputError as error:  # perhaps only under this delimiter
            failures.append(error)
    if len(complete) > 1 and complete[0].sheet.name:
        names = listed(header.sheet.name for header in complete)
        raise InputError(f"{source}: the sheets {names} each hold such a table; choose one with --sheet")
    if complete or partial:
        return max(complete or partial, key=lambda header: len(header.fields))
    if failures:
        raise failures[0]
    raise InputError(
        f"{source}: the format is not recognised, or the file is cut off. A table needs a header with "
        f"the columns {', '.join(required)}; name others with --column FIELD=NAME"
    )


def _data_rows(header: _Header, keys: list[int], source: str) -> list[Row]:
    """The rows that hold data, each as wide as the header. None may leave the columns `keys` empty."""
    width = len(header.headings)
    rows: list[Row] = []
    remarks, short = [], []
    for place, cells in header.below:
        texts = [as_text(cell) for cell in cells] + [""] * (width - len(cells))
        if not any(texts) or texts[:width] == header.headings:
            continue
        if _is_remark(texts, keys):
            remarks.append(f"{place}: {next(filter(None, texts))}")
            continue
        if header.sheet.delimiter and any(texts[width:]):
            raise InputError(
                f"{source}: {place}: there are more cells than the header's {width}; "
                f"a value that holds {shown(header.sheet.delimiter)} needs quotation marks"
            )
        if header.sheet.delimiter and any(header.headings[len(cells) :]):
            short.append(place)
        rows.append((place, [*cells, *[None] * width][:width]))
        if len(rows) > limits.ROADS:
            raise InputError(f"{source}: there are more rows than the limit of {limits.ROADS:,} roads")
    if remarks:
        warn(source, f"skipped {counted(len(remarks), 'row')} of notes, units or totals: {listed(remarks)}")
    if short:
        warn(source, f"{counted(len(short), 'short row')} read as ending in empty cells: {listed(short)}")
    return rows


def _is_remark(texts: list[str], keys: list[int]) -> bool:
    """A comment, a total, a note in the first column, or the units under the header."""
    filled = [text for text in texts if text]
    if filled[0].startswith(("#", "```")) and not any(map(readings, filled)):
        return True
    if _TOTAL.fullmatch(filled[0]):
        return len(keys) == 1 or not all(texts[at] for at in keys)
    if len(keys) > 1 and filled == texts[:1]:
        return len(filled[0].split()) > 1
    return not texts[keys[0]] and not any(re.search(r"\d", plain(f"x {text}")) for text in filled)


def _report_return_trips(roads: list[dict[str, Any]], source: str) -> None:
    """A table may list a road once for each direction, but may as well mean parallel roads."""
    arcs = Counter((road["from"], road["to"], road["length"]) for road in roads)
    if pairs := sum(min(count, arcs[b, a, length]) for (a, b, length), count in arcs.items() if a < b):
        warn(
            source,
            f"in {counted(pairs, 'pair')} of rows, one is the other in reverse. "
            "Roads are two-way, so each pair is read as two parallel roads",
        )

"""Finding a table's header, and the rows of data below it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import tee

from .. import limits
from ..errors import InputError, counted, listed, located, shown, suggestion, warn
from ..problem import Units
from .cells import Cells, as_text, is_error_value, parse_cells, readings
from .columns import Vocabulary, plain
from .sheets import Row, Sheet
from .units import convert_units, without_unit

_HEADER_WITHIN = 100
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum(me)?:?|gesamt|合計|総計", re.I)


@dataclass(frozen=True)
class Header:
    """A row of headings, the fields that they could stand for, and the rows below it."""

    sheet: Sheet
    place: str
    headings: list[str]
    fields: set[str]
    below: Iterator[Row]


def find_header(
    sheets: list[Sheet],
    vocabulary: Vocabulary,
    choices: Mapping[str, str],
    needs: Sequence[Sequence[str]],
    source: str,
) -> Header:
    """The first row that names all the fields of one of `needs`, or else the row that names the most."""
    complete, partial, failures = list[Header](), list[Header](), []
    for sheet in sheets:
        try:
            complete += _complete_header(sheet, vocabulary, choices, needs, partial)
        except InputError as error:  # perhaps only under this delimiter
            failures.append(error)
    if complete and complete[0].sheet.name:
        # A sheet of the first kind wins, so that a sheet of notes or sites beside it does no harm.
        complete = [header for header in complete if header.fields.issuperset(needs[0])] or complete
    if len(complete) > 1 and complete[0].sheet.name:
        names = listed(header.sheet.name for header in complete)
        raise InputError(f"{source}: the sheets {names} each hold such a table; choose one with --sheet")
    if complete or partial:
        return max(complete or partial, key=lambda header: len(header.fields))
    if failures:
        raise failures[0]
    raise InputError(
        f"{source}: the format is not recognised, or the file is cut off. A table needs a header with "
        f"the columns {', '.join(needs[0])}; name others with --column FIELD=NAME"
    )


def _complete_header(
    sheet: Sheet,
    vocabulary: Vocabulary,
    choices: Mapping[str, str],
    needs: Sequence[Sequence[str]],
    partial: list[Header],
) -> list[Header]:
    """The sheet's header, if it has one. Rows that name only some of the fields are added to `partial`."""
    rows, lone = iter(sheet.rows), list[Header]()
    for _ in range(_HEADER_WITHIN):
        if (row := next(rows, None)) is None:
            break
        headings = [as_text(cell) for cell in row[1]]
        fields = vocabulary.known_fields(headings, choices)
        if not any(map(fields.issuperset, needs)):
            if fields and sum(map(bool, headings)) > 1:
                partial.append(Header(sheet, row[0], headings, fields, iter(())))
        elif len(fields) > 1:
            return [Header(sheet, row[0], headings, fields, rows)]
        elif not lone:  # which may be only a title
            rows, below = tee(rows)
            lone = [Header(sheet, row[0], headings, fields, below)]
    return lone


class Table:
    """The columns under a header, by field, and its rows of data.

    The columns of one of `needs` must be there. `keys` are the fields that say what a row is about: a row
    of data fills `all_keys` of them, or else at least one.
    """

    def __init__(
        self,
        header: Header,
        vocabulary: Vocabulary,
        choices: Mapping[str, str],
        needs: Sequence[Sequence[str]],
        keys: Collection[str],
        source: str,
        all_keys: bool = False,
    ) -> None:
        self.headings, self._delimiter, self._source = header.headings, header.sheet.delimiter, source
        with located(f"{source}: {header.place}"):
            self.columns = vocabulary.match(self.headings, choices)
            gaps = [[field for field in need if field not in self.columns] for need in needs]
            if missing := min(gaps, key=len):
                wanted = " or ".join(dict.fromkeys(repr(gap[0]) for gap in gaps if len(gap) == len(missing)))
                raise InputError(
                    f"none of the columns {listed(self.headings, 20)} is called {wanted}. Name it "
                    f"with --column {vocabulary.prefix}{missing[0]}=NAME"
                    f"{suggestion(missing[0], self.headings)}"
                )
        self._keys = [field for field in keys if field in self.columns]
        self._all_keys = all_keys
        self.rows = self._data_rows(header)

    def heading(self, field: str) -> str:
        return self.headings[self.columns[field]]

    def texts(self, at: int) -> list[str]:
        """The cells of a column that are not empty."""
        return [text for _, row in self.rows if (text := as_text(row[at]))]

    def attributes(self) -> list[Cells]:
        """Each row's cells by their heading."""
        return [(place, dict(zip(self.headings, row, strict=True))) for place, row in self.rows]

    def records(self, decimal: str | None, units: Units | None) -> list[Cells]:
        """Each row's place and the values of its fields."""
        columns = [(field, at, self.headings[at]) for field, at in self.columns.items()]
        cells = [
            (place, {field: without_unit(row[at], field, heading) for field, at, heading in columns})
            for place, row in self.rows
        ]
        values = parse_cells(cells, decimal, self._delimiter, self._source)
        convert_units(values, {field: self.heading(field) for field in self.columns}, units, self._source)
        for (place, _), fields in zip(cells, values, strict=True):
            empty = [field for field in self._keys if field not in fields]
            if empty and (self._all_keys or len(empty) == len(self._keys)):
                names = empty[0] if self._all_keys else ", ".join(empty)
                raise InputError(f"{self._source}: {place}: {names}: the cell is empty")
        return [(place, fields) for (place, _), fields in zip(cells, values, strict=True)]

    def report_unused(self, used: Collection[str] = ()) -> list[str]:
        """Name the columns that have no field and are not `used`. Returns those that hold numbers."""
        spare = {
            heading or f"column {at + 1}": cells
            for at, heading in enumerate(self.headings)
            if at not in self.columns.values() and heading not in used and (cells := self.texts(at))
        }
        if spare:
            warn(self._source, f"columns that are not used: {listed(spare, 20)}")
        return [heading for heading, cells in spare.items() if all(map(readings, cells[:100]))]

    def _data_rows(self, header: Header) -> list[Row]:
        """The rows that hold data, each as wide as the header."""
        width, source = len(self.headings), self._source
        rows: list[Row] = []
        remarks, short = [], []
        for place, cells in header.below:
            texts = [as_text(cell) for cell in cells] + [""] * (width - len(cells))
            if not any(texts) or texts[:width] == self.headings:
                continue
            if self._is_remark(texts):
                remarks.append(f"{place}: {next(filter(None, texts))}")
                continue
            if self._delimiter and any(texts[width:]):
                raise InputError(
                    f"{source}: {place}: there are more cells than the header's {width}; "
                    f"a value that holds {shown(self._delimiter)} needs quotation marks"
                )
            if self._delimiter and any(self.headings[len(cells) :]):
                short.append(place)
            rows.append((place, [*cells, *[None] * width][:width]))
            if len(rows) > limits.ROADS:
                raise InputError(f"{source}: there are more rows than the limit of {limits.ROADS:,} roads")
        if remarks:
            rest = f"of notes, units or totals: {listed(remarks)}"
            warn(source, f"skipped {counted(len(remarks), 'row')} {rest}")
        if short:
            warn(source, f"{counted(len(short), 'short row')} read as ending in empty cells: {listed(short)}")
        return rows

    def _is_remark(self, texts: list[str]) -> bool:
        """A comment, a total, a note in the first column, or the units under the header."""
        filled = [text for text in texts if text]
        keys = [texts[self.columns[field]] for field in self._keys]
        if filled[0].startswith(("#", "```")) and not any(map(readings, filled)):
            return not is_error_value(filled[0])
        if _TOTAL.fullmatch(filled[0]):
            return not (self._all_keys and all(keys)) or (filled[0] not in keys and all(map(readings, keys)))
        if self._all_keys and filled == texts[:1]:
            return len(filled[0].split()) > 1
        unnamed = not keys[0] if self._all_keys else not any(key.strip("-") for key in keys)
        return unnamed and not any(re.search(r"\d", plain(f"x {text}")) for text in filled)

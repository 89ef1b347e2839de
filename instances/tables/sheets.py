"""Rows of cells, from delimited text or a data frame."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from ..errors import InputError, shown
from ..files.spreadsheet_text import from_inert

Row = tuple[str, list[Any]]

_END = "\0"  # decoded text never holds this


@dataclass(frozen=True)
class Sheet:
    """Rows, each with its place in the file. They are read on demand, and only once."""

    rows: Iterable[Row]
    name: str = ""
    delimiter: str = ""


def delimited(text: str, source: str) -> list[Sheet]:
    """The text as each usual delimiter splits it. The one that reveals a header is right."""
    sheets = [Sheet(_csv_rows(text, delimiter, source), delimiter=delimiter) for delimiter in ",;\t|"]
    return [*sheets, Sheet(_spaced_rows(text), delimiter=" ")]


def from_frame(frame: Any) -> Sheet:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None)
    rows = ((f"row {shown(index)}", row) for index, *row in cells.itertuples(name=None))
    return Sheet(chain([("header", list(frame.columns))], rows))


def _csv_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            yield f"line {line}", [from_inert(cell) if "'" in cell else cell for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}: line {line}: {error}; is a quotation mark left open?") from error
    raise InputError(f"{source}: line {line}: a quotation mark is never closed; the file may be cut off")


def _spaced_rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(io.StringIO(text), 1):
        yield f"line {number}", re.findall(r"\S+(?: [(\[]\S*)?", line)  # a unit stays with its heading

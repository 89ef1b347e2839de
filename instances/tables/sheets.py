"""Rows of cells, from delimited text, a workbook or a data frame."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from .. import limits
from ..errors import InputError, library_errors, listed, located, shown
from ..options import Layout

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


def zip_members(data: bytes, source: str) -> list[str]:
    """The names in a zip archive that is within the limits. Any other file has none."""
    if not data.startswith(b"PK\x03\x04"):
        return []
    with library_errors(source, "a workbook or zip archive"):
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    with located(source):
        limits.refuse_above(limits.FILE_BYTES, sum(member.file_size for member in members), "unpacked bytes")
    return [member.filename for member in members]


def is_workbook(data: bytes, source: str) -> bool:
    return "xl/workbook.xml" in zip_members(data, source)


def workbook(data: bytes, layout: Layout, source: str) -> list[Sheet]:
    """The chosen sheet, or all that are visible."""
    from openpyxl import load_workbook

    with library_errors(source, "a workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which hold no data
        values, formulas = (
            load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
        )
    names = [sheet.title for sheet in values.worksheets if sheet.sheet_state == "visible"]
    if (chosen := layout.get("sheet")) is not None:
        if chosen not in values.sheetnames:
            raise InputError(
                f"{source}: there is no sheet {shown(chosen)}; there are {listed(values.sheetnames)}"
            )
        names = [chosen]
    return [Sheet(_workbook_rows(values[name], formulas[name], source), name) for name in names]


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
            yield f"line {line}", cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}: line {line}: {error}; is a quotation mark left open?") from error
    raise InputError(f"{source}: line {line}: a quotation mark is never closed; the file may be cut off")


def _spaced_rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(io.StringIO(text), 1):
        yield f"line {number}", re.findall(r"\S+(?: [(\[]\S*)?", line)  # a unit stays with its heading


def _workbook_rows(values: Any, formulas: Any, source: str) -> Iterator[Row]:
    with library_errors(source, "a workbook"):
        # Some programs state a sheet's size wrongly.
        values.reset_dimensions()
        formulas.reset_dimensions()
        for number, (row, written) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
            # A formula that was never calculated has no value, and must not pass for an empty cell.
            cells = [
                formula if cell.value is None and cell.data_type == "n" else cell.value
                for cell, formula in zip(row, written, strict=True)
            ]
            yield f"sheet {shown(values.title)}, row {number}", cells

"""The sheets of an xlsx workbook: everything that the readers assume about openpyxl."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from ..errors import InputError, library_errors, listed, shown, warn
from ..files.archives import zip_members
from .cells import UnusableCell
from .sheets import Row, Sheet

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes, source: str) -> bool:
    """Whether this is an xlsx workbook. A workbook of another kind is refused."""
    members = zip_members(data, source)
    others = {
        "an .xls or password-protected workbook": data.startswith(_OLD_OR_LOCKED),
        "an .xlsb workbook": "xl/workbook.bin" in members,
        "an OpenDocument file": {"mimetype", "content.xml"} <= set(members),
    }
    for kind, found in others.items():
        if found:
            raise InputError(f"{source}: {kind} cannot be read; save it as .xlsx or CSV")
    return "xl/workbook.xml" in members


def workbook(data: bytes, chosen: str | None, source: str) -> list[Sheet]:
    """The chosen sheet, or all that are visible."""
    with library_errors(source, "a workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which hold no data
        book = _Workbook(data, source)
    if chosen is not None and chosen not in book.values.sheetnames:
        raise InputError(
            f"{source}: there is no sheet {shown(chosen)}; there are {listed(book.values.sheetnames)}"
        )
    visible = [sheet.title for sheet in book.values.worksheets if sheet.sheet_state == "visible"]
    return [Sheet(book.rows(name), name) for name in (visible if chosen is None else [chosen])]


class _Workbook:
    """A workbook's saved values beside its formulas, read row by row."""

    def __init__(self, data: bytes, source: str) -> None:
        from openpyxl import load_workbook
        from openpyxl.reader.excel import ExcelReader

        reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
        reader.read()
        self.values, self._formulas = reader.wb, load_workbook(io.BytesIO(data), read_only=True)
        self._archive, self._source = reader.archive, source
        self._parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
        settings = self._archive.read("xl/workbook.xml")
        # A program that cannot calculate saves 0 for each formula, and asks the next one to do it.
        self._uncalculated = bool(re.search(rb"fullCalcOnLoad=.(1|true)", settings))
        self._manual = bool(re.search(rb"calcMode=.manual", settings))

    def rows(self, name: str) -> Iterator[Row]:
        with library_errors(self._source, "a workbook"):
            values, formulas, merges = self.values[name], self._formulas[name], self._merges(name)
            # Some programs state a sheet's size wrongly.
            values.reset_dimensions()
            formulas.reset_dimensions()
            results: set[Any] = set()
            spans: list[tuple[Any, Any]] = []
            for number, (row, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
                pairs = list(zip(row, written, strict=True))
                results.update(cell.value for cell, entry in pairs if entry.data_type == "f")
                cells = [self._cell(cell, entry) for cell, entry in pairs]
                spans = [(span, value) for span, value in spans if span.max_row >= number]
                spans += [
                    (s, cells[s.min_col - 1]) for s in merges.get(number, ()) if s.min_col <= len(cells)
                ]
                yield f"sheet {shown(name)}, row {number}", _cover(cells, number, spans)
        if results and (self._manual or results == {0}):
            doubt = "are calculated only by hand" if self._manual else "all give 0"
            warn(self._source, f"the formulas of sheet {shown(name)} {doubt}; recalculate and save it")

    def _cell(self, cell: Any, entry: Any) -> Any:
        unsaved = (cell.value is None and cell.data_type == "n") or (self._uncalculated and cell.value == 0)
        if entry.data_type != "f" or not unsaved:
            return cell.value
        formula = str(getattr(entry.value, "text", entry.value))
        cure = "open the workbook in a spreadsheet, recalculate it and save it"
        reason = f"{shown(formula)} is not a number, but a formula that was never calculated; {cure}"
        return UnusableCell(reason, shows=formula)

    def _merges(self, name: str) -> dict[int, list[Any]]:
        """The merged ranges by their first row. openpyxl leaves them out when it reads row by row."""
        from openpyxl.worksheet.cell_range import CellRange

        merges: dict[int, list[Any]] = {}
        for found in re.findall(rb"mergeCell\s+ref=.(\w+:\w+)", self._archive.read(self._parts[name])):
            span = CellRange(found.decode())
            merges.setdefault(span.min_row, []).append(span)
        return merges


def _cover(cells: list[Any], number: int, spans: list[tuple[Any, Any]]) -> list[Any]:
    """The row, with a mark in each cell that a merged one covers. Text holds for all its rows."""
    for span, value in spans:
        if value is None:
            continue
        reason = f"the cells {span.coord} are merged, so it is not clear what each holds; give each its own"
        cells += [None] * (span.max_col - len(cells))
        for column in range(span.min_col + (number == span.min_row), span.max_col + 1):
            cells[column - 1] = UnusableCell(reason, value if column == span.min_col else "")
    return cells

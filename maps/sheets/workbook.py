"""The drivers' sheets as an xlsx workbook, with a worksheet for each truck."""

import io
import math
from datetime import datetime, timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.worksheet.page import PageMargins
from rich.cells import cell_len

from .. import captions
from ..captions import printable
from ..figures.truck_map import INCHES
from .drivers import Sheets, Step
from .measures import Measures
from .trucks import Truck

_WIDTHS = (8, 14, 14, 13, 6, 34, 48, 10, 11, 13, 22)
_MAP_ROW, _HEADER_ROW = 4, 5
_LONGEST_CELL = 32_767
_LINE_POINTS = 15
_WRAPPED = Alignment(wrap_text=True, horizontal="left", vertical="top", indent=1)
_BOLD, _TITLE = (Font("Calibri", size, bold=True) for size in (11, 16))
_RULE = Border(top=Side(style="thin"))


def workbook(sheets: Sheets) -> bytes:
    book = Workbook()
    if sheets.trucks:
        book.remove(book.active)
    else:
        book.active["A1"] = "There is no debris to clear."
    for truck in sheets.trucks:
        sheet = book.create_sheet(truck.name)
        _write_top(sheet, sheets, truck)
        _write_steps(sheet, sheets, truck)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_margins = PageMargins(left=0.4, right=0.4, top=0.5, bottom=0.7, footer=0.3)
        sheet.print_title_rows = f"{_HEADER_ROW}:{_HEADER_ROW}"
        sheet.oddFooter.center.text = "&A, page &P"
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _write_top(sheet: Any, sheets: Sheets, truck: Truck) -> None:
    _put(sheet, 1, 1, f"{truck.name}: {sheets.itinerary.instance.name}").font = _TITLE
    _put(sheet, 2, 1, sheets.summary(truck))
    _put(sheet, 3, 1, " ".join(sheets.notes(truck))).alignment = _WRAPPED
    sheet.merge_cells(start_row=3, end_row=3, start_column=1, end_column=len(_WIDTHS))
    sheet.row_dimensions[3].height = 3 * _LINE_POINTS
    image = Image(io.BytesIO(sheets.picture(truck, "png")))
    image.width, image.height = (round(96 * inches) for inches in INCHES)
    sheet.add_image(image, f"A{_MAP_ROW}")
    sheet.row_dimensions[_MAP_ROW].height = 72 * INCHES[1] + 8


def _write_steps(sheet: Any, sheets: Sheets, truck: Truck) -> None:
    tonne, measures = captions.tonne(sheets.itinerary.instance), sheets.measures
    header = ["Trip", "Start", "Finish", "Action", "Map", "Where", "The way there", measures.length_unit]
    header += [f"Loaded, {tonne}", f"Unloaded, {tonne}", "Note"]
    for column, (title, width) in enumerate(zip(header, _WIDTHS, strict=True), 1):
        cell = _put(sheet, _HEADER_ROW, column, title)
        cell.font, cell.alignment = _BOLD, _WRAPPED
        sheet.column_dimensions[cell.column_letter].width = width
    trip = None
    for row, step in enumerate(sheets.steps(truck), _HEADER_ROW + 1):
        values = _values(step, measures)
        for column, value in enumerate(values, 1):
            cell = _put(sheet, row, column, value)
            cell.alignment = _WRAPPED
            if step.trip != trip:
                cell.border = _RULE
        # Not every spreadsheet program fits a row to its text on opening.
        texts = (
            (value, width) for value, width in zip(values, _WIDTHS, strict=True) if isinstance(value, str)
        )
        lines = max(math.ceil(1.1 * cell_len(text) / width) for text, width in texts)
        sheet.row_dimensions[row].height, trip = min(lines * _LINE_POINTS + 4, 409), step.trip


def _values(step: Step, measures: Measures) -> list[Any]:
    return [
        int(step.trip) if step.trip.isdecimal() else step.trip,
        *(None if time is None else _time(time, measures) for time in (step.start, step.finish)),
        step.action,
        step.mark,
        step.place,
        step.route,
        float(measures.length(step.distance)),
        step.loaded or None,
        step.unloaded or None,
        step.note,
    ]


def _time(elapsed: float, measures: Measures) -> Any:
    """A cell cannot hold a time of day on "day 2", so that one is text."""
    moment = measures.moment(elapsed)
    later_day = measures.start is not None and isinstance(moment, timedelta) and moment.days
    return measures.clock(elapsed) if later_day else moment


def _put(sheet: Any, row: int, column: int, value: Any) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(value, str) and value:
        cell.value = printable(value, _LONGEST_CELL)
        # Text that starts with = would be a formula, on opening or once the cell is edited.
        cell.data_type, cell.quotePrefix = "s", True
    elif value != "":
        cell.value = value
        formats = {float: "#,##0.00", timedelta: "[hh]:mm", datetime: "d mmm hh:mm"}
        cell.number_format = formats.get(type(value), "General")
    return cell

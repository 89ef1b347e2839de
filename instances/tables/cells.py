"""The values of fields, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..errors import InputError, refuse_all, shown, warn

# Where a row stands in its file, and the cell for each of its fields.
Cells = tuple[str, dict[str, Any]]

AMOUNTS = ("length", "debris", "clear_cost", "clear_time")
YES = ("true", "t", "yes", "y", "1", "x", "wahr", "ja", "vrai", "oui", "はい")
NO = ("false", "f", "no", "n", "0", "falsch", "nein", "faux", "non", "いいえ")

_NUMERIC = (*AMOUNTS, "capacity", "fixed_cost", "unload_cost", "unload_time", "removed", "remaining")
_FLAGS = ("blocked", "closed", "cleared")
_NOTHING = ("-", "\u2013", "\u2014", "NULL", "<Null>")  # The last two are from QGIS and ArcGIS.
# Text from a web page has no-break and zero-width spaces, which nobody can see in a spreadsheet.
_PLAIN_SPACES = str.maketrans("\xa0\u2007\u202f", "   ", "\u200b")
_NO_LIMIT = ("unlimited", "no limit", "inf", "infinite", "\u221e")
_ERROR_VALUE = re.compile(r"#(N/?[ADV]|N/B|DIV/0!|[A-Z\xa1\xbf\xc0-\xde_]{3,12}[!?])|Err:\d{3}")

_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)([1-9]\d{{0,2}}([{group} '\u2019]\d{{3}})+|\d*)([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_TRUTH = dict.fromkeys(YES, True) | dict.fromkeys((*NO, "open"), False)


@dataclass(frozen=True)
class UnusableCell:
    """A cell of a workbook that gives no number, and why. Its `value`, if any, can stand as text."""

    reason: str
    value: Any = None
    shows: str = ""

    def __str__(self) -> str:
        return self.shows


def as_text(cell: Any) -> str:
    """A cell as an id or a name. Spreadsheets and data frames hold the id 12 as 12.0."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else str(int(cell) if cell.is_integer() else cell)
    return "" if cell is None else unicodedata.normalize("NFC", str(cell)).translate(_PLAIN_SPACES).strip()


def is_error_value(text: str) -> bool:
    """Whether this is what a spreadsheet shows for a formula that failed, such as #N/A or #REF!."""
    return bool(_ERROR_VALUE.fullmatch(text))


def could_be_truth(texts: Iterable[str]) -> bool:
    """Whether a column holds answers of yes or no, rather than dates or remarks."""
    words = {text.casefold() for text in texts}
    return not words or not words.isdisjoint({*_TRUTH, *_FLAGS})


def parse_cells(
    records: list[Cells], decimal: str | None, delimiter: str, source: str
) -> list[dict[str, Any]]:
    """The fields of each row. Empty cells are left out."""
    numbers = _Numbers(records, decimal, delimiter, source)
    rows, faults = [], []
    for place, cells in records:
        row: dict[str, Any] = {}
        for field, cell in cells.items():
            try:
                value = _value(field, cell, numbers)
            except InputError as error:
                faults.append(f"{source}: {place}: {field}: {error}")
                continue
            if value is not None:
                row[field] = value
        rows.append(row)
    refuse_all(faults)
    return rows


def _value(field: str, cell: Any, numbers: "_Numbers") -> Any:
    if isinstance(cell, UnusableCell):
        if field in _NUMERIC or (cell.value is None and field != "name"):
            raise InputError(cell.reason)
        cell = cell.value
    if not (text := as_text(cell)) or (text in _NOTHING and field in (*_NUMERIC, "closed", "cleared")):
        return None
    if is_error_value(text) and field != "name":
        raise InputError(f"{shown(text)} is a spreadsheet's error value; mend its formula")
    if field == "capacity" and text.casefold() in _NO_LIMIT:
        return None
    if field in _NUMERIC:
        return numbers.read(cell)
    return _truth(text, field) if field in _FLAGS else text


def readings(cell: str) -> dict[str, float]:
    """The value of a cell under each decimal mark that makes sense of it."""
    text = unicodedata.normalize("NFKC", cell).strip().replace("\u2212", "-")
    marks = [mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(text)]
    return {mark: float(re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", ".")) for mark in marks}


class _Numbers:
    """Reads the numbers of one file. Those that are clear settle those that are not, such as 1,250."""

    def __init__(self, records: list[Cells], decimal: str | None, delimiter: str, source: str) -> None:
        if decimal is not None and decimal not in _MARKS:
            raise InputError(f"{source}: the decimal mark must be 'point' or 'comma', not {shown(decimal)}")
        texts = {
            cell for _, cells in records for name in _NUMERIC if isinstance(cell := cells.get(name), str)
        }
        self._readings = {text: readings(as_text(text)) for text in texts}
        self._stated = _MARKS.get(decimal or "")
        self._seen = {mark for each in self._readings.values() if len(each) == 1 for mark in each}
        coordinates = (as_text(cells.get(name)) for _, cells in records for name in ("lat", "lon"))
        # Coordinates are often pasted in from elsewhere, so they count only where the commas separate cells.
        if (
            delimiter == ","
            and not self._seen
            and any(readings(each).keys() == {"."} for each in coordinates)
        ):
            self._seen = {"."}
        self._usual = "," if delimiter == ";" else "."
        self._source = source
        self._reported = False

    def read(self, cell: Any) -> float:
        if isinstance(cell, str):
            number = self._choose(cell, self._readings[cell])
        elif isinstance(cell, Real) and not isinstance(cell, bool):
            number = float(str(cell))  # keeps a 32-bit 0.1 at 0.1, and never overflows
        else:
            raise InputError(f"{shown(str(cell))} is not a number")
        if not 0 <= number < math.inf:
            raise InputError(f"must be a finite number that is not negative, not {shown(cell)}")
        return number

    def _choose(self, cell: str, values: dict[str, float]) -> float:
        if not values or (self._stated and self._stated not in values):
            raise InputError(f"{shown(cell)} is not a number" + (" with that decimal mark" if values else ""))
        if self._stated or len(set(values.values())) == 1:
            return values[self._stated or next(iter(values))]
        own = "," if "," in cell else "."
        if len(self._seen) == 2 or (not self._seen and own != self._usual):
            raise InputError(
                f"{shown(cell)} could be {values['.']:g} or {values[',']:g}; "
                "give --decimal point or --decimal comma"
            )
        mark = next(iter(self._seen), own)
        if not self._reported and (mark != own or (mark == "," and not self._seen)):
            warn(self._source, f"{shown(cell)} is read as {values[mark]:g}; if that is wrong, give --decimal")
            self._reported = True
        return values[mark]


def _truth(text: str, field: str) -> bool:
    if text.casefold() == field:
        return True
    if text.casefold() not in _TRUTH:
        raise InputError(f"must be yes or no, true or false, or 1 or 0, not {shown(text)}")
    return _TRUTH[text.casefold()]

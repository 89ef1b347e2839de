"""The values of a road's fields, as people and spreadsheets write them."""

import math
import re
import unicodedata
from numbers import Real
from typing import Any

from ..errors import InputError, located, shown, warn

# Where a road stands in its file, and the cell for each of its fields.
Cells = tuple[str, dict[str, Any]]

AMOUNTS = ("length", "debris", "clear_cost", "clear_time")

_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)([1-9]\d{{0,2}}([{group} '\u2019]\d{{3}})+|\d*)([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_TRUTH = {
    **dict.fromkeys(
        ("true", "t", "yes", "y", "1", "x", "blocked", "wahr", "ja", "vrai", "oui", "はい"), True
    ),
    **dict.fromkeys(("false", "f", "no", "n", "0", "open", "falsch", "nein", "faux", "non", "いいえ"), False),
}


def as_text(cell: Any) -> str:
    """A cell as an id or a name. Spreadsheets and data frames hold the id 12 as 12.0."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else str(int(cell) if cell.is_integer() else cell)
    return "" if cell is None else unicodedata.normalize("NFC", str(cell)).replace("\u200b", "").strip()


def parse_cells(
    records: list[Cells], decimal: str | None, delimiter: str, source: str
) -> list[dict[str, Any]]:
    """The fields of each road. Empty cells are left out."""
    numbers = _Numbers(records, decimal, delimiter, source)
    roads = []
    for place, cells in records:
        road: dict[str, Any] = {}
        for field, cell in cells.items():
            if not (text := as_text(cell)) or (field in AMOUNTS and text in ("-", "\u2013", "\u2014")):
                continue
            with located(f"{source}: {place}: {field}"):
                road[field] = (
                    numbers.read(cell) if field in AMOUNTS else _truth(text) if field == "blocked" else text
                )
        roads.append(road)
    return roads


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
        texts = {cell for _, cells in records for name in AMOUNTS if isinstance(cell := cells.get(name), str)}
        self._readings = {text: readings(as_text(text)) for text in texts}
        self._stated = _MARKS.get(decimal or "")
        self._seen = {mark for each in self._readings.values() if len(each) == 1 for mark in each}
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


def _truth(text: str) -> bool:
    if text.casefold() not in _TRUTH:
        raise InputError(f"must be yes or no, true or false, or 1 or 0, not {shown(text)}")
    return _TRUTH[text.casefold()]

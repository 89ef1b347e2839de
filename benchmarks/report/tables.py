"""A table of text, written as Markdown, and put into a page between markers."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...instances.errors import InputError
from ...instances.files.disk import read_text, write_file

UNKNOWN = "n/a"


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold names, and the rest numbers. `marked` cells stand out."""

    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    marked: frozenset[tuple[int, int]] = frozenset()

    def markdown(self) -> str:
        rule = ["---" if at < self.labels else "---:" for at in range(len(self.header))]
        header, *rows = (
            [self._cell(cell, (row, column) in self.marked) for column, cell in enumerate(cells)]
            for row, cells in enumerate([self.header, *self.rows], -1)
        )
        lines = (f"| {' | '.join(row)} |" for row in [header, rule, *rows])
        return "\n".join([*lines, "", self.note])

    @staticmethod
    def _cell(text: str, bold: bool) -> str:
        escaped = re.sub(r"([\\|*_`<\[])", r"\\\1", " ".join(text.split()))
        return f"**{escaped}**" if bold else escaped


def number(value: float | None) -> str:
    """A plan's value or a bound, to seven digits, or more if it has more before the point."""
    if value is None or math.isnan(value):
        return UNKNOWN
    return f"{value:.0f}" if abs(value) >= 1e6 else f"{value:.7g}"


def fixed(value: float | None) -> str:
    return UNKNOWN if value is None or math.isnan(value) else f"{value:z.2f}"


def percent(share: float | None) -> str:
    return fixed(share and 100 * share)


def tally(flags: Iterable[object]) -> str:
    every = [bool(flag) for flag in flags]
    return f"{sum(every)}/{len(every)}"


def fill_page(page: Path, blocks: Mapping[str, str]) -> None:
    """Put each block between `<!-- NAME -->` and `<!-- /NAME -->`, which are added at the end if missing."""
    text = read_text(page) if page.exists() and page.stat().st_size else ""
    for name, block in blocks.items():
        opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
        if opening not in text and closing not in text:
            text += f"\n{opening}{closing}\n"
        before, _, rest = text.partition(opening)
        if closing not in rest:
            raise InputError(f"{page}: expected {opening} and then {closing}")
        text = f"{before}{opening}\n{block}\n{closing}{rest.partition(closing)[2]}"
    write_file(page, text)

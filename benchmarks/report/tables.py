"""A table of text, written as Markdown or LaTeX, and put into a page between markers."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...instances.errors import InputError
from ...instances.files.disk import read_text, write_file

UNKNOWN = "n/a"

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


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
        rows = self._cells(lambda text: re.sub(r"([\\|*_`<\[])", r"\\\1", text), "**{}**")
        lines = (f"| {' | '.join(row)} |" for row in [rows[0], rule, *rows[1:]])
        return "\n".join([*lines, "", self.note])

    def latex(self) -> str:
        header, *rows = (" & ".join(row) + r" \\" for row in self._cells(_latex, r"\textbf{{{}}}"))
        columns = "l" * self.labels + "r" * (len(self.header) - self.labels)
        caption = rf"\caption{{{_latex(f'{self.title}. {self.note}')}}} \\"
        top = [rf"\begin{{longtable}}{{{columns}}}", caption, r"\toprule", header, r"\midrule", r"\endhead"]
        return "\n".join([*top, *rows, r"\bottomrule", r"\end{longtable}"])

    def _cells(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        return [
            [
                (bold if (row, column) in self.marked else "{}").format(escape(" ".join(cell.split())))
                for column, cell in enumerate(cells)
            ]
            for row, cells in enumerate([self.header, *self.rows], -1)
        ]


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


def _latex(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in text)

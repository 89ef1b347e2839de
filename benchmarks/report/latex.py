"""A table as LaTeX, fit to print: it needs only standard packages, and keeps within the page."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from .tables import Table

PREAMBLE = (
    r"% Needs \usepackage{array,booktabs,longtable}. Names that are not Latin need XeLaTeX or LuaLaTeX."
)

_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_NUMBER = re.compile(r"(-?)(\d+)(\.\d+)?(?:e([-+]\d+))?")
# In digits of \small type: the text width of LaTeX's article class, and the gap between two columns.
_LINE, _GAP = 72, 2
_LONGEST_NAME = 30
# A longer table may have to break across pages, which rules out a float, and so two-column journals.
_MOST_LINES_IN_A_FLOAT = 35


def latex(table: Table) -> str:
    """A table that is too wide becomes several, each with the columns of names."""
    label = "tab:" + "-".join(re.findall(r"[a-z0-9]+", table.title.lower()))
    parts = []
    for at, columns in enumerate(_column_groups(table)):
        caption = f"{table.title}, continued." if at else f"{table.title}. {table.note}"
        name = f"{label}-{at + 1}" if at else label
        heading = rf"\caption[{{{_text(table.title)}}}]{{{_text(caption)}}}\label{{{name}}}"
        parts.append("\n".join(_environment(table, columns, heading)))
    return "\n\n".join(parts)


def _environment(table: Table, columns: Sequence[int], heading: str) -> list[str]:
    layout = "@{}" + "".join(_layout(table, columns)) + "@{}"
    header = " & ".join(_header(table, column) for column in columns)
    top = [r"\toprule", header + r" \\", r"\midrule"]
    rows = [" & ".join(row) + r" \\" for row in zip(*(_cells(table, each) for each in columns), strict=True)]
    small = r"\small\setlength{\tabcolsep}{4pt}"
    lines = sum(1 + max(map(len, row)) // _LONGEST_NAME for row in table.rows)
    if lines > _MOST_LINES_IN_A_FLOAT:
        heads = [heading + r" \\", *top, r"\endfirsthead", *top, r"\endhead", r"\bottomrule", r"\endfoot"]
        return ["{" + small, rf"\begin{{longtable}}{{{layout}}}", *heads, *rows, r"\end{longtable}}"]
    tabular = [rf"\begin{{tabular}}{{{layout}}}", *top, *rows, r"\bottomrule", r"\end{tabular}"]
    return [r"\begin{table}[htbp]", r"\centering" + small, heading, r"\smallskip", *tabular, r"\end{table}"]


def _column_groups(table: Table) -> Iterator[list[int]]:
    names = list(range(table.labels))
    group = names
    for column in range(table.labels, len(table.header)):
        if group != names and sum(_width(table, each) + _GAP for each in [*group, column]) > _LINE + _GAP:
            yield group
            group = names
        group = [*group, column]
    yield group


def _layout(table: Table, columns: Sequence[int]) -> list[str]:
    """Columns of long text are paragraphs, which share the width that the others leave."""
    long = [each for each in columns if _is_long(table, each)]
    taken = sum(_width(table, each) for each in columns if each not in long) + _GAP * (len(columns) - 1)
    share = max(1 - taken / _LINE, 0.2) / max(len(long), 1)
    paragraph = rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}"
    return [paragraph if each in long else "l" if each < table.labels else "r" for each in columns]


def _is_long(table: Table, column: int) -> bool:
    return column < table.labels and any(len(row[column]) > _LONGEST_NAME for row in table.rows)


def _width(table: Table, column: int) -> int:
    if _is_long(table, column):
        return _LONGEST_NAME // 2
    texts = [*table.header[column].split(), *(row[column] for row in table.rows)]
    if column >= table.labels:
        tail = _longest_tail(table, column)
        texts += [row[column].partition(".")[0] + "0" * tail for row in table.rows]
    return max(map(len, texts), default=0)


def _header(table: Table, column: int) -> str:
    lines = textwrap.wrap(table.header[column], max(_width(table, column), 1), break_on_hyphens=False)
    if len(lines) < 2 or _is_long(table, column):
        return _text(table.header[column])
    stacked = r" \\ ".join(map(_text, lines))
    return (
        rf"\begin{{tabular}}[b]{{@{{}}{'l' if column < table.labels else 'r'}@{{}}}}{stacked}\end{{tabular}}"
    )


def _cells(table: Table, column: int) -> Iterator[str]:
    tail = _longest_tail(table, column)
    for at, row in enumerate(table.rows):
        text = _text(row[column]) if column < table.labels else _number(row[column], tail)
        # The usual bold is wider, which would move the decimal point.
        yield rf"{{\fontseries{{b}}\selectfont {text}}}" if (at, column) in table.marked else text


def _longest_tail(table: Table, column: int) -> int:
    """The most characters from a decimal point on."""
    numbers = (_NUMBER.fullmatch(row[column]) for row in table.rows)
    return max((len(number[3] or "") for number in numbers if number and not number[4]), default=0)


def _number(text: str, tail: int) -> str:
    """Unseen zeros align the decimal points."""
    if (number := _NUMBER.fullmatch(text)) is None:
        return _text(text)
    sign, whole, decimals, exponent = number.groups("")
    digits = "$-$" * bool(sign) + whole + decimals
    if exponent:
        return rf"{digits}${{}}\times 10^{{{int(exponent)}}}$"
    padding = ".".ljust(tail, "0")[len(decimals) : tail]
    return digits + rf"\phantom{{{padding}}}" * bool(padding)


def _text(text: str) -> str:
    return "".join(_ESCAPES.get(sign, sign) for sign in " ".join(text.split()) if sign.isprintable())

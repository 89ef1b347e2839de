"""The records as Markdown: a summary of the sets, and a table for each."""

from collections import defaultdict
from pathlib import Path

from ...plans.result import relative_gap
from ..report.tables import UNKNOWN, Table, fill_page, number, percent, tally
from .coverage import Covered, covered
from .store import RULES, Records


def write_page(records: Records, page: Path) -> None:
    recorded = {covered()[name].family for name, _ in records.entries}
    sets = defaultdict(list)
    for each in covered().values():
        if each.family in recorded:
            sets[each.family].append(each)
    tables = (f"### {family}\n\n{_of_set(records, members).markdown()}" for family, members in sets.items())
    parts = [_summary(records, sets).markdown(), *map(str.strip, tables)]
    fill_page(page, {"records": "\n\n".join(parts)})


def _summary(records: Records, sets: dict[str, list[Covered]]) -> Table:
    rows = []
    for family, members in sets.items():
        rows.append([family])
        for access in RULES:
            entries = [entry for each in members if (entry := records.entries.get((each.name, access)))]
            gaps = [relative_gap(each.value, each.lower_bound) or 0.0 for each in entries]
            proven = tally(each.status == "optimal" for each in entries)
            rows[-1] += [proven, percent(sum(gaps) / len(gaps))] if entries else [UNKNOWN] * 2
    header = ["Set", *(f"{access}: {column}" for access in RULES for column in ("proven", "mean gap %"))]
    note = (
        "Both figures are over the instances that have a record. A gap is (value - lower bound) / value. "
        "In the tables below, a bold value is proven optimal."
    )
    return Table("Proven records", note, header, rows)


def _of_set(records: Records, members: list[Covered]) -> Table:
    rows, marked, below = [], set(), []
    for at, (name, _, public) in enumerate(members):
        row = [name, number(public.upper)] if public else [name]
        for access in RULES:
            entry = records.entries.get((name, access))
            if entry and entry.status == "optimal":
                marked.add((at, len(row)))
            if entry and public and entry.value < public.upper:
                below.append(name)
            row += map(number, (entry.value, entry.lower_bound) if entry else (None, None))
        rows.append(row)
    published = ["Published upper (free)"] if members[0].public else []
    columns = (f"{access}: {column}" for access in RULES for column in ("plan", "bound"))
    names = ", ".join(f"`{name}`" for name in dict.fromkeys(below))
    note = f"Below the published value, which is dated: {names}." if below else ""
    return Table("Records", note, ["Instance", *published, *columns], rows, marked=frozenset(marked))

"""The records as Markdown: a summary of the sets, and a table for each."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean

from ..report.tables import UNKNOWN, Table, fill_page, number, percent, tally
from .coverage import Covered, covered
from .store import RULES, Entry, Records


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
            gaps = [1 - bound / each.value for each in entries if (bound := _bound(each))]
            rows[-1].append(tally(each.status == "optimal" for each in entries) if entries else UNKNOWN)
            rows[-1].append(percent(fmean(gaps) if gaps else None))
    header = ["Set", *(f"{access}: {column}" for access in RULES for column in ("proven", "mean gap %"))]
    note = (
        "A gap is (value - lower bound) / value, and its mean includes the proven instances. "
        "In the tables below, a bold value is proven optimal."
    )
    return Table("Proven records", note, header, rows)


def _of_set(records: Records, members: list[Covered]) -> Table:
    rows, marked, below = [], set(), []
    for at, (name, _, public) in enumerate(members):
        row = [name, number(public.upper), number(public.lower)] if public else [name]
        for access in RULES:
            entry = records.entries.get((name, access))
            if entry and entry.status == "optimal":
                marked.add((at, len(row)))
            if entry and public and entry.value < public.upper:
                below.append(name)
            row += map(number, (entry.value, _bound(entry)) if entry else (None, None))
        rows.append(row)
    sources = ("published", *RULES) if members[0].public else RULES
    columns = (f"{source}: {column}" for source in sources for column in ("plan", "bound"))
    names = ", ".join(f"`{name}`" for name in dict.fromkeys(below))
    note = f"Below the published plan, which is dated: {names}." if below else ""
    return Table("Records", note, ["Instance", *columns], rows, marked=frozenset(marked))


def _bound(entry: Entry) -> float | None:
    """A plan that was found under another rule may have no bound under this one, and the store has 0."""
    return entry.lower_bound or None

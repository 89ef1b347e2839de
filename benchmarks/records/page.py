"""The records as Markdown tables."""

from pathlib import Path

from ...plans.result import relative_gap
from ..report.tables import Table, fill_page, number, percent, tally
from .store import RULES, Records, recorded_instances


def write_page(records: Records, page: Path) -> None:
    fill_page(page, {"records": f"{_by_set(records).markdown()}\n\n{_by_instance(records).markdown()}"})


def _by_set(records: Records) -> Table:
    rows = []
    for family in dict.fromkeys(recorded_instances()[name].family for name, _ in records.entries):
        names = [name for name, public in recorded_instances().items() if public.family == family]
        rows.append([family])
        for access in RULES:
            entries = [records.entries.get((name, access)) for name in names]
            gaps = [relative_gap(each.value, each.lower_bound) or 0.0 for each in entries if each]
            proven = tally(each and each.status == "optimal" for each in entries)
            rows[-1] += [proven, percent(sum(gaps) / len(gaps) if gaps else None)]
    header = ["Set", *(f"{access}: {column}" for access in RULES for column in ("proven", "mean gap %"))]
    return Table("Proven records", "A gap is (value - lower bound) / value.", header, rows)


def _by_instance(records: Records) -> Table:
    rows, marked = [], set()
    for at, name in enumerate(dict.fromkeys(name for name, _ in records.entries)):
        row = [name, number(recorded_instances()[name].upper)]
        for access in RULES:
            entry = records.entries.get((name, access))
            if entry and entry.status == "optimal":
                marked.add((at, len(row)))
            row += map(number, (entry.value, entry.lower_bound) if entry else (None, None))
        rows.append(row)
    columns = (f"{access}: {column}" for access in RULES for column in ("plan", "bound"))
    header = ["Instance", "Published upper (free)", *columns]
    return Table("Records", "A bold value is proven optimal.", header, rows, marked=frozenset(marked))

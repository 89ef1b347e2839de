"""The words by which crews call a road closed or cleared."""

from ..errors import listed, shown, warn
from ..tables.cells import Cells, as_text
from ..tables.table import Table

_STATUS = {
    **{word: {"closed": True} for word in ("closed", "road closed", "通行止め", "通行止")},
    **{
        word: {"cleared": True}
        for word in ("cleared", "clear", "done", "finished", "complete", "completed", "完了")
    },
}


def take_closures(table: Table) -> set[str]:
    """The places of the rows that say "closed" in place of an amount of debris. Those cells are emptied."""
    at = table.columns.get("debris")
    rows = [row for row in table.rows if at is not None and as_text(row[1][at]).casefold() == "closed"]
    for _, cells in rows:
        cells[table.columns["debris"]] = None
    return {place for place, _ in rows}


def apply_statuses(rows: list[Cells], heading: str, path: str) -> None:
    """Crews also call a road closed when debris blocks it, so a row with debris stays one to clear."""
    unknown, blocked = dict[str, None](), []
    for place, row in rows:
        if "status" not in row:
            continue
        facts = _STATUS.get(row["status"].casefold())
        if facts is None:
            unknown[row["status"]] = None
        elif facts.get("closed") and row.get("debris"):
            blocked.append(place)
        else:
            row |= facts
    if unknown:
        warn(path, f"in {shown(heading)}, these change nothing: {listed(unknown)}")
    if blocked:
        warn(path, f"called closed, but with debris, and so only blocked until cleared: {listed(blocked)}")

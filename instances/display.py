"""How figures and objects show themselves: as one line, and in a notebook with a table below it."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from .errors import counted

if TYPE_CHECKING:
    from .problem import Instance

_ROWS_SHOWN = 20


class View(NamedTuple):
    """`rows` share their keys, which are the table's columns."""

    headline: str
    facts: Sequence[tuple[str, str]] = ()
    rows: Sequence[Mapping[str, Any]] = ()


class Viewable:
    """Gives a class that has a `_view` a short `repr` and an HTML view."""

    def _view(self) -> View:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._view().headline}>"

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        headline, facts, rows = self._view()
        lines = [f"<b>{type(self).__name__}</b> {escape(headline)}"]
        lines += (escape(f"{name}: {text}") for name, text in facts if text)
        # The classes keep a notebook from typesetting a name with dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(lines)}</p>{_table(rows)}</div>'


def figure(number: float | None) -> str:
    """A value in full, less floating-point noise."""
    return "-" if number is None else f"{number:,.10g}"


def percent(share: float | None) -> str:
    """A gap. One that is small, but still open, never shows as zero."""
    if share is None:
        return "-"
    return f"{share * 100:.4f}%" if 1e-6 < share < 1e-4 else f"{share:.2%}"


def amounts(by_name: Mapping[str, float] | None) -> str:
    return ", ".join(f"{name} {figure(amount)}" for name, amount in (by_name or {}).items() if amount)


def instance_view(instance: "Instance") -> View:
    fleet, tasks = instance.fleet, sum(road.debris > 0 for road in instance.roads)
    headline = (
        f"{instance.name}{' (synthetic)' * instance.synthetic}: {tasks:,} of "
        f"{counted(len(instance.roads), 'road')} to clear, {counted(fleet.vehicles, 'vehicle')} of capacity "
        f"{figure(fleet.capacity)}, {instance.access} access, least {instance.objective}"
    )
    facts = [
        ("Description", instance.description or ""),
        ("Credit", instance.credit or ""),
        ("Depot", " or ".join(instance.depots)),
        ("Sites", ", ".join(site.node for site in instance.sites)),
        ("Most sites", str(instance.max_sites or "")),
        ("Debris", figure(sum(road.debris for road in instance.roads))),
        ("Full loads", instance.full_loads),
    ]
    rows = [
        {
            "id": road.id,
            "name": road.name,
            "from": road.source,
            "to": road.target,
            "length": road.length,
            "debris": road.debris,
            "traffic": "closed" if road.closed else "one way" if road.one_way else None,
        }
        for road in instance.roads
    ]
    return View(headline, facts, rows)


def _table(rows: Sequence[Mapping[str, Any]]) -> str:
    """The first rows, without the columns that are empty in them."""
    if not (shown := rows[:_ROWS_SHOWN]):
        return ""
    columns = [column for column in shown[0] if any(row[column] is not None for row in shown)]
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(f"<tr>{''.join(_cell(row[column]) for column in columns)}</tr>" for row in shown)
    rest = f"<p>and {len(rows) - len(shown):,} more</p>" * (len(rows) > len(shown))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{rest}"


def _cell(value: object) -> str:
    text = "" if value is None else figure(value) if isinstance(value, float) else str(value)
    return f"<td>{escape(text)}</td>"

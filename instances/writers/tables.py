"""An instance as delimited text or a workbook. Whatever the table cannot hold is reported."""

import csv
import io
import re
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..drafts import courses
from ..drivable import DRIVABLE_RULES
from ..errors import listed, warn
from ..files.disk import PathLike, write_file
from ..files.spreadsheet_text import as_inert
from ..problem import ROAD_FIELDS, Instance, Site
from ..tables.units import PLANNING_UNITS

Rows = list[list[Any]]

_LONGEST_CELL = 32_767
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_OPTIONS = {
    "access": "--access",
    "objective": "--objective",
    "full_loads": "--full-loads",
    "max_sites": "--max-sites",
    "capacity": "--capacity",
    "vehicles": "--vehicles",
    "fixed_cost": "--vehicle-cost",
    "speed": "--speed",
}


def write_delimited(instance: Instance, path: PathLike) -> None:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if Path(path).suffix.lower() == ".tsv" else ",")
    writer.writerows([_as_written(cell) for cell in row] for row in _roads(instance, path))
    write_file(path, f"\ufeff{text.getvalue()}")  # without the mark, Excel takes UTF-8 for a code page
    _report_losses(instance, path, has_sites=False)


def write_workbook(instance: Instance, path: PathLike) -> None:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    sheets = {"Roads": _roads(instance, path)}
    if instance.sites:
        sheets["Sites"] = _table(instance.to_dict()["sites"], Site.model_fields, ())
    altered = []
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row_number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                held = _NOT_IN_XML.sub("\ufffd", value)[:_LONGEST_CELL] if isinstance(value, str) else value
                cell = sheet.cell(row_number, column, held)
                if isinstance(value, str):  # or openpyxl would take =A1 for a formula, and #N/A for an error
                    cell.data_type, cell.number_format = "s", "@"
                if held != value:
                    altered.append(f"{title}!{cell.coordinate}")
    data = io.BytesIO()
    book.save(data)
    write_file(path, data.getvalue())
    if altered:
        warn(
            str(path),
            f"a cell holds no control characters and no very long text, so these differ: {listed(altered)}",
        )
    _report_losses(instance, path, has_sites=True)


def _roads(instance: Instance, path: PathLike) -> Rows:
    fields = instance.to_dict()
    lines = courses(fields) if instance.crs else {}
    roads = [road | {"geometry": _as_wkt(lines.get(road["id"]))} for road in fields["roads"]]
    if straightened := [road for road in roads if len(road["geometry"] or "") > _LONGEST_CELL]:
        for road in straightened:
            road["geometry"] = _as_wkt([lines[road["id"]][end] for end in (0, -1)])
        warn(
            str(path),
            f"too long for a cell, and so drawn straight: {listed(road['id'] for road in straightened)}",
        )
    return _table(roads, ROAD_FIELDS, ("debris",))


def _table(records: list[dict[str, Any]], fields: Iterable[str], always: Iterable[str]) -> Rows:
    used = [name for name in fields if name in always or any(each.get(name) is not None for each in records)]
    return [used, *([_as_cell(record.get(name)) for name in used] for record in records)]


def _as_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _as_written(cell: Any) -> Any:
    """An id that is a negative whole number is harmless, and other programs need it as it is."""
    return as_inert(cell) if isinstance(cell, str) and not re.fullmatch(r"-\d+", cell) else cell


def _as_wkt(course: list[Any] | None) -> str | None:
    return f"LINESTRING ({', '.join(f'{x} {y}' for x, y in course)})" if course else None


def _report_losses(instance: Instance, path: PathLike, has_sites: bool) -> None:
    lost = ["the depot", "the fleet", "the rules"]
    lost += ["the sites (which .xlsx holds in full)"] * (bool(instance.sites) and not has_sites)
    lost += ["the nodes' coordinates"] * (bool(instance.nodes) and not instance.crs)
    lost += [f"the {field}" for field in ("units", "description") if getattr(instance, field)]
    lost += ["the mark that it is synthetic"] * instance.synthetic
    lost += [f"the credit ({instance.credit})"] * bool(instance.credit)
    options = shlex.join(_restoring_options(instance, path, has_sites))
    warn(str(path), f"a table cannot hold {', '.join(lost[:-1])} or {lost[-1]}. Read it back with: {options}")
    if uneven := [
        field for field, values in _unloading(instance).items() if len(values) > 1 and not has_sites
    ]:
        warn(str(path), f"no option restores {listed(uneven)}, which the sites and the depot differ in")


def _unloading(instance: Instance) -> dict[str, set[float]]:
    """The values that the sites have for each field. A depot that is not listed unloads for nothing."""
    unlisted = set(instance.depots) - {site.node for site in instance.sites}
    return {
        field: {getattr(site, field) for site in instance.sites} | ({0} if unlisted else set())
        for field in ("unload_cost", "unload_time")
    }


def _is_drivable(instance: Instance) -> bool:
    """Whether --drivable gives the instance its units back, and changes nothing else."""
    return (
        instance.units == PLANNING_UNITS
        and instance.model_dump(include=set(DRIVABLE_RULES)) == DRIVABLE_RULES
        and instance.fleet.speed != 1
        and all(road.clear_time for road in instance.roads if road.debris)
    )


def _restoring_options(instance: Instance, path: PathLike, has_sites: bool) -> list[str]:
    words = [word for depot in instance.depots for word in ("--depot", depot)]
    stated = instance.model_dump(include=set(_OPTIONS), exclude_defaults=True)
    for field, value in (instance.fleet.model_dump(exclude_defaults=True) | stated).items():
        words += [_OPTIONS[field], str(_as_cell(value))]
    if instance.sites and has_sites:
        words += ["--site-table", str(path)]
    for site in () if has_sites else instance.sites:
        figures = (_as_cell(site.fixed_cost), "" if site.capacity is None else _as_cell(site.capacity))
        words += ["--site", f"{site.node}:{figures[0]}:{figures[1]}".removesuffix(":")]
    for field, values in _unloading(instance).items():
        if len(values) == 1 and any(values) and not has_sites:
            words += [f"--{field.replace('_', '-')}", str(_as_cell(values.pop()))]
    words += ["--one-way"] * any(road.one_way for road in instance.roads)
    words += ["--drivable"] * _is_drivable(instance)
    return words + ["--crs", instance.crs] * bool(instance.nodes) if instance.crs else words

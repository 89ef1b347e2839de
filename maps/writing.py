"""Writing a map or sheets in the format that the file's suffix asks for, and plotting on axes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ..instances.errors import InputError
from ..instances.files.disk import PathLike, write_file
from ..instances.problem import Instance
from .itinerary import Itinerary
from .verification import PlanSource, replay

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .sheets.measures import StartTime

FORMATS = (".html", ".png", ".svg", ".pdf", ".geojson", ".csv", ".xlsx", ".gpx")


def write_map(
    instance: Instance,
    result_or_plan: PlanSource | None,
    path: PathLike,
    *,
    sheets: bool = False,
    start_time: StartTime | None = None,
    time_unit: str | None = None,
) -> None:
    """Show a plan as a page (.html), a figure (.png, .svg, .pdf), GeoJSON (.geojson) or a table (.csv).

    Drivers get a workbook (.xlsx), tracks (.gpx) or, with `sheets`, a page to print (.html). Those three take
    a `start_time` such as "08:00", and a `time_unit` (s, min or h) for an instance that states none.

    `result_or_plan` may also be the dictionary or the file of either, or None to show the instance alone. A
    result is replayed under the rules and vehicles that it records. An illegal plan raises `InputError`.
    """
    suffix = Path(path).suffix.lower()
    for_drivers = suffix in (".xlsx", ".gpx") or (suffix == ".html" and (sheets or start_time is not None))
    if suffix not in FORMATS:
        raise InputError(f"{path}: a map's file name must end in one of {', '.join(FORMATS)}")
    options = {"--sheets": sheets, "--start-time": start_time is not None, "--time-unit": time_unit}
    if not for_drivers and (option := next(filter(options.get, options), None)):
        cure = {".html": "; add --sheets", ".pdf": "; for a PDF, print the .html"}.get(suffix, "")
        raise InputError(f"{path}: {option} is for drivers' sheets, which are .html, .xlsx or .gpx{cure}")
    if result_or_plan is None and (for_drivers or suffix == ".csv"):
        raise InputError(f"{path}: sheets need a result or a plan. Solve the instance first")
    itinerary = replay(instance, result_or_plan)
    write_file(
        path, _sheets(itinerary, suffix, start_time, time_unit) if for_drivers else _map(itinerary, suffix)
    )


def plot(instance: Instance, result: PlanSource | None = None, ax: Axes | None = None) -> Axes:
    """Draw an instance, or a result or plan for it, on matplotlib axes, which are new unless given."""
    from .figures.figure import draw_on

    return draw_on(ax, replay(instance, result))


def _map(itinerary: Itinerary, suffix: str) -> str | bytes:
    # Each format imports only its own libraries: a run sheet need not wait for matplotlib.
    if suffix == ".html":
        from .page import page

        return page(itinerary)
    if suffix == ".geojson":
        from .geojson import geojson

        return geojson(itinerary)
    if suffix == ".csv":
        from .sheets.run_sheet import run_sheet

        return run_sheet(itinerary)
    from .figures.figure import figure

    return figure(itinerary, suffix.removeprefix("."))


def _sheets(
    itinerary: Itinerary, suffix: str, start_time: StartTime | None, time_unit: str | None
) -> str | bytes:
    from .sheets.drivers import Sheets

    sheets = Sheets(itinerary, start_time, time_unit)
    if suffix == ".html":
        from .sheets.printable import printable_page

        return printable_page(sheets)
    if suffix == ".xlsx":
        from .sheets.workbook import workbook

        return workbook(sheets)
    from .sheets.gpx import gpx

    return gpx(sheets)

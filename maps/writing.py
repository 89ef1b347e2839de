"""Writing a plan's map in the format that the file's suffix asks for."""

from pathlib import Path

from ..instances.errors import InputError
from ..instances.files.disk import PathLike, write_file
from ..instances.problem import Instance
from .itinerary import Itinerary
from .verification import PlanSource, replay

FORMATS = (".html", ".png", ".svg", ".pdf", ".geojson", ".csv")


def write_map(instance: Instance, result_or_plan: PlanSource, path: PathLike) -> None:
    """Show a plan as a page (.html), a figure (.png, .svg, .pdf), GeoJSON (.geojson) or run sheets (.csv).

    `result_or_plan` may also be the dictionary or the file of either. A result is replayed under the access,
    objective and vehicles that it records. An illegal plan raises `InputError`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"{path}: a map's file name must end in one of {', '.join(FORMATS)}")
    write_file(path, _render(replay(instance, result_or_plan), suffix))


def _render(itinerary: Itinerary, suffix: str) -> str | bytes:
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

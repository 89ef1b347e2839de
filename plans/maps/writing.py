"""Writing a plan's map in the format that the file's suffix asks for."""

from pathlib import Path

from clearway.instances.errors import InputError
from clearway.instances.files import PathLike, write_file
from clearway.instances.problem import Instance
from clearway.plans.maps.replay import PlanSource, replay
from clearway.plans.maps.story import Story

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


def _render(story: Story, suffix: str) -> str | bytes:
    # Each format imports only its own libraries: a run sheet need not wait for matplotlib.
    if suffix == ".html":
        from clearway.plans.maps.page import page

        return page(story)
    if suffix == ".geojson":
        from clearway.plans.maps.geojson import geojson

        return geojson(story)
    if suffix == ".csv":
        from clearway.plans.maps.run_sheet import run_sheet

        return run_sheet(story)
    from clearway.plans.maps.figure import figure

    return figure(story, suffix.removeprefix("."))

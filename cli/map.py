"""`clearway map`: an instance or a plan as a page, a figure or GeoJSON, and the drivers' sheets."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .console import say
from .sources import Source, refuse_overwriting, with_source_options


def _for_drivers(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel="Drivers' sheets")


@with_source_options
def map_command(
    instance: Annotated[str, typer.Argument(metavar="INSTANCE", help="A file, or a bundled example's name.")],
    result: Annotated[
        Path | None,
        typer.Argument(metavar="[RESULT]", help="A result or a plan. Without one, the map shows the debris."),
    ] = None,
    *,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="An animated page (.html), a figure (.png, .svg, .pdf), .geojson, a table (.csv), "
            "or drivers' sheets (.xlsx) and tracks (.gpx). By default NAME-map.html or NAME-sheets.html.",
        ),
    ] = None,
    sheets: Annotated[
        bool, _for_drivers("Make the .html a page to print, a sheet a truck.", "--sheets")
    ] = False,
    start_time: Annotated[
        str | None,
        _for_drivers("When work starts: 08:00 or 2027-03-01T08:00. Implies --sheets.", metavar="TIME"),
    ] = None,
    time_unit: Annotated[
        str | None, _for_drivers("What the instance's times are in: s, min or h.", metavar="UNIT")
    ] = None,
    source: Source,
) -> None:
    """Show an instance or a plan on a map, or write the drivers' sheets.

    A result is shown under the access, objective, full loads and vehicles that it was solved with.
    """
    from .. import read, write_map
    from ..instances.reading import read_to_show

    out = out or Path(f"{Path(instance).stem}-{'sheets' if sheets or start_time else 'map'}.html")
    refuse_overwriting(out, instance, source, *filter(None, [result]))
    shown = (read if result else read_to_show)(instance, **source)
    write_map(shown, result, out, sheets=sheets, start_time=start_time, time_unit=time_unit)
    say(f"Wrote {out}")

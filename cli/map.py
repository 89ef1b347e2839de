"""`clearway map`: a plan as a page, a figure, GeoJSON or run sheets."""

from pathlib import Path
from typing import Annotated

import typer

from .console import ExitStatus, note, say
from .sources import Source, with_source_options


@with_source_options
def map_command(
    instance: Annotated[str, typer.Argument(metavar="INSTANCE", help="A file, or a bundled example's name.")],
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file or a plan file.")],
    out: Annotated[
        Path,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="An animated page (.html), a figure (.png, .svg, .pdf), .geojson, or run sheets (.csv).",
        ),
    ],
    *,
    source: Source,
) -> None:
    """Show a plan on a map, or write its run sheets.

    A result is shown under the access, objective and vehicles that it was solved with.
    """
    from .. import InputError, read, write_map
    from ..maps.verification import NoLegalPlan

    if out.resolve() in (Path(instance).resolve(), result.resolve()):
        raise InputError(f"{out}: this file is an input, and would be overwritten")
    try:
        write_map(read(instance, **source), result, out)
    except NoLegalPlan as error:
        note(*f"error: {error}".splitlines())
        raise typer.Exit(ExitStatus.NO_ANSWER) from error
    say(f"Wrote {out}")

"""`clearway convert`: any readable file to an instance file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import say
from .sources import Source, refuse_overwriting, with_source_options

if TYPE_CHECKING:
    from .. import Instance

Out = Annotated[
    Path,
    typer.Option("--out", "-o", metavar="FILE", help="An instance file (.json), or .csv, .xlsx or .geojson."),
]
Name = Annotated[str | None, typer.Option(help="The instance's name.", show_default=False)]


@with_source_options
def convert(
    file: Annotated[
        str, typer.Argument(metavar="SOURCE", help="An arc-routing file, road table, street map or example.")
    ],
    out: Out,
    name: Name = None,
    *,
    source: Source,
) -> None:
    """Write any readable file as an instance file, a table or GeoJSON."""
    from .. import read

    refuse_overwriting(out, file, source)
    save(read(file, name=name, **source), out)


def save(instance: "Instance", out: Path) -> None:
    """Write the instance, and say what it holds."""
    from ..instances.writers.formats import write_instance

    write_instance(instance, out)
    debris = [road.debris for road in instance.roads if road.debris]
    depot = " or ".join(instance.depots)
    say(
        f"Wrote {out}: {len(instance.roads):,} roads, {len(debris):,} with debris "
        f"({sum(debris):,.10g} in all); depot {depot}"
    )

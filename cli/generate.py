"""`clearway generate`: a synthetic scenario on a real or generated network."""

from typing import Annotated

import typer

from .convert import Name, Out, save
from .sources import Source, refuse_overwriting, with_source_options


@with_source_options
def generate(
    out: Out,
    streets: Annotated[
        str | None, typer.Option(metavar="FILE", help="A street map. Without one, a town is generated.")
    ] = None,
    roads: Annotated[
        int | None,
        typer.Option(metavar="N", help="The town's roads. By default twice the blocked ones, or 100."),
    ] = None,
    blocked: Annotated[
        int | None, typer.Option(metavar="N", help="The roads that get debris. By default half.")
    ] = None,
    site_count: Annotated[
        int | None,
        typer.Option("--sites", metavar="N", help="The sites, the depot's included. By default 3."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same instance.")] = 0,
    name: Name = None,
    *,
    source: Source,
) -> None:
    """Put synthetic debris, a depot, sites and a fleet on a street map or a generated town."""
    from .. import generate

    if site_count is not None and "sites" in source:
        raise typer.BadParameter("give either their number or each --site, not both", param_hint="--sites")
    refuse_overwriting(out, streets, source)
    options: Source = {"sites": site_count, "name": name, **source}
    save(generate(roads, blocked, seed=seed, streets=streets, **options), out)

"""The options that the solving commands share."""

from pathlib import Path
from typing import Annotated

import typer

InstanceFile = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE", help="A file in any supported format, or an example such as test-network."
    ),
]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Wall time for the whole job.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of all random choices.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="The most cores to use.")]
Out = Annotated[Path | None, typer.Option("--out", "-o", metavar="FILE", help="Save the result as JSON.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of the summary.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]

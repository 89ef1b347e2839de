"""The options that the solving commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class MethodName(StrEnum):
    EXACT = "exact"
    MILP = "milp"
    TABU = "tabu"
    SEARCH = "search"
    GREEDY = "greedy"


InstanceFile = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file in any supported format, or a bundled look-alike such as test-network.",
    ),
]
Method = Annotated[
    MethodName,
    typer.Option(
        metavar="NAME",
        help="exact searches and proves; milp is the paper's model alone; "
        "search, tabu and greedy are heuristics, strongest first.",
    ),
]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Wall time for the whole job.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of all random choices.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="The most cores to use.")]
Out = Annotated[Path | None, typer.Option("--out", "-o", metavar="FILE", help="Save the result as JSON.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of the summary.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]

"""`clearway bench records`: the best known plans and bounds for the public sets and the ladder."""

from pathlib import Path
from typing import Annotated

import typer

from ..instances.errors import counted
from .console import ExitStatus, say

app = typer.Typer(
    no_args_is_help=True, help="The best known plans and bounds for the public sets and the ladder."
)

Store = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The records.", show_default="Clearway's own")
]


@app.command()
def check(store: Store = None) -> None:
    """Replay every record's plan, and hold its value, bound and status against it."""
    from ..benchmarks.records.store import Records

    records = Records(store)
    faults = records.faults()
    say(*faults, f"{counted(len(records.checkable), 'record')} checked, {counted(len(faults), 'fault')}")
    if faults:
        raise typer.Exit(ExitStatus.NO_ANSWER)


@app.command()
def add(
    sources: Annotated[
        list[Path], typer.Argument(metavar="SOURCE...", help="Benchmark folders or result files.")
    ],
    store: Store = None,
    page: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A Markdown page that gets the table.")
    ] = None,
    trust_bounds: Annotated[
        bool, typer.Option("--trust-bounds", help="Take the bounds of result files too.")
    ] = False,
) -> None:
    """Take in the plans and bounds that improve on the records."""
    from ..benchmarks.records.page import write_page
    from ..benchmarks.records.store import Records

    records = Records(store, create=True)
    changes = records.take_in(sources, trust_bounds=trust_bounds)
    if page is not None:
        write_page(records, page)
    say(*changes, f"{counted(len(changes), 'record')} improved in {records.path}")


@app.command()
def plan(
    instance: Annotated[
        str, typer.Argument(help="A public instance, such as egl-e1-A, or one of the ladder.")
    ],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The plan file to write.")],
    access: Annotated[str, typer.Option(metavar="RULE", help="free, direct or detour.")] = "direct",
    store: Store = None,
) -> None:
    """Write a record's plan as a plan file."""
    from ..benchmarks.records.store import Records

    Records(store).plan(instance, access).write(out)
    say(f"Wrote {out}")

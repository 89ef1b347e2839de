"""`clearway check`."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..instances.display import figure
from .console import ExitStatus, note, say, say_json
from .options import InstanceFile, Json
from .sources import Source, with_source_options
from .summary import verdict_summary

if TYPE_CHECKING:
    from .. import Instance, Verdict


@with_source_options
def check(
    file: InstanceFile,
    plan_file: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file or a result file.")],
    as_json: Json = False,
    *,
    source: Source,
) -> None:
    """Replay a plan: price it, or name every rule that it breaks."""
    from .. import check, read
    from ..instances.files.disk import read_json
    from ..plans.plan import as_plan

    instance = read(file, **source)
    document = read_json(plan_file)
    verdict = check(instance, as_plan(document, str(plan_file)))
    differences = list(_differences(document, instance, verdict))
    for difference in differences:
        note(f"warning: {difference}")
    if as_json:
        say_json({**verdict.to_dict(), "warnings": differences})
    else:
        say(*verdict_summary(instance, verdict))
    raise typer.Exit(ExitStatus.ANSWER if verdict.legal else ExitStatus.NO_ANSWER)


def _differences(claims: dict[str, Any], instance: "Instance", verdict: "Verdict") -> Iterator[str]:
    """Where a result's own word differs from what the check went by, or found."""
    if claims.get("format") != "clearway-result/1":
        return
    claims = {"full_loads": "priced"} | claims  # A result states this rule only if they are driven.
    rules = {name: getattr(instance, name) for name in ("access", "objective", "full_loads")}
    for name, used in (rules | {"vehicles": instance.fleet.vehicles}).items():
        if claims.get(name) not in (None, used):
            option = f"--{name.replace('_', '-')}"
            yield f"the result has {name} {claims[name]}, but is checked with {used}; {option} changes that"
    claimed = claims.get("value")
    stated = figure(claimed) if isinstance(claimed, float) else claimed
    if claimed is not None and verdict.value is None:
        yield f"the result gives the value {stated}, but its plan is illegal and has none"
    elif claimed is not None and verdict.value is not None and not _same(claimed, verdict.value):
        yield f"the result gives the value {stated}, but its plan's value is {figure(verdict.value)}"


def _same(claimed: object, value: float) -> bool:
    try:
        return isinstance(claimed, int | float) and math.isclose(claimed, value, rel_tol=1e-6)
    except OverflowError:
        return False

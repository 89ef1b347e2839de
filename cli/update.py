"""`clearway update`: the instance that is left after a day's work."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from ..instances.display import figure
from ..instances.errors import InputError, counted, listed, warn
from .console import say, table
from .convert import Name, Out, save
from .options import InstanceFile
from .sources import Source, refuse_overwriting, with_source_options

if TYPE_CHECKING:
    from .. import Instance
    from ..instances.options import Layout
    from ..instances.surveys.next_day import Balance, Work

_PLAN_FORMAT = re.compile(rb'"format"\s*:\s*"clearway-')
_WHAT_IS_DONE = (
    "--done takes the result that was followed, or a table with a row for each road that was worked on "
    "(its id or street, and removed or cleared). It does not take the drivers' sheets"
)


@with_source_options
def update(
    file: InstanceFile,
    done: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="The result that was followed, or a table of what the crews report."
        ),
    ],
    out: Out,
    until: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="No trip starts after this time of the plan: 480, 8h or 16:30. By default all are made.",
        ),
    ] = None,
    start_time: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="When the plan started, if --until is a clock time.")
    ] = None,
    name: Name = None,
    *,
    source: Source,
) -> None:
    """Write the instance that is left after some work, and show that the debris adds up.

    --debris adds what has been found since.
    """
    from .. import read
    from ..instances.files.disk import read_bytes
    from ..instances.settings import report_out_of_reach
    from ..instances.surveys.next_day import next_day
    from ..instances.surveys.reports import read_report

    refuse_overwriting(out, file, source, done)
    instance = read(file, **_for_the_instance(source))
    layout = cast("Layout", source)
    if _PLAN_FORMAT.search(read_bytes(done).replace(b"\0", b"")):  # UTF-16 too
        work = _follow_plan(instance, done, until, start_time)
    else:
        if until is not None:
            warn(str(done), "a table has no times, so all of it is done and --until is not used")
        try:
            work = read_report(instance, done, layout, file)
        except InputError as error:
            raise InputError(f"{error}\n{_WHAT_IS_DONE}") from error
    left, balance = next_day(instance, work, layout, file)
    report_out_of_reach(left, str(out))
    save(left.replace(name=name or out.stem), out)
    say(*_balance_sheet(instance, left, work, balance))


def _for_the_instance(source: Source) -> Source:
    """The options, without those that are about the crews' table and the new surveys."""
    from ..instances.tables.columns import REPORTS, SURVEY

    if source.get("debris_mode", "add") != "add":
        raise InputError("update adds the debris of a survey; to merge or replace it, use convert")
    others = {REPORTS.prefix + field for field in REPORTS.names} | set(
        SURVEY.names if "debris" in source else ()
    )
    columns = {field: heading for field, heading in source.get("columns", {}).items() if field not in others}
    return source | {"debris": None, "columns": columns}


def _follow_plan(instance: "Instance", done: Path, until: str | None, start_time: str | None) -> "Work":
    from ..instances.real_units import time_in, time_shown
    from ..maps.verification import replay
    from ..plans.work_done import cut_off

    limit = math.inf if until is None else time_in(instance.units, until, start_time)
    driven = replay(instance, done)
    cutoff = cut_off(driven.instance, driven.plan, driven.verdict, limit)
    end = time_shown(instance.units, cutoff.end, start_time)
    last = f"; those under way are finished, and the last is unloaded at {end}" if cutoff.made else ""
    say(f"Made {cutoff.made:,} of {counted(cutoff.trips, 'trip')}{last}")
    if cutoff.awaited:
        later = counted(cutoff.awaited, "later trip")
        warn(str(done), f"{later} counted as made, for the full loads that a trip under way waits for")
    if cutoff.in_the_way:
        names = {road.id: f"{road.name} ({road.id})" for road in instance.roads if road.name}
        roads = listed(names.get(road, road) for road in cutoff.in_the_way)
        warn(str(done), f"a trip under way needs another route, as these roads now stay blocked: {roads}")
    if any(row.road in cutoff.work.left for row in driven.plan.full_loads):
        warn(str(done), "priced full loads have no time, so they count as gone once their road is cleared")
    return cutoff.work


def _balance_sheet(before: "Instance", after: "Instance", work: "Work", balance: "Balance") -> list[str]:
    blocked = [{road.id for road in each.roads if road.debris} for each in (before, after)]
    opened = blocked[0] - blocked[1] - {road.id for road in after.roads if road.closed}
    changes = [
        ("-", "taken", balance.taken, f"{counted(len(opened), 'road')} cleared"),
        (
            "+" if balance.corrected > 0 else "-",
            "corrected",
            abs(balance.corrected),
            "from the crews' figures",
        ),
        ("+", "found since", balance.found, ""),
        ("-", "closed off", balance.closed_off, "on roads that are now closed"),
    ]
    rows = [
        ("", "before", balance.before, f"on {counted(len(blocked[0]), 'road')}"),
        *(row for row in changes if row[2] or row is changes[0]),
        ("=", "after", balance.after, f"on {counted(len(blocked[1]), 'road')}"),
    ]

    def shown(amount: float) -> str:
        return figure(round(amount, 3) if before.units else amount)

    lines = [f"Debris ({before.units.debris})" if before.units else "Debris"]
    lines += table([(sign, what, shown(amount), remark) for sign, what, amount, remark in rows], "<<><")
    sites = {site.node: site for site in after.sites}
    intake = []
    for node, amount in work.received.items():
        site = sites.get(node or "")
        room = "" if site is None or site.capacity is None else f"room for {shown(site.capacity)} more"
        intake.append(
            ((site and site.name) or (f"node {node}" if node else "no stated site"), shown(amount), room)
        )
    return lines + (["Taken to", *table(intake, "<><")] if intake else [])

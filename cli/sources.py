"""The options that every command which reads an instance takes."""

import contextlib
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..instances.errors import InputError

# Keyword arguments for `clearway.read`: only those that the user gave.
Source = dict[str, Any]

_PROBLEM = "The problem (these override the file)"
_SURVEYS = "Surveys and sites"
_FILES = "Reading tables and street maps"


def _option(kind: Any, names: str, metavar: str | None, text: str, panel: str = _PROBLEM) -> Any:
    option = typer.Option(
        *names.split(), metavar=metavar, help=text, rich_help_panel=panel, show_default=False
    )
    return Annotated[kind | None, option]


_OPTIONS = {
    "drivable": _option(
        bool,
        "--drivable",
        None,
        "Plan for real trucks: detours, least time, driven loads, one-way streets, real units.",
    ),
    "access": _option(str, "--access", "RULE", "Which drives are legal: direct, detour or free."),
    "objective": _option(str, "--objective", "GOAL", "What to minimise: cost or time."),
    "full_loads": _option(
        str, "--full-loads", "RULE", "Full loads are priced by a formula, or driven as stops."
    ),
    "vehicles": _option(int, "--vehicles", "N", "The number of vehicles."),
    "capacity": _option(float, "--capacity", "TONNES", "What one vehicle carries."),
    "vehicle_cost": _option(float, "--vehicle-cost", "COST", "The fixed cost of each vehicle used."),
    "speed": _option(str, "--speed", "SPEED", "Length per unit of time, or in real units as in 20km/h."),
    "clear_rate": _option(
        float, "--clear-rate", "RATE", "Tonnes that a truck clears in an hour. Needs real units (--drivable)."
    ),
    "depot": _option(
        list[str], "--depot", "PLACE", "A node, LAT,LON, X,Y or 'STREET & STREET'. Repeat it for candidates."
    ),
    "depot_capacity": _option(
        float, "--depot-capacity", "TONNES", "What the depot can take; 0 forbids unloading there."
    ),
    "sites": _option(list[str], "--site", "PLACE", "A disposal site, or PLACE:COST:CAPACITY. Repeatable."),
    "site_cost": _option(float, "--site-cost", "COST", "The fixed cost of each site."),
    "site_capacity": _option(float, "--site-capacity", "TONNES", "What each site can take."),
    "unload_cost": _option(float, "--unload-cost", "COST", "The cost of each unload."),
    "unload_time": _option(float, "--unload-time", "TIME", "How long each unload takes."),
    "max_sites": _option(int, "--max-sites", "N", "The most sites to open, the depot's included."),
    "debris": _option(
        list[str], "--debris", "TABLE", "A survey, by road id, street name or point. Repeatable.", _SURVEYS
    ),
    "debris_mode": _option(
        str,
        "--debris-mode",
        "MODE",
        "merge (the default) changes the roads that a survey names; "
        "replace drops all earlier debris; add adds to it.",
        _SURVEYS,
    ),
    "max_distance": _option(
        float,
        "--max-distance",
        "METRES",
        "How far a survey's point may be from a road. By default 100.",
        _SURVEYS,
    ),
    "site_table": _option(
        str, "--site-table", "TABLE", "Sites, with names, capacities and unloading times.", _SURVEYS
    ),
    "columns": _option(list[str], "--column", "FIELD=NAME", "The column for a field. Repeatable.", _FILES),
    "encoding": _option(str, "--encoding", "NAME", "The text encoding, such as cp932 or cp1252.", _FILES),
    "decimal": _option(str, "--decimal", "MARK", "The decimal mark: point or comma.", _FILES),
    "sheet": _option(str, "--sheet", "NAME", "The sheet of a workbook.", _FILES),
    "layer": _option(str, "--layer", "NAME", "The layer of a map that has several.", _FILES),
    "crs": _option(str, "--crs", "CODE", "The map's coordinate system, such as EPSG:6677.", _FILES),
    "all_ways": _option(bool, "--all-ways", None, "Keep footways, steps and paths.", _FILES),
    "one_way": _option(
        bool, "--one-way/--two-way", None, "Keep the one-way streets, or drop the directions.", _FILES
    ),
}


def with_source_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the shared options. It receives them in its parameter `source`, as a `Source`."""
    signature = inspect.signature(command, eval_str=True)
    own = [parameter for name, parameter in signature.parameters.items() if name != "source"]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _OPTIONS.items()
    ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: value for name in _OPTIONS if (value := arguments.pop(name, None)) not in (None, [])}
        if "columns" in given:
            given["columns"] = dict(map(_column, given["columns"]))
        if "speed" in given:
            with contextlib.suppress(ValueError):  # it has a unit
                given["speed"] = float(given["speed"])
        command(**arguments, source=given)

    run.__signature__ = signature.replace(parameters=own + shared)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in own + shared}
    return run


def refuse_overwriting(out: Path, file: str | None, source: Source, *others: Path) -> None:
    """An instance file may be rewritten in place. A map or a table holds more than would be written back."""

    def is_out(path: str | Path | None) -> bool:
        return path is not None and Path(path).resolve() == out.resolve()

    tables = [*others, *source.get("debris", ()), source.get("site_table")]
    if any(map(is_out, tables)) or (is_out(file) and not _is_instance_file(out)):
        raise InputError(f"{out}: this file is an input, and would be overwritten")


def _is_instance_file(path: Path) -> bool:
    """The ending is not enough, since GeoJSON and Overpass downloads often end in .json too."""
    from .. import Instance
    from ..instances.files.disk import read_json

    document = read_json(path) if path.suffix.lower() == ".json" else None
    return isinstance(document, dict) and document.get("format") == Instance.FORMAT


def _column(text: str) -> tuple[str, str]:
    field, equals, name = text.partition("=")
    if not equals:
        raise typer.BadParameter(
            f"expected FIELD=NAME, such as debris=Waste, not {text!r}", param_hint="--column"
        )
    return field.strip(), name

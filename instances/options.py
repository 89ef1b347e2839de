"""The options that complete or override what a file says."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from .errors import suggestion
from .files.disk import PathLike


class Settings(TypedDict, total=False):
    """The rules, the depot, the sites and the fleet. None leaves a value as it is.

    A place is a node's id or an `(x, y)` pair of floats. `depot` is a place or a list of candidates. Each of
    `sites` is a place, the text `PLACE:FIXED_COST[:CAPACITY]`, or a site as an instance file holds it.
    `site_cost`, `site_capacity`, `unload_cost` and `unload_time` go to the sites that are given no value, or
    else to all of the file's. `speed` may be text with a unit, and `clear_rate` is in tonnes an hour.
    """

    name: str | None
    access: str | None
    objective: str | None
    full_loads: str | None
    depot: Any
    depot_capacity: float | None
    capacity: float | None
    vehicles: int | None
    vehicle_cost: float | None
    speed: float | str | None
    clear_rate: float | None
    sites: Any
    site_cost: float | None
    site_capacity: float | None
    unload_cost: float | None
    unload_time: float | None
    max_sites: int | None


class Layout(TypedDict, total=False):
    """How to read a table or a street map, where the file does not say.

    `columns` maps a field to the column or attribute that holds it. `debris` is a survey, or several, and
    `site_table` a table of sites. `all_ways` keeps footways, steps and the like, and `one_way` keeps the
    directions. `drivable` implies that, real units, and the rules for a plan that trucks can drive.
    """

    columns: Mapping[str, str] | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    layer: str | None
    crs: str | None
    debris: PathLike | Sequence[PathLike] | None
    debris_mode: str | None
    max_distance: float | None
    site_table: PathLike | None
    all_ways: bool | None
    one_way: bool | None
    drivable: bool | None


class Options(Settings, Layout, total=False):
    """Everything that `read` takes beside the path."""


def refuse_unknown(options: Mapping[str, object]) -> None:
    for name in options:
        if name not in Options.__optional_keys__:
            raise TypeError(f"unknown option {name!r}{suggestion(name, sorted(Options.__optional_keys__))}")

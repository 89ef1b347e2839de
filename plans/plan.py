"""A plan: the depot, the fleet's stops in order, and where the priced full loads go."""

from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Discriminator, Field, PlainSerializer, Tag

from ..instances.display import View, Viewable
from ..instances.errors import InputError, shown
from ..instances.files.disk import PathLike, read_json
from ..instances.files.documents import Document, Id, Record, Whole
from .views import plan_view


class Clear(Record):
    """Drive to `entry`, then clear the road to its other end."""

    vehicle: Whole
    road: Id = Field(alias="clear")
    entry: Id = Field(alias="from")


class Load(Record):
    """Drive empty to `entry`, an end of the road, and take a full load there."""

    vehicle: Whole
    road: Id = Field(alias="load")
    entry: Id = Field(alias="from")


class Unload(Record):
    """Drive to a site and empty the vehicle."""

    vehicle: Whole
    site: Id = Field(alias="unload")


class FullLoads(Record):
    """`count` priced full loads from a road to a site."""

    road: Id
    site: Id
    count: Whole


_KINDS = {"clear": Clear, "load": Load, "unload": Unload}


def _kinds(stop: Any) -> list[str]:
    if isinstance(stop, dict):
        return [name for name in _KINDS if name in stop]
    return [name for name, kind in _KINDS.items() if type(stop) is kind]


def _kind(stop: Any) -> str:
    return next(iter(_kinds(stop)), "clear")


def _of_one_kind(stop: Any) -> Any:
    kinds = _kinds(stop)
    if not kinds and not isinstance(stop, dict):
        raise ValueError(f"must be an object, not {shown(stop)}")
    if len(kinds) > 1:
        found = " and ".join(map(repr, kinds))
        raise ValueError(f"a stop has exactly one of 'clear', 'load' and 'unload', but this has {found}")
    return stop


Stop = Annotated[
    Annotated[Clear, Tag("clear")] | Annotated[Load, Tag("load")] | Annotated[Unload, Tag("unload")],
    Discriminator(_kind),
    BeforeValidator(_of_one_kind),
]


class Plan(Viewable, Document):
    """What the fleet does. The order of `stops` decides which roads each leg may use."""

    FORMAT: ClassVar[str] = "clearway-plan/1"

    depot: Id
    stops: tuple[Stop, ...]
    full_loads: tuple[FullLoads, ...] = ()

    def _view(self) -> View:
        return plan_view(self)


def as_plan(data: Any, source: str = "plan") -> Plan:
    """A plan from a plan, a result, or the dictionary of either."""
    if isinstance(data, Plan):
        return data
    if isinstance(data, Document):
        data = data.to_dict()
    for attribute, way in (("plan", ".plan"), ("to_plan", ".to_plan()")):
        if hasattr(data, attribute):
            raise InputError(f"{source}: expected a plan, found a {type(data).__name__}; pass its {way}")
    if isinstance(data, dict) and data.get("format") == "clearway-result/1":
        if not data.get("plan"):
            raise InputError(f"{source}: this result holds no plan")
        data = data["plan"]
    return Plan.from_dict(data, source)


# A plan inside another document, where it keeps its own `format`.
NestedPlan = Annotated[Plan, BeforeValidator(lambda data: as_plan(data)), PlainSerializer(Plan.to_dict)]


def read_plan(path: PathLike) -> Plan:
    """The plan in a plan file or a result file."""
    return as_plan(read_json(path), str(path))

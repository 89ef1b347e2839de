"""A plan: the depot, the fleet's stops in order, and where the full loads go."""

from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Discriminator, Field, PlainSerializer, Tag

from ..instances.errors import InputError
from ..instances.files.disk import PathLike, read_json
from ..instances.files.documents import Document, Id, Record, Whole


class Clear(Record):
    """Drive to `entry`, then clear the road to its other end."""

    vehicle: Whole
    road: Id = Field(alias="clear")
    entry: Id = Field(alias="from")


class Unload(Record):
    """Drive to a site and empty the vehicle."""

    vehicle: Whole
    site: Id = Field(alias="unload")


class FullLoads(Record):
    """`count` full loads from a road to a site."""

    road: Id
    site: Id
    count: Whole


def _kind(stop: Any) -> str:
    return "unload" if isinstance(stop, Unload) or (isinstance(stop, dict) and "unload" in stop) else "clear"


Stop = Annotated[Annotated[Clear, Tag("clear")] | Annotated[Unload, Tag("unload")], Discriminator(_kind)]


class Plan(Document):
    """What the fleet does. The order of `stops` decides which roads each leg may use."""

    FORMAT: ClassVar[str] = "clearway-plan/1"

    depot: Id
    stops: tuple[Stop, ...]
    full_loads: tuple[FullLoads, ...] = ()


def as_plan(data: Any, source: str = "plan") -> Plan:
    """A plan from a plan, a result, or the dictionary of either."""
    if isinstance(data, Plan):
        return data
    if isinstance(data, Document):
        data = data.to_dict()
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

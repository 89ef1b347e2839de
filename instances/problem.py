"""An instance of the problem, as immutable, validated objects."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictBool, TypeAdapter, field_validator, model_validator

from . import limits
from .display import View, Viewable, instance_view
from .errors import InputError, shown, suggestion
from .files.documents import Amount, Document, Id, Label, Number, Positive, Record, Whole

Access = Literal["direct", "detour", "free"]
Objective = Literal["cost", "time"]
FullLoadRule = Literal["priced", "driven"]


# A load may exceed a capacity, and a path the shortest one, by this share of it.
TOLERANCE = 1e-9

_ONE_DEPOT: TypeAdapter[str] = TypeAdapter(Id)
_CANDIDATES: TypeAdapter[tuple[str, ...]] = TypeAdapter(Annotated[tuple[Id, ...], Field(min_length=1)])


class Road(Record):
    """A road. If it is `one_way`, it is driven only from `source` to `target`; if `closed`, never.

    `geometry` is its course from `source` to `target`, for maps only.
    """

    id: Id
    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    length: Amount
    debris: Amount = 0
    blocked: StrictBool | None = None
    clear_cost: Amount = 0
    clear_time: Amount = 0
    one_way: StrictBool = False
    closed: StrictBool = False
    name: Label | None = None
    geometry: tuple[tuple[Number, Number], ...] | None = None

    @property
    def is_blocked(self) -> bool:
        """Debris blocks a road unless the road says otherwise."""
        return self.debris > 0 and self.blocked is not False

    @model_validator(mode="after")
    def _check_debris(self) -> Self:
        if self.closed and self.debris > 0:
            raise ValueError("it is closed, so nobody can clear its debris; open it, or remove the debris")
        if self.blocked and self.debris == 0:
            raise ValueError("it is called blocked, but has no debris to clear")
        return self


# As a file spells them.
ROAD_FIELDS = tuple(field.alias or name for name, field in Road.model_fields.items())


class Site(Record):
    """A candidate disposal site. No `capacity` means no limit.

    Each unload there, a full load's too, costs `unload_cost` and takes `unload_time`.
    """

    node: Id
    fixed_cost: Amount = 0
    capacity: Amount | None = None
    unload_cost: Amount = 0
    unload_time: Amount = 0
    name: Label | None = None


class Fleet(Record):
    """Identical vehicles."""

    capacity: Positive
    vehicles: Annotated[Whole, Field(ge=1)] = 1
    fixed_cost: Amount = 0
    speed: Positive = 1

    def split(self, debris: float) -> tuple[int, float]:
        """A road's number of full loads, and the rest that is collected on a route: (17) and (18)."""
        loads = max(math.ceil(debris / self.capacity - TOLERANCE) - 1, 0)
        # After very many loads, round-off can put the rest just outside (0, capacity].
        rest = max(debris - loads * self.capacity, min(debris, self.capacity * 1e-15))
        return loads, min(rest, self.capacity)

    @field_validator("vehicles")
    @classmethod
    def _limit_vehicles(cls, vehicles: int) -> int:
        limits.refuse_above(limits.VEHICLES, vehicles, "vehicles")
        return vehicles


class Node(Record):
    """Where a node is drawn."""

    id: Id
    x: Number
    y: Number


class Units(Record):
    """What an instance's lengths, times and amounts of debris are measured in."""

    length: Literal["m", "km"]
    time: Literal["s", "min", "h"]
    debris: Label

    @property
    def metres(self) -> float:
        """The metres in one unit of length."""
        return {"m": 1, "km": 1000}[self.length]

    @property
    def minutes(self) -> float:
        """The minutes in one unit of time."""
        return {"s": 1 / 60, "min": 1, "h": 60}[self.time]


class Instance(Viewable, Document):
    """Roads, debris, fleet and sites.

    `full_loads` says whether they are priced by the paper's formula, or driven as stops of the plan.
    `crs` names the system of the coordinates, if they are on Earth, and `credit` the source of the map.
    `units` changes no value: it tells sheets and maps how to show distances and times.
    """

    FORMAT: ClassVar[str] = "clearway-instance/1"

    name: Label = "unnamed"
    description: str | None = None
    credit: str | None = None
    synthetic: StrictBool = False
    access: Access = "direct"
    objective: Objective = "cost"
    full_loads: FullLoadRule = "priced"
    units: Units | None = None
    depot: str | tuple[str, ...]
    fleet: Fleet
    sites: tuple[Site, ...] = ()
    max_sites: Annotated[Whole, Field(ge=1)] | None = None
    roads: tuple[Road, ...]
    crs: str | None = None
    nodes: tuple[Node, ...] = ()

    @property
    def depots(self) -> tuple[str, ...]:
        """The candidates for the depot."""
        return (self.depot,) if isinstance(self.depot, str) else self.depot

    def replace(self, *, vehicles: int | None = None, **fields: Any) -> Self:
        """A validated copy with other values for some fields, or another number of vehicles."""
        data = {"format": self.FORMAT, **dict(self), **fields}
        if vehicles is not None:
            data["fleet"] = {**dict(data["fleet"]), "vehicles": vehicles}
        return self.from_dict(data, self.name)

    def to_dict(self) -> dict[str, Any]:
        """The instance as its file holds it. The rules are always stated, so that no reader has to guess."""
        fields = super().to_dict() | {"name": self.name, "access": self.access, "objective": self.objective}
        return {key: fields[key] for key in ("format", *type(self).model_fields) if key in fields}

    def _view(self) -> View:
        return instance_view(self)

    @field_validator("depot", mode="before")
    @classmethod
    def _one_or_several(cls, depot: Any) -> Any:
        """Validating the union itself would report each fault once for each of its two forms."""
        return (_CANDIDATES if isinstance(depot, list | tuple) else _ONE_DEPOT).validate_python(depot)

    @field_validator("roads", mode="before")
    @classmethod
    def _number_roads(cls, roads: Any) -> Any:
        if not isinstance(roads, list | tuple):
            return roads
        limits.refuse_above(limits.ROADS, len(roads), "roads")
        return [{"id": at, **road} if isinstance(road, dict) else road for at, road in enumerate(roads, 1)]

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        _refuse_repeats("roads", "id", (road.id for road in self.roads))
        _refuse_repeats("sites", "node", (site.node for site in self.sites))
        _refuse_repeats("nodes", "id", (node.id for node in self.nodes))
        _refuse_repeats("depot", "node", self.depots)
        on_roads = set(ends_of(self.roads))
        for kind, nodes in (("depot", self.depots), ("site", [site.node for site in self.sites])):
            for node in nodes:
                if node not in on_roads:
                    raise ValueError(
                        f"{kind} {shown(node)} lies on no road{suggestion(node, sorted(on_roads))}"
                    )
        return self

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        tasks = [road for road in self.roads if road.debris > 0]
        for road in tasks:
            if road.debris > limits.FULL_LOADS * self.fleet.capacity:
                raise ValueError(
                    f"road {shown(road.id)}: its debris is above the limit of {limits.FULL_LOADS:g} times "
                    "the fleet's capacity; are both in the same unit?"
                )
        loads = sum(self.fleet.split(road.debris)[0] for road in tasks if self.full_loads == "driven")
        if loads > limits.DRIVEN_LOADS:
            raise ValueError(
                f"{loads:,} driven full loads are more than the limit of {limits.DRIVEN_LOADS:,}; "
                'price them instead, with --full-loads priced or "full_loads": "priced"'
            )
        places = len({*ends_of(tasks), *self.depots, *(site.node for site in self.sites)})
        things = "distances from a depot, a site or an end of a road with debris to a node"
        limits.refuse_above(limits.DISTANCES, places * len(ends_of(self.roads)), things)
        return self


def check_instance(instance: object) -> None:
    """Refuse what is no instance. The command line takes a file's name, so callers try that too."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance: expected an Instance, found {type(instance).__name__}; "
            "clearway.read makes one from a file or the name of an example"
        )


def ends_of(roads: Iterable[Road]) -> list[str]:
    return list(dict.fromkeys(end for road in roads for end in (road.source, road.target)))


def _refuse_repeats(field: str, key: str, values: Iterable[str]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"{field}: the {key} {shown(value)} appears {count} times")

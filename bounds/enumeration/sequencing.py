"""Putting a set of trips into an order that the vehicles can follow."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, Self

from ..routes.legs import Legs
from ..routes.ways import Ways

_MOST_TRIES = 100_000  # Of one trip in one state.

Stops = list[tuple[int, int]]  # Vehicles and places, as in a `NumberedPlan`.


class Itinerary(NamedTuple):
    """A trip stop by stop: the place, and the bit sets of tasks of which the leg to it needs any one open."""

    origin: int
    places: tuple[int, ...]
    needs: tuple[tuple[int, ...], ...]

    @classmethod
    def of(
        cls, legs: Legs, ways: Ways, origin: int, places: list[int], site: int, detours: list[float]
    ) -> Self:
        """A place beyond the task points is a driven load, which leaves the vehicle where it stopped."""
        first = legs.task_points
        stops = [(place, place ^ 1) if place < first else (place - first,) * 2 for place in places]
        drives = pairwise([(-1, first + origin), *stops, (first + site, -1)])
        needs = (
            tuple(ways.within(tail, head, detour))
            for ((_, tail), (head, _)), detour in zip(drives, detours, strict=True)
        )
        return cls(origin, (*places, ~site), tuple(needs))

    @property
    def site(self) -> int:
        return ~self.places[-1]


class Ordering(NamedTuple):
    """The stops in a legal order, if one was found. If not, `certain` says that there is none."""

    stops: Stops | None
    certain: bool = True


class _Vehicle(NamedTuple):
    """On trip `trip` with `made` stops behind it, or else idle at a site, as trip `~site`."""

    trip: int
    made: int = 0


class _State(NamedTuple):
    vehicles: tuple[_Vehicle, ...]
    waiting: frozenset[int]
    cleared: int
    loaded: frozenset[int]
    stops: Stops


class Sequencer:
    """Searches depth first over which trip an idle vehicle starts. Roads only open, so nobody holds back.

    `trips[k]` lists the forms in which trip `k` may be driven. If `loads_first`, as in a real plan, a road is
    cleared only after its driven loads.
    """

    def __init__(self, trips: list[list[Itinerary]], task_count: int, *, loads_first: bool) -> None:
        self._forms = [form for forms in trips for form in forms]
        self._trip_of = [trip for trip, forms in enumerate(trips) for _ in forms]
        self._task_count, self._trip_count = task_count, len(trips)
        self._loads: dict[int, set[int]] = {}
        for trip, forms in enumerate(trips if loads_first else ()):
            if (task := forms[0].places[0] // 2 - task_count) >= 0:
                self._loads.setdefault(task, set()).add(trip)

    def order(self, depot: int, vehicles: int) -> Ordering:
        idle = (_Vehicle(~depot),) * vehicles
        stack, seen = [_State(idle, frozenset(range(self._trip_count)), 0, frozenset(), [])], set[object]()
        while stack:
            state = stack.pop()
            if not state.waiting and all(vehicle.trip < 0 for vehicle in state.vehicles):
                return Ordering(state.stops)
            if (key := (tuple(sorted(state.vehicles)), state.waiting)) not in seen:
                seen.add(key)
                if len(seen) * len(self._forms) > _MOST_TRIES:
                    return Ordering(None, certain=False)
                stack += self._successors(state)
        return Ordering(None)

    def _successors(self, state: _State) -> list[_State]:
        """A round trip that can be made at once is never a mistake."""
        successors = []
        for vehicle, form in self._starts(state):
            vehicles = (*state.vehicles[:vehicle], _Vehicle(form), *state.vehicles[vehicle + 1 :])
            after = self._advanced(
                state._replace(vehicles=vehicles, waiting=state.waiting - {self._trip_of[form]})
            )
            if after.vehicles[vehicle] == state.vehicles[vehicle]:
                return [after]
            if after.vehicles[vehicle].trip < 0 or len(vehicles) > 1:
                successors.append(after)
        return successors

    def _starts(self, state: _State) -> Iterator[tuple[int, int]]:
        """Each idle vehicle and trip whose first stop can be made now. Alike ones count once."""
        idle = {
            ~vehicle.trip: at for at, vehicle in reversed(list(enumerate(state.vehicles))) if vehicle.trip < 0
        }
        tried = set[Itinerary]()
        for at, form in enumerate(self._forms):
            is_free = self._trip_of[at] in state.waiting and form.origin in idle and form not in tried
            if is_free and self._can_make(form, 0, state.cleared, state.loaded):
                tried.add(form)
                yield idle[form.origin], at

    def _advanced(self, state: _State) -> _State:
        """The state once every vehicle under way has gone as far as it can."""
        vehicles, stops = list(state.vehicles), list(state.stops)
        cleared, loaded, before = state.cleared, state.loaded, -1
        while before < (before := len(stops)):
            for at, (trip, made) in enumerate(vehicles):
                while trip >= 0 and self._can_make(form := self._forms[trip], made, cleared, loaded):
                    stops.append((at, place := form.places[made]))
                    if place >= 2 * self._task_count:
                        loaded |= {self._trip_of[trip]}
                    elif place >= 0:
                        cleared |= 1 << place // 2
                    trip, made = (trip, made + 1) if place >= 0 else (place, 0)
                vehicles[at] = _Vehicle(trip, made)
        return _State(tuple(vehicles), state.waiting, cleared, loaded, stops)

    def _can_make(self, form: Itinerary, stop: int, cleared: int, loaded: frozenset[int]) -> bool:
        is_open = any(need & ~cleared == 0 for need in form.needs[stop])
        return is_open and loaded.issuperset(self._loads.get(form.places[stop] // 2, ()))

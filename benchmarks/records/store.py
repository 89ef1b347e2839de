"""The table of records: the best plan and bound known for public instances under each access rule.

No solver reads it.
"""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

from ... import read
from ...core.incumbent import PROOF_GAP, ROUND_OFF
from ...instances.errors import InputError, counted, warn
from ...instances.files.disk import PathLike, read_json
from ...instances.files.documents import Document, Record
from ...instances.problem import Access, Instance
from ...plans.checker import check
from ...plans.plan import Clear, Plan, Unload, read_plan
from ...plans.result import read_result
from ..harness.folder import Folder, content_digest
from ..harness.run_table import RunTable, refuse_contradiction
from ..report.tables import number
from ..sets.fetching import fetched_file, is_fetched
from ..sets.published import DATA, Public, catalogue, identify

STORE = DATA / "records.json"
RULES: tuple[Access, ...] = ("free", "direct", "detour")


class Entry(Record):
    """One instance under one rule. `plan` is as `pack` writes it."""

    instance: str
    access: Access
    status: Literal["optimal", "feasible"]
    value: float
    lower_bound: float
    plan: str


class Store(Document):
    FORMAT: ClassVar[str] = "clearway-records/1"

    records: tuple[Entry, ...]


class _Offer(NamedTuple):
    """A plan and a bound for a public instance, either of which may be missing."""

    instance: str
    access: Access
    plan: Plan | None
    bound: float
    source: str


@cache
def recorded_instances() -> dict[str, Public]:
    return {public.name: public for public in catalogue()}


def pack(instance: Instance, plan: Plan) -> str:
    """One vehicle's trips, apart by `|`. A road that is cleared from its second end has a minus sign."""
    starts = {road.id: road.source for road in instance.roads}
    words = [
        "|" if isinstance(stop, Unload) else "-" * (stop.entry != starts[stop.road]) + stop.road
        for stop in plan.stops
    ]
    return " ".join(words[:-1])


def unpack(instance: Instance, text: str) -> Plan:
    entries = {road.id: road.source for road in instance.roads}
    entries |= {f"-{road.id}": road.target for road in instance.roads}
    depot = instance.depots[0]
    stops = [
        Unload(vehicle=1, unload=depot)
        if word == "|"
        else Clear.model_validate({"vehicle": 1, "clear": word.lstrip("-"), "from": entries.get(word, word)})
        for word in [*text.split(), "|"]
    ]
    return Plan(depot=depot, stops=tuple(stops))


class Records:
    """A store of records. Its instances come from the user's cache."""

    def __init__(self, path: PathLike | None = None, *, create: bool = False) -> None:
        self.path = Path(path or STORE)
        fresh = create and not self.path.exists()
        saved = () if fresh else Store.from_dict(read_json(self.path), str(self.path)).records
        self.entries: dict[tuple[str, str], Entry] = {
            (entry.instance, entry.access): entry for entry in saved
        }
        if len(self.entries) < len(saved) or any(
            name not in recorded_instances() for name, _ in self.entries
        ):
            raise InputError(f"{self.path}: a record is repeated, or is not of a public instance")

    @cached_property
    def checkable(self) -> list[Entry]:
        """The records whose instances have been fetched. The others get a warning, or an error if all."""
        publics = [recorded_instances()[name] for name in {name for name, _ in self.entries}]
        absent = {public.name: public.family for public in publics if not is_fetched(public)}
        if absent:
            advice = f"clearway bench fetch {' '.join(sorted(set(absent.values())))}"
            note = f"{counted(len(absent), 'instance')} cannot be checked before this is run: {advice}"
            if len(absent) == len(publics):
                raise InputError(f"{self.path}: {note}")
            warn(str(self.path), note)
        return [entry for entry in self.entries.values() if entry.instance not in absent]

    def faults(self) -> list[str]:
        """Replay each plan that can be checked, and hold each record's value, bound and status against it."""
        return [
            f"{entry.instance} under {entry.access}: {fault}"
            for entry in self.checkable
            if (fault := _fault(entry, recorded_instances()[entry.instance]))
        ]

    def plan(self, instance: str, access: str) -> Plan:
        if (entry := self.entries.get((instance, access))) is None:
            raise InputError(f"{self.path}: there is no record for {instance} under {access}")
        return unpack(_instance(instance, entry.access), entry.plan)

    def take_in(self, sources: Iterable[PathLike], *, trust_bounds: bool = False) -> list[str]:
        """Keep what improves on the records in benchmark folders and result files, and say what did."""
        offers: list[_Offer] = []
        for source in map(Path, sources):
            offers += self._in_folder(source) if source.is_dir() else [self._in_file(source, trust_bounds)]
        changes = []
        for name in dict.fromkeys(offer.instance for offer in offers):
            for access in RULES:
                old = self.entries.get((name, access))
                new = _improved(
                    _instance(name, access), old, [each for each in offers if each.instance == name]
                )
                if new is not None and new != old:
                    self.entries[name, access] = new
                    changes.append(f"{name} under {access}: {_state(new)} (was {_state(old)})")
        order = [(name, access) for name in recorded_instances() for access in RULES]
        self.entries = {key: self.entries[key] for key in order if key in self.entries}
        Store(records=tuple(self.entries.values())).write(self.path)
        return changes

    def _in_folder(self, path: Path) -> Iterator[_Offer]:
        folder = Folder(path)
        others = 0
        for name, runs in RunTable(folder).frame().groupby("instance", sort=False):
            instance = folder.instance(name)
            public = identify(instance)
            if not (public and _is_as_published(instance, public)):
                others += 1
                continue
            source = f"{path}, {name}"
            yield _Offer(public.name, instance.access, None, runs["lower_bound"].fillna(0).max(), source)
            for file in runs.loc[runs["legal"], "plan"].dropna():
                yield _Offer(public.name, instance.access, read_plan(path / file), 0.0, source)
        if others:
            warn(str(path), f"left out {counted(others, 'instance')} for which no records are kept")

    def _in_file(self, path: Path, trust_bounds: bool) -> _Offer:
        result = read_result(path)
        if (
            result.instance not in recorded_instances()
            or result.objective != "cost"
            or (result.vehicles or 1) != 1
        ):
            raise InputError(f"{path}: records are for public instances, with one vehicle and least cost")
        if result.plan and (faults := check(_instance(result.instance, result.access), result).violations):
            raise InputError(f"{path}: the plan is not legal: {faults[0]}")
        if result.lower_bound and not trust_bounds:
            warn(str(path), "its bound cannot be checked, and is left out; --trust-bounds takes it")
        bound = (result.lower_bound or 0.0) if trust_bounds else 0.0
        return _Offer(result.instance, result.access, result.plan, bound, str(path))


def _instance(name: str, access: Access) -> Instance:
    return read(fetched_file(recorded_instances()[name]), name=name, access=access)


def _is_as_published(instance: Instance, public: Public) -> bool:
    """Whether plans and bounds carry over: the same roads with the same ids, all blocked, and one vehicle."""
    original = _instance(public.name, instance.access)
    return content_digest(instance) == content_digest(original)


def _improved(instance: Instance, old: Entry | None, offers: Iterable[_Offer]) -> Entry | None:
    """Any plan is tried under this rule. A bound holds under its own rule, and under all if that is free."""
    plans = [(old.value, old.plan, "the records")] if old else []
    bounds = [(old.lower_bound if old else 0.0, "the records")]
    for offer in offers:
        if offer.plan and (value := check(instance, offer.plan).value) is not None:
            plans.append((value, pack(instance, offer.plan), offer.source))
        if offer.access in (instance.access, "free"):
            bounds.append((offer.bound, offer.source))
    if not plans:
        return None
    (value, plan, maker), (bound, source) = min(plans, key=lambda each: each[0]), max(bounds)
    refuse_contradiction(instance.name, bound, source, value, maker)
    return Entry(
        instance=instance.name,
        access=instance.access,
        status=_status(value, bound),
        value=value,
        lower_bound=float(min(bound, value)),
        plan=plan,
    )


def _fault(entry: Entry, public: Public) -> str | None:
    instance = _instance(entry.instance, entry.access)
    verdict = check(instance, unpack(instance, entry.plan))
    if verdict.value is None:
        return f"the plan is not legal: {verdict.violations[0]}"
    if abs(verdict.value - entry.value) > ROUND_OFF * verdict.value:
        return f"the plan costs {number(verdict.value)}, not {number(entry.value)}"
    if entry.lower_bound > entry.value:
        return f"the bound {number(entry.lower_bound)} exceeds the plan's value"
    if entry.value < (public.lower or 0):
        return f"the plan is below the published bound for free access, {number(public.lower)}"
    if entry.status != _status(entry.value, entry.lower_bound):
        return f"the status {entry.status} does not follow from the value and the bound"
    return None


def _status(value: float, bound: float) -> Literal["optimal", "feasible"]:
    return "optimal" if bound >= value * (1 - PROOF_GAP) else "feasible"


def _state(entry: Entry | None) -> str:
    return f"plan {number(entry.value)}, bound {number(entry.lower_bound)}" if entry else "missing"

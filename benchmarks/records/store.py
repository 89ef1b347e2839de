"""The records: the best plan and bound known for each covered instance under each access rule.

No solver reads them.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Literal

from ...core.incumbent import PROOF_GAP, ROUND_OFF
from ...instances.errors import InputError, counted, warn
from ...instances.files.disk import PathLike, read_json
from ...instances.files.documents import Document, Record
from ...instances.problem import Access, Instance
from ...plans.checker import check
from ...plans.plan import Plan
from ..harness.run_table import refuse_contradiction
from ..report.tables import number
from ..sets.fetching import GROUPS
from ..sets.published import DATA
from .coverage import covered
from .notation import pack, unpack
from .offers import Offer, in_file, in_folder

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


class Records:
    """A store of records. Its public instances come from the user's cache.

    The cities' plans outweigh all others together, so their records are in a second file beside the store,
    which may be missing.
    """

    def __init__(self, path: PathLike | None = None, *, create: bool = False) -> None:
        self.path = Path(path or STORE)
        self._cities = self.path.parent / f"{self.path.stem}-cities{self.path.suffix}"
        self.entries: dict[tuple[str, str], Entry] = {}
        for file in (self.path, self._cities):
            if file.exists() or (file == self.path and not create):
                self._read(file)

    @cached_property
    def checkable(self) -> list[Entry]:
        """The records whose instances are at hand. The others get a warning, or an error if all."""
        recorded = {covered()[name] for name, _ in self.entries}
        absent = {each.name: each.family for each in recorded if not each.is_at_hand}
        if absent:
            advice = f"clearway bench fetch {' '.join(sorted(set(absent.values())))}"
            note = f"{counted(len(absent), 'instance')} cannot be checked before this is run: {advice}"
            if len(absent) == len(recorded):
                raise InputError(f"{self.path}: {note}")
            warn(str(self.path), note)
        return [entry for entry in self.entries.values() if entry.instance not in absent]

    def faults(self) -> list[str]:
        """Replay each plan that can be checked, and hold each record's value, bound and status against it."""
        return [
            f"{entry.instance} under {entry.access}: {fault}"
            for entry in self.checkable
            if (fault := _fault(entry))
        ]

    def plan(self, instance: str, access: str) -> Plan:
        if (entry := self.entries.get((instance, access))) is None:
            is_elsewhere = _is_city(instance) and not self._cities.exists()
            hint = (
                f". Those of the cities belong in {self._cities.name}, which is not installed" * is_elsewhere
            )
            raise InputError(f"{self.path}: there is no record for {instance} under {access}{hint}")
        return unpack(covered()[instance].instance(entry.access), entry.plan)

    def take_in(self, sources: Iterable[PathLike], *, trust_bounds: bool = False) -> list[str]:
        """Keep what improves on the records in benchmark folders and result files, and say what did."""
        offers = defaultdict(list)
        for source in map(Path, sources):
            for offer in in_folder(source) if source.is_dir() else [in_file(source, trust_bounds)]:
                offers[offer.instance].append(offer)
        changes = []
        for name, new_offers in offers.items():
            held = {access: entry for access in RULES if (entry := self.entries.get((name, access)))}
            # A record under one rule may serve another, whichever of them came first.
            every = [
                Offer(name, access, self.plan(name, access), entry.lower_bound, "the records")
                for access, entry in held.items()
            ] + new_offers
            for access in RULES:
                old = held.get(access)
                if (new := _best(covered()[name].instance(access), every)) is not None and new != old:
                    self.entries[name, access] = new
                    changes.append(f"{name} under {access}: {_state(new)} (was {_state(old)})")
        self._write()
        return changes

    def _read(self, file: Path) -> None:
        for entry in Store.from_dict(read_json(file), str(file)).records:
            if entry.instance not in covered():
                raise InputError(f"{file}: {entry.instance} is not in a public set or the ladder")
            if self.entries.setdefault((entry.instance, entry.access), entry) is not entry:
                raise InputError(f"{file}: the record of {entry.instance} under {entry.access} is repeated")

    def _write(self) -> None:
        entries = [
            entry for name in covered() for access in RULES if (entry := self.entries.get((name, access)))
        ]
        if cities := tuple(entry for entry in entries if _is_city(entry.instance)):
            Store(records=cities).write(self._cities)
        Store(records=tuple(entry for entry in entries if not _is_city(entry.instance))).write(self.path)


def _is_city(name: str) -> bool:
    return name in covered() and covered()[name].family in GROUPS["cities"]


def _best(instance: Instance, offers: list[Offer]) -> Entry | None:
    """Any plan is tried under this rule. A bound holds under its own rule, and under all if that is free."""
    makers = {pack(instance, offer.plan): offer.source for offer in offers if offer.plan}
    # What is checked is what will be stored. Among equals the first stays.
    checked = {text: check(instance, unpack(instance, text)).value for text in makers}
    values = {text: value for text, value in checked.items() if value is not None}
    if not values:
        return None
    plan = min(values, key=values.__getitem__)
    bounds = [(offer.bound, offer.source) for offer in offers if offer.access in (instance.access, "free")]
    value, (bound, source) = values[plan], max(bounds, default=(0.0, ""))
    refuse_contradiction(instance.name, bound, source, value, makers[plan])
    return Entry(
        instance=instance.name,
        access=instance.access,
        status=_status(value, bound),
        value=value,
        lower_bound=float(min(bound, value)),
        plan=plan,
    )


def _fault(entry: Entry) -> str | None:
    known = covered()[entry.instance]
    instance = known.instance(entry.access)
    verdict = check(instance, unpack(instance, entry.plan))
    if verdict.value is None:
        return f"the plan is not legal: {verdict.violations[0]}"
    if abs(verdict.value - entry.value) > ROUND_OFF * verdict.value:
        return f"the plan costs {number(verdict.value)}, not {number(entry.value)}"
    if entry.lower_bound > entry.value:
        return f"the bound {number(entry.lower_bound)} exceeds the plan's value"
    if (other := known.known_value(entry.access)) is not None and entry.lower_bound > other * (1 + ROUND_OFF):
        return f"the bound {number(entry.lower_bound)} exceeds a known plan's value, {number(other)}"
    if known.public and entry.value < (known.public.lower or 0):
        return f"the plan is below the published bound for free access, {number(known.public.lower)}"
    if entry.status != _status(entry.value, entry.lower_bound):
        return f"the status {entry.status} does not follow from the value and the bound"
    return None


def _status(value: float, bound: float) -> Literal["optimal", "feasible"]:
    return "optimal" if bound >= value * (1 - PROOF_GAP) else "feasible"


def _state(entry: Entry | None) -> str:
    return f"plan {number(entry.value)}, bound {number(entry.lower_bound)}" if entry else "missing"

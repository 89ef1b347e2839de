"""The instances for which records are kept: the public sets and the ladder."""

from functools import cache
from typing import NamedTuple

from ... import read
from ...instances.problem import Access, Instance
from ..harness.folder import content_digest
from ..sets.fetching import fetched_file, is_fetched
from ..sets.ladder import rungs
from ..sets.published import Public, catalogue, identify


class Covered(NamedTuple):
    """An instance of the set `family`. One that is not `public` is a rung of the ladder."""

    name: str
    family: str
    public: Public | None = None

    @property
    def is_at_hand(self) -> bool:
        return self.public is None or is_fetched(self.public)

    def instance(self, access: Access) -> Instance:
        if self.public is None:
            return rungs()[self.name].instance.replace(access=access)
        return read(fetched_file(self.public), name=self.name, access=access)

    def known_value(self, access: Access) -> float | None:
        """The value of a plan from outside the records that is at least as high as this rule's optimum."""
        if self.public is not None:
            return self.public.upper if access == "free" else None
        rung = rungs()[self.name]
        return rung.known_value if access in ("free", rung.instance.access) else None


@cache
def covered() -> dict[str, Covered]:
    publics = (Covered(public.name, public.family, public) for public in catalogue())
    ladder = (Covered(name, f"ladder-{rung.instance.objective}") for name, rung in rungs().items())
    return {each.name: each for each in (*publics, *ladder)}


def recognise(instance: Instance) -> Covered | None:
    """The covered instance that differs only in name and access, so that plans and bounds carry over."""
    digest = content_digest(instance)
    if (public := identify(instance)) is not None:
        candidates = [covered()[public.name]]
    else:
        candidates = [
            covered()[name] for name, rung in rungs().items() if rung.instance.fleet == instance.fleet
        ]
    return next(
        (each for each in candidates if content_digest(each.instance(instance.access)) == digest), None
    )

"""What the checker says about a plan."""

from dataclasses import dataclass, field
from typing import Any

from ..instances.display import View, Viewable
from .views import verdict_view


@dataclass(frozen=True)
class Visit:
    """One stop as it was driven, or a drive home.

    The vehicle leaves its last place at `depart`, drives `distance` over the roads `via`, arrives at `start`
    and is done at `finish`. The first `wait` of that time passes until the road's full loads are aboard.
    """

    vehicle: int
    depart: float
    start: float
    finish: float
    distance: float
    via: tuple[str, ...]
    wait: float = 0.0


@dataclass(frozen=True, repr=False)
class Verdict(Viewable):
    """A plan's violations or, if it has none, its value and how it was driven.

    `travel` is all distance driven. `visits` has an entry for each stop, and `returns` one for each vehicle
    that has a stop.
    """

    violations: tuple[str, ...] = ()
    value: float | None = None
    travel: float | None = None
    breakdown: dict[str, float] = field(default_factory=dict)
    received: dict[str, float] = field(default_factory=dict)
    visits: tuple[Visit, ...] = ()
    returns: tuple[Visit, ...] = ()

    @property
    def legal(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        """The document that `clearway check --json` prints."""
        return {
            "legal": self.legal,
            "value": self.value,
            "violations": list(self.violations),
            "breakdown": self.breakdown or None,
            "received": self.received or None,
        }

    def _view(self) -> View:
        return verdict_view(self)

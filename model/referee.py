"""What the solve-and-cut loop reports to."""

import math
from abc import ABC, abstractmethod

from ..core.incumbent import PROOF_GAP, Work
from ..core.network import Floats
from .solutions import Answer


class OutOfTime(Exception):
    """The run is over, in the midst of work that is of no use unfinished."""


class Referee(ABC):
    """Keeps the best solution, the bound and the clock. Values are in the network's unit."""

    noise = 1e-12  # Values that differ by less are the same.

    @property
    @abstractmethod
    def remaining(self) -> float:
        """The seconds left: none once the run is over, for whatever reason."""

    @property
    @abstractmethod
    def upper(self) -> float:
        """The value of the best legal solution."""

    @abstractmethod
    def see(self, answer: Answer, values: Floats | None) -> None:
        """Take an ordered answer that violates no cut, with the solver's `values` if they state its order."""

    def glimpse(self, answer: Answer) -> None:
        """Take an ordered answer that violates a cut, and whose plan may be legal all the same."""
        return None

    @abstractmethod
    def raise_bound(self, bound: float, *, root: bool = False) -> None:
        """Take a lower bound, which is infinite if there is no legal solution."""

    @property
    def cutoff(self) -> float:
        """Solutions above this are of no interest."""
        return self.upper

    def start(self) -> Answer | None:
        """A legal answer for the next round to start from."""
        return None

    def count(self, work: Work, amount: int) -> None:
        """Note work that was done, if statistics are kept."""
        return None

    def settles(self, bound: float) -> bool:
        """Whether nothing at or above `bound` can improve on the best solution."""
        return bound >= self.cutoff or math.isclose(bound, self.upper, rel_tol=PROOF_GAP, abs_tol=self.noise)

    def poll(self) -> None:
        if self.remaining <= 0:
            raise OutOfTime

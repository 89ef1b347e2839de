"""Comparing optima that are known only to lie between a bound and a plan."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...core.incumbent import PROOF_GAP
from ...solver.site_study.result import Scenario


class Optimum(NamedTuple):
    """`value` is that of the best plan, or infinity if there is none."""

    lower: float
    value: float

    def minus(self, amount: float) -> "Optimum":
        return Optimum(self.lower - amount, self.value - amount)


class Claim(NamedTuple):
    """Whether it `holds` for the plans found, or None without plans, and whether bounds prove that answer."""

    holds: bool | None
    proven: bool = False

    def __str__(self) -> str:
        if self.holds is None:
            return "Undecided: no plan was found in time"
        answer = "Holds" if self.holds else "Does not hold"
        return f"{answer}, proven" if self.proven else f"{answer} for the plans found"


def least(scenarios: Iterable[Scenario]) -> Optimum:
    """The optimum over several scenarios."""
    possible = [each for each in scenarios if each.status != "infeasible"]
    return Optimum(
        min((each.lower_bound or 0.0 for each in possible), default=math.inf),
        min((each.value for each in possible if each.value is not None), default=math.inf),
    )


def at_most(first: Optimum, second: Optimum) -> Claim:
    """Values are equal if they are as close as a proof needs."""
    if math.inf in (first.value, second.value):
        return Claim(None)
    if first.value <= second.value * (1 + PROOF_GAP):
        return Claim(True, first.value * (1 - PROOF_GAP) <= second.lower)
    return Claim(False, first.lower > second.value * (1 + PROOF_GAP))


def below(first: Optimum, second: Optimum) -> Claim:
    holds, proven = at_most(second, first)
    return Claim(None if holds is None else not holds, proven)


def all_of(claims: Iterable[Claim]) -> Claim:
    every = list(claims)
    if failed := [claim for claim in every if claim.holds is False]:
        return Claim(False, any(claim.proven for claim in failed))
    if any(claim.holds is None for claim in every):
        return Claim(None)
    return Claim(True, all(claim.proven for claim in every))

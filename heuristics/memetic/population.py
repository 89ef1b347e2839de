"""Good routes that differ from each other."""

import numpy as np

from ..routes import Routes
from ..search_data import Problem, Table

_COMPARED_NEIGHBOURS = 6


class Population:
    """Two members differ by the pairs of neighbouring tasks that share a trip in only one of them."""

    def __init__(self, problem: Problem, size: int) -> None:
        self.members: list[Routes] = []
        self.size = size
        self._rules = problem.rules
        self._pairs = problem.neighbours[:, 1 : _COMPARED_NEIGHBOURS + 1]
        self._traits = np.zeros((size, self._pairs.size + len(self._pairs)), dtype=np.int32)
        self._values = np.zeros(size)

    def add(self, routes: Routes, min_distance: float) -> bool:
        """Take a copy of legal routes if there is room, or if they beat their rivals.

        They must beat all members that differ by at most `min_distance`, or the worst if there are none.
        """
        traits, place = self._traits_of(routes), len(self.members)
        if place == self.size:
            close = np.flatnonzero((self._traits != traits).sum(axis=1) <= min_distance)
            to_beat = self._values[close].min() if len(close) else self._values.max()
            if routes.totals.value > to_beat * (1 + 1e-12):
                return False
            place = int(close[self._values[close].argmax()] if len(close) else self._values.argmax())
        gained = place == len(self.members) or routes.totals.value < self._values[place] * (1 - 1e-12)
        self.members[place : place + 1] = [routes.copy()]
        self._traits[place], self._values[place] = traits, routes.totals.value
        return bool(gained)

    def spread(self) -> float:
        """The mean difference between members."""
        return float((self._traits != np.roll(self._traits, 1, axis=0)).sum(axis=1).mean())

    def parents(self, rng: np.random.Generator) -> tuple[Routes, Routes]:
        one, other = rng.permutation(self.size)[:2]
        return self.members[one], self.members[other]

    def _traits_of(self, routes: Routes) -> Table:
        trips = routes.stops["trip"][: self._rules.tasks]
        sites = routes.stops["enter"][self._rules.first_unload + trips]
        return np.concatenate([(trips[self._pairs] == trips[:, None]).ravel(), sites], dtype=np.int32)

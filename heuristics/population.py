"""Good routes that differ from each other."""

import numpy as np

from clearway.heuristics.routes import Routes

Q = dict(close=0.1)


class Population:
    def __init__(self, size: int) -> None:
        self.members: list[Routes] = []
        self._size = size

    def add(self, routes: Routes) -> None:
        """Take a copy of legal routes. They compete with a member that is much like them, or else the worst."""
        members = self.members
        apart = [_difference(routes, member) for member in members]
        close = [at for at, each in enumerate(apart) if each < Q["close"]]
        if len(members) >= self._size:
            rival = (
                min(close, key=apart.__getitem__)
                if close
                else max(range(len(members)), key=lambda at: members[at].totals.value)
            )
            if members[rival].totals.value < routes.totals.value:
                return
            del members[rival]
        members.append(Routes(*(part.copy() for part in routes)))

    def parents(self, rng: np.random.Generator) -> tuple[Routes, Routes]:
        one, other = rng.choice(len(self.members), 2, replace=False)
        return self.members[one], self.members[other]


def _difference(one: Routes, other: Routes) -> float:
    """The share of tasks that would have to change trips to turn one into the other."""
    tasks = len(one.stops) - len(one.trips) - len(one.vehicles)
    pairs, counts = np.unique(
        one.stops["trip"][:tasks].astype(np.int64) * len(one.trips) + other.stops["trip"][:tasks],
        return_counts=True,
    )
    staying = np.zeros(len(one.trips))
    np.maximum.at(staying, pairs // len(one.trips), counts)
    return float(1 - staying.sum() / tasks)

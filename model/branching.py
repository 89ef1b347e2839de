"""Choosing the column on which to branch, by trying a few and remembering what each gained."""

from collections import defaultdict

import numpy as np

from ..core.network import Floats, Ints
from .relaxation import Branches, Relaxation

_WHOLE = 1e-6
_TRIED = 8  # At one node.
_RELIABLE = 2  # A column that has been tried this often is judged by its record.


class Brancher:
    """Branches on the depot, then the sites, then sums of arcs, and only then on the rest.

    A sum such as `adjacent` parts the solutions evenly, where a single arc has a twin in the other direction.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        m, columns = relaxation.model, relaxation.matrix.columns
        self._relaxation = relaxation
        self._sitings = [columns(m.depot.values()), columns(m.y.values())]
        self._sums = columns([*m.adjacent.values(), *m.traffic.values()])
        ours = (m.x, m.x_start, m.x_haul, m.x_resume, m.x_home, m.y, m.depot, m.full_loads)
        self._integers = columns(each for variable in ours for each in variable.values())
        self._arcs: list[int] = columns([*m.x.values(), *m.x_haul.values()]).tolist()
        # For each column that was tried: the gain by unit of change, downwards and upwards.
        self._gains: dict[int, list[Floats]] = defaultdict(list)

    @property
    def has_other_integers(self) -> bool:
        """Whether the solver's rows have integer columns beside those of the routes, such as a user's."""
        return len(np.setdiff1d(self._relaxation.integers_in_use, self._integers)) > 0

    def siting_column(self, values: Floats) -> int | None:
        """The depot or site that is most in doubt, if any is."""
        for columns in self._sitings:
            if len(columns := _fractional(columns, values)):
                return int(columns[np.abs(values[columns] - 0.5).argmin()])
        return None

    def step_column(self, values: Floats) -> int | None:
        """The likeliest job for the first step that is in doubt, if any is."""
        by, matrix = self._relaxation.model.by, self._relaxation.matrix
        for step in range(1, self._relaxation.graph.size):
            if len(columns := _fractional(matrix.columns(by[:, step]), values)):
                return int(columns[values[columns].argmax()])
        return None

    def route_column(self, values: Floats) -> int | None:
        """The most promising column of the routes in the last linear solution, unless all are whole."""
        for columns in (self._sums, self._integers):
            if len(columns := _fractional(columns, values)):
                return self._best(columns, values)
        return None

    def other_column(self, values: Floats) -> int | None:
        """The most fractional of all integer columns, unless all are whole."""
        columns = _fractional(self._relaxation.integers_in_use, values)
        return int(columns[np.abs(values[columns] % 1 - 0.5).argmin()]) if len(columns) else None

    def routes(self, values: Floats) -> Branches:
        """The branches that fix a solution's trips, but not their order."""
        return {column: (round(values[column]),) * 2 for column in self._arcs}

    def _best(self, columns: Ints, values: Floats) -> int:
        change = np.column_stack([values[columns] % 1, -values[columns] % 1])
        objective = self._relaxation.objective(values)
        known = [gains[-1] for gains in self._gains.values()]
        usual = np.mean(known) + 1e-6 * abs(objective) + 1e-12 if known else 1.0
        gains = change * [
            np.mean(self._gains.get(column, [[usual] * 2]), axis=0) for column in columns.tolist()
        ]

        def scores() -> Floats:
            return np.asarray((gains + 0.1 * usual * change).prod(axis=1))

        promising = np.argsort(-scores(), kind="stable")[:_TRIED]
        tried = [at for at in promising.tolist() if len(self._gains.get(columns[at], ())) < _RELIABLE]
        if tried:
            estimates = self._relaxation.estimates(columns[tried], values[columns[tried]])
            gains[tried] = np.clip(estimates - objective, 0, 0.1 * abs(objective) + 1)
            for at in tried:
                self._gains[int(columns[at])].append(gains[at] / np.maximum(change[at], 0.05))
        return int(columns[promising[scores()[promising].argmax()]])


def _fractional(columns: Ints, values: Floats) -> Ints:
    return columns[np.abs(values[columns] - values[columns].round()) > _WHOLE]

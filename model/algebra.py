"""Everything that the project assumes about Pyomo: how rows are stated, compiled to a matrix and written."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, Self

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunct
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array, eye_array, vstack

from ..core.network import Bools, Floats, Ints
from ..instances.errors import InputError

Model = Any
Expression = Any
# A family of constraints yields the index and the relation of each of its rows.
Rows = Iterator[tuple[Any, Expression]]
# Called often during long work, which it may end by raising.
Poll = Callable[[], None]

total = pyo.quicksum

_FEASIBLE = 2e-6  # Just above the tolerance of MILP solvers.
# The kinds of component that are compiled, or that restrict no solution.
_UNDERSTOOD = {
    *("Var", "Constraint", "Objective", "Block", "Expression", "Param", "Set", "SetOf", "RangeSet"),
    *("Suffix", "BooleanVar", "BuildAction", "BuildCheck", "ExternalFunction", "Port"),
}


def weighted(terms: Iterable[tuple[Any, Expression]]) -> Expression:
    """The sum of coefficients times variables, with NumPy's numbers made plain."""
    return total(float(weight) * variable for weight, variable in terms if weight)


def add_family(block: Model, family: Callable[..., Rows], rows: Rows, poll: Poll) -> None:
    """Add `rows` as one component, with the name and the docstring of the function that states them."""
    component = pyo.Constraint(pyo.Any, doc=family.__doc__)
    block.add_component(family.__name__, component)
    for index, relation in rows:
        poll()
        if relation is not True:  # Python itself settles a row without variables.
            component[index] = relation


def model_text(model: Model, suffix: str) -> str:
    """The model as an LP or MPS file."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix}"
        model.write(str(path), io_options={"symbolic_solver_labels": True})
        return path.read_text(encoding="utf-8")


class RowBatch(NamedTuple):
    matrix: Any
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, matrix: Floats, lower: Floats, upper: Floats) -> Self:
        return cls(csr_array(matrix), lower, upper)

    @classmethod
    def of_bounds(cls, lower: Floats, upper: Floats) -> Self:
        return cls(eye_array(len(lower), format="csr"), lower, upper)

    @classmethod
    def joined(cls, parts: "list[RowBatch]") -> Self:
        matrices, lower, upper = zip(*parts, strict=True)
        return cls(vstack(matrices, format="csr"), np.concatenate(lower), np.concatenate(upper))

    def take(self, rows: Ints) -> "RowBatch":
        return RowBatch(self.matrix[rows], self.lower[rows], self.upper[rows])

    def widened(self, slack: Floats) -> "RowBatch":
        return RowBatch(self.matrix, self.lower - slack, self.upper + slack)

    def violated(self, values: Floats) -> Bools:
        activity = self.matrix @ values
        return np.asarray(np.maximum(self.lower - activity, activity - self.upper) > _FEASIBLE)

    def keys(self) -> Iterator[bytes]:
        """The same for rows that are the same."""
        matrix = self.matrix.sorted_indices()
        for at, (start, end) in enumerate(pairwise(matrix.indptr.tolist())):
            yield np.r_[
                matrix.indices[start:end], matrix.data[start:end], self.lower[at], self.upper[at]
            ].tobytes()


class Matrix:
    """A linear model as arrays, with a column for each variable, fixed or not."""

    def __init__(self, model: Model, poll: Poll) -> None:
        _refuse_other_components(model)
        self._model, self._poll = model, poll
        # A transformed disjunction leaves its variables on its disjuncts.
        self.variables = list(model.component_data_objects(pyo.Var, descend_into=(pyo.Block, Disjunct)))
        self._column = {id(variable): column for column, variable in enumerate(self.variables)}
        self._layouts: dict[str, tuple[Any, Ints]] = {}
        bounds = np.array([self._bounds(variable) for variable in self.variables], dtype=np.float64)
        self.lower, self.upper = np.where(np.isnan(bounds), [-math.inf, math.inf], bounds).T
        kinds: dict[int, bool] = {}
        for variable in self.variables:
            if id(variable.domain) not in kinds:
                kinds[id(variable.domain)] = _is_integer(variable)
        self.integer = np.array([kinds[id(variable.domain)] for variable in self.variables])
        self.lower = np.where(self.integer, np.ceil(self.lower - 1e-9), self.lower)
        self.upper = np.where(self.integer, np.floor(self.upper + 1e-9), self.upper)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not objectives[0].is_minimizing():
            raise InputError("the model needs exactly one active objective, to be minimised")
        self.cost, self.offset = self.costs(objectives[0].expr, objectives[0].name)

    def costs(self, objective: Expression, name: str) -> tuple[Floats, float]:
        """An objective's coefficient for each column, and its constant."""
        columns, weights, offset = self._linear(objective, lambda: name)
        cost = np.zeros(len(self.variables))
        cost[columns] = weights
        return cost, offset

    def all_rows(self, but: Iterable[Any] = ()) -> RowBatch:
        """The rows of every active constraint, `but` those of some components."""
        skipped = set(map(id, but))
        components = self._model.component_objects(pyo.Constraint, active=True)
        return self.rows_of(component for component in components if id(component) not in skipped)

    def rows_of(self, components: Iterable[Any]) -> RowBatch:
        """The active rows of some constraints."""
        in_force = (each for each in components if each.active and each.parent_block().active)
        return self.rows(row for component in in_force for row in component.values() if row.active)

    def rows(self, constraints: Iterable[Any]) -> RowBatch:
        columns, weights, starts, lower, upper = [], [], [0], [], []
        for constraint in constraints:
            self._poll()
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            row_columns, row_weights, constant = self._linear(body, partial(constraint.getname, True))
            columns += row_columns
            weights += row_weights
            starts.append(len(columns))
            lower.append(-math.inf if least is None else least - constant)
            upper.append(math.inf if most is None else most - constant)
        matrix = csr_array((weights, columns, starts), (len(lower), len(self.variables)), dtype=np.float64)
        # Tolerances are absolute, so a row in tiny units would hold whatever its variables were.
        largest = np.zeros(len(lower))
        np.maximum.at(largest, row_of := np.arange(len(lower)).repeat(np.diff(starts)), np.abs(weights))
        factor = 2.0 ** np.maximum(1 - np.frexp(np.where(largest > 0, largest, 1))[1], 0)
        matrix.data *= factor[row_of]
        return RowBatch(matrix, np.array(lower) * factor, np.array(upper) * factor)

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._column[id(variable)] for variable in variables], dtype=np.int64)

    def gather(self, variable: Any, values: Floats, shape: tuple[int, ...]) -> Floats:
        """The values of an indexed variable as an array, with 0 where it has no entry or is None."""
        array = np.zeros(shape)
        if variable is not None and len(variable):
            cells, columns = self._layout(variable)
            array[cells] = values[columns]
        return array

    def scatter(self, variable: Any, array: Floats, values: Floats) -> None:
        """The reverse of `gather`."""
        if variable is not None and len(variable):
            cells, columns = self._layout(variable)
            values[columns] = array[cells]

    def rounded(self, values: Floats) -> Floats:
        return np.where(self.integer, values.round(), values)

    def load(self, values: Floats) -> None:
        """Give the model's variables these values."""
        for variable, value in zip(self.variables, self.rounded(values), strict=True):
            variable.set_value(float(value), skip_validation=True)

    def _layout(self, variable: Any) -> tuple[Any, Ints]:
        if variable.name not in self._layouts:
            cells = np.array(list(variable.keys())).reshape(len(variable), -1)
            self._layouts[variable.name] = tuple(cells.T), self.columns(variable.values())
        return self._layouts[variable.name]

    def _bounds(self, variable: Any) -> Any:
        self._poll()
        if variable.fixed and variable.value is None:
            raise InputError(f"the model's {variable.name} is fixed, but has no value")
        return (variable.value, variable.value) if variable.fixed else variable.bounds

    def _linear(
        self, expression: Expression, name: Callable[[], str]
    ) -> tuple[list[int], list[float], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"the model's {name()} is not linear")
        try:
            columns = [self._column[id(variable)] for variable in form.linear_vars]
        except KeyError:
            raise InputError(f"the model's {name()} has a variable that is not part of the model") from None
        if not math.isfinite(sum(form.linear_coefs) + form.constant):
            raise InputError(f"the model's {name()} has a coefficient that is not a finite number")
        return columns, list(form.linear_coefs), float(form.constant)


def _refuse_other_components(model: Model) -> None:
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        if kind not in _UNDERSTOOD and any(getattr(each, "active", True) for each in component.values()):
            raise InputError(
                f"the model's {component.name} is a {kind}, which cannot be solved as it stands: state it in "
                "linear constraints, as Pyomo's transformations core.logical_to_linear and gdp.bigm do"
            )


def _is_integer(variable: Any) -> bool:
    """Pyomo's own test takes a domain with gaps for continuous, and 0.5, 1.5, 2.5 for integers."""
    first, last, step = variable.domain.get_interval() or (None, None, None)
    if step == 0 or (step == 1 and all(end is None or end % 1 == 0 for end in (first, last))):
        return bool(step)
    raise InputError(
        f"the model's {variable.name} has the domain {variable.domain}, "
        "which is neither an interval nor a run of whole numbers"
    )

"""Everything that the project assumes about Pyomo: how rows are stated, compiled to a matrix and written.

Pyomo's own solver interfaces capture the process's output, which is not safe beside other threads.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from ..core.network import Floats, Ints
from ..instances.errors import InputError

Model = Any
Expression = Any
# A family of constraints yields the index and the relation of each of its rows.
Rows = Iterator[tuple[Any, Expression]]
# Called often during long work, which it may end by raising.
Poll = Callable[[], None]

total = pyo.quicksum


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


class Matrix:
    """A linear model as arrays, with a column for each variable, fixed or not."""

    def __init__(self, model: Model, poll: Poll) -> None:
        self._model, self._poll = model, poll
        self.variables = list(model.component_data_objects(pyo.Var))
        self._column = {id(variable): column for column, variable in enumerate(self.variables)}
        self._layouts: dict[str, tuple[Any, Ints]] = {}
        bounds = np.array([self._bounds(variable) for variable in self.variables], dtype=np.float64)
        self.lower, self.upper = np.where(np.isnan(bounds), [-math.inf, math.inf], bounds).T
        self.integer = np.array([variable.is_integer() for variable in self.variables])
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not objectives[0].is_minimizing():
            raise InputError("the model needs exactly one active objective, to be minimised")
        columns, weights, self.offset = self._linear(objectives[0].expr, objectives[0])
        self.cost = np.zeros(len(self.variables))
        self.cost[columns] = weights

    def all_rows(self) -> RowBatch:
        if any(self._model.component_data_objects(pyo.SOSConstraint, active=True)):
            raise InputError("the model has a special ordered set, which HiGHS does not take")
        return self.rows(self._model.component_data_objects(pyo.Constraint, active=True))

    def rows(self, constraints: Iterable[Any]) -> RowBatch:
        columns, weights, starts, lower, upper = [], [], [0], [], []
        for constraint in constraints:
            self._poll()
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            row_columns, row_weights, constant = self._linear(body, constraint)
            columns += row_columns
            weights += row_weights
            starts.append(len(columns))
            lower.append(-math.inf if least is None else least - constant)
            upper.append(math.inf if most is None else most - constant)
        matrix = csr_array((weights, columns, starts), (len(lower), len(self.variables)), dtype=np.float64)
        return RowBatch(matrix, np.array(lower), np.array(upper))

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._column[id(variable)] for variable in variables], dtype=np.int64)

    def gather(self, variable: Any, values: Floats, shape: tuple[int, ...]) -> Floats:
        """The values of an indexed variable as an array, with 0 where it has no entry."""
        array = np.zeros(shape)
        if len(variable):
            cells, columns = self._layout(variable)
            array[cells] = values[columns]
        return array

    def scatter(self, variable: Any, array: Floats, values: Floats) -> None:
        """The reverse of `gather`."""
        if len(variable):
            cells, columns = self._layout(variable)
            values[columns] = array[cells]

    def load(self, values: Floats) -> None:
        """Give the model's variables these values."""
        for variable, value in zip(
            self.variables, np.where(self.integer, values.round(), values), strict=True
        ):
            variable.set_value(float(value), skip_validation=True)

    def _layout(self, variable: Any) -> tuple[Any, Ints]:
        if variable.name not in self._layouts:
            cells = np.array(list(variable.keys())).reshape(len(variable), -1)
            self._layouts[variable.name] = tuple(cells.T), self.columns(variable.values())
        return self._layouts[variable.name]

    def _bounds(self, variable: Any) -> Any:
        self._poll()
        return (variable.value, variable.value) if variable.fixed else variable.bounds

    def _linear(self, expression: Expression, owner: Any) -> tuple[list[int], list[float], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"the model's {owner.name} is not linear")
        columns = [self._column[id(variable)] for variable in form.linear_vars]
        return columns, list(form.linear_coefs), float(form.constant)

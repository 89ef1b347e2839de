"""What the project assumes about Pyomo. These fail if an upgrade changes it."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

from clearway import InputError
from clearway.model.algebra import Matrix, add_family


def carry_on():
    pass


@pytest.fixture
def model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([(0, 1), (1, 0)], domain=pyo.Binary)
    m.limit = pyo.Param(initialize=7, mutable=True)
    m.t = pyo.Var(bounds=(None, m.limit))
    m.cost = pyo.Objective(expr=2 * (m.x[1, 0] + m.t + 3))
    return m


def test_columns_follow_the_variables(model):
    model.x[0, 1].fix(1)
    matrix = Matrix(model, carry_on)
    assert matrix.lower.tolist() == [1, 0, -math.inf]
    assert matrix.upper.tolist() == [1, 1, 7]
    assert matrix.integer.tolist() == [True, True, False]
    assert (matrix.cost.tolist(), matrix.offset) == ([0, 2, 2], 6)


def test_a_family_becomes_a_named_component_and_its_rows(model):
    def family():
        """Its equation."""
        yield "range", (1, model.x[0, 1] + model.x[0, 1] + 1, 2)
        yield ("big", 1), model.t <= model.limit * (1 - model.x[1, 0])
        yield "settled", 0 <= 1
        yield 3, model.t + 1 == 4

    add_family(model, family, family(), carry_on)
    model.limit = 5
    rows = Matrix(model, carry_on).all_rows()
    assert model.family.doc == "Its equation."
    assert rows.matrix.toarray().tolist() == [[2, 0, 0], [0, 5, 1], [0, 0, 1]]
    assert (rows.lower.tolist(), rows.upper.tolist()) == ([0, -math.inf, 3], [1, 5, 3])


def test_values_go_to_arrays_and_back(model):
    matrix, values = Matrix(model, carry_on), np.zeros(3)
    array = matrix.gather(model.x, np.array([0.25, 0.75, 9]), (2, 2))
    assert array.tolist() == [[0, 0.25], [0.75, 0]]
    matrix.scatter(model.x, array, values)
    matrix.load(values)
    assert [each.value for each in matrix.variables] == [0, 1, 0]


def test_what_highs_cannot_take_is_refused(model):
    model.square = pyo.Constraint(expr=model.t**2 <= 4)
    with pytest.raises(InputError, match="square is not linear"):
        Matrix(model, carry_on).all_rows()
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    with pytest.raises(InputError, match="one is a SOSConstraint"):
        Matrix(model, carry_on).all_rows()
    model.one.deactivate()
    model.cost.sense = pyo.maximize
    with pytest.raises(InputError, match="to be minimised"):
        Matrix(model, carry_on)

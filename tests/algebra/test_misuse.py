"""Values refuse what makes no sense for them, with Python's usual errors or ours."""

import pickle

import pytest
import sympy

import dmodbridge
from dmodbridge import InputError

MATRIX = dmodbridge.matrix([["x^2"]], "x")
OPERATOR = dmodbridge.operator("x*dx", "x")
SYSTEM = dmodbridge.pfaffian_system({"x": [["1/x"]]})


@pytest.mark.parametrize(
    ("action", "error"),
    [
        (lambda: MATRIX + 1, TypeError),
        (lambda: MATRIX @ 2, TypeError),
        (lambda: MATRIX * OPERATOR, TypeError),
        (lambda: OPERATOR / OPERATOR, TypeError),
        (lambda: MATRIX * MATRIX, InputError),
        (lambda: SYSTEM.gauge([[1]]), InputError),
    ],
)
def test_operands_of_the_wrong_kind(action, error):
    with pytest.raises(error):
        action()


@pytest.mark.parametrize(
    ("value", "name"), [(MATRIX, "rows"), (OPERATOR, "terms"), (SYSTEM, "rank")]
)
def test_values_cannot_be_changed(value, name):
    with pytest.raises(AttributeError, match="immutable"):
        setattr(value, name, 5)


@pytest.mark.parametrize("value", [MATRIX, OPERATOR.theta_form(), SYSTEM])
def test_values_travel_between_processes(value):
    assert pickle.loads(pickle.dumps(value)) == value


def test_a_sympy_symbol_names_a_variable():
    assert MATRIX.diff(sympy.Symbol("x")) == dmodbridge.matrix([["2*x"]], "x")

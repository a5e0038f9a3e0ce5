"""Ideals at points where apparent poles of their systems meet true ones."""

import pytest
from known import ROOT

import dmodbridge
from dmodbridge import Matrix, Operator, restrict


def killing(first, second):
    """The ideal of two functions, each given as powers of polynomials."""
    field = dmodbridge.matrix([[0]], "x, y").field

    def slope(factors, name):
        pairs = (dmodbridge.matrix([pair], "x, y").rows[0] for pair in factors)
        return field.dot((power, base.diff(name) / base) for base, power in pairs)

    along, across = ([slope(each, name) for each in (first, second)] for name in "xy")
    dx, dy = (Operator.derivative(field, name) for name in "xy")
    inverse, operators = Matrix(field, [[1, 1], along]).inverse(), []
    for leading, values in ((dy, across), (dx * dx, [a.diff("x") + a * a for a in along])):
        u, v = inverse.combine_rows(values)
        operators.append(leading - Operator.scalar(field, u) - v * dx)
    return dmodbridge.LeftIdeal(field, operators)


@pytest.mark.parametrize(
    ("first", "second", "rank"),
    [
        ([["x^2 - y", 2]], [["x + y^2", 1], ["1 + x", "1/3"]], 2),
        ([["x^2 - y", "5/2"]], [["x + y^2", 2], ["1 + x", "1/3"]], 1),
        ([["x^2 - y", -1], ["x", 3]], [["x + y^2", 1], ["1 + x", "1/3"]], 1),
    ],
)
def test_only_true_poles_decide(first, second, rank):
    answer = restrict(killing(first, second), at="x=0,y=0", backend="native")
    assert answer.rank == rank
    assert "exponents of the Pfaffian system" in answer.notes[0]


def test_a_point_on_a_singularity_and_an_apparent_pole():
    assert restrict(ROOT / "tests/restriction/at_a_point.toml", at="x=1,y=1").rank == 1

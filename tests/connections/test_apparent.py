from random import Random

import pytest

from dmodbridge import matrix
from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.connections.apparent import is_apparent


def at_one(matrix, further=()):
    system = PfaffianSystem(matrix.field, {"x": matrix})
    return is_apparent(system, matrix.field("x") - 1, Random(0), further)


def solved_by(fundamental):
    return fundamental.diff("x") @ fundamental.inverse()


@pytest.mark.parametrize("seed", range(6))
def test_solutions_decide_and_not_the_order_of_the_pole(seed):
    chance = Random(seed)

    def holomorphic():
        entries = [
            [f"{chance.randint(1, 99)} + {chance.randint(1, 99)}*x" for _ in "123"] for _ in "123"
        ]
        return matrix(entries, "x")

    left, right = holomorphic(), holomorphic()
    t = left.field("x") - 1

    def system(*powers):
        return solved_by(left @ Matrix.diagonal(t.field, [t**k for k in powers]) @ right)

    assert at_one(system(0, seed, 2))
    assert not at_one(system(-1, seed, 2))
    last = left.inverse().rows[2]
    assert at_one(system(0, seed, 2), [[entry / t**2 for entry in last]])
    assert not at_one(system(0, seed, 2), [[entry / t**3 for entry in last]])


@pytest.mark.parametrize(
    "rows",
    [
        [[0, "1/(x - 1)"], [0, 0]],
        [["3/(x - 1)", "(x - 1)^2"], [0, 0]],
        [["1/(2*x - 2)", 0], [0, "1/(2*x - 2)"]],
        [["1/(x - 1)^2 + 5/(x - 1)"]],
    ],
)
def test_logarithms_roots_and_irregular_points_are_real(rows):
    assert not at_one(matrix(rows, "x"))

from random import Random

import pytest

from dmodbridge import groebner, ideal


def random_ideal(chance):
    """A system that has solutions, hidden by a random change of generators."""
    a, b, c = (chance.choice(["1", "-2", "1/2", "p"]) for _ in range(3))
    first = f"(dx*(theta_x + {a}) - (theta_x + theta_y + {b}))"
    second = f"(dy - (theta_x + theta_y + {b})*(theta_y + {c}))"
    left, right = (chance.choice(["1", "x", "dy", "y + 1", "dx - x"]) for _ in range(2))
    return ideal([f"{first} + ({left})*{second}", f"({right})*{second}"], "x,y", "p")


@pytest.mark.parametrize("seed", range(10))
def test_native_bases_equal_those_of_singular(seed):
    chance = Random(seed)
    problem = random_ideal(chance)
    for weight in (None, [chance.randint(-2, 2) for _ in range(2)]):
        ours, theirs = (groebner(problem, weight=weight, backend=b) for b in ("native", "singular"))
        assert (ours.basis, ours.initial) == (theirs.basis, theirs.initial)


def test_the_unit_ideal_comes_from_a_commutator():
    assert groebner(ideal(["x", "dx"], "x"), weight=[1], backend="native").basis == (1,)


def test_a_high_derivative_is_reduced():
    problem = ideal(["dx^40", "x*dx - 1"], "x")
    assert list(map(str, groebner(problem, backend="native").basis)) == ["dx^2", "x*dx - 1"]

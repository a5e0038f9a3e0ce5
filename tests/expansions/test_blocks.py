"""Series of block triangular systems, against closed forms and the recursion in one frame."""

from fractions import Fraction
from random import Random

import pytest

import dmodbridge
from dmodbridge import NoAnswerError, ideal, pfaffian_system, series
from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.expansions.frames import Frame, constant_frame
from dmodbridge.expansions.indicial import all_conjugates
from dmodbridge.expansions.wasow import Wasow


def in_one_frame(system, answer):
    """With no blocks, no poles and no row reduction afterwards."""
    weight = tuple(map(int, answer.weight))
    frame, tie_break = constant_frame(Frame.of_system(system), weight)
    recursion = Wasow(frame, weight, tie_break)
    found = [e for A in recursion.exponents() for e in recursion.lift(A, answer.order, print)]
    return tuple(all_conjugates(found, answer._chart, answer.weight, answer.order))


def hidden(system, chance):
    """Under a triangular gauge with poles, and with the rows in another order."""
    field, span = system.field, range(system.rank)

    def entry(i, j):
        monomial = field.monomial([chance.randint(-1, 1) for _ in field.variables])
        return monomial * (1 if i == j else chance.choice([0, 1, -2]) * (j < i))

    rows = [[entry(i, j) for j in span] for i in span]
    chance.shuffle(rows)
    return system.in_basis(Matrix(field, rows))


@pytest.mark.parametrize("seed", range(12))
def test_random_systems_in_one_variable(seed):
    chance, field = Random(seed), FunctionField(("x",), ("eps",) * (seed % 2))
    x, eps, span = field("x"), field("eps") if seed % 2 else field(Fraction(1, 2)), range(4)

    def entry(i, j):
        own = (chance.randint(-1, 1) + chance.randint(0, 1) * eps) / x if j <= i else 0
        return (own + chance.randint(-1, 2) / (x + 1)) * (j <= i or (i, j) == (1, 2))

    plain = Matrix(field, [[entry(i, j) for j in span] for i in span])
    system = hidden(PfaffianSystem(field, {"x": plain}), chance)
    answer = series(system, order=3)
    assert answer._solutions == in_one_frame(system, answer)


@pytest.mark.parametrize("seed", range(9))
def test_random_systems_in_two_variables(seed):
    """Iterated integrals of one letter each: log x, log y and log(x + y), times powers."""
    chance, field = Random(seed), FunctionField(("x", "y"))
    x, y = field("x"), field("y")
    weight = chance.choice([(1, 2), (3, 1), (-1, 1), (1, 1)])
    letters = [x, y, 1 + x * y * y, 1 - y] + [x + y] * (weight != (1, 1))

    def logarithm(name, powers):
        return sum((k * f.diff(name) / f for k, f in zip(powers, letters, strict=True)), field.zero)

    shared, *others = ([chance.randint(-1, 2) for _ in letters] for _ in range(3))
    matrices = {}
    for name in "xy":
        a, (b, c) = logarithm(name, shared) / 2, (logarithm(name, powers) for powers in others)
        matrices[name] = Matrix(field, [[a, 0, 0, 0], [b, a, 0, 0], [c, 0, a, 0], [0, c, b, a]])
    system = hidden(PfaffianSystem(field, matrices), chance)
    answer = series(system, weight=weight, order=3)
    assert answer._solutions == in_one_frame(system, answer)


@pytest.mark.parametrize("corner", [[[0, 1], [2, 0]], [[0, 1, 0], [0, 0, 1], [2, 0, 0]]], ids=len)
def test_algebraic_exponents_that_resonate_across_blocks(corner):
    field, size = FunctionField(("x",)), len(corner)
    x, span = field("x"), range(size)
    upper = [[n / x for n in row] + [0] * size for row in corner]
    lower = [
        [int(i == j) / x**2 / (1 - x) for j in span] + [(corner[i][j] + (i == j)) / x for j in span]
        for i in span
    ]
    system = PfaffianSystem(field, {"x": Matrix(field, upper + lower)})
    answer = series(system, order=3)
    assert set(answer._solutions) == set(in_one_frame(system, answer))


def test_a_long_chain_of_double_poles():
    """F(k+1)′ = Fk/x² from F1 = x^eps: each integral divides by eps − k."""
    span = range(30)
    rows = [["1/x^2" if j == i - 1 else "eps/x" if i == j == 0 else 0 for j in span] for i in span]
    answer = series(pfaffian_system({"x": rows}, "eps"), order=2)
    *_, before, last = answer.solutions[-1]
    eps = last.field("eps")
    assert (last.exponent, last.coefficient([0]), before.coefficient([1])) == (
        (eps - 29,),
        1,
        eps - 29,
    )


def test_exponents_far_apart_cost_no_terms_between_them():
    system = pfaffian_system({"x": [["a/(x - 1)", 0], ["1/(x + 1)", "5000/x"]]}, "a")
    assert [e for (e,) in series(system, order=1).exponents] == [0, 5000]


def test_the_weight_that_is_advised_suits_every_block():
    system = pfaffian_system(
        {
            "x": [["1/(x + y)", 0], [0, "2*x/(x^2 + y)"]],
            "y": [["1/(x + y)", 0], [0, "1/(x^2 + y)"]],
        }
    )
    with pytest.raises(NoAnswerError, match="not generic") as refusal:
        series(system, weight=[1, 1])
    assert len(series(system, weight=str(refusal.value).split("=")[-1]).solutions) == 2


def test_a_dear_groebner_basis_gives_way_to_the_system():
    problem = dmodbridge.load("tests/expansions/rank_one.toml")
    answer = series(problem, weight=[5, -2, -7], order=2)
    assert (answer.method, answer.exponents) == ("wasow", ((0, 0, Fraction(-64, 11)),))


def test_a_cheap_one_is_kept():
    assert series(ideal("theta_x^2 - x", "x")).method == "sst"


def test_the_quick_route_gives_the_series_of_singulars_basis():
    options = {"problem": "tests/expansions/rank_two.toml", "weight": [3, 2], "order": 8}
    answer = series(**options)
    assert answer.method == "wasow"
    assert answer.solutions == series(**options, backend="singular").solutions


def test_a_wall_of_the_solutions_is_told_without_a_groebner_basis():
    problem = dmodbridge.load("tests/expansions/rank_one.toml")
    with pytest.raises(NoAnswerError, match="leading system has a pole") as refusal:
        series(problem, weight=[5, -14, -7], order=2, backend="native")
    assert len(series(problem, weight=str(refusal.value).split("=")[-1], order=1).solutions) == 1


def test_a_large_triangular_system_has_the_exponents_of_its_diagonal():
    system = dmodbridge.load("tests/expansions/triangular.m", variables="x")
    x, diagonal = system.field("x"), (row[i] for i, row in enumerate(system.matrices["x"]))
    slopes = sorted(str((x * entry).substitute({"x": 0}).diff("eps")) for entry in diagonal)
    assert sorted(str(e.diff("eps")) for (e,) in series(system, order=2).exponents) == slopes

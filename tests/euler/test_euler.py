"""Euler integrals with closed forms, bases that users name, and refusals."""

import random

import pytest
import sympy

import dmodbridge as dm
from dmodbridge.euler import semigroup
from dmodbridge.modular.integrability import non_integrable_pair_at_random


def gauss(beta=("a", "b")):
    return dm.euler_integral("(1 + x)*(1 + z*x)", "x", beta, "z", "a, b")


def matrix(rows):
    return dm.matrix(rows, "z", "a, b")


def test_gauss_equation():
    # The integral is a multiple of 2F1(-a, -b; -2a; 1 - z).
    second = ["a*b/(z*(1 - z))", "(-2*a - (1 - a - b)*(1 - z))/(z*(1 - z))"]
    assert dm.pfaffian(gauss(), basis="1, dz").matrices["z"] == matrix([[0, 1], second])


def test_factors_and_operators_name_the_same_integrals():
    operators = dm.pfaffian(gauss(), basis="1, theta_z")
    assert dm.pfaffian(gauss(), basis="1, a*z*(x + x^2)/g").system == operators.system


def test_factors_outside_the_semigroup_shift_beta():
    shifted = dm.pfaffian(gauss(["a + 2", "b + 3"]), basis="1, x/g")
    assert dm.pfaffian(gauss(), basis="g^2/x^3, g/x^2").system == shifted.system
    # A beta integral: the two differ by a constant times 1/z^4.
    beta = dm.euler_integral("1 + z*x", "x", ["a", "b"], "z", "a, b")
    assert dm.pfaffian(beta, basis="x^4").matrices["z"] == matrix([["(b - 4)/z"]])


def test_exponents_on_a_sublattice():
    answer = dm.pfaffian(dm.euler_integral("1 + z*x^2", "x", ["a", "b"], "z", "a, b"))
    assert list(map(str, answer.basis)) == ["1", "x"]
    assert answer.matrices["z"] == matrix([["b/(2*z)", 0], [0, "(b - 1)/(2*z)"]])


def test_values_reach_the_basis_and_the_result():
    symbolic = dm.pfaffian(gauss(), basis="1, a*x/g").system
    numeric = dm.pfaffian(gauss(), basis="1, a*x/g", set="a=123456789/1000003").system
    assert numeric == symbolic.substitute({"a": symbolic.field(123456789) / 1000003})


def test_no_variables():
    answer = dm.pfaffian(gauss(), set="z=2")
    assert (answer.rank, dict(answer.matrices)) == (2, {})
    assert dm.rank(gauss(), set="z=1") == 1


def test_sympy_input_and_a_symbol_called_g():
    x, g, a, b = sympy.symbols("x g a b")
    integral = dm.euler_integral((1 + x) * (1 + g * x), [x], [a, b], [g], [a, b])
    assert dm.pfaffian(integral).to_dict()["basis"] == ["1", "1/G"]


@pytest.mark.parametrize("seed", range(12))
def test_elimination_agrees_with_critical_points(seed):
    rng = random.Random(seed)
    over = ["x", "y", "w"][: rng.randint(1, 3)]
    extra = [
        "*".join(
            [rng.choice(["1", "-1", "z", "u", "1/z"])]
            + [f"{x}^({rng.randint(-1, 2)})" for x in over]
        )
        for _ in range(2)
    ]
    beta = ["a", *(f"b + {i}*a/7" for i in range(len(over)))]
    integral = dm.euler_integral(" + ".join(["3", *over, *extra]), over, beta, "z, u", "a, b")
    answer = dm.pfaffian(integral, set="a=3/11")
    assert answer.rank == dm.rank(integral, backend="singular")
    assert non_integrable_pair_at_random(answer.system, seed) is None


def test_a_broken_system_is_not_integrable_at_a_random_point():
    good = dm.pfaffian_system({"x": [["y"]], "y": [["x"]]})
    bad = dm.PfaffianSystem(good.field, {"x": good.matrices["x"], "y": good.matrices["x"]})
    assert non_integrable_pair_at_random(good, 0) is None
    assert non_integrable_pair_at_random(bad, 0) == ("x", "y")


@pytest.mark.parametrize(
    ("basis", "error", "message"),
    [
        ("1", dm.NoAnswerError, "2 elements are needed, but 1 was given"),
        ("1, (1 + x)*(1 + z*x)/g", dm.NoAnswerError, "number 2, .* 2 independent"),
        ("1, 0", dm.InputError, "element 2: 0 cannot"),
        ("1, 1/(1 + x)", dm.InputError, "only powers of g, x"),
        ("1, y/g", dm.InputError, "undeclared name 'y'"),
    ],
)
def test_bad_bases(basis, error, message):
    with pytest.raises(error, match=message):
        dm.pfaffian(gauss(), basis=basis)


@pytest.mark.parametrize("backend", ["native", "singular"])
@pytest.mark.parametrize(
    ("values", "message"),
    [("b=2", "beta1 = 2 is"), ("b=2*a-1", "2\\*beta0 - beta1 = 1 is"), ("a=3", "beta0 = 3 is")],
)
def test_resonant_beta(values, message, backend):
    with pytest.raises(dm.NoAnswerError, match=f"resonant: {message}"):
        dm.rank(gauss(), set=values, backend=backend)


@pytest.mark.parametrize("polynomial", ["x^2 + z*x*y + y^2", "1 + z*x", "0"])
def test_scaleless(polynomial):
    integral = dm.euler_integral(polynomial, "x, y", ["a", "b", "b"], "z", "a, b")
    with pytest.raises(dm.NoAnswerError, match="scaleless"):
        dm.rank(integral)


def test_too_large_an_elimination_stops(monkeypatch):
    monkeypatch.setattr(semigroup, "MAX_POINTS", 5)
    with pytest.raises(dm.UnsettledError, match="limit"):
        dm.pfaffian(gauss())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("1/(1 + x)", "x", ["a", "b"]), "euler.polynomial: .*not a polynomial"),
        (("1 + x", "x", ["a"]), "euler.beta: it has 1 entry, but needs 2"),
        (("1 + x", "x", ["a", "z"]), "euler.beta: item 2: .*z is a variable"),
        (("1 + z", "z", ["a", "b"]), "euler.over: 'z' is declared twice"),
        (("1", "", ["a"]), "euler.over: at least one"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(dm.InputError, match=message):
        dm.euler_integral(*arguments, "z", "a, b")


@pytest.mark.parametrize(
    ("polynomial", "volume"),
    [("1 + z*x^333 + x^1000 + y", 1000), ("1 + x + x^30*y + z*y^2", 61)],
)
def test_a_sparse_polynomial_has_the_volume_of_its_polytope_as_rank(polynomial, volume):
    integral = dm.euler_integral(polynomial, "x, y", ["a", "b", "c"], "z", "a, b, c")
    assert dm.rank(integral, backend="native") == volume


def test_the_system_of_a_trinomial_kills_its_mellin_series():
    integral = dm.euler_integral("1 + z*x^2 + x^9", "x", ["-1/5", "-1/7"], "z")
    found = dm.pfaffian(integral, basis=[f"dz^{k}" for k in range(9)])
    a, b, z = sympy.Rational(1, 5), sympy.Rational(1, 7), sympy.Symbol("z")
    # Expand in z, and take Euler's beta integral of the terms z^(9k).
    series = sum(
        (-z) ** (9 * k)
        * sympy.rf(b / 9, 2 * k)
        * sympy.rf(a - b / 9, 7 * k)
        / sympy.factorial(9 * k)
        for k in range(4)
    )
    row = found.matrices["z"].to_sympy()[8, :]
    residual = series.diff(z, 9) - sum(row[k] * series.diff(z, k) for k in range(9))
    assert sympy.Poly(sympy.cancel(residual).as_numer_denom()[0], z).monoms()[-1] == (27,)

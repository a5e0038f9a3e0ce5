"""The true value lies within the radius, over many families that are known in closed form."""

from random import Random

import mpmath
import pytest
from known import example
from laurent import assert_series, within_radius
from mpmath import gamma, hyp2f1, mpc, mpf, rgamma, zeta
from published import FAMILIES

import dmodbridge
from dmodbridge import evaluate

ABOVE = mpc(0, "1e-70")


def family(propagators, loops="k", dimension=4):
    return dmodbridge.feynman_integral(
        propagators,
        loops=loops,
        externals="p",
        kinematics={"p^2": "s"},
        variables="s",
        dimension=f"{dimension} - 2*eps",
    )


def massless(a, b, half):
    """The Euclidean massless bubble at unit momentum."""
    above = gamma(half - a) * gamma(half - b) * gamma(a + b - half)
    return above * rgamma(a) * rgamma(b) * rgamma(2 * half - a - b)


@pytest.mark.parametrize("seed", range(8))
def test_massless_chains_of_one_to_three_loops(seed):
    random = Random(seed)
    loops, dimension, s = 1 + seed % 3, random.choice([2, 3, 4, 6]), random.choice([-3, 2, 7])
    names, digits = ["k", "l", "m"][:loops], random.choice([6, 15, 30])
    lines = [f"{name}^2" for name in names] + [f"(p + {' + '.join(names)})^2"]
    indices = [random.choice([1, 1, 2, 3]) for _ in lines]

    def true(eps):
        half, total, power = mpf(dimension) / 2 - eps, (-1) ** sum(indices), indices[0]
        for index in indices[1:]:
            total, power = total * massless(power, index, half), power + index - half
        return total * (-s - ABOVE) ** -power

    answer = evaluate(
        family(lines, names, dimension), to=s, integrals=indices, order=2, digits=digits
    )
    assert_series(answer.expansions[0], true, digits)


@pytest.mark.parametrize("seed", range(8))
def test_the_bubble_with_one_mass_on_both_sides_of_its_threshold(seed):
    random = Random(seed)
    a, b, dimension = random.randint(1, 4), random.choice([-2, 1, 1, 2]), random.choice([2, 3, 4])
    s = ["-50", "1/1000", "999/1000", "1001/1000", "4", "10^6", "3+I", "0"][seed]
    number = mpc(3, 1) if "I" in s else mpf(10**6 if "^" in s else s) + ABOVE

    def true(eps):
        half = mpf(dimension) / 2 - eps
        factor = (-1) ** (a + b) * gamma(half - b) * gamma(a + b - half) / gamma(half) / gamma(a)
        return factor * hyp2f1(b, a + b - half, half, number)

    bubble = family(["k^2 - 1", "(k + p)^2"], dimension=dimension)
    assert_series(evaluate(bubble, to=s, integrals=[a, b], order=2).expansions[0], true)


@pytest.mark.parametrize("indices", [(1, 1, 1), (2, 1, 1), (1, 3, 2), (1, 1, -1)])
def test_a_vacuum_graph_needs_no_point(indices, tmp_path):
    a, b, c = indices

    def true(eps):
        half = 2 - eps
        above = gamma(half - c) * gamma(a + c - half) * gamma(b + c - half)
        below = gamma(a) * gamma(b) * gamma(half) * gamma(a + b + 2 * c - 2 * half)
        return (-1) ** (a + b + c) * above * gamma(a + b + c - 2 * half) / below

    (path := tmp_path / "vacuum.toml").write_text(
        'variables = []\nparameters = ["eps"]\n[graph]\n'
        'edges = [[1, 2, 1], [1, 2, 1], [1, 2, 0]]\ndimension = "4 - 2*eps"\n'
    )
    assert_series(evaluate(path, integrals=indices, order=1).expansions[0], true)


def test_the_kite_in_exactly_four_dimensions():
    kite = family(["k^2", "l^2", "(k + p)^2", "(l + p)^2", "(k - l)^2"], ["k", "l"])
    (value,) = evaluate(kite, to=2, set="eps=0").values
    assert within_radius(value, 3 * zeta(3))


def test_a_linear_propagator_has_its_i0():
    heavy = dmodbridge.feynman_integral(
        ["k^2", "2*k*v + w"], loops="k", externals="v", kinematics={"v^2": 1}, variables="w"
    )
    for w, answer in zip((-1, 3), evaluate(heavy, to=[-1, 3]).points, strict=True):
        assert_series(
            answer.expansions[0],
            lambda e, w=w: gamma(1 - e) * gamma(2 * e - 1) * (-w - ABOVE) ** (1 - 2 * e),
        )


def test_dependent_propagators_are_partial_fractions():
    lines = family(["k^2 - 1", "k^2 - 2", "(k + p)^2"])
    (value,) = evaluate(lines, to=-1, set="eps=0").values
    assert within_radius(value, 2 * mpmath.log(2) + 2 * mpmath.log(2) - 3 * mpmath.log(3))


def test_propagators_with_the_other_sign_keep_feynmans_i0():
    answer = evaluate(family(["-k^2", "-(k + p)^2"]), to=2, integrals=[2, 1])
    assert_series(answer.expansions[0], lambda e: massless(2, 1, 2 - e) * (-2 - ABOVE) ** (-1 - e))
    assert "m^2 - q^2 - i0" in answer.notes[-1]


def test_at_a_threshold():
    point = "s=4,m12=1,m22=0,m32=1,p12=0,p22=0"
    answer = evaluate(FAMILIES / "triangle.toml", to=point, integrals="1,0,1;2,0,1", order=1)
    assert_series(answer.expansions[0], lambda e: gamma(e) / (1 - 2 * e))
    assert_series(answer.expansions[1], lambda e: gamma(1 + e) / (2 + 4 * e))
    assert "need not be the limit" in answer.notes[-1]


def test_a_cancellation_past_the_working_precision_is_no_zero():
    slope = "(j(1,1) - j(1,0))/s"
    (value,) = evaluate(example("feynman_bubble"), to="s=10^-90,eps=1/100", integrals=slope).values
    eps = mpf(1) / 100
    assert within_radius(value, gamma(1 + eps) / (1 - eps) / (2 - eps))


def test_masses_that_differ_by_ten_orders():
    """The double pole of the sunrise is half the sum of the squared masses."""
    point = "s=-1,m12=10^-6,m22=0,m32=10^4-100*I"
    (series,) = evaluate(FAMILIES / "sunrise.toml", to=point, order=-2).expansions
    assert list(series) == [-2]
    assert within_radius(series[-2], mpc("10000.000001", -100) / 2)


def euler(polynomial, beta, over="x"):
    return dmodbridge.euler_integral(
        polynomial, over=over, beta=beta, variables="z", parameters="eps"
    )


@pytest.mark.parametrize("z", [3, -2, 1])
@pytest.mark.parametrize("power", ["1", "1/3", "eps"])
def test_an_euler_integral_whether_resonant_or_not(z, power):
    def true(eps):
        nu, s = eps if power == "eps" else mpf(power), 1 - eps
        return mpmath.beta(nu, 2 * s - nu) * hyp2f1(s, nu, 2 * s, 1 - z + ABOVE)

    answer = evaluate(euler("(1 + x)*(1 + z*x)", ["eps - 1", f"-{power}"]), to=z, order=1)
    assert_series(answer.expansions[0], true)


def test_an_euler_integral_in_two_variables_with_whole_exponents():
    integral = euler("1 + x + y + z*x*y", [-2, -1, -1], ["x", "y"])
    (value,) = evaluate(integral, to=3, set="eps=0").values
    assert within_radius(value, mpmath.log(3) / 2)


def test_an_euler_integral_where_a_coefficient_vanishes():
    _, short = evaluate(euler("(1 + x)*(1 + z*x)", ["eps - 1", -1]), to=[2, 0], order=1).points
    assert_series(short.expansions[0], lambda eps: -1 / eps)

"""The operators of Feynman integrals, held against their series and their closed forms."""

from collections import Counter
from fractions import Fraction
from math import factorial, prod
from random import Random

import pytest
import sympy
from known import example

import dmodbridge as dm

TWO_POINTS = {"kinematics": {"p^2": "s"}, "variables": "s"}


def banana(masses, dimension="2 - 2*eps", parameters="eps"):
    edges = [(1, 2, mass) for mass in masses]
    legs = {"p": 1, "-p": 2}
    return dm.feynman_graph(
        edges, legs=legs, dimension=dimension, parameters=parameters, **TWO_POINTS
    )


def kills_series(operator, masses, eps=Fraction(0), length=45):
    """The expansion at large s, from the product of Bessel functions in position space.

    At eps = 0 its coefficients are Verrill's sums of squared multinomial coefficients.
    """

    def rising(start, count):
        return prod((start + k for k in range(count)), start=Fraction(1))

    product, loops, left = [1] + [0] * length, len(masses) - 1, Counter()
    for mass in masses:
        bessel = [mass**k / (factorial(k) * rising(1 + eps, k)) for k in range(length)]
        product = [sum(product[k] * bessel[n - k] for k in range(n + 1)) for n in range(length)]
    for n, term in enumerate(product):
        term *= rising(1 + loops * eps, n) * rising(1 + (loops + 1) * eps, n)
        for (power,), (order,), value in operator.weyl_terms():
            falling = rising(-n - loops * eps - order, order)
            left[power - order - n] += term * falling * value.as_fraction()
    return not any(left[max(left) - k] for k in range(length))


@pytest.mark.parametrize("loops", range(1, 6))
def test_the_cut_of_the_banana_has_the_order_of_its_loops(loops):
    masses = [1] * (loops + 1)
    general = dm.picard_fuchs(banana(masses), maximal_cut=True)
    at_two = dm.picard_fuchs(banana(masses, dimension=2, parameters=()), maximal_cut=True)
    assert (general.order, at_two.order, at_two.parameters) == (loops, loops, ())
    assert kills_series(dm.substitute(general.operator, "eps=1/7"), masses, Fraction(1, 7))
    assert kills_series(at_two.operator, masses)


def test_cuts_in_the_file_are_the_same_as_the_flag():
    flagged = dm.picard_fuchs(banana([1] * 6), maximal_cut=True)
    assert dm.picard_fuchs(example("feynman_banana_cut")) == flagged


@pytest.mark.parametrize("loops", [2, 3, 4])
def test_the_uncut_banana_has_a_constant_on_the_right(loops):
    family = banana([1] * (loops + 1))
    cut, whole = (dm.picard_fuchs(family, maximal_cut=c, set="eps=0") for c in (True, False))
    assert whole.operator == dm.operator("ds", "s") * cut.operator


@pytest.mark.parametrize(("lines", "general", "at_two"), [(3, 4, 2), (4, 11, 6)])
def test_the_order_drops_in_two_dimensions(lines, general, at_two):
    """For n masses it is 2ⁿ − n − 1, and in two dimensions 2ⁿ less a middle binomial of n + 1."""
    masses = Random(lines).sample([1, 2, 3, 5, 7], lines)
    kept, limit = (dm.picard_fuchs(banana(masses), maximal_cut=True, set=s) for s in ("", "eps=0"))
    assert (kept.order, limit.order) == (general, at_two)
    assert kills_series(limit.operator, masses)
    assert kills_series(dm.substitute(kept.operator, "eps=2/9"), masses, Fraction(2, 9))
    assert f"the order is {general} for a general dimension" in limit.notes[0]


def test_the_sunrise_with_all_symbols():
    answer = dm.picard_fuchs(banana("abc", parameters="a, b, c, eps"))
    operator = dm.substitute(answer.operator, "a=2,b=3,c=7,eps=1/5")
    assert answer.order == 7
    assert kills_series(operator, [2, 3, 7], Fraction(1, 5))


def test_a_finite_bubble_loses_the_difference_of_its_tadpoles():
    """In two dimensions it is a logarithm over the root of Källén's polynomial."""
    answer, s = dm.picard_fuchs(banana([1, 4]), set="eps=0"), sympy.Symbol("s")
    root = sympy.sqrt((s - 1) * (s - 9))
    left = answer.operator.apply(sympy.log((5 - s + root) / 4) / root)
    assert (dm.picard_fuchs(banana([1, 4])).order, answer.order) == (3, 2)
    assert abs(left.subs(s, -3).evalf(30)) < 1e-25


def test_a_divergent_integral_says_what_is_killed():
    """The highest pole of the sunrise in four dimensions is a constant."""
    answer = dm.picard_fuchs(example("graph_sunrise"), set="eps=0")
    assert not answer.operator(answer.operator.field.one)
    assert "highest pole" in answer.notes[0] and "may not be least" in answer.notes[1]


def test_a_weight_that_vanishes_in_the_limit_is_not_lost():
    """The highest pole of the massless bubble is a constant, and that of the tadpole too."""
    answer = dm.picard_fuchs(example("feynman_bubble"), integrals="eps*s*j(1,0)", set="eps=0")
    assert str(answer.operator) == "s*ds - 1"


def test_the_cut_of_the_double_box_gives_its_leading_singularity():
    answer = dm.picard_fuchs(example("feynman_double_box"), maximal_cut=True, set="eps=0")
    assert str(answer.operator) == "z*dz + 1"


def test_integrals_that_vanish():
    assert dm.picard_fuchs(example("feynman_bubble"), integrals="0,1").order == 0
    lines = ["k^2 - 1", "k^2 - 2", "(k + p)^2"]
    dependent = dm.feynman_integral(lines, loops="k", externals="p", **TWO_POINTS)
    assert dm.picard_fuchs(dependent, maximal_cut=True).order == 0


def test_a_sum_over_two_families():
    """Both are the massless sunrise, which is t^(1 − 2·eps) times a constant."""
    both = "pl[0,1,0,0,1,0,1,0,0] + pl132[0,1,0,0,1,0,1,0,0]"
    answer = dm.picard_fuchs(example("amplitude_double_boxes"), by="t", integrals=both)
    assert str(answer.operator) == "t*dt + 2*eps - 1"


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("graph_banana", {"maximal_cut": True}),
        ("graph_sunrise_masses", {"set": "eps=0"}),
        ("graph_sunrise", {"integrals": "s*j(2,1,1,-1,0) + j(1,1,1,0,-2)"}),
        ("feynman_double_box", {}),
        ("euler_triangle", {}),
    ],
)
def test_the_other_route_agrees(name, options):
    report = dm.check(example(name), tasks="picard-fuchs", backends="native", **options)
    assert report.verdict == "agree"


def test_a_cut_with_many_loops_is_also_a_period():
    report = dm.check(example("graph_banana"), tasks="picard-fuchs", maximal_cut=True)
    assert report.verdict == "agree" and "native/period was compared" in str(report)

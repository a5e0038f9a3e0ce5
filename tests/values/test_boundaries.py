"""Given values that depend on ε, singular ends, and the constants of regions."""

import mpmath
import pytest
from known import example
from laurent import assert_series, within_radius
from mpmath import gamma, mpf

import dmodbridge
from dmodbridge import InputError, evaluate, restrict

POWERS = dmodbridge.pfaffian_system({"x": [["eps/x", 0], ["1/(eps*x)", "eps/x"]]}, "eps")
"""Solved by x^eps·(a, b + a·log(x)/eps)."""
GAUSS = dmodbridge.ideal("x*(1 - x)*dx^2 + (2 - (2 + eps)*x)*dx - eps", "x", "eps")
"""Solved by 2F1(eps, 1; 2; x) = (1 − (1 − x)^(1 − eps))/((1 − eps)·x)."""
AT_HALF = [
    "2*(1 - 2^(eps - 1))/(1 - eps)",
    "2^(1 + eps) - 4*(1 - 2^(eps - 1))/(1 - eps)",
]


def test_formulas_in_eps_round_a_singular_point():
    answer = evaluate(POWERS, start=1, via="I", to=-2, values="gamma(eps), 1", order=2)
    log = mpmath.log(-2)
    assert_series(answer.expansions[0], lambda e: mpmath.exp(e * log) * gamma(e))
    assert_series(answer.expansions[1], lambda e: mpmath.exp(e * log) * (1 + gamma(e) * log / e))


def test_the_transition_matrix_as_a_series():
    answer = evaluate(POWERS, start=1, to=2, order=1)
    assert answer.labels[1] == "column 1, F2"
    assert_series(answer.expansions[1], lambda e: 2**e * mpmath.log(2) / e)


def test_truncated_series_fix_only_so_many_orders():
    given = {"start": 1, "to": 2, "values": "1 + eps + O(eps^2), 3 + O(eps^5)"}
    series = evaluate(POWERS, **given).expansions[1]
    assert_series(series, lambda e: 2**e * (3 + (1 + e) * mpmath.log(2) / e))
    with pytest.raises(InputError, match=r"only below eps\^1;"):
        evaluate(POWERS, order=1, **given)


def test_a_singular_end_gives_the_coefficients_of_the_series():
    """At 1 the function is 1/((1 − eps)·x), minus (1 − x)^(1 − eps) times that."""
    answer = evaluate(GAUSS, start="1/2", values=AT_HALF, to=1, order=2)
    assert "start with 1, (x - 1)^(-eps + 1)" in answer.notes[-1]
    assert_series(answer.expansions[0], lambda e: 1 / (1 - e))
    assert_series(answer.expansions[1], lambda e: mpmath.expjpi(e) / (1 - e))
    first, second = evaluate(GAUSS, start="1/2", values=AT_HALF, to=1, set="eps=1/3").values
    assert within_radius(first, mpf(3) / 2)
    assert within_radius(second, mpmath.expjpi(mpf(1) / 3) * 3 / 2)


def test_an_end_at_infinity():
    path = {"start": "1/2", "via": "1 + I", "to": "infinity", "values": AT_HALF}
    answer = evaluate(GAUSS, order=1, **path)
    starts = answer.notes[-1].partition("start with ")[2].split(", ")
    found = dict(zip(starts, answer.expansions, strict=True))
    assert_series(found["1/x"], lambda e: 1 / (1 - e))
    assert_series(found["x^(-eps)"], lambda e: mpmath.expjpi(e) / (1 - e))


def test_a_singular_end_with_a_logarithm_and_a_variable_that_stays():
    matrices = {"x": [["eps/x", 0], ["1/x", "eps/x"]], "y": [["1/y", 0], [0, "1/y"]]}
    system = dmodbridge.pfaffian_system(matrices, "eps")
    path = {"start": "x=2,y=1", "via": "x=2,y=3", "to": "x=0,y=3", "values": "1, 0"}
    plain, logarithmic = evaluate(system, order=1, **path).expansions
    assert_series(plain, lambda e: -3 * 2**-e * mpmath.log(2))
    assert_series(logarithmic, lambda e: 3 * 2**-e)
    numbers = evaluate(system, set="eps=1/5", **path).values
    assert within_radius(numbers[1], 3 * 2 ** -(mpf(1) / 5))


def test_the_constants_of_the_bhabha_box():
    """The hard box is the massless one; the soft tadpole is (5.53) of arXiv:2305.01585."""
    box, point = example("feynman_bhabha_box"), "z1=1/1000,z2=8"
    limit = restrict(box, at="z1=0", log=True, order=3, constants=True, to=point, eps_order=1)
    hard, soft = (
        dict(zip(s.constants.labels, s.constants.expansions, strict=True)) for s in limit.sectors
    )
    assert_series(hard["(1, 0, 1, 0)"], lambda e: gamma(e) * gamma(1 - e) ** 2 / gamma(2 - 2 * e))
    assert within_radius(hard["(1, 1, 1, 1)"][-2], mpf(4) / 8)
    assert_series(soft["1/z1*j(1, 0, 0, 0)"], lambda e: -gamma(e - 1))
    for triangle in soft["(1, 1, 0, 1)"], soft["(0, 1, 1, 1)"]:
        assert within_radius(triangle[-2], mpf(1) / 8)
        assert within_radius(triangle[-1], -(mpmath.euler + mpmath.log(8)) / 8)
    (full,), summed = (
        evaluate(box, to=point, order=1).expansions,
        limit.approximation.expansions[-1],
    )
    assert list(summed) == list(full) == [-1, 0, 1]
    assert all(1e-13 < abs(summed[k] / full[k] - 1) < 1e-9 for k in full)


def test_the_constants_at_infinity_have_the_i0():
    limit = restrict(example("feynman_bubble"), at="s=infinity", log=True, constants=True)
    (hard,) = (sector for sector in limit.sectors if sector.exponent != 0)
    assert_series(
        hard.constants.expansions[0],
        lambda e: mpmath.expjpi(e) * gamma(e) * gamma(1 - e) ** 2 / gamma(2 - 2 * e),
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"to": "z2=1", "log": True}, "--to needs --constants"),
        ({"constants": True}, "--constants needs --log"),
        ({"constants": True, "log": True}, "no value for z2"),
        ({"constants": True, "log": True, "to": "z1=1/9,z2=1"}, "give --order"),
    ],
)
def test_the_constants_need_their_options(options, message):
    with pytest.raises(InputError, match=message):
        restrict(example("feynman_bhabha_box"), at="z1=0", **options)

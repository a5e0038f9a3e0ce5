"""Values as series for LaTeX and Mathematica: the right terms, and only digits that hold."""

import re
from decimal import Decimal
from fractions import Fraction

import pytest
from flint import acb, arb, fmpq
from hypothesis import given
from hypothesis import strategies as st
from known import example

from dmodbridge import evaluate
from dmodbridge.algebra.notation import MATHEMATICA, LatexNotation
from dmodbridge.algebra.precision import working_precision
from dmodbridge.tasks.answers.pasted_values import NumericSeries, PastedTerm, significant_parts

BUBBLE = example("feynman_bubble")
# There the bubble is 1/eps + 2 - (2/3)(log 2 - i pi) - EulerGamma + O(eps).
AT_THREE = {"to": "s=3", "digits": 4}


def rows(answer):
    first, *middle, last = answer.to_latex().splitlines()
    assert (first, last) == (r"\begin{aligned}", r"\end{aligned}")
    return [row.removeprefix("&").removesuffix(r" \\") for row in middle]


def series(answer):
    return re.findall(r'"series" -> \{(.*)\}', answer.to_mathematica())


def test_a_laurent_series():
    answer = evaluate(BUBBLE, integrals="1,1;0,1", **AT_THREE)
    assert rows(answer) == [
        r"\text{(1, 1)}\colon\; \frac{1.0000}{\epsilon} + (0.9607 + 2.0944\,i)"
        r" + \mathcal{O}(\epsilon)",
        r"\text{(0, 1)}\colon\; \mathcal{O}(\epsilon)",
    ]
    assert series(answer) == ["1.0000`4.0/eps + (0.9607`3.9 + 2.0944`4.3*I) + O[eps]^1, O[eps]^1"]
    shown = answer._repr_latex_()
    assert rows(answer)[0] in shown and "the radii are estimates" in shown


@pytest.mark.parametrize("to", ["s=3", "s=3;s=4"])
def test_mathematica_has_the_json_keys_and_then_the_series(to):
    answer = evaluate(BUBBLE, to=to, digits=4)
    keys = re.findall(r'(?m)^  "(\w+)" ->', answer.to_mathematica())
    assert keys == [*answer.to_dict(), *["series"] * (";" not in to)]
    assert len(series(answer)) == len(answer.points) and "series" not in answer.to_json()


def test_another_parameter_and_a_series_that_ends_at_a_pole():
    answer = evaluate(BUBBLE, change="eps=e_1", order=-1, **AT_THREE)
    assert rows(answer) == [r"\text{(1, 1)}\colon\; \frac{1.0000}{e_{1}} + \mathcal{O}(1)"]
    assert series(answer) == ["SeriesData[e$1, 0, {1.0000`4.0}, -1, 0, 1]"]


def test_symbols_that_are_kept():
    answer = evaluate(BUBBLE, integrals="amp = j(1,0)/(N + 1)", order=-1, **AT_THREE)
    assert r"\frac{1.0000}{\epsilon} \cdot \frac{1}{N + 1} + \mathcal{O}(1)" in rows(answer)[0]
    assert series(answer) == ["SeriesData[eps, 0, {1.0000`4.0*1/(N$ + 1)}, -1, 0, 1]"]
    fixed = evaluate(BUBBLE, integrals="amp = N*j(1,1) + j(1,0)", set="eps=1/3", **AT_THREE)
    assert rows(fixed) == [r"\text{amp}\colon\; (3.1138 + 2.8855\,i) \cdot N + 4.0184"]
    assert series(fixed) == ["(3.1138`4.4 + 2.8855`4.4*I)*N$ + 4.0184`4.6"]


def test_points_at_a_fixed_eps_of_which_one_has_no_value():
    answer = evaluate(BUBBLE, to="s=1;s=3", integrals="2,2", set="eps=0", digits=3)
    assert rows(answer)[:3] == [
        r"\text{s=1}\colon",
        r"\quad \text{(2, 2)}\colon\; 0.500",
        r"\text{s=3}\colon",
    ]
    assert "diverges here" in rows(answer)[3] and series(answer) == ["0.500`2.6"]


def test_a_long_series_is_broken_between_its_terms():
    first, *others = rows(evaluate(BUBBLE, to="s=3", order=2))
    assert first.endswith(r"}{\epsilon}") and len(others) == 3
    assert all(row.startswith(r"\qquad {} + (") for row in others)


@pytest.mark.parametrize(
    ("ball", "latex", "mathematica"),
    [
        ("1.23456789 +/- 0.0004", r"1.235\,\epsilon", "1.235`3.0*eps"),
        (
            "-1.23456789e-30 +/- 1e-45",
            r"-1.23457 \cdot 10^{-30}\,\epsilon",
            "-1.23457`5.0*^-30*eps",
        ),
        ("12345 +/- 30", r"1.23 \cdot 10^{4}\,\epsilon", "1.23`2.0*^4*eps"),
        ("0 +/- 30", r"(0 \pm 10^{2})\,\epsilon", "0``-2*eps"),
        ("0.0011 +/- 0.0002", r"0.001\,\epsilon", "0``2*eps"),
    ],
)
def test_the_radius_limits_the_digits(ball, latex, mathematica):
    found = NumericSeries([PastedTerm(acb(arb(ball)), 1)], "eps", 6)
    assert found.latex_terms(LatexNotation()) == [latex, r"\mathcal{O}(\epsilon^{2})"]
    assert found.in_mathematica(MATHEMATICA) == f"{mathematica} + O[eps]^2"


@given(
    st.tuples(*[st.integers(-(10**12), 10**12)] * 2),
    st.integers(0, 10**6),
    st.integers(-60, 40),
    st.integers(1, 30),
)
def test_the_whole_ball_is_within_one_unit_of_the_last_digit(middle, radius, scale, digits):
    with working_precision(400):
        size = fmpq(10) ** scale
        ball = acb(*(arb(part * size, radius * size) for part in middle))
    for part, shown in zip(middle, significant_parts(ball, digits), strict=True):
        distance = abs(Fraction(Decimal(str(shown))) - part * Fraction(10) ** scale)
        assert distance + radius * Fraction(10) ** scale <= Fraction(10) ** shown.exponent

"""What a series can do once it is found."""

import json
from fractions import Fraction

import mpmath
import pytest
import sympy

from dmodbridge import InputError, ideal, series

BESSEL = ideal("theta_x^2 - x", "x")


def test_notations():
    solution = series(BESSEL, order=1).solutions[1]
    assert str(solution) == "log(x) + x*(log(x) - 2)"
    assert solution.to_mathematica() == "Log[x] + x*(Log[x] - 2)"
    log = r"\operatorname{log}\left(x\right)"
    assert solution.to_latex() == rf"{log} + x \left({log} - 2\right)"


@pytest.mark.parametrize("at", ["x=0", "x=1", "x=infinity"])
def test_text_sympy_derivative_and_value_agree(at):
    problem = ideal("theta_x^2 - x*(theta_x + a)^2", "x", "a")
    x, a = sympy.symbols("x a")
    answer = series(problem, order=3, at=at)
    texts = json.loads(answer.to_json())["solutions"]
    place = {x: sympy.Rational(7, 4), a: sympy.Rational(1, 3)}
    for solution, text in zip(answer.solutions, texts, strict=True):
        function = sympy.parse_expr(text.replace("^", "**"))
        assert complex(solution.to_sympy().subs(place)) == pytest.approx(
            complex(function.subs(place))
        )
        value = solution.diff(x, "x").evaluate(place)
        assert complex(value) == pytest.approx(complex(function.diff(x, 2).subs(place)))


def test_the_triangle_sums_to_its_closed_form():
    first = series("examples/triangle.toml", weight=[0, 1, 1], order=60).solutions[0]
    value = first.evaluate({"x1": 1, "x2": Fraction(1, 20), "x3": "1/30"}, digits=40)
    with mpmath.workdps(50):
        y, z = mpmath.mpf(1) / 20, mpmath.mpf(1) / 30
        expected = 1 / mpmath.sqrt((1 - y - z) ** 2 - 4 * y * z)
        assert abs(mpmath.mpf(value.real.mid().str(45, radius=False)) - expected) < 1e-40


def test_values_at_complex_points_and_at_the_centre():
    solution = series(ideal("dx - 1", "x"), order=25).solutions[0]
    assert complex(solution.evaluate({"x": 1j})) == pytest.approx(complex(mpmath.expj(1)))
    assert complex(solution.evaluate({"x": 0})) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: f.coefficient([4]), "past the order"),
        (lambda f: f.coefficient([1, 1]), "1 whole number"),
        (lambda f: f.diff("y"), "'y' is not among"),
        (lambda f: f.evaluate({"a": 1}), "x needs a value"),
        (lambda f: f.evaluate({"x": 1}), "a needs a value"),
        (lambda f: f.evaluate({"x": 1, "a": 0}), "vanish"),
        (lambda f: f.evaluate({"x": 0, "a": 1}), "singular"),
        (lambda f: f.evaluate({"x": "one", "a": 1}), "expected a rational"),
    ],
)
def test_bad_requests_are_refused(call, message):
    solution = series(ideal("a*theta_x^2 - x", "x", "a"), order=3).solutions[1]
    with pytest.raises(InputError, match=message):
        call(solution)


def test_factors_that_differ_only_in_large_numbers():
    rate = "(a + 2^40)*(a + 3^40)"
    (exponential,) = series(ideal(f"dx - {rate}", "x", "a")).solutions
    a = exponential.field("a")
    assert exponential.coefficient([2]) == ((a + 2**40) * (a + 3**40)) ** 2 / 2

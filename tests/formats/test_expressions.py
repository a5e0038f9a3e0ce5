from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from dmodbridge import InputError, LimitError, ideal, operator
from dmodbridge.algebra import FunctionField
from dmodbridge.formats.from_sympy import sympy_text


def read(text):
    return operator(text, "x y", "a ε")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("Dx + ∂x + ∂_x", "3*dx"),
        ("θx + theta_x", "2*x*dx"),
        ("dx*x", "x*dx + 1"),
        ("dx/x", "1/x*dx - 1/x^2"),
        ("x**2 − 1", "x^2 - 1"),
        ("x²·y⁻¹", "x^2/y"),
        ("-x^2", "0 - x*x"),
        ("2^-1*x", "x/2"),
        ("2^3^2", "512"),
        ("x^2/3", "x*x*(1/3)"),
        ("1/2/3", "1/6"),
        ("0.05 + 1e-2 + .5", "14/25"),
        ("ϵ", "ε"),
        ("x +\n\t y", "x + y"),
        ("(x*dx)^2", "x^2*dx^2 + x*dx"),
        ("0^0 + (dx - dx)^2", "1"),
    ],
)
def test_spellings(text, plain):
    assert read(text) == read(plain)


@pytest.mark.parametrize(
    ("text", "complaint", "column"),
    [
        ("x + * y", "syntax error", 5),
        ("2x", r"a \* is missing", 2),
        ("x(y + 1)", r"a \* is missing", 1),
        ("x + (y", "never closed", 5),
        ("x)", "syntax error", 2),
        ("", "expression ends", 1),
        ("x + dz", "undeclared name 'dz'", 5),
        ("thta_x", "did you mean 'theta_x'", 1),
        ("x/(y - y)", "division by zero", 2),
        ("x/dx", "cannot divide by a differential operator", 2),
        ("dx^-1", "no negative power", 3),
        ("x^a", "whole number", 2),
        ("x^(1/2)", "whole number", 2),
        ("sqrt(x)", "only rational functions", 1),
        ("__import__('os')", "syntax error", 12),
    ],
)
def test_errors_point_at_their_place(text, complaint, column):
    with pytest.raises(InputError, match=complaint) as caught:
        read(text)
    assert f"column {column}\n" in str(caught.value)
    assert str(caught.value).splitlines()[-1].index("^") == column + 1


@pytest.mark.parametrize(
    "text",
    [
        "(" * 5000 + "x" + ")" * 5000,
        "x" + "^x" * 5000,
        "x^1000000000",
        "9^9^9^9",
        "((9^999)^999)^999",
        "(x^9999)^9999",
        "1e999999999",
        "(x + y + a + ε + 1)^9000",
        "dx^100000",
        "theta_x^1000",
        "dx^200/(x + y + a + ε)",
        "(x + y + dx + dy)^500",
        "(theta_x + theta_y + a)^900",
        "dx^900*(1/(x + y + a + 1))",
        "*".join(["(x + y + a + ε + 1)^30"] * 9),
        " + ".join(f"1/(x + y + a + ε + {k})^20" for k in range(20)),
        "x + " * 3_000_000,
    ],
    ids=lambda text: text[:24],
)
def test_limits_refuse_without_doing_the_work(text):
    with pytest.raises(LimitError, match="limit"):
        read(text)


def test_clearing_denominators_is_limited_too():
    with pytest.raises(LimitError, match="denominators cleared"):
        ideal(" + ".join(f"1/(x + {k}*y + a + b)*dx^{k}" for k in range(99)), "x y", "a b")


def test_real_use_is_far_inside_the_limits():
    assert read("(theta_x + theta_y + a)^12*(x + y)^40").order == 12
    assert read("dx^3*dy^3/(x + y + a + ε + 1)^5").order == 6
    assert read("dx^1000").order == 1000
    assert read("dx^300 + x^5000 + 10^9000").order == 300


@pytest.mark.parametrize(
    ("variables", "parameters", "complaint"),
    [
        (["x", "x"], [], "declared twice"),
        (["x"], ["dx"], "differentiates by x"),
        (["x"], ["ε", "ϵ"], "declared twice"),
        (["x;quit"], [], "not a name"),
        (["2x"], [], "not a name"),
        ([], [], "at least one variable"),
    ],
)
def test_bad_declarations(variables, parameters, complaint):
    with pytest.raises(InputError, match=complaint):
        ideal(["1"], variables, parameters)


x, y, dx, theta_x = sympy.symbols("x y dx theta_x")
f = sympy.Function("f")(x, y)


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (x * f.diff(x, 2) - f / y, "x*dx^2 - 1/y"),
        (sympy.Derivative(x * f, x), "dx*x"),
        (sympy.Eq(f.diff(x, y), 0.05 * f), "dx*dy - 1/20"),
        (dx * x, "x*dx"),
        (x * (theta_x + 1) * theta_x, "x*(theta_x + 1)*theta_x"),
        (sympy.Symbol("dx", commutative=False) * sympy.Symbol("x", commutative=False), "dx*x"),
        (Fraction(1, 3), "1/3"),
    ],
)
def test_sympy_input(expression, text):
    assert read(expression) == read(text)


@pytest.mark.parametrize(
    ("expression", "complaint"),
    [
        (f**2, "not linear"),
        (f.diff(x) - 1, "not homogeneous"),
        (sympy.Function("f")(x).diff(x), "function of x, y"),
        (dx * (theta_x + 1), "does not keep the order"),
        (sympy.sin(x) * f, "only rational functions"),
        (sympy.Symbol("x + 1"), "not a name"),
    ],
)
def test_bad_sympy_input(expression, complaint):
    with pytest.raises(InputError, match=complaint):
        read(expression)


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*"xya+-*/^()[],. 0123e²⁻∂θ\n", "dx", "**"]), max_size=12))
def test_any_text_is_read_back_or_refused(pieces):
    try:
        value = read("".join(pieces))
    except InputError as error:
        assert "column" in str(error)
    else:
        assert read(str(value)) == value


def test_a_sympy_sum_of_integrals_becomes_text():
    j, field = sympy.Function("j"), FunctionField(("x", "y"))
    assert sympy_text(x * j(2, 1) - j(1, 0), field) == "(-1)*j(1,0) + (x)*j(2,1)"
    with pytest.raises(InputError, match="not a sum of integrals"):
        sympy_text(j(2, 1) * j(1, 0), field)

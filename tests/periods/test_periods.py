"""Picard-Fuchs operators of integrals over closed contours, against published ones and series."""

import json
from fractions import Fraction
from itertools import product
from math import comb, factorial, prod
from pathlib import Path
from random import Random

import mpmath
import numpy as np
import pytest
import sympy

import dmodbridge
from dmodbridge.algebra import FunctionField, Operator
from dmodbridge.engines.native import period_checks
from dmodbridge.formats.expressions import parse_operator
from dmodbridge.ideals.least_operators import primitive
from dmodbridge.problems import read_problem
from dmodbridge.tasks.picard_fuchs import PicardFuchs

EXAMPLES = Path(__file__).parents[2] / "examples"
APERY = "1/(1 - (1 - u*v)*w - x*u*v*w*(1 - u)*(1 - v)*(1 - w))"


def operator_of(formula, over, parameters=(), **options):
    function = dmodbridge.function(formula, f"{over},x", parameters)
    return dmodbridge.picard_fuchs(function, over=over, **{"backend": "native", **options})


def expected(text, field):
    return primitive(parse_operator(text.replace("θ", "(x*dx)"), field))


def kills_series(operator, coefficients):
    """Whether it kills Σ cₙ·xⁿ as far as the given coefficients can tell."""
    image = {}
    for ((a,), (b,), value), (n, c) in product(operator.weyl_terms(), enumerate(coefficients)):
        term = value.as_fraction() * c * prod(range(n - b + 1, n + 1))
        image[n + a - b] = image.get(n + a - b, 0) + term
    end = len(coefficients) + min(a - b for (a,), (b,), _ in operator.weyl_terms())
    return not any(value for power, value in image.items() if power < end)


@pytest.mark.parametrize(
    ("formula", "over", "parameters", "operator"),
    [
        (APERY, "u,v,w", "", "θ^3 - x*(2*θ + 1)*(17*θ^2 + 17*θ + 5) + x^2*(θ + 1)^3"),
        (
            "1/sqrt(t^3 + x*t + x^2 + 1)",
            "t",
            "",
            "4*(x^2 - 3)*(27*x^4 + 4*x^3 + 54*x^2 + 27)*dx^2"
            " + 8*x*(27*x^4 + 2*x^3 - 162*x^2 - 18*x - 189)*dx"
            " + 24*x^4 - x^3 - 324*x^2 - 21*x - 108",
        ),
        ("1/sqrt(t*(1 - t)*(1 - x*t))", "t", "", "4*θ^2 - x*(2*θ + 1)^2"),
        (
            "1/(u*v*w*z*(1 - x*(u + v + w + z + 1/(u*v*w*z))))",
            "u,v,w,z",
            "",
            "θ^4 - 5^5*x^5*(θ + 1)*(θ + 2)*(θ + 3)*(θ + 4)",
        ),
        (
            "1/(1 + u^5 + v^5 + w^5 + z^5 - 5*x*u*v*w*z)",
            "u,v,w,z",
            "",
            "dx^4 - x*(θ + 1)^4",
        ),
        ("1/(1 + u^4 + v^4 + w^4 - 4*x*u*v*w)", "u,v,w", "", "dx^3 - x*(θ + 1)^3"),
        ("exp(x*t - t^3/3)", "t", "", "dx^2 - x"),
        ("t^a*exp(x*t - t^2/2)", "t", "a", "dx^2 - x*dx - a - 1"),
        ("exp(x*(t - 1/t)/2)*t^(-a - 1)", "t", "a", "θ^2 + x^2 - a^2"),
        ("exp(-u^2 - x*v^2)", "u,v", "", "2*θ + 1"),
        (
            "u^(a - 1)*(1 - u)^(c - a - 1)*v^(b - 1)*(1 - v)^(e - b - 1)*(1 - x*u*v)^(-f)",
            "u,v",
            "a,b,c,e,f",
            "θ*(θ + c - 1)*(θ + e - 1) - x*(θ + a)*(θ + b)*(θ + f)",
        ),
        ("x^3/t", "t", "", "θ - 3"),
        ("1/(u^2 + v^2 - x)", "u,v", "", "dx"),
    ],
)
def test_known_operators(formula, over, parameters, operator):
    answer = operator_of(formula, over, parameters or ())
    assert answer.operators == (expected(operator, answer.operator.field),)


@pytest.mark.parametrize(
    ("formula", "over"),
    [("t^2 + x", "t"), ("0", "t"), ("1/(t - x)^2", "t"), ("exp(x*t)", "t"), ("1/(u - x*v)", "u,v")],
)
def test_a_total_derivative_has_order_0(formula, over):
    answer = operator_of(formula, over)
    assert answer.order == 0
    assert any("total derivative" in note for note in answer.notes)


def test_a_contour_may_cross_the_zero_of_a_variable_that_is_no_pole():
    # On the conic, the residues are du/u and du.
    assert operator_of("1/(u*v - x)", "u,v").order == 1
    assert operator_of("u/(u*v - x)", "u,v").order == 0


@pytest.mark.parametrize(("masses", "order"), [((1, 1, 1, 1), 3), ((1, 2, 3, 5), 6)])
def test_the_three_loop_banana_has_the_published_order_and_kills_its_series(masses, order):
    """The orders are in arXiv:2209.10962, and the series is that of Verrill."""
    a, b, c, d = masses
    polynomial = f"({a} + {b}*u + {c}*v + {d}*w)*(1 + 1/u + 1/v + 1/w)"
    answer = operator_of(f"1/(u*v*w*(1 - x*{polynomial}))", "u,v,w")
    series = [Fraction(1)] + [0] * 49
    for mass in masses:
        terms = [Fraction(mass**k, factorial(k) ** 2) for k in range(50)]
        series = [sum(series[k] * terms[n - k] for k in range(n + 1)) for n in range(50)]
    assert answer.order == order
    assert kills_series(answer.operator, [c * factorial(n) ** 2 for n, c in enumerate(series)])


def test_a_large_exponent_at_a_pole_is_not_missed():
    """The system has only simple poles, but its relations pass through t^(±40)."""
    t, x = sympy.symbols("t x")
    operators = ["t*dt + 40 - x*t", "dx - t"]
    ideal = dmodbridge.ideal(operators, [t, x])
    # The residue of exp(x·t)/t^40 is x^39/39!.
    answer = dmodbridge.picard_fuchs(ideal, over="t", backend="native")
    assert answer.operator == expected("θ - 39", answer.operator.field)
    # With the opposite exponent the integrand is entire.
    ideal = dmodbridge.ideal(["t*dt - 40 - x*t", "dx - t"], [t, x])
    assert dmodbridge.picard_fuchs(ideal, over="t", backend="native").order == 0


def test_the_operator_kills_a_residue_with_a_logarithm():
    answer = dmodbridge.picard_fuchs(EXAMPLES / "period_logarithm.toml", over="t")
    x = sympy.Symbol("x", positive=True)
    for pole in (sympy.I, sympy.I * sympy.sqrt(x)):
        t = sympy.Symbol("t")
        residue = (sympy.log(t - x) / ((t**2 + 1) * (t**2 + x)).diff(t)).subs(t, pole)
        terms = [
            (value.to_sympy().subs(sympy.Symbol("x"), 3) * residue.diff(x, k).subs(x, 3)).n(40)
            for (k,), value in answer.operator.terms.items()
        ]
        assert abs(sum(terms).n(40)) < 1e-25 * abs(terms[0])
    # The residues give four logarithms, and 2πi times two algebraic functions.
    assert answer.order == 6


@pytest.mark.parametrize("seed", range(12))
def test_the_operator_kills_the_constant_terms_of_a_random_laurent_polynomial(seed):
    random = Random(seed)
    steps = {(1, 0), (0, 1), (-1, -1), *random.sample([*product((-1, 0, 1), repeat=2)], 3)}
    terms = {step: random.choice((1, 1, 1, -1, 2)) for step in sorted(steps)}
    text = " + ".join(f"({c})*u^({i})*v^({j})" for (i, j), c in terms.items())
    answer = operator_of(f"1/(u*v*(1 - x*({text})))", "u,v")
    power, constants = {(0, 0): 1}, []
    for _ in range(25):
        constants.append(power.get((0, 0), 0))
        higher = {}
        for ((a, b), c), ((i, j), d) in product(power.items(), terms.items()):
            higher[a + i, b + j] = higher.get((a + i, b + j), 0) + c * d
        power = higher
    # The curves have genus 1.
    assert answer.order == 2
    assert kills_series(answer.operator, constants)


def test_a_period_goes_through_series_and_evaluate_to_the_number_of_a_quadrature(command, tmp_path):
    problem = tmp_path / "apery.toml"
    arguments = EXAMPLES / "period_apery.toml", "--over", "u,v,w", "--format", "toml", "-o", problem
    assert command("picard-fuchs", *arguments)[0] == 0
    series = json.loads(
        command("series", problem, "--weight", 1, "--order", 4, "--format", "json")[1]
    )
    place = series["starting_monomials"].index("1")
    x = sympy.Symbol("x")
    numbers = [sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1)) for n in range(5)]
    found = sympy.sympify(series["solutions"][place].replace("^", "**"))
    assert sympy.Poly(found, x).all_coeffs()[::-1] == numbers
    value = dmodbridge.evaluate(problem, weight=1, to="1/100", digits=20).values[place]
    # On a torus the trapezoidal rule converges geometrically.
    circle = np.exp(2j * np.pi * np.arange(110) / 110)
    u, v, w = np.meshgrid(2 * circle, 2 * circle, circle, sparse=True)
    integrand = u * v * w / (1 - (1 - u * v) * w - u * v * w * (1 - u) * (1 - v) * (1 - w) / 100)
    assert mpmath.almosteq(complex(value), integrand.mean(), 1e-12)


def test_other_variables_become_parameters():
    function = dmodbridge.function("1/(t^2 - x*t + y)", "t,x,y")
    answer = dmodbridge.picard_fuchs(function, over="t", by="y")
    assert (answer.variables, answer.parameters) == (("y",), ("x",))
    assert answer.operator == expected("(4*y - x^2)*dy + 2", answer.operator.field)


@pytest.mark.parametrize("backend", ["singular", "macaulay2"])
def test_an_engine_gives_the_least_operator_that_its_basis_lacks(backend):
    problem = EXAMPLES / "period_cubic.toml"
    theirs = dmodbridge.picard_fuchs(problem, over="t", backend=backend)
    assert theirs.order == 2
    assert theirs.operator == dmodbridge.picard_fuchs(problem, over="t", backend="native").operator


def test_limits_go_to_an_engine():
    answer = operator_of("exp(x*t)", "t", backend=None)
    assert answer.order == 0
    function = dmodbridge.function("exp(x*t)", "t,x")
    answer = dmodbridge.picard_fuchs(function, over="t=0..1")
    x = sympy.Symbol("x")
    assert answer.order == 2
    assert sympy.simplify(answer.operator.apply((sympy.exp(x) - 1) / x)) == 0


def _report(formula, over, parameters=(), backends=("native",)):
    function = dmodbridge.function(formula, f"{over},x", parameters)
    report = dmodbridge.check(function, tasks=["picard-fuchs"], over=over, backends=backends)
    return report.tasks["picard-fuchs"]


CHECKED = [
    (APERY, "u,v,w", (), "series"),
    ("1/(1 + u^4 + v^4 + w^4 - 4*x*u*v*w)", "u,v,w", (), "series"),
    ("u^a*(1 - u)^b*(1 - v)^(1/3)*v^(1/2)*(1 - x*u*v)^c", "u,v", "a,b,c", "series"),
    ("exp(x*(u + v + 1/(u*v)))/(u*v)", "u,v", (), "series"),
    ("log(t - x)/((t^2 + 1)*(t^2 + x))", "t", (), "primitive"),
]


@pytest.mark.parametrize(("formula", "over", "parameters", "variant"), CHECKED)
def test_check_confirms_the_operator_and_catches_a_wrong_one(
    formula, over, parameters, variant, monkeypatch
):
    report = _report(formula, over, parameters)
    assert report.verdict == "agree"
    assert [each.routes for each in report.confirmed] == [(f"native/{variant}", "native")]
    operator = report.answer.operator
    wrong = PicardFuchs.of(operator + Operator.scalar(operator.field, operator.field("x")), "x")
    monkeypatch.setattr(period_checks, "_main_answer", lambda question, context: wrong)
    assert "is wrong: the operator does not" in _report(formula, over, parameters).difference


def test_check_catches_an_order_that_is_too_high(monkeypatch):
    longer = PicardFuchs.of(parse_operator("dx*(dx^2 - x)", FunctionField(("x",))), "x")
    monkeypatch.setattr(period_checks, "_main_answer", lambda question, context: longer)
    cells = _report("exp(x*t - t^3/3)", "t").backends
    assert "lower order" in cells["native/primitive"].reason


def test_check_compares_with_integrate():
    report = _report("1/(1 - u - v - x*u*v)^2", "u,v", backends=("native", "singular"))
    assert ("native", "singular") in [each.routes for each in report.confirmed]


def test_check_over_still_needs_no_by_where_two_variables_are_left():
    function = dmodbridge.function("exp(x*t + y*t^2)", "t,x,y")
    report = dmodbridge.check(function, over="t", backends=["singular", "native"])
    assert "integrate" in report.tasks
    assert "picard-fuchs" not in report.tasks


@pytest.mark.parametrize("backend", ["native", "singular"])
@pytest.mark.parametrize(("component", "operator"), [(1, "dx^2 - x"), (2, "dx - x")])
def test_a_component_of_matrices_is_integrated(backend, component, operator):
    """The components are exp(x·t − t³/3) and exp(x·t − t²/2)."""
    matrices = {"t": [["x - t^2", 0], [0, "x - t"]], "x": [["t", 0], [0, "t"]]}
    system = read_problem({"variables": ["t", "x"], "matrices": matrices})
    answer = dmodbridge.picard_fuchs(system, over="t", component=component, backend=backend)
    assert answer.operator == expected(operator, answer.operator.field)

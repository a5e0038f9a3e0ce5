"""Integrals between limits, against closed forms and quadrature."""

import pickle
from fractions import Fraction
from random import Random

import pytest
import sympy
import textbook
from known import example, fault
from quadrature import residue

import dmodbridge
from dmodbridge import InputError, NoAnswerError, function, ideal, integrate


def integrated(formula, over, **options):
    variables = [name for name in "tu" if f"{name}=" in over]
    return integrate(function(formula, [*variables, "x"], "a"), over=over, **options)


@pytest.mark.parametrize("backend", ["singular", "macaulay2"])
@textbook.cases(textbook.BETWEEN_LIMITS)
def test_closed_forms(name, backend):
    textbook.assert_between_limits(name, backend=backend)


@pytest.mark.parametrize(
    ("formula", "over", "pieces"),
    [
        ("log(t)*exp(x*t)", "t=0..1", None),
        ("log(t)^3*log(1 - t)", "t=0..x", None),
        ("(exp(x*t) - 1)/t", "t=0..1", None),
        ("t^a*(1 - x*t)^(1/3)", "t=0..1/2", None),
        ("exp(t)/sqrt(x - t)", "t=0..x", None),
        ("t^12*(1 - t)^12/(1 - x*t)^13", "t=0..1", None),
        ("log(t)/((t + x)*(t + 1))", "t=0..infinity", None),
        ("exp(1/t + x*t)", "t=-1..0", None),
        ("exp(x*t)", "t=1/(1 + x)..x^2", None),
        ("t*besselj(0, x*t)", "t=0..1", None),
        ("sqrt(t^2 + t^3)*exp(x*t)", "t=0..1", None),
        ("log(t - x)*exp(t)", "t=0..1", "t=0..x;t=x..1"),
        ("exp(x*t)/sqrt(2*t - 1)", "t=0..1", "t=0..1/2;t=1/2..1"),
        ("atan(1/t)*exp(x*t)", "t=-1..1", "t=-1..0;t=0..1"),
        ("exp(x*u)/t", "t=0..1,u=0..t", None),
        ("exp(x*t)*sqrt(t - u)", "t=0..1,u=0..1", "t=0..1,u=0..t;t=0..1,u=t..1"),
    ],
)
def test_quadrature(formula, over, pieces):
    found = integrated(formula, over)
    assert found.rank > 0
    assert residue(found.operators[0], formula, pieces or over, "x=1/3,a=1/5") < 1e-7


def test_quadrature_tells_the_equation_of_a_closed_contour():
    wrong = ideal("dx - x", "x").generators[0]
    assert residue(wrong, "exp(x*t - t^2/2)", "t=0..infinity", "x=1/3") > 0.1


@pytest.mark.parametrize("seed", range(6))
def test_random_integrands(seed):
    random = Random(seed)
    start, stop = random.sample(["0", "1", "x", "2 + x", "3/2"], 2)
    powers = [Fraction(random.randrange(-1, 7), random.choice([2, 3])) for _ in range(2)]
    rest = random.choice(["exp(x*t)", "1/(t + x + 1)", "log(t + x)", "exp(-t^2)"])
    formula = f"(t - ({start}))^({powers[0]})*({stop} - t)^({powers[1]})*{rest}"
    found = integrated(formula, over := f"t={start}..{stop}")
    assert residue(found.operators[0], formula, over, "x=1/3") < 1e-7


def test_a_singular_point_inside_a_plane_is_a_source():
    """The logarithm is harmonic, but its potential obeys Poisson's equation, and not Laplace's."""
    problem = function("log((t - x)^2 + (u - y)^2)*exp(-t^2 - u^2)", "t u x y")
    found = integrate(problem, over="t=-oo..oo,u=-oo..oo")
    x, y = sympy.symbols("x y")
    potential = sympy.log(x**2 + y**2) + sympy.expint(1, x**2 + y**2)
    point = {x: sympy.Rational(1, 2), y: sympy.Rational(1, 3)}
    assert all(abs(p.apply(potential).evalf(30, subs=point)) < 1e-20 for p in found.operators)


def test_a_face_that_only_touches_the_region_adds_no_solution():
    """The integral over a triangle has one exponential for each corner."""
    assert integrate(function("exp(x*t + y*u)", "t u x y"), over="t=0..1,u=0..1-t").rank == 3


def test_an_end_with_a_pole():
    """The integral is (1 − exp(−x))/x + E₁(x)."""
    x = sympy.Symbol("x")
    (operator,) = integrated("exp(-x*u)", "t=0..1,u=0..1/t").operators
    value = operator.apply((1 - sympy.exp(-x)) / x + sympy.expint(1, x))
    assert abs(value.evalf(30, subs={x: 2})) < 1e-20


def test_operators_as_the_integrand():
    found = integrate(ideal(["dt - x", "dx - t"], "t x", "a b c"), over="t=0..1")
    assert found.operators == textbook.reduced("x*dx^2 + (2 - x)*dx - 1", "x")
    area = integrate(fault("triangle_area.toml"), over="u=0..x,v=0..x-u")
    assert area.rank > 0 and not any(p(area.ideal.field("x") ** 2) for p in area.operators)


def test_check_confirms_an_integrand_with_a_logarithm():
    problem = function("log(t)*exp(-x*t)", "t x")
    options = {"tasks": "integrate", "backends": "singular,macaulay2"}
    report = dmodbridge.check(problem, over="t=0..infinity", **options).tasks["integrate"]
    assert report.verdict == "agree"
    assert any("limits" in step for step in report.assumes)


def test_picard_fuchs_at_random_parameters_is_about_the_same_region():
    options = {"tasks": "picard-fuchs", "backends": "singular,macaulay2", "timeout": 60}
    problem = function("exp(x*t)*log(a - t - u)", "t u x", "a")
    report = dmodbridge.check(problem, over="t=0..1,u=0..1", **options).tasks["picard-fuchs"]
    symbolic, sampled = (report.backends[name].answer for name in ("singular", "macaulay2"))
    assert symbolic.order == sampled.order
    assert report.difference is None


def test_random_parameters_in_check_do_not_move_a_singularity_inside():
    options = {"tasks": "integrate", "backends": "singular,macaulay2", "timeout": 60}
    problem = function("exp(x*t)*log(a - t - u)", "t u x", "a")
    assert dmodbridge.check(problem, over="t=0..1,u=0..1", **options).verdict == "agree"


def test_what_the_answer_says(command, tmp_path):
    found = integrated("1/(1 - x*t*u)", "t=0..1,u=0..1")
    for words in ("converges absolutely", "no zero inside the region", "t*u*x - 1", "picard-fuchs"):
        assert words in str(found)
    again = pickle.loads(pickle.dumps(found))
    assert again == found and "t=0..1, u=0..1" in again.to_toml()
    assert "without boundary terms" not in str(found) + found.to_toml()
    assert "is 0" in str(integrated("t*exp(-x*t^2)", "t=-infinity..infinity"))
    arguments = example("half_gaussian"), "--over", "t=0..infinity", "--record", tmp_path / "run"
    assert command("integrate", *arguments)[0] == 0
    assert dmodbridge.rerun(tmp_path / "run").verdict == "agree"


def test_values_reach_the_ends():
    found = integrated("exp(x*t)", "t=0..a", set="a=1")
    assert found.operators == ideal("x*dx^2 + (2 - x)*dx - 1", "x").generators


def test_pi_as_an_end():
    """The pole at the end is removable only because the parameter is π."""
    formula, over = "sin(t)/(pi - t)*exp(a*x*t)", "t=0..a*pi"
    found = integrated(formula, over, set="a=1")
    assert found.parameters == ("pi",)
    assert residue(found.operators[0], formula, over, "x=1/3,a=1") < 1e-7


T, U, X = sympy.symbols("t u x")


@pytest.mark.parametrize(
    ("over", "text"),
    [
        ((T, 0, sympy.oo), "t=0..infinity"),
        ((T, -sympy.oo, X), "t=-infinity..x"),
        (("t", 0.5, float("inf")), "t=1/2..infinity"),
        ({"t": (Fraction(1, 2), "x")}, "t=1/2..x"),
        ([(U, 0, 1 - T), (T, 0, 1)], "t=0..1, u=0..-t + 1"),
        ([U, (T, 0, 1)], "t=0..1"),
        (" t = −∞ .. 0.5 ", "t=-infinity..1/2"),
    ],
)
def test_ways_to_write_limits(over, text):
    assert f"over {text}," in str(integrate(function("exp(-t^2 - x*u^2)", "t u x"), over=over))


@pytest.mark.parametrize(
    ("formula", "over", "words"),
    [
        ("exp(x*t)/t", "t=0..1", "diverges at t = 0"),
        ("cos(x*t)/t", "t=1..0", "diverges at t = 0"),
        ("log(t)/(x - t)^(3/2)", "t=0..x", "diverges at t = x"),
        ("1/(t + x)", "t=0..infinity", "diverges at t = infinity"),
        ("exp(x*t - t^3/3)", "t=-infinity..0", "diverges at t = -infinity"),
        ("exp(1/t + x*t)", "t=0..1", "diverges at t = 0"),
        ("exp(x*t)/(2*t^2 - 1)", "t=0..1", "diverges inside"),
        ("1/(2*t - x)", "t=0..x", "diverges inside"),
        ("exp(x*t)/(t - u)", "t=0..1,u=0..1", "diverges inside"),
    ],
)
def test_divergent_integrals(formula, over, words):
    with pytest.raises(NoAnswerError, match=words):
        integrated(formula, over)


@pytest.mark.parametrize(
    ("formula", "over", "words"),
    [
        ("sqrt(t^2)*exp(x*t)", "t=-1..1", "sign of t"),
        ("(pi*(t - x)^2)^(3/2)", "t=0..1", "sign of t - x"),
        ("t", "t=0", "two ends"),
        ("t", "t=0..", "two ends"),
        ("t", "t=0...5", "two ends"),
        ("t", "t=0..1..2", "two ends"),
        ("t", "t=0..sqrt(x)", "symbol of its own"),
        ("t", "t=0..t", "itself"),
        ("t", "t=x..x", "integral is 0"),
        ("t", "t=0..u,u=0..t", "hold each other"),
        ("t", "t=0..1,t=1..2", "twice"),
        ("t", "t=0..1,0..1", "t=0..infinity"),
    ],
)
def test_bad_input(formula, over, words):
    with pytest.raises(InputError, match=words):
        integrated(formula, over)

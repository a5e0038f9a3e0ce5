"""Special functions, nested roots and constants. mpmath and known identities are the references."""

import pickle
from random import Random

import mpmath
import pytest
import sympy
from numeric_functions import largest_residual, numeric

import dmodbridge
from dmodbridge import InputError, NoAnswerError, function
from dmodbridge.algebra import FunctionField
from dmodbridge.formats.problem_file import problem_text
from dmodbridge.functions.problem import Function


def read(formula):
    names = {name for name in "yabc" if name in formula.translate(SPACES).split()}
    variables = ("x", "y") if "y" in names else ("x",)
    return Function(FunctionField(variables, tuple(sorted(names - {"y"}))), formula)


SPACES = str.maketrans(dict.fromkeys("+-*/^(),[]", " "))
RANKS = {
    1: """exp(atan(x)); uppergamma(3, x); hyp2f1(-3, b, c, x); hyperu(a, a + 2, x); polylog(-3, x);
        legendre(4, x); assoc_legendre(3, 1, x); chebyshevu(3, x); jacobi(3, a, b, x); x/(1 + pi);
        assoc_laguerre(2, a, x); hermite(4, x); gamma(a)*x^a/sin(pi*a); tan(a)*E^x""",
    2: """sin(x); pi*sin(x); cos(x); x + pi; sin(x + pi/12) + cos(x); sin(a*x + b); sinc(x*y);
        x + zeta(3); (1 + sqrt(x))^(37/100);
        exp(sqrt(x)); cos(a*log(x)); x^sqrt(2); acos(x); acot(x); asec(x); acosh(x) + 1; acsch(x);
        atanh(x); asech(x); atan2(y, x); erfc(x); erfi(x); x*erf(x) + exp(-x^2)/sqrt(pi); Ei(x);
        Shi(x) + Chi(x); expint(3, x); expint(a, x); lowergamma(-3/2, x); airybi(-x);
        airyaiprime(x); besselj(a, x); bessely(a - 2, x); besseli(a + 2, x); besselk(2 - a, x);
        hankel2(a, x); besselk(I*a, x); besselk(0, sqrt(x^2 + y^2)); jn(2, x) + yn(1, x);
        hyper((a, b), (c,), x); hyp1f1(a, b, x*y); hyp0f1(a, x); whitw(a, b, x); legendre(a, x);
        assoc_legendre(a, b, x); gegenbauer(a, b, x); hermite(a, x); elliptic_k(x); elliptic_e(x);
        elliptic_f(asin(x), 1/2); (x + sqrt(x^2 + 1))^a; 1/(1 + sqrt(x)); sqrt(1 + sqrt(x));
        (x + sqrt(1 + x))^(2/3); 1/(1 + (-1)^(1/3)*x); log(x)/log(2); gamma(a)/gamma(b)*x + 1""",
    3: """asin(x)^2; Si(x); Ci(x); Ei(x) + x; airyai(x)*airybi(x); polylog(2, x); 1/(1 + x^(1/3));
        hyp3f2(1/2, 1/2, 1/2, 1, 1, x); hyp2f1(1/2, 1/2, 1, x)^2; polylog(2, x) + polylog(2, -x);
        elliptic_k(x)*elliptic_k(1 - x); elliptic_e(asin(x), y); elliptic_pi(x, y)""",
    4: """sinh(x)*cos(x); erf(x)*erf(2*x); besselj(0, x)*besselj(1, 2*x); polylog(3, x*y);
        hyper([1/5, 2/5, 3/5, 4/5], [1, 1, 1], x); sqrt(1 + sqrt(1 + sqrt(1 + x))); log(6*x)^3;
        elliptic_pi(a, asin(x), y); 1/(sqrt(x) + sqrt(y) + 1)""",
}


@pytest.mark.parametrize(
    ("formula", "rank"),
    [(f.strip(), rank) for rank, text in RANKS.items() for f in text.split(";")],
)
def test_the_operators_kill_mpmaths_values(formula, rank):
    found = read(formula)
    assert largest_residual(formula, found.ideal().generators) < 1e-18
    assert (found.rank(Random(0))[0], found.may_have_relations) == (rank, False)
    # An imaginary order doubles the system, whose coefficients are rational.
    assert found.connection()[0].rank == rank * (1 + ("I*a" in formula))


def test_random_sums_and_products():
    random = Random(24)
    outer = ["sin({})", "erf({})", "asinh({})", "besselj(1, {})", "polylog(2, {})", "sqrt(2 + {})"]
    outer += ["elliptic_k({})", "log(1 - {})", "airyai({})", "atan({})", "pi*{}", "Ei({})"]
    inner = ["x", "-x/2", "sqrt(x)", "x/(1 - x)", "I*x"]
    for _ in range(20):
        parts = (random.choice(outer).format(random.choice(inner)) for _ in range(2))
        formula = random.choice([" + ", " * "]).join(parts)
        assert largest_residual(formula, read(formula).ideal().generators) < 1e-18, formula


@pytest.mark.parametrize(
    "formula",
    [
        "sin(x)^2 + cos(x)^2 - 1",
        "sin(x + pi/3) - sin(x)/2 - sqrt(3)*cos(x)/2",
        "sqrt(x)*sqrt(x + 1) - sqrt(x^2 + x)",
        "sqrt(1 + x - 2*sqrt(x)) + sqrt(x) - 1",
        "sqrt(1 + sqrt(x))*sqrt(1 - sqrt(x)) - sqrt(1 - x)",
        "sqrt(2 + sqrt(3)) - (sqrt(6) + sqrt(2))/2",
        "(7 + 5*sqrt(2))^(1/3) - 1 - sqrt(2)",
        "sqrt(sqrt(x) - 1) - I*sqrt(1 - sqrt(x))",
        "sqrt(-I*x) + sqrt(I*x) - sqrt(2*x)",
        "log(1 + sqrt(x)) + log(1 - sqrt(x)) - log(1 - x)",
        "log(sqrt(x) - 1) + log(-1 - sqrt(x)) - log(1 - x) - 2*pi*I",
        "(x + sqrt(x^2 + 1))^a*(sqrt(x^2 + 1) - x)^a - 1",
        "atan(x) + atan(1/x) - pi/2",
        "asin(x) - atan(x/sqrt(1 - x^2))",
        "asin(1/2) - pi/6",
        "cos(3*acos(x)) - 4*x^3 + 3*x",
        "erf(x) + erf(-x)",
        "Ei(-x) + E1(x)",
        "uppergamma(1/2, x) - sqrt(pi)*erfc(sqrt(x))",
        "besselj(1/2, x) - sqrt(2/(pi*x))*sin(x)",
        "besselk(-3/2, x) - sqrt(pi/(2*x))*exp(-x)*(1 + 1/x)",
        "besseli(a - 1, x) - besseli(a + 1, x) - 2*a/x*besseli(a, x)",
        "bessely(-3, x) + bessely(3, x)",
        "gamma(a + 1) - a*gamma(a) + zeta(4) - pi^4/90 + zeta(-1) + 1/12",
        "polylog(2, -1) + pi^2/12 + polylog(1, x) + log(1 - x)",
    ],
)
def test_identities(formula):
    found = read(formula)
    with mpmath.workdps(30):
        point = [mpmath.mpf(k) / 97 for k in (1, 5)][: len(found.field.symbols)]
        assert abs(numeric(formula, found.field.symbols)(*point)) < 1e-20
    with pytest.raises(NoAnswerError, match="the function is 0"):
        found.ideal()


@pytest.mark.parametrize(
    "formula",
    [
        "airyai(x)*airybiprime(x) - airybi(x)*airyaiprime(x) - 1/pi + x",
        "besselj(0, x) - besseli(0, I*x) + 1",
        "besselj(1/3, x) + besselj(-1/3, x) + bessely(1/3, x)",
        "hyp2f1(1, 1, 2, x) + log(1 - x)/x + 1",
        "hyp2f1(a, b, c, x) + hyp2f1(a + 1, b, c, x)",
        "hyp2f1(1/4, -1/12, 2/3, x)",
        "hyp2f1(a, a + 1/2, 1/2, x)",
        "hyp2f1(1/2, 1/2, 1, x) - 2*elliptic_k(x)/pi + 1",
        "hyp3f2(1/2, 1/2, 1/2, 1, 1, x)^2",
        "polylog(2, x) + polylog(2, 1 - x) + log(x)*log(1 - x)",
        "polylog(2, x) + polylog(2, -x) - polylog(2, x^2)/2 + 1",
        "gamma(1/3)*gamma(2/3)*x + pi",
        "gamma(a)*gamma(a + 1/2)*4^a*x + sqrt(pi)*gamma(2*a)",
        "x + EulerGamma",
        "x*(pi + E) + 1",
        "x*(1 + (-1)^(2/5) + (-1)^(4/5) + (-1)^(6/5) + (-1)^(8/5)) + 1",
    ],
)
def test_unknown_relations_are_said(formula):
    found = read(formula)
    assert largest_residual(formula, found.ideal().generators) < 1e-18
    notes = dmodbridge.compute("rank", function(formula, "x", found.field.parameters)).notes
    assert any("fewer than all" in note for note in notes)
    assert not any("certified" in note for note in notes)


@pytest.mark.parametrize(
    ("formula", "operator"),
    [
        ("erf(x)", "dx^2 + 2*x*dx"),
        ("besselj(nu, x)", "theta_x^2 + x^2 - nu^2"),
        ("BesselJ[nu, x]", "theta_x^2 + x^2 - nu^2"),
        ("(x + sqrt(x^2 + 1))^a", "(x^2 + 1)*dx^2 + x*dx - a^2"),
        ("HypergeometricPFQ[{}, {a}, x]", "x*dx^2 + a*dx - 1"),
        ("sin(pi*x)", "dx^2 + pi^2"),
    ],
)
def test_known_operators(formula, operator):
    [found] = function(formula, "x", "a nu pi").ideal().generators
    [known] = dmodbridge.ideal(operator, "x", "a nu pi").generators
    assert found.monic() == known.monic()


@pytest.mark.parametrize(
    ("formula", "rank", "is_bound"),
    [
        ("sin(pi*x)", 2, False),
        ("exp(2*pi*I*x)*x^pi", 2, False),
        ("1/(x^2 + pi*x) + pi", 1, False),
        ("1/(x^2 + pi*x) + E", 2, True),
        ("besselj(0, x + E)*pi", 2, False),
        ("erf(sqrt(pi)*x)", 2, False),
        ("sqrt((x + pi - 1)^2)*x^pi - (x + pi - 1)*x^pi + 1", 1, False),
        ("sqrt((sqrt(x) + 2 - pi)^2)*x^pi + (sqrt(x) + 2 - pi)*x^pi + 1", 1, False),
        ("sin(pi*x + pi) + sin(pi*x) + 1", 3, True),
        ("exp(pi*x) + exp(E*x)", 2, True),
    ],
)
def test_a_constant_in_the_operators_becomes_a_parameter(formula, rank, is_bound):
    problem = function(formula, "x")
    assert largest_residual(formula, problem.ideal().generators) < 1e-18
    answer = dmodbridge.compute("rank", problem)
    assert (answer.rank, "upper bound" in str(answer)) == (rank, is_bound)
    assert "among the parameters" in str(answer)


def test_such_a_constant_is_stored_as_one(tmp_path):
    problem = function("sin(pi*a*x)", "x", "a")
    answer = dmodbridge.annihilator(problem, set="a=2", record=tmp_path / "run")
    assert str(answer.operators[0]) == "dx^2 + 4*pi^2"
    assert "none changed" in str(dmodbridge.rerun(tmp_path / "run"))
    assert pickle.loads(pickle.dumps(problem)) == problem
    (tmp_path / "problem.toml").write_text(problem_text(problem))
    assert dmodbridge.load(tmp_path / "problem.toml") == problem


def test_sympys_objects_are_read():
    x, a = sympy.symbols("x a")
    for expression in (
        sympy.hyper((a, 1 - a), (sympy.Rational(1, 3),), x**2) * sympy.Catalan,
        sympy.hyper((), (a,), x) + sympy.pi * sympy.I,
        sympy.besselk(a, x) * sympy.gamma(a) + sympy.E * sympy.elliptic_k(x),
    ):
        point = {x: sympy.Rational(1, 7), a: sympy.Rational(3, 13)}
        [operator] = function(expression, "x", "a").ideal().generators
        assert abs(operator.monic().apply(expression).xreplace(point).evalf(40)) < 1e-25


def test_values_reach_every_argument(tmp_path):
    problem = function("hyper((a, b), (c,), x) + besselj(c - 1, x) + x*sin(pi*a)", "x", "a b c")
    assert dmodbridge.rank(problem) == 5
    assert dmodbridge.rank(problem, set="a=-2,c=3/2", record=tmp_path / "run") == 3
    assert "none changed" in str(dmodbridge.rerun(tmp_path / "run"))
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_the_connection_has_no_apparent_poles():
    system, row = read("(x^2 + 3)*besselj(2, x) + sin(x)/(x - 5)").connection()
    assert (system.rank, row.shape, str(system.denominator())) == (4, (1, 4), "x")


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("1 + tan(x)", "tan is not holonomic.* column 5"),
        ("2^x*sin(pi*x)", "declare a parameter"),
        ("besselj(0, x + zeta(3))", "declare a parameter"),
        ("1/(x + gamma(a))", "declare a parameter"),
        ("sin(exp(x))", "not holonomic"),
        ("erf(log(x))", "not holonomic"),
        ("1/besselj(0, x)", "in general not holonomic"),
        ("gamma(x)", "depends on a variable"),
        ("polylog(a, x)", "whole index"),
        ("elliptic_f(x, a)", "algebraic sine"),
        ("x*gamma(-2)", "pole of gamma"),
        ("hyp2f1(a, a, -1, x)", "lower parameter"),
        ("hyper((a, a), (), x)", "diverges"),
        ("hyper(a, x)", r"is written hyper\(\(a1"),
        ("(1, 2)*x", "a list can only"),
        ("(1, 2)", "found a list"),
        ("x^(1, 2)", "a list can only"),
        ("bessel(1, x)", "did you mean bessel"),
        ("beta(1 - x)", r"a \* is missing"),
        ("x/(sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2))", "inverse or logarithm of zero"),
    ],
)
def test_refusals(formula, words):
    with pytest.raises(InputError, match=words):
        function(formula, "x", "a beta")

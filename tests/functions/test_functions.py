"""Functions as problems, without an engine. SymPy and closed forms are the references."""

import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import dmodbridge
from dmodbridge import InputError, LimitError, NoAnswerError, function

x, y, a = sympy.symbols("x y a")
FACTORS = [
    *(x**a, (1 - x * y) ** (2 * a - 3), sympy.sqrt(x + y), (x - 2) ** sympy.Rational(-4, 3)),
    *(sympy.exp(x * y), sympy.exp(1 / (1 + x)), sympy.log(6 * x / (1 - y)), sympy.log(x - 1)),
    *(x - a * y, 1 / (1 + y**2), sympy.sqrt(8), 2**a, sympy.sqrt(x**2), sympy.log(x) ** 2),
]
TERMS = st.lists(st.sampled_from(FACTORS), min_size=1, max_size=2).map(sympy.prod)


@settings(max_examples=20)
@given(st.lists(TERMS, min_size=1, max_size=2).map(sum))
def test_the_operators_kill_what_sympy_differentiates(expression):
    point = {x: sympy.Rational(1, 7), y: sympy.Rational(1, 11), a: sympy.Rational(3, 13)}
    for operator in function(expression, "x y", "a").ideal().generators:
        assert abs(operator.apply(expression).xreplace(point).evalf(40)) < 1e-25


@pytest.mark.parametrize(
    ("formula", "rank"),
    [
        ("x^a + x^(a + 1)", 1),
        ("x^a + x^(2*a)", 2),
        ("exp(a*log(x)) - x^a + 1", 1),
        ("log(2*x) - log(x)", 1),
        ("log(x*y)^2", 3),
        ("log(x)*log(y)", 4),
        ("x*sqrt(8) - 2*sqrt(2)*x + exp(y)", 1),
        ("x + sqrt(2)", 2),
        ("sqrt((1 - x)*(1 - y)) + sqrt(1 - x)*sqrt(1 - y)", 1),
        ("(1 - x)^a + (x - 1)^a", 1),
        ("Exp[x]*Sqrt[y] + ln(x)", 3),
        ("(x^a + exp(x*y) + log(x - y))^2", 10),
    ],
)
def test_rank(formula, rank):
    assert dmodbridge.rank(function(formula, "x y", "a"), backend="native") == rank


def test_a_rank_is_certified_only_if_it_is_proven():
    def note(formula):
        return dmodbridge.compute("rank", function(formula, "x")).notes[0]

    assert note("exp(x) + log(x)").startswith("certified")
    assert note("(1 + sqrt(2))*x").startswith("certified")
    # The product of two solutions has order 3, but its derivatives hold four products.
    assert "random point" in note("besselj(1/3, x)*besselj(-1/3, x)")


def test_the_pfaffian_system_needs_no_engine(monkeypatch):
    for name in ("SINGULAR", "MACAULAY2", "ASIR"):
        monkeypatch.setenv(f"DMODBRIDGE_{name}", "absent")
    system = dmodbridge.pfaffian(function("x^a*log(x)", "x", "a"), basis="1,theta_x - a")
    assert system.matrices["x"] == dmodbridge.matrix([["a/x", "1/x"], [0, "a/x"]], "x", "a")


def test_values_choose_the_principal_branch():
    problem = function("sqrt(a - 1)*x + 1", "x", "a")
    assert dmodbridge.pfaffian(problem, set="a=5").matrices["x"] == dmodbridge.matrix(
        [["2/(2*x + 1)"]], "x"
    )
    assert "principal values" in str(dmodbridge.pfaffian(problem))


def test_values_may_lower_the_rank():
    problem = function("x^a - 1/(2*x)", "x", "a")
    assert (dmodbridge.rank(problem), dmodbridge.rank(problem, set="a=3")) == (2, 1)


@pytest.mark.parametrize(
    ("formula", "kind", "words"),
    [
        ("exp(exp(x))", InputError, "is not holonomic.* column 1"),
        ("1 + x^x", InputError, "is not holonomic.* column 6"),
        ("1/log(x)", InputError, "in general not holonomic"),
        ("x(1 - x)^a", InputError, r"a \* is missing"),
        ("log(x - x)", InputError, "logarithm of zero"),
        ("dx*exp(x)", InputError, "differentiates"),
        ("(1 + x)^(a + 10^6)", LimitError, "exponent is past the limit"),
        ("log(x)^5000", LimitError, "exponent is past the limit"),
        ("x^a - x*x^(a - 1)", NoAnswerError, "the function is 0"),
    ],
)
def test_refusals(formula, kind, words):
    with pytest.raises(kind, match=words):
        dmodbridge.rank(function(formula, "x", "a"))


def test_it_is_stored_and_repeated(tmp_path):
    problem = function("x^a*exp(-x²)", "x", "a")
    assert dmodbridge.rank(problem, set="a=-1/2", record=tmp_path / "run") == 1
    assert "none changed" in str(dmodbridge.rerun(tmp_path / "run"))
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_a_function_that_an_earlier_release_pickled_still_opens():
    stored = (
        b"cdmodbridge.ideals.functions\nFunction\np0\n(cdmodbridge.algebra.rational\nFunctionField"
        b"\np1\n((Vx\np2\ntp3\n(Va\np4\ntp5\ntp6\nRp7\nVx^a*log(x)\np8\ntp9\nRp10\n."
    )
    assert pickle.loads(stored) == dmodbridge.function("x^a*log(x)", "x", "a")

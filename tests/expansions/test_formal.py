"""`series --formal`, against the asymptotic expansions of the DLMF and solutions put together."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction
from random import Random

import mpmath
import pytest
import sympy
from known import ROOT
from sympy import I, Rational, exp, factorial, log, rf, sqrt

import dmodbridge
from dmodbridge import CertificateError, InputError, NoAnswerError, UnsupportedError
from dmodbridge.expansions.formal import FormalRequest, formal_solutions
from dmodbridge.expansions.formal_residuals import certify_formal

AIRY = ROOT / "examples" / "airy.toml"
INFINITY = "x=infinity"
x, a, b, nu = sympy.symbols("x a b nu")


def formal(equations, parameters="", **options):
    if isinstance(equations, str):
        problem = dmodbridge.ideal(equations, "x", parameters)
    else:
        problem = dmodbridge.pfaffian_system({"x": equations}, parameters)
    return dmodbridge.series(problem, formal=True, **options)


def same(found, expected):
    return all(sympy.expand(f.to_sympy() - e) == 0 for f, e in zip(found, expected, strict=True))


def test_airy():
    answer = dmodbridge.series(AIRY, at=INFINITY, order=30, formal=True)
    zeta = 2 * x ** Rational(3, 2) / 3
    u = [sympy.prod(range(2 * k + 1, 6 * k, 2)) / (216**k * factorial(k)) for k in range(21)]
    expected = [
        exp(s * zeta) / x ** Rational(1, 4) * sum(c / (s * zeta) ** k for k, c in enumerate(u))
        for s in (-1, 1)
    ]
    assert same(answer.solutions, expected)
    assert same(answer.exponentials, [-zeta, zeta])


def test_airy_and_its_derivative_in_digits():
    f = dmodbridge.series(AIRY, at=INFINITY, order=30, formal=True).solutions[0]
    for k, series in enumerate([f, f.diff("x"), f.diff("x", "x")]):
        expected = 2 * mpmath.sqrt(mpmath.pi) * mpmath.airyai(20, derivative=k)
        assert complex(series.evaluate({"x": 20})) / expected == pytest.approx(1, rel=1e-12)


def test_bessel_is_hankels_expansion():
    terms = [
        rf(nu + Rational(1, 2), k) * rf(Rational(1, 2) - nu, k) / factorial(k) for k in range(5)
    ]
    expected = [
        exp(s * x) / sqrt(x) * sum(c / (2 * s * x) ** k for k, c in enumerate(terms))
        for s in (-I, I)
    ]
    assert same(formal("theta_x^2 + x^2 - nu^2", "nu", at=INFINITY, order=4).solutions, expected)


@pytest.mark.parametrize("place", [{"at": INFINITY}, {"weight": -1}])
def test_kummer(place):
    def divergent(p, q, z):
        return sum(rf(p, k) * rf(q, k) / factorial(k) / z**k for k in range(4))

    expected = [
        x**-a * divergent(a, a - b + 1, -x),
        exp(x) * x ** (a - b) * divergent(b - a, 1 - a, x),
    ]
    answer = formal("x*dx^2 + (b - x)*dx - a", "a, b", order=3, **place)
    assert same(answer.solutions, expected)
    assert same(answer.exponentials, [0, x])


def test_whittaker_at_order_200():
    answer = formal("dx^2 - 1/4 + k/x + (1/4 - m^2)/x^2", "k, m", at=INFINITY, order=200)
    ball = answer.solutions[0].evaluate({"x": 200, "k": "1/3", "m": "2/7"}, digits=70)
    with mpmath.workdps(80):
        expected = mpmath.whitw(mpmath.mpf(1) / 3, mpmath.mpf(2) / 7, 200)
        assert abs(mpmath.mpf(ball.real.mid().str(70, radius=False)) / expected - 1) < 1e-65


@pytest.mark.parametrize("n", [3, 10])
def test_the_roots_of_a_higher_airy_equation(n):
    answer = formal(f"dx^{n} - 2*x", at=INFINITY, order=3)
    rates = [complex(q.evaluate({"x": 1})) * (n + 1) / n for q in answer.exponentials]
    assert [rate**n for rate in rates] == pytest.approx([2] * n)
    assert len({(round(rate.real, 6), round(rate.imag, 6)) for rate in rates}) == n
    assert set(map(str, answer.starting_monomials)) == {f"x^({Fraction(1 - n, 2 * n)})"}


def test_a_tower_of_roots():
    """The system of exp(r·x² + √r·x)·x^√3 over all values of the roots, with r² = 2."""
    r = sympy.Matrix(4, 4, lambda i, j: int(j == i + 1) + 2 * int((i, j) == (3, 0)))
    exponent = sympy.Matrix([[0, 1], [3, 0]])
    rows = sympy.kronecker_product(2 * x * r**2 + r, sympy.eye(2))
    rows += sympy.kronecker_product(sympy.eye(4), exponent) / x
    answer = formal(rows, weight=-1, order=1)
    found = {
        (sympy.N(q.to_sympy().subs(x, 2), 8, chop=True), sympy.N(e[0].to_sympy(), 8, chop=True))
        for q, e in zip(answer.exponentials, answer.exponents, strict=True)
    }
    roots = [2 ** Rational(1, 4) * I**k for k in range(4)]
    assert found == {
        (sympy.N(4 * z**2 + 2 * z, 8), sympy.N(s * sqrt(3), 8)) for z in roots for s in (1, -1)
    }


def test_logarithms_beside_an_exponential_at_a_point():
    answer = formal("((x - a)*dx + 1/(x - a))^3", "a", at="x=a")
    assert same(answer.solutions, [exp(1 / (x - a)) * log(x - a) ** k for k in range(3)])


def test_a_resonance_beside_an_exponential():
    """Bessel's equation of order 1 at the origin, for exp(1/x) times the function."""
    found = formal("(theta_x + 1/x)^2 + x^2 - 1", order=6).solutions
    bessel = dmodbridge.series(dmodbridge.ideal("theta_x^2 + x^2 - 1", "x"), order=6).solutions
    assert same(found, [exp(1 / x) * f.to_sympy() for f in bessel])
    assert "log" in str(found[0])


def test_at_the_root_of_a_polynomial():
    """The solutions are exp(±√3/(x² + 1))."""
    answer = formal("((x^2 + 1)^2/(2*x)*dx)^2 - 3", at="x^2+1=0", order=12)
    point = 1j + 0.05
    values = [complex(f.evaluate({"x": point, "x0": 1j})) for f in answer.solutions]
    rest = 3**0.5 * (1 / (point**2 + 1) - 0.25)
    expected = [complex(mpmath.exp(s * rest)) for s in (1, -1)]
    assert sorted(values, key=abs) == pytest.approx(sorted(expected, key=abs), rel=1e-10)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_square_root_of_either_root_of_a_polynomial(sign):
    """Near x0, the equation is f″ = f/(8·x0³·(x − x0)³), so Q² = 1/(2·x0³·(x − x0))."""
    root = sign * 2**0.5
    answer = formal("(x^2 - 2)^3*dx^2 - 1", at="x^2=2")
    one, two = (complex(q.evaluate({"x": 3, "x0": root})) for q in answer.exponentials)
    assert (one**2, two) == pytest.approx((1 / (2 * root**3 * (3 - root)), -one))


def test_a_function_with_several_slopes():
    function = dmodbridge.function("exp(1/x^2 + a/x) + exp(1/x)*log(x) + x^a", "x", "a")
    found = dmodbridge.series(function, formal=True).solutions
    assert same(found, [x**a, exp(1 / x), exp(1 / x) * log(x), exp(1 / x**2 + a / x)])


def test_several_operators_have_their_common_solutions():
    ideal = dmodbridge.ideal(["dx*(dx - x)", "(dx + 1)*(dx - x)"], "x")
    assert same(dmodbridge.series(ideal, weight=-1, formal=True).solutions, [exp(x**2 / 2)])


def random_gauge(random, size):
    """Its determinant is a power of x, but it hides the blocks and raises the pole."""
    gauge = sympy.diag(*(x ** random.randint(-1, 1) for _ in range(size)))
    for _ in range(size + 2):
        i, j = random.sample(range(size), 2)
        gauge[i, :] += gauge[j, :] * random.choice([1, -2, x, 1 / x])
    return dmodbridge.matrix(gauge.expand(), "x")


@pytest.mark.parametrize("seed", range(12))
def test_a_gauge_keeps_the_exponentials(seed):
    random, blocks, expected = Random(seed), [], []
    while len(expected) < (7 if seed < 2 else 3):
        q = sum(random.randint(-1, 1) / x**k for k in (1, 2))
        rate, c = q.diff(x) + Rational(random.randint(0, 2), 2) / x, random.choice([0, 1, 2, -1])
        # With c, the rates differ by ±√c·x^(−3/2). Without, there is a logarithm.
        blocks.append(sympy.Matrix([[rate, 1 / x], [c / x**2, rate]]))
        expected += [q + s * 2 * sqrt(c) / sqrt(x) for s in (1, -1)]
    system = dmodbridge.pfaffian_system({"x": sympy.diag(*blocks)})
    answer = dmodbridge.series(
        system.gauge(random_gauge(random, system.rank)), formal=True, order=2
    )
    assert sorted(str(q.to_sympy().expand()) for q in answer.exponentials) == sorted(
        map(str, expected)
    )


@pytest.mark.parametrize("seed", range(16))
def test_regular_points_give_the_plain_series(seed):
    random = Random(seed)
    if seed % 2:
        roots = (random.choice(["0", "1", "-2", "1/2", "a"]) for _ in range(3))
        top = "*".join(f"(theta_x - ({root}))" for root in roots)
        problem = dmodbridge.ideal(f"{top} - x*(theta_x^3 + {seed}*theta_x - 2)", "x", "a")
    else:
        rows = sympy.Matrix(3, 3, lambda i, j: random.randint(0, bool(i <= j)) / x)
        rows += sympy.Matrix(3, 3, lambda i, j: random.randint(-1, 1) / (x - 1))
        problem = dmodbridge.pfaffian_system({"x": rows}).gauge(random_gauge(random, 3))
    for place in ({}, {"weight": "1/2"}, {"at": INFINITY}, {"at": "x=1"}, {"weight": -2}):
        found = dmodbridge.series(problem, order=2, formal=True, **place).to_dict()
        plain = dmodbridge.series(problem, order=2, **place).to_dict()
        assert found.pop("exponentials") == ["0"] * 3
        assert found | {"method": "", "notes": ""} == plain | {"method": "", "notes": ""}


@pytest.mark.parametrize(
    "problem",
    [
        dmodbridge.ideal("dx^2 - x", "x"),
        dmodbridge.pfaffian_system({"x": [["1/x", 1], ["x + 1", 0]]}),
    ],
)
def test_the_certificate_sees_every_term_the_count_and_a_repetition(problem):
    chart = dmodbridge.series(problem, at=INFINITY, formal=True)._chart
    first, second = formal_solutions(problem, FormalRequest(chart, Fraction(1), 3))
    certify_formal(problem, [first, second], 2)
    wrong = [[first], [first, first]]
    for number, series in enumerate(first.components):
        for shift in (Fraction(k, 2) for k in range(1, 7)):
            value = series._table.get((shift,), {}).get((0,), 0)
            table = {**series._table, (shift,): {(0,): series._exponent[0] + value}}
            components = list(first.components)
            components[number] = replace(series, _table=table)
            wrong.append([replace(first, components=tuple(components)), second])
    swapped = (replace(s, _argument=second.components[0]._argument) for s in first.components)
    wrong.append([replace(first, components=tuple(swapped)), first])
    for solutions in wrong:
        with pytest.raises(CertificateError):
            certify_formal(problem, solutions, 2)


def test_formats_pickles_and_records(tmp_path):
    problem = dmodbridge.pfaffian_system({"x": [[0, 1, 0], [0, 0, 1], ["a*x", 0, 0]]}, "a")
    answer = dmodbridge.series(problem, at=INFINITY, order=2, formal=True, record=tmp_path / "r")
    assert json.loads(answer.to_json())["exponentials"][0] == "3*RootOf(z^3 - a, 0)*x^(4/3)/4"
    assert "Exp[3*Root[Function[z, z^3 - a], 1]*x^(4/3)/4]" in answer.to_mathematica()
    assert r"\operatorname{exp}" in answer.to_latex()
    assert "exponentials = [" in answer.to_toml()
    assert answer.to_sympy()["solutions"][0][0].has(exp)
    restored = pickle.loads(pickle.dumps(answer))
    assert (restored, str(restored), hash(restored.solutions)) == (
        answer,
        str(answer),
        hash(answer.solutions),
    )
    assert dmodbridge.rerun(tmp_path / "r").exit_code == 0


def test_check_compares_at_a_regular_point_only():
    options = {"formal": True, "backends": ["native"], "tasks": ["series"]}
    assert dmodbridge.check(AIRY, **options).verdict == "agree"
    assert dmodbridge.check(AIRY, at=INFINITY, **options).verdict == "unchecked"


def test_refusals():
    with pytest.raises(NoAnswerError, match=r"irregular.*--formal"):
        dmodbridge.series(AIRY, at=INFINITY)
    with pytest.raises(UnsupportedError, match="--formal takes one variable, but there are 3"):
        dmodbridge.series(ROOT / "examples" / "triangle.toml", formal=True)
    with pytest.raises(InputError, match="not 0"):
        dmodbridge.series(AIRY, weight=0, formal=True)
    with pytest.raises(InputError, match="leave out --method"):
        dmodbridge.series(AIRY, method="sst", formal=True)
    with pytest.raises(NoAnswerError, match="infinite"):
        formal("0")

"""Canonical series against the paper, defining sums and closed forms."""

from fractions import Fraction
from functools import cache
from math import factorial, prod

import mpmath
import pytest
import sympy
from flint import fmpq, fmpq_mpoly_ctx

import dmodbridge
from dmodbridge import ideal, series

TRIANGLE = "examples/triangle.toml"
both_methods = pytest.mark.parametrize("method", ["sst", "wasow"])


def rising(start, count):
    return prod((start + k for k in range(count)), start=start**0)


def expression(text):
    return sympy.parse_expr(text.replace("^", "**"))


def assert_equal(solutions, expected):
    assert len(solutions) == len(expected)
    for solution, function in zip(solutions, expected, strict=True):
        assert sympy.expand(solution.to_sympy() - sympy.sympify(function)) == 0


def assert_no_residual(problem, solution):
    """Exactly, in SymPy: with x → t^w·x, the residual starts past the order."""
    variables = sympy.symbols(problem.field.variables, positive=True)
    function = solution.to_sympy().subs({sympy.Symbol(x.name): x for x in variables})
    start = sympy.Mul(
        *(x ** a.to_sympy() for x, a in zip(variables, solution.exponent, strict=True))
    )

    def weigh(powers):
        return sum(w * int(k) for w, k in zip(solution.weight, powers, strict=True))

    for operator in problem.generators:
        least = min(weigh(a) - weigh(b) for a, b, _ in operator.weyl_terms())
        residual = sympy.expand(sympy.powsimp(sympy.expand(operator.apply(function) / start)))
        low = [
            term
            for term in sympy.Add.make_args(residual)
            if weigh([term.as_powers_dict().get(x, 0) for x in variables]) <= least + solution.order
        ]
        assert sympy.simplify(sympy.Add(*low)) == 0


@both_methods
def test_triangle_gives_equation_4_20(method):
    x1, x2, x3 = sympy.symbols("x1:4")
    y, z = x2 / x1, x3 / x1
    u, v = sympy.log(x2) - sympy.log(x1), sympy.log(x3) - sympy.log(x1)
    q = sympy.Rational
    first = 1 + y + z + y**2 + 4 * y * z + z**2 + y**3 + 9 * y**2 * z + y**4
    by_u = 2 * z + 4 * y * z + 3 * z**2 + 6 * y**2 * z
    by_v = 2 * y + 3 * y**2 + 4 * y * z + q(11, 3) * y**3 + 15 * y**2 * z + q(25, 6) * y**4
    rest = 2 * y + 2 * z + q(5, 2) * (y**2 + z**2) + 6 * y * z
    rest += q(49, 18) * y**3 + q(29, 2) * y**2 * z + q(205, 72) * y**4
    printed = [
        first,
        u * first + by_u,
        v * first + by_v,
        u * v * first + u * by_v + v * by_u - rest,
    ]
    answer = series(TRIANGLE, weight=[-1, 0, 1], order=4, method=method)
    assert_equal(answer.solutions, [f / x1 for f in printed])


@cache
def triangle_jet(m, n):
    """((1+r+s)ₘ₊ₙ / ((1+r)ₘ (1+s)ₙ))², and its derivatives by r, s and both, at r = s = 0."""

    def harmonic(count, power=1):
        return sum(fmpq(1, k**power) for k in range(1, count + 1))

    value = fmpq(factorial(m + n), factorial(m) * factorial(n)) ** 2
    by_r, by_s = (2 * (harmonic(m + n) - harmonic(k)) for k in (m, n))
    return value, value * by_r, value * by_s, value * (by_r * by_s - 2 * harmonic(m + n, 2))


@both_methods
@pytest.mark.parametrize("weight", [(-1, 0, 1), (0, -1, 1), (1, 0, -1)])
def test_triangle_matches_its_sum_to_weight_20_in_each_cone(method, weight):
    large, first, second = map(weight.index, (-1, 0, 1))
    logs = fmpq_mpoly_ctx.get(("l", 3), "lex").gens()
    u, v = logs[first] - logs[large], logs[second] - logs[large]
    expected = [{}, {}, {}, {}]
    for m, n in ((m, n) for m in range(21) for n in range(11) if m + 2 * n <= 20):
        c, r, s, rs = triangle_jet(m, n)
        shift = tuple({large: -m - n, first: m, second: n}[i] for i in range(3))
        polynomials = [c * u**0, c * u + r, c * v + s, c * u * v + s * u + r * v + rs]
        for terms, polynomial in zip(expected, polynomials, strict=True):
            terms.update({(shift, tuple(map(int, e))): k for e, k in polynomial.terms()})
    answer = series(TRIANGLE, weight=weight, order=20, method=method)
    assert answer.exponents == (tuple(-int(i == large) for i in range(3)),) * 4
    for solution, terms in zip(answer.solutions, expected, strict=True):
        assert {(t.shift, t.logs): t.coefficient for t in solution.terms()} == terms


@both_methods
def test_resonant_gauss_equation_with_symbolic_parameters(method):
    problem = dmodbridge.load("examples/gauss_resonant.toml")
    a, b = map(problem.field, "ab")
    logarithmic, regular = series(problem, order=6, method=method).solutions
    assert (logarithmic.exponent, regular.exponent) == ((0,), (3,))
    sums = [rising(a + 3, p) * rising(b + 3, p) / (factorial(p) * rising(4, p)) for p in range(7)]
    assert [term.coefficient for term in regular.terms()] == sums
    assert (logarithmic.coefficient([0]), logarithmic.coefficient([3])) == (1, 0)
    scale = rising(a, 3) * rising(b, 3) / 12
    assert [logarithmic.coefficient([p + 3], [1]) for p in range(4)] == [
        scale * c for c in sums[:4]
    ]
    assert_no_residual(problem, series(problem, order=4, method=method).solutions[0])


@both_methods
@pytest.mark.parametrize("name", ["appell_f2", "appell_f4"])
def test_appell_series_match_their_sums(method, name):
    problem = dmodbridge.load(f"examples/{name}.toml")
    p = {parameter: problem.field(parameter) for parameter in problem.field.parameters}
    zero = problem.field.zero
    answer = series(problem, order=4, method=method)
    exponents = {(r, s) for r in (zero, 1 - p["c1"]) for s in (zero, 1 - p["c2"])}
    assert (answer.weight, len(answer.solutions), set(answer.exponents)) == ((1, 1), 4, exponents)
    for solution in answer.solutions:
        (r, s), terms = solution.exponent, list(solution.terms())
        assert len(terms) == 15
        for (m, n), logs, coefficient, _ in terms:
            if name == "appell_f2":
                above = rising(p["b1"] + r, m) * rising(p["b2"] + s, n)
            else:
                above = rising(p["b"] + r + s, m + n)
            below = rising(1 + r, m) * rising(p["c1"] + r, m) * rising(1 + s, n)
            expected = above * rising(p["a"] + r + s, m + n) / (below * rising(p["c2"] + s, n))
            assert (logs, coefficient) == ((0, 0), expected)


@both_methods
def test_irrational_exponents(method):
    data = series("examples/irrational_exponents.toml", method=method).to_dict()
    x, y = sympy.symbols("x y")
    root = 1 / sympy.sqrt(2)
    expected = [x**-root * y**-root, x**root * y**root, x * sympy.sqrt(y)]
    assert list(map(expression, data["solutions"])) == expected


@both_methods
def test_gkz_triangle_gives_three_gamma_series(method):
    answer = series("examples/gkz_triangle.toml", order=8, method=method)
    assert len(set(answer.exponents)) == 3
    for solution in answer.solutions:
        terms = list(solution.terms())
        assert len(terms) > 2
        for term in terms:
            pairs = zip(solution.exponent, term.shift, strict=True)
            gammas = (1 / rising(v + 1, k) if k >= 0 else rising(v + k + 1, -k) for v, k in pairs)
            assert term.coefficient == prod(gammas)


@both_methods
def test_dx_gives_one_and_rank_zero_gives_none(method):
    assert series(ideal("dx", "x"), method=method).to_dict()["solutions"] == ["1"]
    assert series(ideal("x", "x"), method=method).solutions == ()
    not_holonomic = ideal(["(x - y)*dx", "(x - y)*dy"], "x,y")
    assert series(not_holonomic, method=method).to_dict()["solutions"] == ["1"]


def test_cubic_exponents_sum_to_a_hypergeometric_function():
    answer = series(ideal("theta_x^3 - 2 - x", "x"), order=12)
    roots = [complex(exponent[0]) for exponent in answer.exponents]
    for root, solution in zip(roots, answer.solutions, strict=True):
        lower = [1 + root - other for other in roots if other != root]
        expected = complex(mpmath.power(0.25, root) * mpmath.hyper([], lower, 0.25))
        assert complex(solution.evaluate({"x": 0.25})) == pytest.approx(expected, rel=1e-12)


@both_methods
def test_expansion_at_one_and_at_infinity(method):
    gauss = ideal("theta_x*(theta_x + c - 1) - x*(theta_x + a)*(theta_x + b)", "x", "a,b,c")
    values = {"a": Fraction(1, 3), "b": Fraction(1, 5), "c": Fraction(3, 7)}
    a, b, c = map(float, values.values())
    near_one = series(gauss, at="x=1", order=14, method=method).solutions
    expected = [
        mpmath.hyp2f1(a, b, a + b - c + 1, -0.1),
        0.1 ** (c - a - b) * mpmath.hyp2f1(c - a, c - b, c - a - b + 1, -0.1),
    ]
    found = [complex(f.evaluate({"x": 1.1, **values})) for f in near_one]
    assert found == pytest.approx(list(map(complex, expected)), rel=1e-12)
    far = series(gauss, at="x=infinity", order=14, method=method)
    expected = [10**-p * mpmath.hyp2f1(p, p - c + 1, p - q + 1, 0.1) for p, q in ((a, b), (b, a))]
    found = [complex(f.evaluate({"x": 10, **values})) for f in far.solutions]
    assert found == pytest.approx(list(map(complex, expected)), rel=1e-12)
    assert far.to_dict()["coordinates"] == ["1/x"]


@both_methods
def test_a_tie_that_only_the_basis_has_is_no_obstacle(method):
    """(0, 1, 1) lies inside a cone of the triangle, though x2 and x3 weigh the same."""
    first = series(TRIANGLE, weight=[0, 1, 1], order=2, method=method).solutions[0]
    assert_equal([first], ["(1 + (x2 + x3)/x1 + (x2**2 + 4*x2*x3 + x3**2)/x1**2)/x1"])


@both_methods
def test_the_order_is_measured_in_a_fractional_weight(method):
    answer = series(ideal("dx - 1", "x"), weight="2/3", order=2, method=method)
    assert_equal(answer.solutions, ["1 + x + x**2/2 + x**3/6"])
    assert answer.to_dict()["weight"] == ["2/3"]


def test_a_pfaffian_system_gives_all_components():
    system = dmodbridge.pfaffian_system({"x": [["-1/x", "1/x^2"], [0, 0]]})
    # arXiv:2303.11105, equations 5.20 and 5.21.
    first, second = series(system).solutions
    assert_equal([*first, *second], ["1/x", 0, "log(x)/x", 1])


def test_a_pfaffian_system_takes_the_weights_of_its_ideal():
    """Its component dx2·f differs from f by 1/x2, a monomial of weight 0."""
    answer = dmodbridge.pfaffian(TRIANGLE, basis="1,dx2,dx3,dx2*dx3")
    vectors = series(answer.system, weight=[-1, 0, 1], order=12).solutions
    point = {"x1": 1, "x2": 1e-3, "x3": 1e-6}
    scalars = series(TRIANGLE, weight=[-1, 0, 1], order=12).solutions
    expected = sorted(complex(f.evaluate(point)).real for f in scalars)
    found = sorted(complex(vector[0].evaluate(point)).real for vector in vectors)
    assert found == pytest.approx(expected, rel=1e-12)
    for f, by_x2, *_ in vectors:
        slope = complex(f.diff("x2").evaluate(point))
        assert complex(by_x2.evaluate(point)) == pytest.approx(slope, rel=1e-9)

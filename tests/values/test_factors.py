"""Square roots in the weights of sums, and the formula of `--times`."""

import mpmath
import pytest
import sympy
from known import example, fault
from laurent import assert_series, within_radius
from mpmath import euler, exp, gamma, log, mpf, pi, sqrt

import dmodbridge
from dmodbridge import InputError, NoAnswerError, UnsupportedError, evaluate, pfaffian, reduce

BUBBLE = dmodbridge.load(fault("equal_mass_bubble.toml"))
CANONICAL = "eps*j(2,0), eps*sqrt(s*(s-4))*j(2,1)"
POWER = dmodbridge.pfaffian_system({"x": [["eps/x"]]}, "eps")
s, eps = sympy.symbols("s eps")


def dotted(s, e):
    """j(2,1) of the bubble with two unit masses, with s + i0."""
    s = mpmath.mpc(s, mpf(10) ** -80)
    return -gamma(1 + e) * mpmath.hyp2f1(1, 1 + e, mpf(3) / 2, s / 4) / 2


def tadpole(e):
    """j(2,0)."""
    return gamma(e)


@pytest.mark.parametrize("point", [-1, 2, 10])
def test_a_root_has_its_principal_value_in_each_region(point):
    answer = evaluate(BUBBLE, integrals="eps*sqrt(s*(s-4))*j(2,1)", to=point, order=2)
    root = sqrt(point * (point - 4))
    assert_series(answer.expansions[0], lambda e: e * root * dotted(point, e))
    assert within_radius(answer.root_values[0]["end"], root)
    assert any("(the principal value)" in note for note in answer.notes)


def test_several_roots_symbols_and_points():
    weights = "(sqrt(s)*sqrt(s - 4) + 2*Sqrt[s*(s - 4)] + Nc*2^(1/2))*j(2,1) + s^(-3/2)*j(2,0)"
    answer = evaluate(BUBBLE, integrals=weights, to=[-1, 5], times="exp(EulerGamma*eps)")
    for point, found, entries in zip(
        (-1, 5), answer.points, answer.to_dict()["points"], strict=True
    ):
        roots = sqrt(point) * sqrt(point - 4) + 2 * sqrt(point * (point - 4))
        (series,) = found.expansions
        assert_series(
            {power: terms["1"] for power, terms in series.items()},
            lambda e, p=point, r=roots: (
                exp(euler * e) * (r * dotted(p, e) + gamma(e) / sqrt(p) ** 3)
            ),
        )
        assert within_radius(series[0]["Nc"], sqrt(2) * dotted(point, 0))
        assert len(entries["root_values"]) == 4


def test_the_system_of_the_canonical_basis():
    """With r² = s(s − 4), its letters are s − 4 and (r − s)/(r + s)."""
    answer, r = pfaffian(BUBBLE, basis=CANONICAL), sympy.sqrt(s * (s - 4))
    assert answer.to_dict()["roots"] == {"r1": "s^2 - 4*s"}
    potential = sympy.Matrix([[0, 0], [-sympy.log((r - s) / (r + s)), -sympy.log(s - 4)]])
    difference = answer.system.to_sympy()["s"] - eps * potential.diff(s)
    assert difference.subs({s: -3, eps: 5}).evalf(30).norm() < 1e-25


def test_a_basis_prints_so_that_it_can_be_pasted():
    basis = pfaffian(BUBBLE, basis="j(2,0), sqrt(2)*sqrt(s - 4)/s*j(2,1)").basis
    assert str(basis[1]) == "1/s*sqrt(2)*sqrt(s - 4)*j(2, 1)"
    assert basis[1].to_mathematica() == "1/s*Sqrt[2]*Sqrt[s - 4]*j[2, 1]"
    assert r"\sqrt{2} \sqrt{s - 4}" in basis[1].to_latex()
    for given in (basis, [b.to_mathematica() for b in basis], [b.to_sympy() for b in basis]):
        assert list(map(str, pfaffian(BUBBLE, basis=given).basis)) == list(map(str, basis))


@pytest.mark.parametrize("basis", [CANONICAL, "eps*j(2,0), eps*(j(2,0) + sqrt(s*(s-4))*j(2,1))"])
def test_transport_in_a_basis_with_a_root_crosses_the_threshold(basis):
    """From s < 0 to s > 4 through the upper half-plane, the root changes its sign."""
    e, more = mpf(1) / 10, basis != CANONICAL
    start = [e * tadpole(e), e * (more * tadpole(e) + sqrt(5) * dotted(-1, e).real)]
    path = {"start": -1, "via": "2+2*I", "to": 10, "set": "eps=1/10"}
    answer = evaluate(BUBBLE, basis=basis, values=list(map(str, start)), **path)
    assert answer.root_values[0]["end_sign"] == -1
    assert within_radius(answer.values[1], e * (more * tadpole(e) - sqrt(60) * dotted(10, e)))


@pytest.mark.parametrize(
    "basis", [None, "j(2,0), sqrt(s)*j(2,1)", "j(2,0), j(2,0) + sqrt(1 + s)*j(2,1)"], ids=range(3)
)
def test_a_reduction_holds_between_the_closed_forms(basis):
    e, point = mpf(1) / 10, 3
    answer = reduce(BUBBLE, integrals="(1 + sqrt(s))*j(1,2) - sqrt(3)*j(1,0)", basis=basis)
    values = {(2, 0): tadpole(e), (2, 1): dotted(point, e), (1, 0): -gamma(e - 1)}
    values[1, 1] = gamma(e) * mpmath.hyp2f1(1, e, mpf(3) / 2, mpf(point) / 4)
    at = {s: point, eps: sympy.Rational(1, 10)}
    at |= {sympy.Symbol(n): sympy.sqrt(r.to_sympy().subs(at)) for n, r in answer.roots.items()}

    def number(expression):
        integrals = {sympy.Function("j")(*nu): mpmath.re(value) for nu, value in values.items()}
        return expression.subs(integrals).subs(at).evalf(40)

    j = sympy.Function("j")
    masters = (
        j(*sorted(m, reverse=True)) if isinstance(m, tuple) else m.to_sympy()
        for m in answer.masters
    )
    total = sum(
        number(c.to_sympy() * m) for c, m in zip(answer.coefficients.rows[0], masters, strict=True)
    )
    assert abs(total - number((1 + sympy.sqrt(s)) * j(2, 1) - sympy.sqrt(3) * j(1, 0))) < 1e-30


@pytest.mark.parametrize(
    ("task", "given", "error", "complaint"),
    [
        ("evaluate", {"integrals": "sqrt(1+eps)*j(1,1)", "to": 1}, InputError, "has eps"),
        ("evaluate", {"integrals": "sqrt(Nc)*j(1,1)", "to": 1}, InputError, "has Nc"),
        ("evaluate", {"integrals": "j(1,1)/sqrt(s)", "to": 0}, InputError, "pole"),
        ("reduce", {"integrals": "sqrt(k*p)*j(1,1)"}, InputError, "element 1.*loop momentum"),
        ("reduce", {"integrals": "sqrt(1+sqrt(s))*j(1,1)"}, InputError, "nested"),
        ("reduce", {"integrals": "sqrt(j(1,1))"}, InputError, "under the root"),
        ("pfaffian", {"masters": "sqrt(s)*j(1,1);..."}, InputError, "no square roots"),
        ("pfaffian", {"basis": "j(1,1), sqrt(s)*j(1,1)"}, NoAnswerError, "basis"),
        ("pfaffian", {"basis": "j(1,0), (s + sqrt(s^2))*j(1,1)"}, NoAnswerError, "their signs"),
        ("pfaffian", {"basis": "j(1,0), r1*sqrt(s)*j(1,1)"}, InputError, "undeclared name 'r1'"),
        ("restrict", {"at": "s=0", "basis": "sqrt(1+s)*j(1,0)"}, UnsupportedError, "square roots"),
    ],
    ids=range(11),
)
def test_bad_roots_in_sums(task, given, error, complaint):
    with pytest.raises(error, match=complaint):
        dmodbridge.compute(task, BUBBLE, **given)


def test_the_double_box_in_the_measure_of_its_paper():
    """Smirnov, hep-ph/9905323."""
    given = {"to": "z=2", "order": -2, "times": "z*exp(2*EulerGamma*eps)"}
    (series,) = evaluate(example("feynman_double_box"), **given).expansions
    expected = {-4: -4, -3: 5 * log(2), -2: 5 * pi**2 / 2 - 2 * log(2) ** 2}
    assert series.keys() == expected.keys()
    assert all(within_radius(series[k], expected[k]) and series[k].rad() < 1e-15 for k in series)


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("(-s)^(2*eps)*(4*pi)^(-eps)", lambda e: 2 ** (2 * e) * (4 * pi) ** -e),
        (
            "Gamma[1 - 2*eps]/Gamma[1 - eps]^2/eps^3",
            lambda e: gamma(1 - 2 * e) / gamma(1 - e) ** 2 / e**3,
        ),
        ("eps^2*(1 - 2*eps)/(s + 2 + eps)", lambda e: e * (1 - 2 * e)),
        ("gamma(eps - 2)*log(1 - s*eps)", lambda e: gamma(e - 2) * log(1 + 2 * e)),
        ("1/(exp(eps) - 1) - 1/eps + I*sqrt(3)", lambda e: 1 / (exp(e) - 1) - 1 / e + sqrt(-3)),
        ("1/gamma(eps)", lambda e: 1 / gamma(e)),
        (sympy.exp(sympy.EulerGamma * eps) / sympy.gamma(eps), lambda e: exp(euler * e) / gamma(e)),
    ],
    ids=range(7),
)
def test_times_a_formula(formula, function):
    (series,) = evaluate(BUBBLE, integrals="2,0", to="s=-2", order=2, times=formula).expansions
    assert max(series) == 2
    assert_series(series, lambda e: function(e) * tadpole(e))


def test_a_pole_close_to_zero_and_a_cancellation_cost_no_digits():
    times = "10^30/gamma(eps)/(1 - 10^9*eps) - (10^30 - 1)/gamma(eps)/(1 - 10^9*eps)"
    (series,) = evaluate(BUBBLE, integrals="2,0", to="s=1", order=3, times=times).expansions
    assert all(within_radius(series[k], mpf(10) ** (9 * k)) for k in range(4))
    assert all(series[k].rad() < 10.0 ** max(-15, 9 * k - 35) for k in range(4))


def test_times_with_given_values_and_with_eps_set():
    given = {"start": 1, "to": 3, "values": [1], "times": "x^eps/eps^2"}
    assert_series(evaluate(POWER, **given).expansions[0], lambda e: 9**e / e**2)
    answer = evaluate(POWER, set="eps=1/2", **given)
    assert answer.proven and within_radius(answer.values[0], 12)
    (value,) = evaluate(BUBBLE, integrals="2,0", to="s=3", set="eps=1/2", times="s/pi^eps").values
    assert within_radius(value, 3)
    with pytest.raises(InputError, match=r"only below eps\^0"):
        evaluate(POWER, **given | {"values": "1 + O(eps^2)"})


def test_a_pole_asks_for_more_orders_of_a_resonant_euler_integral():
    given = {"over": "x", "beta": ["eps - 1", -1], "variables": "z", "parameters": "eps"}
    integral = dmodbridge.euler_integral("(1 + x)*(1 + z*x)", **given)
    (series,) = evaluate(integral, to="1/2", order=1, times="1/eps^3").expansions
    assert_series(series, lambda e: mpmath.hyp2f1(1 - e, 1, 2 - 2 * e, 0.5) / (1 - 2 * e) / e**3)


def test_a_negative_base_gets_a_warning():
    answer = evaluate(BUBBLE, integrals="2,0", to="s=3", times="(-s)^eps")
    assert_series(answer.expansions[0], lambda e: exp(e * log(-3)) * tadpole(e))
    assert any("argument is taken as +pi" in note for note in answer.notes)


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"times": "log(eps)"}, "no Laurent series"),
        ({"times": "eps^eps"}, "no Laurent series"),
        ({"times": "sqrt(eps)"}, "no Laurent series"),
        ({"times": "exp(1/eps)"}, "no Laurent series"),
        ({"times": "1/(s - 1)"}, "division by zero"),
        ({"times": "1/(gamma(1/2 + eps)^2 - pi)"}, "cannot be told from 0"),
        ({"times": "mu^eps"}, "undeclared name 'mu'"),
        ({"times": "exp(2*eulergamma*eps)"}, "did you mean 'EulerGamma'"),
        ({"times": "__import__(s)"}, "unknown function"),
        ({"times": "exp(eps"}, "never closed"),
        ({"times": "eps^-500"}, "limit"),
        ({"times": "((s + eps)^999)^999^999"}, "limit"),
        ({"times": "eps", "set": "eps=0"}, "is 0 at this point"),
    ],
    ids=range(13),
)
def test_bad_formulas(given, complaint):
    with pytest.raises(InputError, match=f"(?s)--times.*{complaint}"):
        evaluate(BUBBLE, integrals="2,0", to="s=1", **given)

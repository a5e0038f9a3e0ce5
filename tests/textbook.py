"""Annihilators, Bernstein-Sato polynomials and integrals with known answers, for any backend."""

from fractions import Fraction

import pytest
from known import example

import dmodbridge
from dmodbridge import function, ideal

# Variables, formula, and generators of its annihilator.
ANNIHILATORS = {
    "cusp": ("x y", "(x^2 + y^3)^a", ["3*x*dx + 2*y*dy - 6*a", "3*y^2*dx - 2*x*dy"]),
    "cusp_inverse": ("x y", "1/(x^2 + y^3)", ["3*x*dx + 2*y*dy + 6", "3*y^2*dx - 2*x*dy"]),
    "cusp_root": ("x y", "sqrt(x^2 + y^3)", ["3*x*dx + 2*y*dy - 3", "3*y^2*dx - 2*x*dy"]),
    # Here the first-order operators are not all.
    "harmonic": (
        "x y z w",
        "1/(x^2 + y^2 + z^2 + w^2)",
        [
            *(f"{u}*d{v} - {v}*d{u}" for u, v in ("xy", "xz", "xw", "yz", "yw", "zw")),
            *("x*dx + y*dy + z*dz + w*dw + 2", "dx^2 + dy^2 + dz^2 + dw^2"),
        ],
    ),
    "polynomial": ("x y", "x^2", ["x*dx - 2", "dx^3", "dy"]),
    "two_powers": ("x y", "x^a*y^b*exp(x*y)", ["x*dx - a - x*y", "y*dy - b - x*y"]),
    "logarithm": ("x", "log(x)", ["x*dx^2 + dx"]),
    "essential": ("x", "exp(1/x)", ["x^2*dx + 1"]),
}
BERNSTEIN_SATO = {
    "cusp": ("x y", "x^2 + y^3", "-5/6 -1 -7/6"),
    "power": ("x y", "(x^2*y)^a", "-1/2 -1 -1"),
    "three_lines": ("x y", "x*y*(x + a*y)", "-2/3 -1 -1 -4/3"),
    "determinant": ("x y z w", "x*w - y*z", "-1 -2"),
}
# Variables, integrand, the operators of its integral over t, and their rank.
INTEGRALS = {
    "airy": ("t x", "exp(x*t - t^3/3)", ["dx^2 - x"], 2),
    "weber": ("x t", "t^a*exp(x*t - t^2/2)", ["dx^2 - x*dx - a - 1"], 2),
    "bessel": ("t x", "t^(a - 1)*exp(x*(t - 1/t)/2)", ["x^2*dx^2 + x*dx + x^2 - a^2"], 2),
    "gauss": (
        "t x",
        "t^(b - 1)*(1 - t)^(c - b - 1)*(1 - x*t)^(-a)",
        ["x*(1 - x)*dx^2 + (c - (a + b + 1)*x)*dx - a*b"],
        2,
    ),
    # Left to themselves, DintegrationIdeal fails on the next two, and integralIdeal on the last.
    "double_pole": ("t x", "1/(t^2 + x)^2", ["2*x*dx + 3"], 1),
    "total_derivative": ("t x", "(t^2 - x)*exp(x*t - t^3/3)", ["1"], 0),
}
GAUSS = "x*(1 - x)*dx^2 + (c - (a + b + 1)*x)*dx - a*b"
# Each integral has a closed form, whose classical equation is given.
BETWEEN_LIMITS = {
    # (exp(x) − 1)/x.
    "exponential": ("t x", "exp(x*t)", "t=0..1", "x*dx^2 + (2 - x)*dx - 1"),
    # I′ − x·I = 1.
    "half_gaussian": ("t x", "exp(x*t - t^2/2)", "t=0..infinity", "dx^2 - x*dx - 1"),
    "gaussian": ("t x", "exp(x*t - t^2/2)", "t=infinity..-infinity", "dx - x"),
    "erf": ("t x", "exp(-t^2)", "t=0..x", "dx^2 + 2*x*dx"),
    "erf_of_the_inverse": ("t x", "exp(-t^2)", "t=1/x..0", "x^3*dx^2 + 2*(x^2 - 1)*dx"),
    "gauss": ("t x", "t^(b - 1)*(1 - t)^(c - b - 1)*(1 - x*t)^(-a)", "t=0..1", GAUSS),
    # 1/x. Integration by parts with a term at infinity would give 0.
    "slow_decay": ("t x", "1/(t + x)^2", "t=0..infinity", "x*dx + 1"),
    # π·I₀(x).
    "bessel": ("t x", "exp(x*t)/sqrt(1 - t^2)", "t=-1..1", "x*dx^2 + dx - x"),
    # −Li₂(x), so x·I′ = log(1 − x).
    "dilogarithm": ("t x", "log(1 - t)/t", "t=0..x", "dx*(1 - x)*dx*x*dx"),
    # 1/(1 + x).
    "wedge": ("t u x", "exp(-t - x*u)", "u=0..t,t=0..infinity", "(1 + x)*dx + 1"),
    # Li₂(x)/x.
    "square": ("t u x", "1/(1 - x*t*u)", "t=0..1,u=0..1", "dx*(1 - x)*dx*x*dx*x"),
    # Kummer's function M(a + 1, a + b + 3, x).
    "simplex": (
        "t u x",
        "t^a*u^b*exp(x*t)",
        "t=0..1,u=0..1-t",
        "x*dx^2 + (a + b + 3 - x)*dx - a - 1",
    ),
    # The residue in u is exp(x·t).
    "contour": ("t u x", "exp(x*u)/(u - t)", "t=0..1,u", "x*dx^2 + (2 - x)*dx - 1"),
}
VALUES = "a=1/7,b=3/11,c=5/13"


def cases(table):
    return pytest.mark.parametrize("name", table)


def reduced(operators, variables, **options):
    return dmodbridge.groebner(ideal(operators, variables, "a b c"), **options).basis


def assert_annihilator(name, **where):
    variables, formula, operators = ANNIHILATORS[name]
    found = dmodbridge.annihilator(function(formula, variables, "a b c"), **where)
    assert found.operators == reduced(operators, variables)


def assert_bernstein_sato(name, **where):
    variables, formula, roots = BERNSTEIN_SATO[name]
    found = dmodbridge.bernstein_sato(function(formula, variables, "a"), **where)
    assert list(found.roots) == list(map(Fraction, roots.split()))


def assert_integral(name, **where):
    variables, formula, operators, rank = INTEGRALS[name]
    values = VALUES if where["backend"] == "macaulay2" else None
    found = dmodbridge.integrate(
        function(formula, variables, "a b c"), over="t", set=values, **where
    )
    assert (found.operators, found.rank) == (reduced(operators, "x", set=values), rank)


def assert_between_limits(name, **where):
    variables, formula, over, operator = BETWEEN_LIMITS[name]
    values = None if where["backend"] == "singular" else VALUES
    problem = function(formula, variables, "a b c")
    found = dmodbridge.integrate(problem, over=over, set=values, **where)
    assert found.operators == reduced(operator, "x", set=values)
    assert found.rank == found.operators[0].order


def assert_picard_fuchs(**where):
    """Legendre's equation over a contour and between limits, and Bessel's from two operators."""
    legendre = ideal("4*x*(x - 1)*dx^2 + 4*(2*x - 1)*dx + 1", "x").generators
    for over in ("t", "t=0..1"):
        period = function("1/sqrt(t*(1 - t)*(1 - x*t))", "t x")
        assert dmodbridge.picard_fuchs(period, over=over, **where).operators == legendre
    product = ideal(["x*dx - y*dy", "dx*dy + 1"], "x y")
    found = dmodbridge.picard_fuchs(product, by="x", **where)
    assert found.operators == ideal("x*dx^2 + dx + y", "x", "y").generators


def assert_second_opinions(backend):
    """Each of the backend's library routes answers, and confirms the native answer."""
    options = {"at": "x=0", "weight": "1,0", "backends": ["native", backend]}
    report = dmodbridge.check(example("appell_f2"), tasks="b-function,restrict", **options)
    for task in report.tasks.values():
        further = {name for name in task.backends if name.startswith(f"{backend}/")}
        confirming = {route for pair in task.confirmed for route in pair.routes}
        assert further, str(report)
        assert further <= confirming, str(report)

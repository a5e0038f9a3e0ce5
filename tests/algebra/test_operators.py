import pytest
import sympy
from hypothesis import assume, given, settings
from known import example
from random_values import FIELD, functions, matrices, operators

import dmodbridge
from dmodbridge import InputError, Matrix, PfaffianSystem, change_variables, operator
from dmodbridge.formats.expressions import parse_operator

x, y, a = map(FIELD, "xya")


@settings(max_examples=15)
@given(operators, operators, operators)
def test_products_are_associative_and_distributive(p, q, r):
    assert (p * q) * r == p * (q * r)
    assert p * (q + r) == p * q + p * r


@settings(max_examples=8)
@given(operators, operators)
def test_a_product_acts_as_a_composition_on_sympy_functions(p, q):
    sx, sy = sympy.symbols("x y")
    function = sympy.exp(sx * sy)
    difference = ((p * q).apply(function) - p.apply(q.apply(function))) / function
    point = {sx: sympy.Rational(13, 7), sy: sympy.Rational(17, 5), sympy.Symbol("a"): 19}
    assert sympy.expand(difference.subs(point)) == 0


@given(operators)
def test_text_and_theta_form_read_back(p):
    assert parse_operator(str(p), FIELD) == p
    assert parse_operator(str(p.theta_form()), FIELD) == p


@given(operators)
def test_sympy_form_reads_back(p):
    assert operator(p.to_sympy(), "x y", "a") == p


def test_apply_matches_symbols_by_name_whatever_their_assumptions():
    positive = sympy.Symbol("x", positive=True)
    assert operator("x*dx", "x").apply(positive**3) == 3 * positive**3


def test_the_triangle_kills_its_leading_singularity():
    x1, x2, x3 = sympy.symbols("x1 x2 x3")
    kallen = x1**2 + x2**2 + x3**2 - 2 * (x1 * x2 + x1 * x3 + x2 * x3)
    for generator in dmodbridge.load(example("triangle")).generators:
        assert sympy.simplify(generator.apply(1 / sympy.sqrt(kallen))) == 0


def test_the_triangle_becomes_triangle_ratios():
    moved = change_variables(
        dmodbridge.load(example("triangle")),
        {"x1": "y1", "x2": "y1*y2", "x3": "y1*y3"},
        "y1 y2 y3",
        factor="1/y1",
        drop="y1",
    )
    assert moved == dmodbridge.load(example("triangle_ratios"))


def test_euler_operators_in_ratios():
    """Equation 4.15 of arXiv:2303.11105."""
    moved = change_variables(
        operator("theta_x1", "x1 x2 x3"), "x1=y1,x2=y1*y2,x3=y1*y3", "y1 y2 y3"
    )
    assert moved == operator("theta_y1 - theta_y2 - theta_y3", "y1 y2 y3")


@pytest.mark.parametrize(
    ("substitution", "keywords", "complaint"),
    [
        ("x=u+v,y=u+v", {}, "Jacobian"),
        ("x=u,y=v", {"drop": "v"}, "still depends"),
        ("x=u,z=v", {}, "'z'"),
        ("x=u,y=v", {"factor": 0}, "must not be 0"),
    ],
)
def test_bad_changes_of_variables(substitution, keywords, complaint):
    with pytest.raises(InputError, match=complaint):
        change_variables(operator("dx + y", "x y"), substitution, "u v", **keywords)


@settings(max_examples=15)
@given(matrices(2, 2))
def test_a_gauge_of_the_trivial_system_is_integrable_and_can_be_undone(gauge):
    assume(gauge.rank() == 2)
    zero = Matrix.zeros(FIELD, 2, 2)
    trivial = PfaffianSystem(FIELD, {"x": zero, "y": zero})
    moved = trivial.gauge(gauge)
    # F = G F' is constant, so the columns of the inverse of G solve the new system.
    assert moved.matrices["x"] @ gauge.inverse() == gauge.inverse().diff("x")
    assert moved.is_integrable()
    assert moved.in_basis(gauge) == trivial


@given(matrices(2, 2, functions), matrices(2, 2))
def test_integrability_is_the_textbook_identity(p, q):
    flat = q.diff("x") + q @ p == p.diff("y") + p @ q
    assert PfaffianSystem(FIELD, {"x": p, "y": q}).is_integrable() == flat


def test_a_slice_of_a_system_follows_the_chain_rule():
    system = dmodbridge.pfaffian_system({"x": [["a/x"]], "y": [["1/y"]]}, "a")
    assert str(system.substitute({"y": x**2}).matrices["x"]) == "[[(a + 2)/x]]"

"""At the roots of a polynomial. Expected values come from closed forms and rational coordinates."""

import json
import pickle

import mpmath
import pytest
import sympy
from known import ROOT

import dmodbridge
from dmodbridge import normal_form, pfaffian_system, restrict, series
from dmodbridge.algebra import Matrix
from dmodbridge.errors import InputError, NoAnswerError, UnsupportedError

POLE_AT_I = pfaffian_system({"x": [["2*eps*x/(x^2 + 1)", 0], ["1/x", "eps/x"]]}, "eps")


def names(elements):
    return ", ".join(map(str, elements))


def powers_of(polynomial, variables, residue):
    """The system of polynomial^residue."""
    field = dmodbridge.matrix([[0]], variables, "a").field
    p = dmodbridge.matrix([[polynomial]], variables, "a")[0, 0]
    constant = dmodbridge.matrix(residue, variables, "a")
    return dmodbridge.PfaffianSystem(
        field, {v: constant * (p.diff(v) / p) for v in field.variables}
    ), p


def test_the_pole_at_i(command, tmp_path):
    path = tmp_path / "pole.m"
    path.write_text("{{2*eps*x/(x^2+1), 0}, {1/x, eps/x}}")
    asked = (path, "--variables", "x", "--at", "x^2+1=0")
    answer = json.loads(command("normal-form", *asked, "--format", "json")[1])
    assert answer["exponents"] == ["0", "eps"]
    assert (answer["at"], answer["root_of"]) == ({"x": "x0"}, {"x0": "x0^2 + 1"})
    for task in ("normal-form", "series", "restrict"):
        for name in ("text", "latex", "mathematica", "toml"):
            code, out, _ = command(task, *asked, "--format", name)
            assert (code, "root" in out) == (0, True)


@pytest.mark.parametrize(
    ("polynomial", "variables", "seed"),
    [
        ("x^2 + 1", "x", 0),
        ("x^3 - x - 1", "x", 1),
        ("2*x^2 - a", "x", 2),
        ("x^2 + y^2 - 1", "x, y", 3),
        ("x*y - 1", "x, y", 4),
    ],
)
def test_exponents_and_logarithms_under_a_gauge_with_poles(
    polynomial, variables, seed, random_gauge
):
    system, p = powers_of(polynomial, variables, [["a", 1, 0], [0, "a", 0], [0, 0, 2]])
    system, at = system.gauge(random_gauge(3, [p], seed)), f"{polynomial}=0"
    form = normal_form(system, at=at)
    assert names(form.exponents) == "0, a, a"
    lifted = dmodbridge.PfaffianSystem(form.system.field, system.matrices)
    assert lifted.gauge(form.gauge) == form.system
    assert form.gauge @ form.inverse_gauge == Matrix.identity(form.gauge.field, 3)
    sectors = restrict(system, at=at, log=True).sectors
    assert [(str(s.exponent), s.rank, s.log_power) for s in sectors] == [("0", 1, 0), ("a", 2, 1)]


def test_an_exponent_may_hold_the_root():
    """exp(arctan x) has the exponent 1/(2i) at i."""
    system = pfaffian_system({"x": [["1/(x^2 + 1)"]]})
    assert names(normal_form(system, at="x^2=-1").exponents) == "-x0/2"
    assert names(series(system, at="x^2=-1").exponents[0]) == "-x0/2"


@pytest.mark.parametrize("root", [1j, -1j])
def test_a_series_sums_to_the_closed_form_at_either_root(root):
    """arsinh x = ±iπ/2 + c·√(x ∓ i)·(1 + …), and c² = 2/root."""
    equation = dmodbridge.ideal("(x^2 + 1)*dx^2 + x*dx", "x")
    answer = series(equation, at="x^2+1=0", order=30)
    assert (answer.method, str(answer.solutions[0])) == ("wasow", "1")
    x = root + 0.25
    value = complex(answer.solutions[1].evaluate({"x": x, "x0": root * 0.9}))
    expected = (mpmath.asinh(x) - root * mpmath.pi / 2) ** 2 * root / 2
    assert abs(value**2 - expected) < 1e-14
    with pytest.raises(InputError, match="x0 needs a value near"):
        answer.solutions[1].evaluate({"x": x})
    with pytest.raises(InputError, match="does not single out"):
        answer.solutions[1].evaluate({"x": x, "x0": 1})


@pytest.mark.parametrize("residue", [[[0, 1], [2, 0]], [[0, 1, 0], [0, 0, 1], [3, 0, 0]]])
def test_algebraic_exponents_at_a_root(residue):
    """The first component is (x³ − 2)^λ over its leading coefficient, for λ² = 2 or λ³ = 3."""
    system, _ = powers_of("x^3 - 2", "x", residue)
    answer, root = series(system, at="x^3=2", order=20), 2 ** (1 / 3)
    for solution, (exponent,) in zip(answer.solutions, answer.exponents, strict=True):
        value = complex(solution[-1].evaluate({"x": 1.4, "x0": 1.26}))
        assert abs(value - ((1.4**3 - 2) / (3 * root**2)) ** complex(exponent)) < 1e-12


def test_a_series_in_two_variables_at_a_root_and_at_infinity():
    equations = dmodbridge.ideal(["(x^2 - 2)*dx - 2*a*x", "(y + 1)*dy - 1"], "x, y", "a")
    (f,) = series(equations, at="x^2=2, y=infinity", order=12).solutions
    value = complex(f.evaluate({"x": 1.5, "y": 9, "a": "1/3", "x0": 1.4}))
    assert abs(value - 10 * (0.25 / 8**0.5) ** (1 / 3)) < 1e-13


def test_a_curve_agrees_with_coordinates_in_which_it_is_flat():
    """Appell's F4 at x = u·v, y = (1 − u)(1 − v), where its parabola is u = v."""
    f4 = dmodbridge.load(ROOT / "examples/appell_f4.toml")
    numbers = dict(zip(f4.field.parameters, ["1/3", "1/5", "1/7", "2/11"], strict=True))
    curve = restrict(f4, at="(x - y)^2 - 2*(x + y) + 1 = 0", set=numbers, basis="1,dx,dy")
    limit = restrict(f4, at="(x - y)^2 - 2*(x + y) + 1 = 0", set=numbers, basis="1,dx,dy", order=0)
    assert (curve.rank, curve.variables, curve.system) == (3, ("y",), limit.system)
    y, v, x0 = sympy.symbols("y v x0")
    system = dmodbridge.pfaffian(f4, set=numbers, basis="1,dx,dy,dx*dy").system
    target = dmodbridge.matrix([["u*v", "(1 - u)*(1 - v)"]], "u, v")
    moved = system.substitute({"x": target[0, 0], "y": target[0, 1]}, target.field)
    flat = restrict(moved, at="u=v", basis="1,2,3").matrices["v"].to_sympy()
    along = curve.matrices["y"].to_sympy().subs({x0: v**2, y: (1 - v) ** 2}) * 2 * (v - 1)
    assert (along - flat).applyfunc(sympy.cancel).is_zero_matrix


def test_two_roots_in_turn():
    """The solution is (x² − 2)^a·(y² − 3)·(z + x·y)."""
    system = pfaffian_system(
        {
            "x": [["2*a*x/(x^2 - 2) + y/(z + x*y)"]],
            "y": [["2*y/(y^2 - 3) + x/(z + x*y)"]],
            "z": [["1/(z + x*y)"]],
        },
        "a",
    )
    answer = restrict(system, at="x^2=2, y^2=3", log=True)
    (sector,) = answer.sectors
    assert (names(sector.exponent), names(sector.basis)) == ("a, 0", "F1/(y - y0)")
    assert str(sector.matrices["z"][0, 0]) == "-(x0*y0 - z)/(z^2 - 6)"
    again = restrict(system, at="x^2=2, y^2=3", log=True, basis="2*F1/(y - y0)")
    assert names(again.sectors[0].basis) == "2*F1/(y - y0)"
    assert pickle.loads(pickle.dumps(answer)) == answer


def test_the_restricted_system_is_integrable_on_a_sphere():
    system, _ = powers_of("x + 2*y + z^3", "x, y, z", [["a"]])
    answer = restrict(system, at="x^2 + y^2 + z^2 = 1")
    field = answer.system.field
    inside = field("x0") + 2 * field("y") + field("z") ** 3
    assert answer.matrices["y"][0, 0] == field("a") * (2 - field("y") / field("x0")) / inside
    assert any("integrable" in note for note in answer.notes)


def test_an_ideal_keeps_only_its_holomorphic_solutions():
    assert restrict(dmodbridge.ideal("(x^2 + 1)*dx + 2*x", "x"), at="x^2+1=0").rank == 0
    assert (
        names(restrict(dmodbridge.ideal("(x^2 + 1)*dx - 4*x", "x"), at="x^2+1=0").basis) == "dx^2"
    )


@pytest.mark.parametrize(
    ("task", "options", "error", "message"),
    [
        (normal_form, {"at": "x=I"}, InputError, r'as in "x\^2\+1=0"'),
        (series, {"at": "x=sqrt(2)"}, InputError, r'"x\^2=2"'),
        (normal_form, {"at": "x^4=1"}, InputError, r"choose a factor: x - 1, x \+ 1, x\^2 \+ 1"),
        (restrict, {"on": "x^2+1"}, UnsupportedError, r'write --at "x\^2 \+ 1=0"'),
        (restrict, {"at": "x^2=-1", "symmetric": True}, UnsupportedError, "rational place"),
        (dmodbridge.eigenring, {"at": "x^2=-1"}, InputError, "only normal-form, series and"),
        (series, {"at": "x^2=-1", "method": "sst"}, UnsupportedError, "rational point"),
    ],
)
def test_refusals(task, options, error, message):
    with pytest.raises(error, match=message):
        task(POLE_AT_I, **options)


def test_refusals_in_two_variables():
    system, _ = powers_of("x^2 + y^2 - 1", "x, y", [["a"]])
    with pytest.raises(InputError, match=r"choose a factor: x \+ y, -x \+ y"):
        restrict(system, at="x^2=2, y^2=2")
    with pytest.raises(InputError, match="give this equation first"):
        restrict(system, at="x^2+y^2=1, y=2")
    with pytest.raises(InputError, match="taken at a point"):
        series(system, at="x^2+y^2=1")
    with pytest.raises(NoAnswerError, match=r"irregular at x\^2 \+ 1 = 0"):
        normal_form(pfaffian_system({"x": [["1/(x^2 + 1)^2"]]}), at="x^2+1=0")

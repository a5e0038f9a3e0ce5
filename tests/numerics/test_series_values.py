"""Values of canonical series, against closed forms."""

from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy
from flint import acb, arb, ctx
from known import example

import dmodbridge
from dmodbridge import NoAnswerError, evaluate, ideal


def kallen(x1, x2, x3):
    return x1**2 + x2**2 + x3**2 - 2 * (x1 * x2 + x1 * x3 + x2 * x3)


def test_the_triangle_is_its_dilogarithm_formula():
    """Equations 5.57 and 2.9 of arXiv:2303.11105."""
    found = evaluate(example("triangle"), weight="-1,0,1", to="x1=1,x2=1/20,x3=1/30", digits=52)
    ours = -found.values[3] / 2 - acb.pi() ** 2 / 6 * found.values[0]
    x1, x2, x3 = acb(1), acb(1) / 20, acb(1) / 30
    root = kallen(x1, x2, x3).sqrt()
    t2, t3 = (-2 * x / (x1 - x2 - x3 - root) for x in (x2, x3))
    logarithms = (t3 / t2).log() * ((1 - t3) / (1 - t2)).log() + (-t2).log() * (-t3).log()
    formula = (t2.polylog(2) + t3.polylog(2) + acb.pi() ** 2 / 6 + logarithms / 2) / root
    assert ours.overlaps(formula)
    assert ours.rad() < 1e-50
    assert not found.proven
    assert "estimates" in found.notes[0]


def test_the_first_series_continues_outside_its_region_of_convergence():
    found = evaluate(example("triangle"), weight="-1,0,1", to="x1=1,x2=2+I,x3=-3/2+I/2", digits=50)
    # Follow the square root along the same ray, in steps too short to change its sign.
    root = acb(1)
    for k in range(1, 401):
        t = arb(k) / 400
        nearest = kallen(1, t * acb(2, 1), t * t * acb(-3, 1) / 2).sqrt()
        root = nearest if abs(nearest - root) < abs(nearest + root) else -nearest
    assert found.values[0].overlaps(1 / root)
    assert found.values[0].rad() < 1e-50


def test_the_triangle_passes_the_kallen_singularity_only_by_a_detour():
    options = {"weight": "-1,0,1", "to": "x1=1,x2=2,x3=1"}
    with pytest.raises(NoAnswerError, match=r"about x1=3\.73205,x2=2\.00000,x3=0\.267949"):
        evaluate(example("triangle"), **options)
    found = evaluate(example("triangle"), via="x1=1,x2=1/2+I/2,x3=1/2", **options)
    pi = arb.pi()
    expected = acb(0, 0.5), acb(-pi / 4), acb(-pi / 2), acb(2 * arb.const_catalan(), -(pi**2) / 6)
    for value, known in zip(found.values, expected, strict=True):
        assert abs(value - known) < 1e-14


def contains(values, expected):
    return any(value.overlaps(expected) for value in values)


def test_irrational_exponents_on_principal_branches():
    found = evaluate(example("irrational_exponents"), weight="1,2", to="x=-2,y=3*I", digits=30)
    x, y, power = acb(-2), acb(0, 3), 1 / acb(2).sqrt()
    for expected in (x * y.sqrt(), x**power * y**power, x**-power * y**-power):
        assert contains(found.values, expected)


def test_waypoints_choose_the_branch():
    def logarithm(via):
        return evaluate(ideal("theta_x^2", "x"), weight=[1], via=via, to=-1).values

    assert contains(logarithm([1, "I"]), acb(0, arb.pi()))
    assert contains(logarithm([1, "-I"]), acb(0, -arb.pi()))


@pytest.mark.parametrize("at", ["x=1", "x=infinity"])
def test_other_points_of_expansion(at):
    found = evaluate(ideal("2*(x - 1)*dx - 1", "x"), weight=[1], at=at, to="3+I", digits=25)
    assert found.values[0].overlaps(acb(2, 1).sqrt())


def test_a_gap_in_the_series_does_not_hide_its_tail():
    found = evaluate(ideal("dx - 90*x^89", "x"), weight=[1], to="101/100", digits=20)
    assert found.values[0].overlaps(((acb(101) / 100) ** 90).exp())


def test_a_system_gives_every_component():
    system = dmodbridge.pfaffian_system({"x": [[0, "1/(1 - x)"], [0, "1/(2*x)"]]})
    found = evaluate(system, weight=[1], to="1/4", digits=20)
    assert found.labels[:2] == ("solution 1, F1", "solution 1, F2")
    assert contains(found.values, 2 * (acb(1) / 2).atanh() - 1)


def test_an_irregular_point_has_no_values():
    with pytest.raises(NoAnswerError, match="irregular"):
        evaluate(ideal("x^2*dx + 1", "x"), weight=[1], to=1)


F4_CURVE = "(x - y)^2 - 2*(x + y) + 1"
F4_VALUES = "a=-2/3,b=1/3,c1=1/3,c2=1/3"


@pytest.mark.parametrize(("sign", "y"), [(-1, "1/4"), (1, "9/4")])
def test_transport_along_the_singular_curve_of_f4(sign, y):
    """Equations 5.117 and 5.118 of arXiv:2305.01585, by mpmath's own solver."""
    on_curve = {"set": F4_VALUES, "on": F4_CURVE, "basis": "1,dx,dy"}
    matrices = dmodbridge.restrict(example("appell_f4"), **on_curve).matrices
    p_x, p_y = (
        sympy.lambdify(sympy.symbols("x y"), matrices[v].to_sympy(), "mpmath") for v in "xy"
    )

    def slope(t, g):
        point = t, t + 1 + 2 * sign * mpmath.sqrt(t)
        return list((p_x(*point) + p_y(*point) * (1 + sign / mpmath.sqrt(t))) * mpmath.matrix(g))

    with mpmath.workdps(20):
        expected = mpmath.odefun(slope, mpmath.mpf(1) / 4, [1, 0, 0])(mpmath.mpf(2) / 5)
    found = evaluate(
        example("appell_f4"),
        start=f"x=1/4,y={y}",
        values="1,0,0",
        to="x=2/5",
        digits=30,
        **on_curve,
    )
    for ours, theirs in zip(found.values, expected, strict=True):
        assert abs(ours - acb(str(theirs))) < 1e-14


def test_a_curve_keeps_to_its_sheet():
    # On y^2 = x, the function exp(x + y) comes back as exp(1 − 1) after one turn about 0.
    loop = {"on": "y^2 - x", "start": "x=1,y=1", "via": ["x=I", "x=-1", "x=-I"], "values": "exp(2)"}
    problem = ideal(["dx - 1", "dy - 1"], "x y")
    assert evaluate(problem, to="x=1,y=-1", **loop).values[0].contains(1)
    with pytest.raises(dmodbridge.InputError, match="the path ends at y=-1"):
        evaluate(problem, to="x=1,y=1", **loop)
    with pytest.raises(dmodbridge.InputError, match="not on the hypersurface"):
        evaluate(problem, to="x=1", **loop | {"start": "x=1,y=3"})


def test_exponents_far_apart():
    gauss = ideal("x*(1 - x)*dx^2 + (400/7 - 22*x)*dx + 350/9", "x")
    found = evaluate(gauss, weight=[1], to="-3 + I")
    third = acb(1) / 3
    root = (acb(21) ** 2 / 4 + 350 * third**2).sqrt()
    expected = acb(-3, 1).hypgeom_2f1(acb(21) / 2 + root, acb(21) / 2 - root, acb(400) / 7)
    assert found.values[1].overlaps(expected)
    assert found.values[1].rad() < 1e-15


def test_values_reach_the_basis_of_an_integral():
    """The integral is a constant times z^b, and the factor x divides that by z."""
    beta = dmodbridge.euler_integral("1 + z*x", "x", ["a", "b"], "z", "a, b")
    found = evaluate(beta, set="a=1/3,b=1/2", basis="a*x", start=1, values=[1], to=4)
    assert found.values[0].contains(0.5)


def test_threads_leave_the_precision_as_it_was():
    exponential = dmodbridge.series(ideal("dx - 1", "x"), order=300).solutions[0]
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda k: exponential.evaluate({"x": 1}, 10 + k), range(100)))
    assert ctx.prec == 400
    assert all(value.rad() < 10.0 ** -(10 + k) for k, value in enumerate(values))

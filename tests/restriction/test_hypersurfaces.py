"""Restriction of ideals to an irreducible hypersurface."""

from fractions import Fraction

import pytest
from known import example

import dmodbridge
from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, monomials
from dmodbridge.algebra.coordinates import conjugate
from dmodbridge.connections.laurent import valuation
from dmodbridge.errors import InputError, NoAnswerError

KALLEN = "(x - y)^2 - 2*(x + y) + 1"
# Each curve of arXiv:2305.01585, 5.6 with a parametrisation.
CURVES = {
    "appell_f4": (KALLEN, lambda t: (t**2, (1 - t) ** 2)),
    "horn_h1": ("y^2 - 4*x*y + 2*y + 1", lambda t: ((t + 1) ** 2 / (4 * t), t)),
    "horn_h3": ("y^2 - y + x", lambda t: (t - t**2, t)),
    "horn_h4": ("y^2 - 2*y - 4*x + 1", lambda t: ((t - 1) ** 2 / 4, t)),
    "horn_h5": (
        "27*x*y^2 + 16*x^2 - 36*x*y + 8*x - y + 1",
        lambda t: ((t - 1) / (t + 2) ** 2, t**2 / ((t + 2) * (t - 1))),
    ),
    "horn_h6": ("x*y^2 - y - 1", lambda t: ((t + 1) / t**2, t)),
}
VALUES = [Fraction(2, 7), Fraction(3, 11), Fraction(5, 13), Fraction(4, 17)]
PLANE, LINE = FunctionField(("x", "y")), FunctionField(("t",))
KEPT, SOLVED = 6, 8


def taylor_solutions(ideal, centre):
    """By an ansatz: the solutions at a point up to the order KEPT."""
    x, y = map(PLANE, "xy")
    shift = {"x": x + centre[0], "y": y + centre[1]}
    moved = [
        Operator(PLANE, {m: c.substitute(shift) for m, c in g.terms.items()})
        for g in ideal.generators
    ]
    powers = [m for degree in range(SOLVED + 1) for m in monomials.of_degree(2, degree)]
    equations = []
    for operator in moved:
        images = [operator(PLANE.monomial(m)).coefficients() for m in powers]
        complete = (m for m in powers if sum(m) + operator.order <= SOLVED)
        equations += [[image.get(m, 0) for image in images] for m in complete]
    low = [m for m in powers if sum(m) <= KEPT]
    kernel = Matrix(PLANE, equations).kernel()
    jets, _ = kernel.select(range(kernel.height), range(len(low))).rref()
    terms = [(x - centre[0]) ** i * (y - centre[1]) ** j for i, j in low]
    return [PLANE.dot(zip(jet, terms, strict=True)) for jet in jets]


def assert_holds_for_taylor_solutions(problem, answer, parametrisation):
    values = dict(zip(problem.field.parameters, VALUES, strict=False))
    curve = dict(zip("xy", parametrisation(LINE("t") + 5), strict=True))
    assert not answer.hypersurface.substitute(curve, LINE)
    centre = [value.substitute({"t": 0}).as_fraction() for value in curve.values()]
    solutions = taylor_solutions(problem.substitute(values), centre)
    assert len(solutions) == answer.rank
    for name, matrix in answer.matrices.items():
        on_curve = matrix.substitute(values, PLANE).substitute(curve, LINE)
        for solution in solutions:
            vector = [element.substitute(values, PLANE)(solution) for element in answer.basis]
            there = [value.substitute(curve, LINE) for value in vector]
            for row, value, element in zip(on_curve, vector, answer.basis, strict=True):
                slope = value.diff(name).substitute(curve, LINE)
                residual = slope - LINE.dot(zip(row, there, strict=True))
                highest = max(element.order + 1, *(e.order for e in answer.basis))
                assert not residual or valuation(residual, "t") > KEPT - highest


@pytest.mark.parametrize("name", CURVES)
def test_rank_3_on_the_curve_and_the_matrices_hold_for_taylor_solutions(name):
    problem, (polynomial, parametrisation) = dmodbridge.load(example(name)), CURVES[name]
    answer = dmodbridge.restrict(problem, on=polynomial)
    assert list(map(str, answer.basis)) == ["1", "dx", "dy"]
    assert_holds_for_taylor_solutions(problem, answer, parametrisation)


def test_a_named_basis():
    problem = dmodbridge.load(example("appell_f4"))
    answer = dmodbridge.restrict(problem, on=KALLEN, basis=f"1, theta_x, dy + ({KALLEN})*dx")
    assert_holds_for_taylor_solutions(problem, answer, CURVES["appell_f4"][1])


@pytest.mark.parametrize(
    ("basis", "cause"),
    [
        ("1, dx", "the rank is 3"),
        (f"1, dx, dx + ({KALLEN})*dy", "combination"),
        ("1, (x - y - 1)*dx + 2*dy, 2*y*dx + (x - y - 1)*dy", "dependent on the hypersurface"),
        (f"1, dx, 1/({KALLEN})*dy", "pole"),
    ],
)
def test_what_is_not_a_basis_there(basis, cause):
    with pytest.raises(NoAnswerError, match=cause):
        dmodbridge.restrict(example("appell_f4"), on=KALLEN, basis=basis)


def test_outside_the_singular_locus_the_rank_stays():
    problem = dmodbridge.load(example("appell_f4"))
    answer = dmodbridge.restrict(problem, on="x^2 + y^2 = 1")
    assert answer.rank == 4
    circle = lambda t: (2 * t / (1 + t**2), (1 - t**2) / (1 + t**2))  # noqa: E731
    assert_holds_for_taylor_solutions(problem, answer, circle)


def test_denominators_vanish_only_where_the_curve_meets_the_singular_locus():
    answer = dmodbridge.restrict(example("appell_f4"), on=KALLEN, set="a=1/3,b=1/5,c1=1/7,c2=1/11")
    assert {str(factor) for factor, _ in answer.system.denominator().factors()} == {"x", "y"}


@pytest.mark.parametrize(("power", "rank"), [(2, 3), (-1, 0), (Fraction(1, 3), 0)])
def test_solutions_with_a_zero_or_a_pole_on_the_curve(power, rank):
    f4 = dmodbridge.load(example("appell_f4"))
    f4 = f4.substitute(dict(zip(f4.field.parameters, VALUES, strict=True)))
    x, y = map(PLANE, "xy")
    factor = {(x - y) ** 2 - 2 * (x + y) + 1: PLANE(-power)}
    problem = LeftIdeal(PLANE, (conjugate(g, factor) for g in f4.generators))
    answer = dmodbridge.restrict(problem, on=KALLEN)
    assert answer.rank == rank
    if rank:
        assert min(element.order for element in answer.basis) == power
        assert_holds_for_taylor_solutions(problem, answer, CURVES["appell_f4"][1])


def test_a_surface_that_depends_on_a_parameter_and_has_no_real_point():
    ideal = dmodbridge.ideal(["(x^2 + m^2)*dx - 6*x", "dy - z", "dz - y"], "x,y,z", "m")
    answer = dmodbridge.restrict(ideal, on="x^2 + m^2")
    (element,) = answer.basis
    value = element((ideal.field("x") ** 2 + ideal.field("m") ** 2) ** 3)
    difference = answer.matrices["x"][0, 0] - value.diff("x") / value
    assert str(element) == "dx^3"
    assert (answer.hypersurface, 1) in difference.factors()
    assert [str(answer.matrices[name][0, 0]) for name in "yz"] == ["z", "y"]


def test_a_hyperplane_is_a_hypersurface_too():
    on = dmodbridge.restrict(example("appell_f2"), on="x")
    at = dmodbridge.restrict(example("appell_f2"), at="x=0")
    assert (on.basis, str(on.matrices["y"])) == (at.basis, str(at.matrices["y"]))


def test_a_reducible_polynomial_is_refused_with_its_factors():
    with pytest.raises(InputError, match=r"not irreducible.*x - y, x \+ y"):
        dmodbridge.restrict(example("appell_f4"), on="x^2 - y^2")


def test_the_system_is_integrable_on_a_surface():
    kallen = "x1^2 + x2^2 + x3^2 - 2*(x1*x2 + x1*x3 + x2*x3)"
    answer = dmodbridge.restrict(example("triangle"), on=kallen)
    surface = FunctionField(("u", "v"))
    u, v = map(surface, "uv")
    pulled = answer.system.substitute({"x1": u**2, "x2": v**2, "x3": (u + v) ** 2}, surface)
    assert (answer.rank, pulled.is_integrable()) == (3, True)

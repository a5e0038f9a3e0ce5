import json
from fractions import Fraction
from math import factorial

import pytest
import sympy
from known import ROOT

import dmodbridge
from dmodbridge import matrix, pfaffian_system, restrict
from dmodbridge.algebra import Matrix
from dmodbridge.connections.laurent import pole_order
from dmodbridge.errors import CertificateError, InputError, NoAnswerError
from dmodbridge.expansions.cascade import BlockEquations

BHABHA = ROOT / "examples/bhabha_box.toml"
EQUATION_5_29 = [[1, 0, 0, 0, 0], [0, 1, 0, "z2*eps/(1 - 2*eps)", 0]]
EQUATION_5_38 = [
    ["-eps/z2", 0, 0],
    [0, 0, 0],
    ["2*(1 - 2*eps)/(z2^2*(z2 + 1))", "2*(2*eps - 1)/(z2*(z2 + 1))", "-(z2 + eps + 1)/(z2^2 + z2)"],
]
EQUATION_5_40 = [
    [1, 0, 0, "z2*eps/(1 - eps)", "z2*eps/(2*(1 - eps))"],
    [0, 1, 0, 0, 0],
    [0, 0, 1, 0, 0],
]
EQUATION_5_47 = [[0, 0], ["(eps - 1)/z2^2", "-1/z2"]]


def in_z2(rows):
    return matrix(rows, "z2", "eps")


def names(elements):
    return ", ".join(map(str, elements))


def solved_by(columns, variables, parameters=()):
    """The system with this rational fundamental matrix."""
    fundamental = matrix(columns, variables, parameters)
    zero = Matrix.zeros(fundamental.field, *fundamental.shape)
    field = fundamental.field
    return dmodbridge.PfaffianSystem(field, dict.fromkeys(field.variables, zero)).in_basis(
        fundamental
    )


def test_bhabha_box_has_the_sectors_of_the_paper():
    answer = restrict(BHABHA, at="z1=0", log=True)
    hard, soft = answer.sectors
    assert (answer.system, answer.relations) == (hard.system, hard.relations)
    assert (str(hard.exponent), hard.log_power, names(hard.basis)) == ("0", 0, "F2, F3, F5")
    assert (hard.relations, hard.matrices["z2"]) == (in_z2(EQUATION_5_29), in_z2(EQUATION_5_38))
    assert (str(soft.exponent), soft.log_power, names(soft.basis)) == ("-eps", 1, "F1/z1, F4")
    assert (soft.relations, soft.matrices["z2"]) == (in_z2(EQUATION_5_40), in_z2(EQUATION_5_47))
    assert hard.map_back == in_z2(
        [[0, 0, 0], [1, 0, 0], [0, 1, 0], ["(2*eps - 1)/(z2*eps)", 0, 0], [0, 0, 1]]
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_a_random_gauge_with_poles_leaves_the_sectors(seed, random_gauge):
    system = dmodbridge.load(BHABHA)
    gauge = random_gauge(5, [system.field("z1")], seed)
    assert pole_order(gauge, "z1") > 1

    def old(row, factor=""):
        return " + ".join(f"({entry})*F{j}{factor}" for j, entry in enumerate(gauge.rows[row], 1))

    moved = system.gauge(gauge)
    answer = restrict(moved, at="z1=0", log=True, basis=[old(1), old(2), old(4)])
    found = [(str(s.exponent), s.rank, s.log_power) for s in answer.sectors]
    assert found == [("0", 3, 0), ("-eps", 2, 1)]
    assert answer.matrices["z2"] == answer.sectors[0].matrices["z2"] == in_z2(EQUATION_5_38)
    soft = restrict(moved, at="z1=0", log=True, basis=[old(0, "/z1"), old(3)]).sectors[1]
    assert soft.matrices["z2"] == in_z2(EQUATION_5_47)


@pytest.mark.parametrize("order", [0, 3])
def test_bhabha_box_leaves_no_residual_up_to_the_order(order, residual):
    system = dmodbridge.load(BHABHA)
    answer = restrict(system, at="z1=0", log=True, order=order)
    assert answer.terms == answer.sectors[0].terms
    for sector in answer.sectors:
        assert max(term.power for term in sector.terms) == order
        # The tadpole starts at z1^1, and the matrices divide it by z1.
        assert residual(system, "z1", sector, sector.exponent) >= (order and order + 1)


@pytest.mark.parametrize("seed", range(2))
def test_terms_with_poles_leave_no_residual(seed, random_gauge, residual):
    rows = [["1/x", "y/x", 0], [0, "1/x + 1/(1 - x)", "y/x"], ["1/y^2", 0, "1/x"]]
    system = pfaffian_system({"x": rows}, "y")
    system = system.gauge(random_gauge(3, [system.field("x")], seed))
    (sector,) = restrict(system, at="x=0", log=True, order=12).sectors
    assert sector.log_power == 2
    assert residual(system, "x", sector) >= 14 - pole_order(system.matrices["x"], "x") > 3


def test_bessel_series_with_a_logarithm():
    bessel = dmodbridge.ideal("theta_x^2 - x", "x")
    (sector,) = restrict(bessel, at="x=0", log=True, order=5, basis="1,theta_x").sectors
    first = {(t.power, t.log_power): t.matrix.rows[0] for t in sector.terms}
    for k in range(6):
        term, harmonic = Fraction(1, factorial(k) ** 2), sum(Fraction(1, j + 1) for j in range(k))
        assert first[k, 0] == (term, -2 * harmonic * term)
        assert first[k, 1] == (0, term)


def test_conjugate_exponents_share_a_sector():
    """x^λ·(1 + x/(2λ + 1) + …) for λ² = 2, and 1/(2λ + 1) = (2λ − 1)/7."""
    equation = dmodbridge.ideal("theta_x^2 - 2 - x", "x")
    answer = restrict(equation, at="x=0", log=True, order=1)
    (sector,) = answer.sectors
    assert (answer.rank, sector.rank, sector.log_power) == (0, 2, 0)
    assert (names(sector.exponent), names(sector.basis)) == ("sqrt(2), -sqrt(2)", "1, x*dx")
    assert sector.residue == matrix([[0, 1], [2, 0]], ())
    assert {t.power: t.matrix.rows[0] for t in sector.terms}[1] == (Fraction(-1, 7), Fraction(2, 7))
    squared = dmodbridge.ideal("(theta_x^2 - 2)*((theta_x - 1)^2 - 2) - x", "x")
    assert [s.log_power for s in restrict(squared, at="x=0", log=True, order=2).sectors] == [1]


def test_a_solution_that_vanishes_to_high_order_is_kept():
    answer = restrict(solved_by([[1, 0], ["y", "x^5*y^2"]], "x, y"), at="x=0")
    assert answer.rank == 2
    assert answer.relations == matrix([[1, "-1/y"]], "y")
    named = restrict(solved_by([[1, 0], ["y", "x^5*y^2"]], "x, y"), at="x=0", basis="1,F2/x^5")
    assert named.matrices["y"] == matrix([[0, 0], [0, "2/y"]], "y")


def test_a_pole_is_reported():
    answer = restrict(solved_by([["y/x^2 + 1", 0], [0, "y"]], "x, y"), at="x=0", order=0)
    assert names(answer.components) == names(answer.basis) == "x^2*F1, F2"
    assert any("pole" in note for note in answer.notes)
    assert [(t.power, str(t.matrix[0, 0])) for t in answer.terms] == [(-2, "1"), (0, "1/y")]


def test_the_order_of_the_limits_matters_where_a_third_singularity_meets_them():
    system = pfaffian_system({v: [["a/(x + y)"]] for v in "xy"}, "a")
    for at in (["x=0", "y=0"], ["y=0", "x=0"]):
        answer = restrict(system, at=at, log=True, order=1)
        (sector,) = answer.sectors
        assert (answer.rank, names(sector.exponent)) == (0, "0, a")
        terms = [(t.power, str(t.matrix[0, 0])) for t in sector.terms]
        assert terms == [((0, 0), "1"), ((1, -1), "a")]


@pytest.mark.parametrize("seed", range(8))
def test_sectors_at_a_crossing_after_a_random_gauge(seed, random_gauge):
    """The solutions are 1, log(x) + log(y), x²·y^a and 1/y."""
    plain = {
        "x": [[0, "1/x", 0, 0], [0] * 4, [0, 0, "2/x", 0], [0] * 4],
        "y": [[0, "1/y", 0, 0], [0] * 4, [0, 0, "a/y", 0], [0, 0, 0, "-1/y"]],
    }
    system = pfaffian_system(plain, "a")
    system = system.gauge(random_gauge(4, list(map(system.field, "xy")), seed))
    answer = restrict(system, at="x=0,y=0", log=True)
    found = [(names(s.exponent), s.rank, s.log_power) for s in answer.sectors]
    assert (answer.rank, found) == (2, [("0, 0", 3, (1, 1)), ("0, a", 1, (0, 0))])


def test_logarithms_of_two_hyperplanes():
    """The solutions are 1 and log(x) + 2·log(y) + x·y."""
    system = pfaffian_system({"x": [[0, "1/x + y"], [0, 0]], "y": [[0, "2/y + x"], [0, 0]]})
    answer = restrict(system, at="x=0,y=0", log=True, order=1)
    (sector,) = answer.sectors
    assert (answer.rank, sector.log_power) == (1, (1, 1))
    assert {(t.power, t.log_power): t.matrix.rows[0] for t in sector.terms} == {
        ((0, 0), (0, 0)): (1, 0),
        ((0, 0), (1, 0)): (0, 1),
        ((0, 0), (0, 1)): (0, 2),
        ((1, 1), (0, 0)): (0, 1),
    }


@pytest.mark.parametrize("at", ["z1=z2=z3", ["z1=z2", "z1=z3"]])
def test_a_smooth_limit_is_a_substitution(at):
    system = dmodbridge.load(ROOT / "examples/sunrise.toml")
    z = system.field.without(["z1", "z2"])("z3")
    assert restrict(system, at=at).system == system.substitute({"z1": z, "z2": z})


def test_a_slanted_singular_hyperplane_and_infinity():
    """The solutions are (x − y)^a and x·y."""
    matrices = {"x": [["a/(x - y)", 0], [0, "1/x"]], "y": [["a/(y - x)", 0], [0, "1/y"]]}
    system = pfaffian_system(matrices, "a")
    assert restrict(system, at="x=y").matrices["y"] == matrix([["2/y"]], "y", "a")
    far = restrict(system, at="x=infinity", log=True)
    assert (names(far.basis), far.matrices["y"]) == ("F2/x", matrix([["1/y"]], "y", "a"))
    assert [str(sector.exponent) for sector in far.sectors] == ["0", "-a"]


def test_places_from_sympy():
    x, y = sympy.symbols("x y")
    system = pfaffian_system({"x": [["1/x"]], "y": [["1/y"]]})
    assert restrict(system, at=sympy.Eq(x, y)).matrices["y"] == matrix([["2/y"]], "y")
    assert names(restrict(system, at=[{x: sympy.oo}, {y: 0}]).basis) == "F1/(x*y)"


def test_appell_f2_through_its_pfaffian_system_gives_4_22():
    answer = restrict(ROOT / "examples/appell_f2.toml", at="x=0", order=0, basis="1,dy")
    expected = [[0, 1], ["-b2*a/(y*(y - 1))", "(c2 - (a + b2 + 1)*y)/(y*(y - 1))"]]
    assert answer.matrices["y"] == matrix(expected, "y", answer.system.field.parameters)


@pytest.mark.parametrize("basis", ["2,3,5", "F2, F3, F5", "F2 + z1*F1, F3, (1 + z1)*F5"])
def test_ways_to_name_a_basis(basis):
    assert restrict(BHABHA, at="z1=0", basis=basis).matrices["z2"] == in_z2(EQUATION_5_38)


def test_a_basis_of_derivatives():
    answer = restrict(BHABHA, at="z1=0", basis="F3, F5, F5*dz2")
    assert answer.matrices["z2"].rows[1] == (0, 0, 1)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, InputError, "--at, --on or --symmetric"),
        ({"at": "z1"}, InputError, "such as x=0"),
        ({"at": "w=0"}, InputError, "'w'"),
        ({"at": "eps=0"}, InputError, "no variable"),
        ({"at": "z1^2=z2^2"}, InputError, "choose a factor: z1 - z2, z1 \\+ z2"),
        ({"at": "z1=1/z2"}, InputError, "polynomials"),
        ({"at": ["z1=0", "z1=0"]}, InputError, "already holds"),
        ({"at": ["z1=infinity", "z2=z1"]}, InputError, "already gone"),
        ({"at": "z1=0", "basis": "F2,F4,F5"}, NoAnswerError, "element 2, F4"),
        ({"at": "z1=0", "basis": "F2,F3"}, NoAnswerError, "3 elements"),
        ({"at": "z1=0", "basis": "F2*F3,F4,F5"}, InputError, "element 1: .* not linear"),
        ({"at": "z1=0", "basis": "2,3,6"}, InputError, "no component 6"),
        ({"at": "z1=0", "component": 2}, InputError, "needs --symmetric"),
        ({"at": "z1=0", "on": "z2"}, InputError, "together"),
        ({"on": "z1*z2"}, InputError, "not irreducible"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        restrict(BHABHA, **options)


def test_an_irregular_limit_is_refused():
    with pytest.raises(NoAnswerError, match="irregular at x = 1"):
        restrict(pfaffian_system({"x": [["1/(x - 1)^2"]]}), at="x=1")


def test_the_command_in_every_format(command, tmp_path):
    arguments = ("restrict", BHABHA, "--at", "z1=0", "--log", "--order", 1, "--set", "eps=1/7")
    answer = json.loads(command(*arguments, "--format", "json")[1])
    assert (answer["rank"], answer["variables"]) == (3, ["z2"])
    assert [(s["exponent"], s["log_power"]) for s in answer["sectors"]] == [("0", 0), ("-1/7", 1)]
    for name in ("text", "latex", "mathematica"):
        code, out, _ = command(*arguments, "--format", name)
        assert (code, "sectors" in out) == (0, True)
    assert command(*arguments[:4], "--format", "toml", "-o", tmp_path / "limit.toml")[0] == 0
    assert dmodbridge.load(tmp_path / "limit.toml").matrices["z2"] == in_z2(EQUATION_5_38)


def test_a_large_triangular_system_leaves_no_residual(residual):
    system = dmodbridge.load(ROOT / "tests/expansions/triangular.m", variables="x")
    sectors = restrict(system, at="x=0", log=True, order=2).sectors
    assert [str(s.exponent) for s in sectors] == ["0", "-eps", "-2*eps", "-3*eps"]
    assert sum(s.rank for s in sectors) == 20
    # The couplings have double poles, so the term of order 3 is missed at order 2.
    assert residual(system, "x", sectors[-1], sectors[-1].exponent) >= 2


def test_a_fault_in_the_recursion_is_caught(monkeypatch):
    right = BlockEquations.solve

    def wrong(self, power, known):
        return [{logs: 2 * c for logs, c in each.items()} for each in right(self, power, known)]

    monkeypatch.setattr(BlockEquations, "solve", wrong)
    with pytest.raises(CertificateError, match="leaves a residual"):
        restrict(BHABHA, at="z1=0", log=True, order=1)

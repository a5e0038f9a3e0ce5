"""The symmetries of arXiv:2305.01585, sections 5.4 and 5.5.4, and the command itself."""

import json
from itertools import permutations

import pytest

import dmodbridge
from dmodbridge.algebra import Matrix
from dmodbridge.homomorphisms.summands import symmetry_relations

SUNRISE, DOUBLE_BOX = "examples/sunrise.toml", "examples/euler_double_box.toml"


def span(matrices):
    return Matrix(matrices[0].field, (matrix.entries() for matrix in matrices)).rref()[0]


@pytest.fixture(scope="module")
def equal_masses():
    return dmodbridge.eigenring(SUNRISE, at="z1=z2=z3")


def test_sunrise_eigenring_is_spanned_by_the_permutations_of_its_lines(equal_masses):
    identity = Matrix.identity(equal_masses.system.field, 7)
    swaps = [identity.select([*p, 3, *(4 + i for i in p)]) for p in permutations(range(3))]
    assert equal_masses.dimension == 5
    assert span(equal_masses.basis) == span(swaps)


def test_sunrise_at_unequal_masses_has_no_symmetry():
    assert dmodbridge.eigenring(SUNRISE).dimension == 1


def test_sunrise_relations_and_matrix_are_derived():
    answer = dmodbridge.restrict(
        SUNRISE, at="z1=z2=z3", symmetric=True, component=4, basis="F1,F4,F5"
    )
    field = answer.system.field
    printed = [
        [1, -1, 0, 0, 0, 0, 0],
        [1, 0, -1, 0, 0, 0, 0],
        [0, 0, 0, 0, 1, -1, 0],
        [0, 0, 0, 0, 1, 0, -1],
    ]
    assert answer.relations.rref()[0] == Matrix(field, printed).rref()[0]
    z, eps = field("z3"), field("eps")
    q = z * (z - 1) * (9 * z - 1)
    last = [
        2 * (1 - eps) ** 2 / (z * q),
        -(2 * eps - 1) * (3 * eps - 2) * (3 * z - 1) / q,
        -(45 * eps * z**2 - 30 * eps * z + eps - 18 * z**2 + 10 * z) / q,
    ]
    assert answer.matrices["z3"] == Matrix(field, [[2 * (1 - eps) / z, 0, 0], [0, 0, 3], last])
    assert not any("one choice" in note for note in answer.notes)


def test_a_tadpole_keeps_only_the_symmetry_that_fixes_it(equal_masses):
    system = equal_masses.system
    summand = symmetry_relations(system, Matrix.identity(system.field, 7).rows[0])
    assert summand.relations.height == 2
    assert any("one choice" in note for note in summand.notes)


@pytest.fixture(scope="module")
def double_box():
    return dmodbridge.eigenring(DOUBLE_BOX)


def test_double_box_has_an_eigenring_of_dimension_three(double_box):
    assert (double_box.rank, double_box.dimension) == (12, 3)
    assert double_box.system.field.parameters == ("eps", "delta")
    p = double_box.system.matrices["z"]
    point = {"z": 5, "eps": 7, "delta": 11}
    for t in double_box.basis:
        there, slope, connection = (m.substitute(point) for m in (t, t.diff("z"), p))
        assert slope == connection @ there - there @ connection


def test_double_box_goes_from_rank_twelve_to_eight(double_box):
    answer = dmodbridge.restrict(double_box.system, symmetric=True)
    assert (answer.rank, len(answer.symmetry_relations)) == (8, 4)
    # A second route: the derivatives of the integral span rank 8, beside the relations.
    values = {"eps": 7, "delta": 11}
    system = double_box.system.substitute(values)
    rows = [Matrix.identity(system.field, 12).rows[0]]
    while len(rows) < 9:
        rows.append(system.derive_row(rows[-1], "z"))
    relations = answer.relations.substitute(values, system.field)
    assert Matrix(system.field, rows).substitute({"z": 5}).rank() == 8
    assert Matrix(system.field, (*rows, *relations)).substitute({"z": 5}).rank() == 12


def test_an_ideal_has_a_symmetry_that_is_not_constant():
    # The solutions are x^a and x^(a + 2), so every linear map between them is rational.
    ideal = dmodbridge.ideal(["(theta_x - a)*(theta_x - a - 2)"], variables="x", parameters="a")
    answer = dmodbridge.eigenring(ideal)
    assert answer.dimension == 4
    assert any("x" in entry.free_symbols() for t in answer.basis for entry in t.entries())


def test_at_a_point_every_matrix_commutes():
    answer = dmodbridge.eigenring("examples/appell_f2.toml", at="x=0")
    assert (answer.rank, answer.dimension, answer.variables) == (2, 1, ("y",))
    system = dmodbridge.pfaffian("examples/gauss_resonant.toml").system
    assert dmodbridge.eigenring(system, at="x=1/2").dimension == 4


def test_rank_zero_has_dimension_zero():
    ideal = dmodbridge.ideal(["2*x*dx - 1", "dy"], variables="x,y")
    assert dmodbridge.eigenring(ideal, at="x=0").dimension == 0


def test_command_gives_json_and_resumes_from_a_checkpoint(command, tmp_path):
    arguments = ("eigenring", SUNRISE, "--at", "z1=z2=z3", "--format", "json")
    code, out, _ = command(*arguments, "--checkpoint", tmp_path)
    answer = json.loads(out)
    assert (code, answer["dimension"], len(answer["basis"])) == (0, 5, 5)
    assert answer["basis"][0][0] == ["1", "0", "0", "0", "0", "0", "0"]
    assert [bound["hypersurface"] for bound in answer["pole_bounds"]] == [
        "z3",
        "z3 - 1",
        "9*z3 - 1",
    ]
    assert any(tmp_path.iterdir())
    assert command(*arguments, "--checkpoint", tmp_path)[1] == out


def test_command_names_a_bad_place(command):
    code, _, err = command("eigenring", SUNRISE, "--at", "w=0")
    assert code == 2
    assert "--at" in err


def test_the_tadpoles_of_a_bubble_with_equal_masses_are_equal_and_not_zero():
    bubble = dmodbridge.feynman_integral(
        ["k^2 - 1", "(k + p)^2 - 1"],
        loops="k",
        externals="p",
        kinematics={"p^2": "s"},
        variables="s",
        masters=[[1, 0], [0, 1], [1, 1]],
    )
    answer = dmodbridge.restrict(bubble, symmetric=True, component=3)
    assert answer.relations == Matrix(answer.relations.field, [[1, -1, 0]])
    textbook = [[0, 0], ["2*(eps - 1)/(s*(s - 4))", "(2 - eps*s)/(s*(s - 4))"]]
    assert answer.matrices["s"] == dmodbridge.matrix(textbook, "s", "eps")

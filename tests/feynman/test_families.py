"""From propagators to polynomials, and the systems of masters."""

from pathlib import Path

import pytest
import sympy

import dmodbridge as dm

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SUNRISE = ["k1^2 - z1", "k2^2 - z2", "(k1 + k2 + p)^2 - z3"]
MASTERS = [[0, 1, 1], [1, 0, 1], [1, 1, 0], [1, 1, 1], [2, 1, 1], [1, 2, 1], [1, 1, 2]]
MASSES = "z1, z2, z3"


def sunrise(masters=None, propagators=SUNRISE, **changes):
    given = {"loops": "k1, k2", "externals": "p", "kinematics": {"p^2": 1}, "variables": MASSES}
    return dm.feynman_integral(propagators, masters=masters, **given | changes)


def rescaled_sunrise(*scales):
    """The known system, with its first masters multiplied by these functions."""
    diagonal = [*scales, *[1] * (7 - len(scales))]
    rows = [[entry if i == j else 0 for j in range(7)] for i, entry in enumerate(diagonal)]
    return dm.load(EXAMPLES / "sunrise.toml").in_basis(dm.matrix(rows, MASSES, "eps"))


def test_symanzik_polynomials_of_the_sunrise():
    x1, x2, x3, z1, z2, z3 = sympy.symbols("x1:4 z1:4")
    trees = x1 * x2 + x1 * x3 + x2 * x3
    forests = trees * (z1 * x1 + z2 * x2 + z3 * x3) - x1 * x2 * x3
    family = sunrise()
    assert family.U.to_sympy() == trees
    assert family.F.to_sympy() == sympy.expand(forests)
    assert family.field.parameters == ("eps", "delta")


def test_nbox_polynomial_of_the_paper():
    family, euler = (dm.load(EXAMPLES / f"{kind}_nbox.toml") for kind in ("feynman", "euler"))
    assert euler.polynomial == family.G


def test_kinematics_by_invariants_and_only_where_needed():
    def triangle(kinematics):
        propagators = ["k^2", "(k + p)^2", "(k - q)^2"]
        return dm.feynman_integral(
            propagators, loops="k", externals="p, q, r", kinematics=kinematics, variables="s"
        )

    assert str(triangle({"p^2": 0, "q^2": 0, "(p + q)^2": "s"}).F) == "-x2*x3*s"
    with pytest.raises(dm.InputError, match=r"missing for the scalar products p\*q, q\*q$"):
        triangle({"p*p": 0})
    with pytest.raises(dm.InputError, match="contradict"):
        triangle({"p^2": 0, "q^2": 0, "p*q": 1, "q*p": 2})


def test_dots_and_negative_indices():
    # In a product of tadpoles, a dot is a derivative by the mass and a numerator is a constant.
    masters = [[0, 2, 1], [1, 0, 1], [1, 1, -1], *MASTERS[3:]]
    expected = rescaled_sunrise("(1 - eps)/z2", 1, "z1 + z2 + 1 - z3")
    assert dm.pfaffian(sunrise(masters)).system == expected


def test_a_propagator_that_is_only_a_numerator():
    masters = [[*indices, -2 * (indices == [1, 0, 1])] for indices in MASTERS]
    answer = dm.pfaffian(sunrise(masters, [*SUNRISE, "(k1 + p)^2"]))
    assert answer.system == rescaled_sunrise(1, "(z1 + 1)^2 + 4*z1/(4 - 2*eps)")
    assert any("numerators only" in note for note in answer.notes)


def test_the_sign_of_a_propagator_counts():
    flipped = sunrise(MASTERS, ["z1 - k1^2", *SUNRISE[1:]])
    signs = [(-1) ** indices[0] for indices in MASTERS]
    assert dm.pfaffian(flipped).system == rescaled_sunrise(*signs)


@pytest.mark.parametrize("value", ["1", "2/7"])
def test_numbers_for_the_dimension(value):
    known = dm.load(EXAMPLES / "sunrise.toml")
    expected = known.substitute({"eps": known.field(sympy.Rational(value))})
    assert dm.pfaffian(sunrise(MASTERS), set=f"eps={value}").system == expected


def test_a_pole_in_the_dimension_is_refused():
    with pytest.raises(dm.NoAnswerError, match="pole at dimension 4"):
        dm.pfaffian(sunrise([[0, 3, 1], *MASTERS[1:]]), set="eps=0")


def test_double_box_masters_with_a_numerator():
    given = dm.load(EXAMPLES / "feynman_double_box.toml").file_entries()["feynman"]
    lower = "0100101 1001001 0010011 1011010 1010101 0101011 1110101 0101111 1101101 0110111"
    masters = [[*map(int, word), 0, 0] for word in [*lower.split(), "1111111"]]
    family = dm.feynman_integral(
        [*given["propagators"], "(k1 + p1 + p2 + p3)^2", "(k2 + p1)^2"],
        masters=[*masters, [1] * 7 + [-1, 0]],
        variables="z",
        **{key: given[key] for key in ("loops", "externals", "kinematics")},
    )
    system = dm.pfaffian(family).system
    matrix, z, eps = system.matrices["z"], system.field("z"), system.field("eps")
    # The sunrise in the t channel is a power of t, and the one in the s channel is constant.
    assert matrix.rows[0] == ((1 - 2 * eps) / z, *[0] * 11)
    assert not any(matrix.rows[1])
    assert {str(f) for f, _ in system.denominator().factors()} == {"z", "z + 1", "eps"}


def test_forward_scattering_has_more_masters_than_critical_points():
    def box(words):
        return dm.feynman_integral(
            ["k^2 - 1", "(k + p)^2 - 1", "(k + p + q)^2 - 1", "(k + q)^2 - 1"],
            loops="k",
            externals="p, q",
            kinematics={"p^2": 0, "q^2": 0, "p*q": "s/2"},
            masters=[list(map(int, word)) for word in words.split()] or None,
            variables="s",
        )

    six = "0001 0101 1010 0111 1011 1101"
    assert dm.rank(box(six)) == 6
    assert dm.pfaffian(box(six + " 1110")).rank == 7
    with pytest.raises(dm.NoAnswerError, match="7 masters are needed"):
        dm.pfaffian(box(six))
    # No facet shows that equal regulators are special here, but the elimination does.
    with pytest.raises(dm.NoAnswerError, match="resonant: the integrals do not reduce"):
        dm.pfaffian(box(""))


@pytest.mark.parametrize(
    ("masters", "message"),
    [
        (MASTERS[:6], "7 masters are needed, but 6 were given"),
        ([*MASTERS, [2, 2, 1]], "7 masters are needed, but 8 were given"),
        ([*MASTERS[:6], [0, 2, 1]], r"number 7, \[0, 2, 1\], .* 7 independent masters"),
        ([*MASTERS[:6], [1, 0, 0]], r"\[1, 0, 0\] is scaleless; 7 independent masters"),
    ],
)
def test_masters_that_are_not_a_basis(masters, message):
    with pytest.raises(dm.NoAnswerError, match=f"not a basis: .*{message}"):
        dm.pfaffian(sunrise(masters))


def test_scaleless_families():
    for propagators, loops in [(["k^2", "(k + p)^2"], "k"), (["k^2 - 1"], "k, l")]:
        family = dm.feynman_integral(propagators, loops=loops, externals="p", kinematics={"p^2": 0})
        with pytest.raises(dm.NoAnswerError, match="scaleless"):
            dm.pfaffian(family)


def test_integer_indices_without_masters_are_resonant():
    with pytest.raises(dm.NoAnswerError, match=r"resonant.*masters"):
        dm.pfaffian(sunrise(), set="delta=0")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"propagators": ["k1 - z1"]}, "propagators: item 1: each term"),
        ({"propagators": ["k1^2", "p^2"]}, "item 2: this propagator has no loop momentum"),
        ({"propagators": ["(k1 + q)^2"]}, "undeclared name 'q'"),
        ({"masters": [[1, 1]]}, "masters: .* one index for each of 3"),
        ({"masters": [[1, 1, "1"]]}, "masters: row 1: entry 3: expected a whole number"),
        ({"masters": [[1, 1, 10**6]]}, "limit"),
        ({"kinematics": {"k1*p": 1}}, "product of external momenta"),
        ({"dimension": "z1"}, "dimension: .*z1 is a variable"),
        ({"loops": ""}, "at least one loop"),
        ({"dimension": "4 - delta", "parameters": "delta"}, "'delta' is the regulator"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(dm.InputError, match=message):
        sunrise(**changes)


@pytest.mark.parametrize("name", ["feynman_sunrise", "feynman_nbox", "euler_nbox", "gkz_triangle"])
def test_problem_files_read_back(name, tmp_path):
    problem = dm.load(EXAMPLES / f"{name}.toml")
    last = problem.field.parameters[-1]
    for version in (problem, problem.substitute({last: problem.field.without([last])(2) / 7})):
        (tmp_path / "copy.toml").write_text(dm.dumps(version))
        assert dm.load(tmp_path / "copy.toml") == version


def test_masters_take_the_regulator_out_of_the_parameters():
    """The tadpole is a constant times m^(1 - eps)."""
    tadpole = dm.feynman_integral(["k^2 - m"], loops="k", variables="m").with_masters([[1]])
    assert tadpole.field.parameters == ("eps",)
    assert dm.evaluate(tadpole, set="eps=1/2", start=1, values=[1], to=4).values[0].contains(2)

"""Expected values are the textbook thresholds, Gram determinants and discriminants."""

import json

import pytest
from known import ROOT

import dmodbridge
from dmodbridge import feynman_graph, landau
from dmodbridge.errors import InputError, NoAnswerError, UnsupportedError
from dmodbridge.feynman import singularities as native

DOUBLE_BOX = ROOT / "examples/feynman_double_box.toml"
TWO_LEGS = {"legs": {"p": 1, "-p": 2}, "kinematics": {"p*p": "s"}, "variables": "s"}
SUNRISE = feynman_graph([[1, 2, 1]] * 3, **TWO_LEGS)
BUBBLE = dmodbridge.load(ROOT / "examples/feynman_bubble.toml")


def triangle(third, variables):
    kinematics = {"p*p": "a", "q*q": "b", "p*q": f"({third} - a - b)/2"}
    edges, legs = [[1, 2, 0], [2, 3, 0], [3, 1, 0]], {"p": 1, "q": 2, "-p-q": 3}
    return feynman_graph(edges, legs=legs, kinematics=kinematics, variables=variables)


def euler(polynomial, variables="z"):
    return dmodbridge.euler_integral(polynomial, "x", ["a", "b"], variables, "a, b")


def found(problem, **options):
    return set(map(str, landau(problem, **options).hypersurfaces))


CASES = {
    "double box": (DOUBLE_BOX, {"z", "z + 1"}),
    "sunrise": (SUNRISE, {"s", "s - 1", "s - 9"}),
    "banana": (feynman_graph([[1, 2, 1]] * 4, **TWO_LEGS), {"s", "s - 4", "s - 16"}),
    "bubble": (feynman_graph([[1, 2, 4], [1, 2, 9]], **TWO_LEGS), {"s", "s - 1", "s - 25"}),
    "cut": (feynman_graph([[1, 2, 1]] * 2, cuts=[1, 2], **TWO_LEGS), {"s", "s - 4"}),
    "Källén": (
        triangle("c", "a, b, c"),
        {"a", "b", "c", "a^2 - 2*a*b + b^2 - 2*a*c - 2*b*c + c^2"},
    ),
    # This one is a difference of bubbles over a − b, a pole that no master has.
    "reducible": (triangle(0, "a, b"), {"a", "b", "a - b"}),
    "cubic": (euler("1 + x + z*x^3"), {"z", "27*z + 4"}),
    "pole in g": (euler("1 + x + x^2/(z - 1)"), {"z - 1", "z - 5"}),
    "irrational": (euler("x^2 + z*x + 2"), {"z^2 - 8"}),
}


@pytest.mark.parametrize("name", CASES)
def test_known_singularities_are_confirmed_by_both_engines(name):
    problem, expected = CASES[name]
    report = dmodbridge.check(problem, tasks="landau", backends="native,singular,macaulay2")
    assert report.verdict == "agree"
    for cell in report.tasks["landau"].backends.values():
        assert set(map(str, cell.answer.hypersurfaces)) == expected
    assert "not that none is missing" in str(report)


@pytest.mark.parametrize("name", ["sunrise", "reducible", "Källén"])
def test_generic_indices_and_no_symmetries_give_the_same(name):
    family, expected = CASES[name]
    assert found(family.euler_integral()) == found(family, no_symmetries=True) == expected


def test_a_regulator_of_ones_own_asks_for_generic_indices():
    box = ROOT / "examples/feynman_nbox.toml"
    assert "integer indices" in landau(box).notes[0]
    answer = landau(box, set="delta=1/3")
    assert "generic exponents" in answer.notes[0]
    assert list(map(str, answer.hypersurfaces)) == ["z", "z + 1"]


def test_masses_may_stay_parameters_and_the_dimension_a_number():
    bubble = feynman_graph(
        [[1, 2, "m^2"], [1, 2, "n^2"]], parameters="m,n", dimension=2, **TWO_LEGS
    )
    s, m, n = map(bubble.field, "smn")
    assert {each**2 for each in landau(bubble).hypersurfaces} == {
        each**2 for each in (s, s - (m + n) ** 2, s - (m - n) ** 2)
    }


@pytest.fixture
def with_a_poor_basis(monkeypatch):
    """Masters that become dependent at z = 7 and at z² = −3."""
    good = native._at_generic_exponents

    def poor(*arguments):
        system, further = good(*arguments)
        rows = dmodbridge.matrix([["(z - 7)^3", 1], [0, "z^2 + 3"]], "z")
        return system.in_basis(rows), further

    monkeypatch.setattr(native, "_at_generic_exponents", poor)


@pytest.mark.usefixtures("with_a_poor_basis")
@pytest.mark.parametrize("backend", ["native", "singular"])
def test_poles_that_only_the_basis_has_are_dropped(backend):
    assert found(euler("1 + x + z*x^2"), backend=backend) == {"z", "4*z - 1"}


@pytest.mark.usefixtures("with_a_poor_basis")
@pytest.mark.parametrize("verdict", [False, True])
def test_check_catches_a_broken_test_of_the_poles(verdict, monkeypatch):
    monkeypatch.setattr(native, "is_apparent", lambda *_: verdict)
    report = dmodbridge.check(euler("1 + x + z*x^2"), tasks="landau", backends="native,singular")
    assert report.verdict == "disagree"


def test_the_command(command, tmp_path):
    code, out, _ = command("landau", DOUBLE_BOX, "--format", "json", "--backend", "singular")
    answer = json.loads(out)
    assert (code, answer["hypersurfaces"]) == (0, ["z", "z + 1"])
    assert any("falls from 12" in note for note in answer["notes"])
    picture = tmp_path / "curves.png"
    assert command("landau", ROOT / "examples/feynman_bhabha_box.toml", "--plot", picture)[0] == 0
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_refusals():
    with pytest.raises(UnsupportedError, match="singular-locus"):
        landau(ROOT / "examples/bhabha_box.toml")
    with pytest.raises(InputError, match="needs a variable"):
        landau(BUBBLE, set="s=2")
    with pytest.raises(NoAnswerError, match="scaleless"):
        landau(feynman_graph([[1, 2, 0]] * 2, **{**TWO_LEGS, "kinematics": {"p*p": 0}}))


def test_singular_locus_points_here():
    assert any("`landau`" in note for note in dmodbridge.singular_locus(BUBBLE).notes)

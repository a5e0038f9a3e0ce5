"""What is printed about a family holds for its integrals, and advice works when followed."""

import re

import pytest
from known import example, fault

import dmodbridge as dm


@pytest.mark.parametrize(
    ("name", "rank", "relation"),
    [
        ("equal_mass_bubble", 2, "j(1, 0) - j(0, 1)"),
        ("triangle_two_masses", 4, "j(1, 0, 0) - j(0, 0, 1)"),
        ("massless_kite", 2, "j(1, 0, 0, 1, 1) - j(0, 1, 1, 0, 1)"),
    ],
)
def test_only_symmetries_relate_integrals(name, rank, relation):
    answer = dm.restrict(fault(f"{name}.toml"), symmetric=True)
    assert (answer.rank, list(map(str, answer.symmetry_relations))) == (rank, [relation])


def test_symmetries_that_appear_in_a_limit():
    sunrise = dm.load(example("feynman_sunrise"))
    assert dm.restrict(sunrise, at="z1=z2", symmetric=True).rank == 5
    assert dm.restrict(sunrise, at="z1=2*z2", symmetric=True).rank == 7
    regulated = dm.feynman_integral(
        ["k^2 - m", "(k + p)^2 - 1"],
        loops="k",
        externals="p",
        kinematics={"p^2": "s"},
        variables="s, m",
    )
    assert [dm.restrict(regulated, at=f"m={m}", symmetric=True).rank for m in (1, 2)] == [2, 3]


def test_relations_of_bare_matrices_depend_on_boundary_values():
    matrices = dm.pfaffian(fault("equal_mass_bubble.toml")).system
    notes = dm.restrict(matrices, symmetric=True).notes
    assert any("depend on the boundary values" in note for note in notes)


def test_masters_that_diverge_are_named():
    path = fault("bubble_in_four_dimensions.toml")
    for answer in (dm.pfaffian(path), dm.series(path, order=1), dm.restrict(path, at="s=0")):
        assert "may diverge at dimension 4: (2, 0), (0, 2)." in str(answer)
    finite = dm.pfaffian(example("feynman_bubble"), set="eps=1/2", masters="2,0;1,1")
    assert "diverge" not in str(finite)


@pytest.mark.parametrize("masters", [None, "auto", "1,0,0;1,1,0;1,1,1"])
def test_the_advice_for_a_light_like_line_works(masters, tmp_path):
    path = fault("light_like_line.toml")
    with pytest.raises(dm.NoAnswerError, match="light-like line") as refusal:
        dm.pfaffian(path, masters=masters)
    advice = re.search(r"delta = \[.*\]", str(refusal.value))[0]
    mended = tmp_path / "mended.toml"
    mended.write_text(path.read_text().replace("[feynman]\n", f"[feynman]\n{advice}\n"))
    report = dm.check(mended, tasks="rank", backends="native,singular")
    assert report.verdict == "agree"
    assert dm.pfaffian(mended).rank == dm.rank(mended)

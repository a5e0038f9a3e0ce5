from itertools import combinations, product
from random import Random

import pytest

import dmodbridge
from dmodbridge import check, fan, groebner, ideal
from dmodbridge.expansions.cones import PolyhedralCone, orthogonal_complement
from dmodbridge.expansions.weights import dot

TRIANGLE = "examples/triangle.toml"


def test_the_triangle_has_a_cone_for_each_smallest_entry():
    answer = fan(TRIANGLE)
    assert (len(answer.cones), answer.lineality) == (3, ((1, 1, 1),))
    for weight in product(range(3), repeat=3):
        alone = weight.count(min(weight)) == 1
        assert [weight in cone for cone in answer.cones] == [
            alone and entry == min(weight) for entry in weight
        ]
    # arXiv:2303.11105, equation 4.4.
    expected = {"x1*dx1 + x2*dx2 + x3*dx3 + 1", "x2*dx2^2 + dx2", "x3*dx3^2 + dx3"}
    assert set(answer.to_dict()["cones"][0]["initial"]) == expected


def test_a_gkz_fan_has_a_cone_for_each_initial_ideal_of_the_twisted_cubic():
    """The toric ideal has eight initial monomial ideals."""
    cubic = dmodbridge.gkz_system([[1, 1, 1, 1], [0, 1, 2, 3]], ["1/3", "1/5"], "z1,z2,z3,z4")
    assert len(fan(cubic).cones) == 8


@pytest.mark.parametrize("name", ["appell_f4", "horn_h3", "cosmological"])
def test_singular_finds_each_cones_ideal_at_random_weights(name):
    problem, chance = dmodbridge.load(f"examples/{name}.toml"), Random(name)
    cones = fan(problem).cones
    assert len({cone.initial for cone in cones}) == len(cones)
    for _ in range(6):
        weight = [chance.randint(-999, 999) for _ in problem.field.variables]
        (cone,) = (cone for cone in cones if weight in cone)
        assert groebner(problem, weight=weight, backend="singular").initial == cone.initial


def test_engines_walk_the_same_fan():
    report = check(TRIANGLE, tasks="fan", backends="native,singular,macaulay2")
    assert report.verdict == "agree"
    assert {cell.status for cell in report.tasks["fan"].backends.values()} == {"ok"}


def test_trivial_fans():
    assert [cone.inequalities for cone in fan(ideal("dx", "x")).cones] == [()]
    assert [cone.weight for cone in fan("examples/gauss_resonant.toml").cones] == [(-1,), (1,)]


def test_weights_that_form_no_convex_cone_are_listed_in_pieces():
    answer = fan(ideal(["x - 1", "y - 1"], "x,y"))
    for weight in [(1, 2), (2, 1), (-1, 1), (1, -1)]:
        assert [cone.initial for cone in answer.cones if weight in cone] == [(1,)]
    assert "convex" in answer.notes[0]


@pytest.mark.parametrize("seed", range(10))
def test_cones_have_the_rays_that_brute_force_finds(seed):
    chance = Random(seed)
    normals = [(chance.randint(1, 3), *(chance.randint(-2, 2) for _ in range(3))) for _ in range(8)]
    lines = (orthogonal_complement(triple, 4) for triple in combinations(normals, 3))
    edges = {tuple(s * k for k in line[0]) for line in lines if len(line) == 1 for s in (1, -1)}
    cone = PolyhedralCone.of(normals, 4)
    assert set(cone.rays) == {ray for ray in edges if all(dot(u, ray) >= 0 for u in normals)}
    assert all(dot(u, cone.inner) > 0 for u in normals)


@pytest.mark.parametrize("name", ["triangle", "gauss_resonant", "irrational_exponents"])
def test_the_picture_has_a_label_for_each_cone(name, tmp_path):
    answer = fan(f"examples/{name}.toml")
    answer.plot(tmp_path / "fan.svg")
    assert (tmp_path / "fan.svg").read_text().count("$C_{") == len(answer.cones)


def test_three_dimensions_are_not_drawn(tmp_path):
    answer = fan("examples/lauricella_fc.toml")
    with pytest.raises(dmodbridge.NoAnswerError, match="3 dimensions"):
        answer.plot(tmp_path / "fan.png")

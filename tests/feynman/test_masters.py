"""Counts and matrices that other programs found, and families with closed forms."""

import json
from collections import Counter

import pytest
from known import ROOT, example

import dmodbridge as dm


@pytest.mark.parametrize(
    ("name", "values", "counts"),
    [
        ("sunrise", "z1=z3,z2=z3", (3, 7)),
        ("bhabha_box", None, (5, 7)),
        ("double_box", None, (8, 12)),
        ("banana_numerator", None, (4, 15)),
        ("top_pair", None, (21, 26)),
        ("bhabha_23", None, (23, 64)),
        ("ladder_54", None, (26, 54)),
        ("top_loop_71", None, (44, 71)),
        ("pentabox_62", None, (61, 62)),
    ],
)
def test_counts(name, values, counts):
    found = dm.masters(example(f"feynman_{name}"), set=values)
    assert (found.count, found.count_without_symmetries) == counts


def test_masters_without_symmetries_make_a_problem_file(command, tmp_path):
    path = tmp_path / "listed.toml"
    box = example("feynman_double_box")
    assert command("masters", box, "--no-symmetries", "--format", "toml", "-o", path)[0] == 0
    assert dm.pfaffian(path).system == dm.pfaffian(box, no_symmetries=True).system
    assert len(dm.load(path).masters) == 12


@pytest.mark.parametrize("name", ["banana_numerator", "bhabha_64", "pentabox_62", "ladder_54"])
def test_matrices_at_a_point(name):
    known = json.loads((ROOT / "examples" / f"feynman_{name}.point.json").read_text())
    system = dm.pfaffian(example(f"feynman_{name}")).system
    point = [known["point"][symbol] for symbol in system.field.symbols]
    assert known["matrices"] == {
        variable: [[entry.modulo(point, known["prime"]) for entry in row] for row in matrix]
        for variable, matrix in system.matrices.items()
    }


@pytest.mark.parametrize("name", ["double_box", "top_pair", "bhabha_23", "banana_numerator"])
def test_our_masters_keep_eps_and_kinematics_apart(name):
    system = dm.pfaffian(example(f"feynman_{name}"), masters="auto").system
    symbols = [factor.free_symbols() for factor, _ in system.denominator().factors()]
    assert [each for each in symbols if "eps" in each and len(each) > 1] == []


def test_from_bhabha_to_the_massless_double_box():
    """Section 5.3 of arXiv:2305.01585."""
    family = dm.load(example("feynman_bhabha_23"))
    massless = dm.pfaffian(family, set="z1=0", masters="auto")
    basis = [f"j({','.join(map(str, indices))})" for indices in massless.basis]
    limit = dm.restrict(family, at="z1=0", basis=basis, log=True)
    exponents = Counter({str(each.exponent): each.rank for each in limit.sectors})
    assert exponents == {"0": 8, "-eps": 7, "-2*eps": 7, "-4*eps": 1}
    assert (limit.rank, limit.system) == (8, massless.system)


def test_a_graph_is_its_family():
    graph = dm.feynman_graph(
        [("a", "b", "z1"), ("a", "b", "z2"), ("b", "a", "z3")],
        legs={"p": "a", "q": "b"},
        kinematics={"p^2": 1},
        variables="z1, z2, z3",
    )
    listed = dm.load(example("feynman_sunrise")).masters
    assert dm.pfaffian(graph, masters=listed).system == dm.load(example("sunrise"))


def test_the_sunrise_at_zero_momentum_is_a_vacuum_graph():
    family = dm.feynman_integral(
        ["k^2 - 1", "l^2 - 2", "(k + l + p)^2 - m"],
        loops="k, l",
        externals="p",
        kinematics={"p^2": 0},
        variables="m",
    )
    assert dm.masters(family).count == 4


def test_the_tetrahedron_has_five_masters():
    edges = [(a, b, 1) for a in range(4) for b in range(a)]
    assert dm.masters(dm.feynman_graph(edges)).count == 5


def test_a_cut_bubble_is_the_phase_space():
    """It is a constant times (s - 1)^(1 - 2 eps) s^(eps - 1)."""
    family = dm.feynman_integral(
        ["k^2 - 1", "(k + p)^2"],
        loops="k",
        externals="p",
        kinematics={"p^2": "s"},
        variables="s",
        cuts=[1, 2],
    )
    answer = dm.pfaffian(family)
    s, eps = map(answer.system.field, ("s", "eps"))
    assert answer.matrices["s"].rows == (((1 - 2 * eps) / (s - 1) + (eps - 1) / s,),)
    assert dm.reduce(family, [(2, 0)]).coefficients.is_zero()


def test_a_product_of_bubbles_needs_no_product_of_their_momenta():
    def bubbles(masters):
        return dm.feynman_integral(
            ["k^2", "(k + p)^2", "l^2", "(l + q)^2"],
            loops="k, l",
            externals="p, q",
            kinematics={"p^2": "s", "q^2": "t"},
            variables="s, t",
            masters=masters,
        )

    expected = dm.pfaffian_system({"s": [["-eps/s"]], "t": [["-eps/t"]]}, "eps")
    assert dm.pfaffian(bubbles([[1, 1, 1, 1]])).system == expected
    with pytest.raises(dm.InputError, match=r"missing for the scalar product p\*q"):
        dm.masters(bubbles("auto"))


def test_a_list_that_is_no_basis_names_its_sectors():
    masters = list(dm.load(example("feynman_bhabha_23")).masters)
    masters[0] = (0, 0, 0, 0, 1, 1, 1, 0, 0)
    with pytest.raises(dm.NoAnswerError) as refusal:
        dm.pfaffian(example("feynman_bhabha_23"), masters=masters)
    assert "too many are in the sector {5,6,7}" in str(refusal.value)
    assert "too few are in the sector {1,3}" in str(refusal.value)
    with pytest.raises(dm.NoAnswerError, match="64 masters are needed, but 23 were given"):
        dm.pfaffian(example("feynman_bhabha_23"), no_symmetries=True)


def test_a_basis_of_sums_with_prefactors():
    bubble = example("feynman_bubble")
    answer = dm.pfaffian(bubble, basis="j(2,0), s*j(1,1) - eps*j(1,0)")
    rows = dm.matrix([["1 - eps", 0], ["-eps", "s"]], "s", "eps")
    assert answer.system == dm.pfaffian(bubble).system.in_basis(rows)
    for basis, message in [("j(2,0), j(1,1)^2", "sum of integrals"), ("j(1,0), j(2,0)", "basis")]:
        with pytest.raises(dm.DmodbridgeError, match=message):
            dm.pfaffian(bubble, basis=basis)


def test_a_value_for_the_regulator_is_not_ignored():
    with pytest.raises(dm.InputError, match="no meaning at integer indices"):
        dm.masters(example("feynman_double_box"), set="delta=1/3")


def test_all_scales_symbolic_is_one_scale_set():
    def sunrise(invariant, variables):
        return dm.feynman_graph(
            [(1, 2, "m^2"), (1, 2, "m^2"), (1, 2, "w")],
            legs={"p": 1, "-p": 2},
            kinematics={"p^2": invariant},
            variables=variables,
        )

    whole, sliced = dm.pfaffian(sunrise("s", "m, w, s")), dm.pfaffian(sunrise(5, "m, w"))
    assert whole.system.substitute({"s": sliced.system.field(5)}) == sliced.system


def test_a_checkpoint_is_resumed(tmp_path):
    family = example("feynman_top_pair")
    first = dm.pfaffian(family, masters="auto", checkpoint=tmp_path)
    sizes = [path.stat().st_size for path in tmp_path.iterdir()]
    assert dm.pfaffian(family, masters="auto", checkpoint=tmp_path) == first
    assert sizes and sizes == [path.stat().st_size for path in tmp_path.iterdir()]

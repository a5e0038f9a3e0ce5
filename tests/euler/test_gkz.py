"""Toric ideals, facets and GKZ systems."""

import random
from itertools import combinations, product
from pathlib import Path

import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

import dmodbridge as dm
from dmodbridge.euler.embedding import embed
from dmodbridge.euler.lattices import Configuration, dot, primitive
from dmodbridge.euler.toric import toric_relations

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TRIANGLE = EXAMPLES / "gkz_triangle.toml"


def random_columns(rng, height, count):
    return tuple((1, *(rng.randint(-1, 3) for _ in range(height - 1))) for _ in range(count))


@given(st.integers(0, 2**32))
def test_toric_relations_connect_every_fibre(seed):
    rng = random.Random(seed)
    columns = random_columns(rng, rng.randint(2, 3), rng.randint(3, 5))
    rows, relations = list(zip(*columns, strict=True)), toric_relations(columns)
    assert not any(dot(row, w) for row in rows for w in relations)
    moves = [*relations, *(tuple(-e for e in w) for w in relations)]
    fibres = {}
    for u in product(range(6), repeat=len(columns)):
        if sum(u) <= 5:
            fibres.setdefault(tuple(dot(row, u) for row in rows), set()).add(u)
    for fibre in fibres.values():
        front = [fibre.pop()]
        for u in front:
            reached = fibre & {tuple(map(sum, zip(u, w, strict=True))) for w in moves}
            fibre -= reached
            front += reached
        assert not fibre


@given(st.integers(0, 2**32))
def test_facets_against_all_hyperplanes(seed):
    rng = random.Random(seed)
    height = rng.randint(2, 4)
    configuration = Configuration(random_columns(rng, height, rng.randint(height, 8)))
    if configuration.rank < height:
        assert not any(dot(configuration.annihilator(), c) for c in configuration.columns)
        return
    expected = set()
    for chosen in combinations(configuration.columns, height - 1):
        kernel, count = fmpz_mat(chosen).nullspace()
        for sign in (1, -1) if count == 1 else ():
            normal = primitive([sign * int(kernel[i, 0]) for i in range(height)])
            if all(dot(normal, column) >= 0 for column in configuration.columns):
                expected.add(normal)
    assert configuration.facets == sorted(expected)


def test_monomial_curves():
    def binomials(*columns):
        return {frozenset([w, tuple(-e for e in w)]) for w in toric_relations(columns)}

    herzog = [(3, -1, -1), (1, -2, 1), (2, 1, -2)]
    assert binomials((3,), (4,), (5,)) == {frozenset([w, tuple(-e for e in w)]) for w in herzog}
    assert len(binomials((1, 0), (1, 1), (1, 3), (1, 4))) == 4
    assert binomials((1,), (-1,)) == {frozenset([(1, 1), (-1, -1)])}


@pytest.mark.parametrize("backend", ["native", "singular", "macaulay2"])
def test_rank_of_the_triangle_system(backend):
    assert dm.rank(TRIANGLE, backend=backend) == 3
    assert dm.rank(TRIANGLE, backend=backend, set="z1=1,z2=2,z3=1,z4=1") == 3


def test_the_rank_jump_of_sturmfels_and_takayama():
    curve = dm.gkz_system([[1, 1, 1, 1], [0, 1, 3, 4]], ["a", "b"], "x, y, z, w", "a, b")
    assert dm.rank(curve, backend="singular") == 4
    answer = dm.compute("rank", curve, backend="singular", set="a=1,b=2")
    assert answer.rank == 5
    assert any("resonant" in note for note in answer.notes)


def test_rescaling_gives_the_gauss_equation():
    matrix = [[1, 0, 0, -1], [0, 1, 0, 1], [0, 0, 1, 1]]
    system = dm.gkz_system(matrix, ["c - 1", "-a", "-b"], "u, v, w, x", "a, b, c")
    [found] = system.rescaled({"u": 1, "v": 1, "w": 1}).ideal().generators
    gauss = dm.operator("x*(1 - x)*dx^2 + (c - (a + b + 1)*x)*dx - a*b", "x", "a, b, c")
    assert found in (gauss, -gauss)


@pytest.mark.parametrize("values", ["z1=0", "z1=1,z2=1,z4=1,z5=1", "z1=z2"])
def test_slices_that_are_no_rescaling(values):
    with pytest.raises(dm.InputError, match="restrict"):
        dm.rank(TRIANGLE, set=values)


def test_tasks_on_ideals_take_an_integral():
    integral = dm.load(EXAMPLES / "euler_triangle.toml")
    assert integral.A == dm.load(TRIANGLE).A
    found = set(map(str, dm.singular_locus(integral).hypersurfaces))
    assert found == {"z5", "z6", "z5 - 1", "z6 - 1", "z5 - z6"}
    assert dm.rank(dm.load(EXAMPLES / "euler_nbox.toml").ideal(), set="eps=1/7,delta=1/3") == 9


def test_embedding_of_the_triangle():
    integral = dm.load(EXAMPLES / "euler_triangle.toml")
    data = embed(integral, [integral.factor((1, 1, 0, 1))], {"z": 3})
    assert data.point == {"z5": 1, "z6": 3}
    assert data.basis == (dm.operator("1/eps*dz6", "z5, z6", "eps, delta"),)
    assert data.derivatives["z"] == (dm.operator("1/eps*dz6^2", "z5, z6", "eps, delta"),)


@pytest.mark.parametrize(
    ("matrix", "beta", "message"),
    [
        ([[1, 1, 1]], [1], "gkz.A: row 1 has 3 entries"),
        ([[1, 0.5]], [1], "gkz.A: row 1: entry 2: expected a whole number"),
        ([], [], "gkz.A: it needs at least one row"),
        ([[1, 1]], [1, 2], "gkz.beta: it has 2 entries, but needs 1"),
    ],
)
def test_bad_input(matrix, beta, message):
    with pytest.raises(dm.InputError, match=message):
        dm.gkz_system(matrix, beta, "x, y")

"""The ranks and matrices of arXiv:2305.01585, and systems from momentum-space identities."""

import json
import random
from pathlib import Path

import pytest

import dmodbridge as dm

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
RANKS = {
    "euler_triangle": 2,
    "euler_nbox": 3,
    "feynman_nbox": 3,
    "euler_nbox_massive": 7,
    "euler_diagonal_box": 7,
    "euler_double_box": 12,
    "feynman_double_box": 12,
    "feynman_bhabha_box": 7,
    "feynman_sunrise": 7,
}
FREE_RANKS = {
    "euler_triangle": 3,
    "euler_nbox": 9,
    "feynman_nbox": 9,
    "euler_nbox_massive": 33,
    "euler_diagonal_box": 115,
    "euler_double_box": 238,
}


def example(name):
    return dm.load(EXAMPLES / f"{name}.toml")


@pytest.mark.parametrize("backend", ["native", "singular", "macaulay2"])
@pytest.mark.parametrize("name", RANKS)
def test_rank(name, backend):
    assert dm.rank(example(name), backend=backend) == RANKS[name]


def test_rank_of_the_bhabha_double_box():
    assert dm.rank(example("feynman_bhabha_double_box"), backend="native") == 64


@pytest.mark.parametrize("name", FREE_RANKS)
def test_rank_with_free_coefficients(name):
    integral, rng = example(name).euler_integral(), random.Random(name)
    monomials = (integral.factor((0, *column[1:])) for column in integral.terms)
    polynomial = " + ".join(f"{rng.randrange(1, 10**9)}*{m}" for m in monomials)
    free = dm.euler_integral(polynomial, integral.over, integral.beta, parameters="eps, delta")
    assert dm.rank(free, backend="native") == FREE_RANKS[name]


def test_triangle_matrix_of_the_paper():
    printed = [
        [
            "((4*eps*delta + eps + 1)*z - 4*eps*delta - 2*eps - 1)/(z*(1 - z))",
            "eps^2*delta*(3*delta + 1)/(z*(1 - z))",
        ],
        [1, 0],
    ]
    answer = dm.pfaffian(example("euler_triangle"), basis="dz, 1")
    assert answer.matrices["z"] == dm.matrix(printed, "z", "eps, delta")


def test_double_box_at_the_known_point():
    known = json.loads((EXAMPLES / "euler_double_box.point.json").read_text())
    answer = dm.pfaffian(example("euler_double_box"), basis=known["basis"])
    assert answer.to_dict()["basis"] == known["basis"]
    field, matrix = answer.system.field, answer.matrices["z"]
    point = [known["point"][name] for name in field.symbols]
    residues = [[entry.modulo(point, known["prime"]) for entry in row] for row in matrix]
    assert residues == known["matrices"]["z"]

    z = field("z")
    assert all((z * (z + 1) * entry).diff("z").diff("z") == 0 for entry in matrix.entries())
    degrees = zip(*(entry.numerator.degrees() for entry in matrix.entries()), strict=True)
    assert list(map(max, degrees)) == [1, 7, 11]


def test_derivatives_of_the_double_box_span_rank_eight():
    answer = dm.pfaffian(example("euler_double_box"), set="eps=3/7,delta=5/11")
    assert answer.basis[0] == 1
    derivatives = [dm.operator(f"dz^{order}", "z") for order in range(10)]
    rows = answer.system.coordinates(derivatives)
    assert rows.substitute({"z": 5}).rank() == 8


def test_chosen_basis_has_only_physical_singularities():
    answer = dm.pfaffian(example("feynman_double_box"))
    factors = [factor for factor, _ in answer.system.denominator().factors()]
    assert {str(f) for f in factors if "z" in f.free_symbols()} == {"z", "z + 1"}


def test_massive_nbox_is_certified_and_no_seed_changes_it():
    first, second = (dm.pfaffian(example("euler_nbox_massive"), seed=seed) for seed in (1, 2))
    assert first == second
    assert first.rank == 7
    assert first.system.is_integrable()


def test_sunrise_masters():
    answer = dm.pfaffian(example("feynman_sunrise"))
    assert answer.system == example("sunrise")
    assert answer.to_dict()["basis"][4] == [2, 1, 1]


def test_bhabha_box_masters():
    answer, known = dm.pfaffian(example("feynman_bhabha_box")), example("bhabha_box")
    # I1000 = I0010 and I1101 = I0111 leave the five masters of the known system.
    places = [0, 0, 1, 2, 3, 3, 4]
    same = dm.matrix([[int(j == place) for j in range(5)] for place in places], "z1, z2", "eps")
    for name, matrix in known.matrices.items():
        assert answer.matrices[name] @ same == same @ matrix

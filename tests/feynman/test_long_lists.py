"""Hard integrals against FiniteFlow's coefficients, and the ways by which long lists stay quick."""

import json
from fractions import Fraction
from math import prod

import pytest
from known import ROOT

import dmodbridge as dm
from dmodbridge.feynman.ibp import seeding
from dmodbridge.feynman.ibp.reducer import Reducer
from dmodbridge.modular.programs import FORM_VARIABLE

FOLDER = ROOT / "benchmarks" / "long_reductions"


def reference(name):
    known = json.loads((FOLDER / f"{name}.ref.json").read_text())
    family = dm.load(FOLDER / f"{name.removesuffix('_r4d0')}.toml")
    rows = {
        tuple(map(int, key.split())): [*map(int, row)] for key, row in known["coefficients"].items()
    }
    place = [known["point"][symbol] for symbol in family.field.symbols], known["prime"]
    return family, tuple(map(tuple, known["masters"])), rows, place


@pytest.mark.parametrize("name", ["dbox_r4d0", "diamond2l"])
def test_reconstructed_rows(name, monkeypatch):
    family, masters, rows, place = reference(name)
    answer = dm.reduce(family, list(rows))
    assert answer.masters == masters
    assert [[entry.modulo(*place) for entry in row] for row in answer.coefficients] == [
        *rows.values()
    ]
    monkeypatch.setenv(FORM_VARIABLE, "portable")
    assert dm.reduce(family, list(rows)).to_json() == answer.to_json()


@pytest.mark.parametrize("name", ["tth_b16", "xbox2l2m"])
def test_rows_at_the_point(name):
    family, masters, rows, place = reference(name)
    reducer = Reducer(family)
    assert reducer.masters == masters
    box = reducer.relations.coordinates(reducer.elements(), reducer.elements(list(rows)), True)
    assert box.rows_at(*place, len(masters)) == [*rows.values()]


def test_masters_with_dots_give_the_same_rows():
    family, masters, rows, place = reference("dbox_r4d0")
    answer = dm.reduce(family, [*masters, *rows], masters="dots")
    assert min(map(min, answer.masters)) == 0 > min(map(min, masters))
    ours = answer.coefficients.select(range(8, 12)) @ answer.coefficients.select(range(8)).inverse()
    assert [[entry.modulo(*place) for entry in row] for row in ours] == [*rows.values()]


def test_seeds_next_to_many_dots_give_the_closed_form(monkeypatch):
    """Each line of the massless sunrise brings Γ(d/2 − ν)/Γ(ν)."""
    monkeypatch.setattr(seeding, "_MANY_SEEDS", 0)
    monkeypatch.setattr(seeding, "_SEEDS_FOR_A_TARGET", 0)
    lines, eps = ["-k^2", "-l^2", "-(k + l + p)^2"], Fraction(1, 7)
    family = dm.feynman_integral(lines, loops="k,l", externals="p", kinematics={"p^2": -1})
    half, ratio = 2 - eps, 1
    for index in (4, 3, 2):
        ratio /= prod((half - n - 1) * n for n in range(1, index))
    ratio *= prod((n - 2 * half) * (3 * half - n - 1) for n in range(3, 9))
    assert dm.reduce(family, [(4, 3, 2)], set={"eps": eps}).coefficients[0, 0] == ratio


def test_a_relation_from_a_higher_sector():
    path = ROOT / "examples" / "feynman_top_pair_sector.toml"
    assert dm.masters(path).count == 15
    assert dm.check(path, tasks="masters,pfaffian", backends="native").verdict == "agree"
    # A list that is a basis without that relation keeps its meaning.
    longer = Reducer(dm.load(path)).relations.masters(True)
    assert dm.pfaffian(path, masters=longer).rank == 16

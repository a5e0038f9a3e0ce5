"""A fault in momentum space, or in a step that both routes take, shows in `check`."""

import pytest
from known import example

import dmodbridge as dm
from dmodbridge.feynman import sectors
from dmodbridge.feynman.ibp import relations
from dmodbridge.modular.replay import Replay

TASKS = {"masters": {}, "pfaffian": {"masters": "auto"}, "reduce": {"integrals": "2,2,1"}}


def verdict(task, values="z1=z3,z2=z3"):
    family = example("feynman_sunrise")
    return dm.check(family, tasks=task, backends="native", set=values, **TASKS[task]).verdict


@pytest.mark.parametrize("task", TASKS)
def test_the_routes_agree(task):
    assert verdict(task) == "agree"


@pytest.mark.parametrize("task", TASKS)
def test_a_false_symmetry(task, monkeypatch):
    real = sectors.Sectors.terms
    monkeypatch.setattr(sectors.Sectors, "terms", lambda *given: dict.fromkeys(real(*given), 0))
    assert verdict(task, "z1=2,z2=3") == "disagree"


@pytest.mark.parametrize("task", ["pfaffian", "reduce"])
def test_wrong_identities(task, monkeypatch):
    real = relations.identities
    monkeypatch.setattr(
        relations, "identities", lambda momenta, d, lines: real(momenta, d + 2, lines)
    )
    assert verdict(task) == "disagree"


def test_a_master_too_many(monkeypatch):
    real = relations.Relations.masters
    monkeypatch.setattr(
        relations.Relations, "masters", lambda *given: [*real(*given), (2, 2, 1, 0, 0)]
    )
    assert verdict("masters") == "disagree"


@pytest.mark.parametrize("task", ["pfaffian", "reduce"])
def test_a_wrong_elimination(task, monkeypatch):
    real = Replay.run

    def run(self, tables, prime):
        return real(self, [[table[1], *table[1:]] for table in tables], prime)

    monkeypatch.setattr(Replay, "run", run)
    assert verdict(task) != "agree"

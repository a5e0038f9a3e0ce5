"""`check` finds an integral's value twice, by equations that have nothing in common."""

import pytest
from known import example
from published import FAMILIES

import dmodbridge
from dmodbridge.feynman.ibp.reducer import Reducer
from dmodbridge.values.joined_lines import IntegralList


def verdict(problem, **options):
    options |= {"tasks": ["evaluate"], "backends": ["native"], "timeout": 600}
    return dmodbridge.check(problem, **options).verdict


def test_the_massless_crossed_box_at_a_physical_point():
    assert verdict(FAMILIES / "crossed_box.toml", to="s=3,t=-1,eps=1/100", digits=10) == "agree"


@pytest.mark.parametrize("s", [-1, 20])
def test_the_routes_share_no_equation(s, monkeypatch):
    seen, derive = [], IntegralList.equations

    def recording(*given):
        found = derive(*given)
        seen.extend([found[0]] * bool(found[0].field.variables))
        return found

    monkeypatch.setattr(IntegralList, "equations", recording)
    assert verdict(FAMILIES / "sunrise.toml", to=f"s={s},m12=1,m22=2,m32=3", digits=8) == "agree"
    assert len(set(seen)) == len(seen) >= 4


def test_a_fault_in_the_shared_reducer_shows(monkeypatch):
    derive = Reducer.system

    def faulty(self, basis=None):
        system = derive(self, basis)
        doubled = {name: matrix + matrix for name, matrix in system.matrices.items()}
        return type(system)(system.field, doubled, system.rank)

    monkeypatch.setattr(Reducer, "system", faulty)
    assert verdict(example("feynman_bubble"), to="s=3,eps=1/100") == "disagree"

"""The choice of lines to join: it ignores their order, and a bad pair is soon given up."""

import tomllib
from random import Random

import pytest
from published import FAMILIES

import dmodbridge
from dmodbridge.feynman.ibp import maximal_cuts
from dmodbridge.values import joined_lines

VERTEX = tomllib.loads((FAMILIES / "three_loop_vertex.toml").read_text(encoding="utf-8"))["graph"]
# This is pySecDec's value, as in published.toml.
LEADING = -34.096929755001252682


def vertex(edges):
    table = {key: VERTEX[key] for key in ("legs", "kinematics")}
    return dmodbridge.feynman_graph(edges, **table, variables="s")


def leading(family):
    return complex(dmodbridge.evaluate(family, to=-1, digits=8).expansions[0][0])


def test_the_order_of_the_edges_changes_no_family_on_the_way(monkeypatch):
    equations, ranks = joined_lines.IntegralList.equations, []

    def counted(*given):
        found = equations(*given)
        ranks[-1].append(found[0].rank)
        return found

    monkeypatch.setattr(joined_lines.IntegralList, "equations", counted)
    for seed in range(2):
        ranks.append([])
        assert leading(vertex(Random(seed).sample(VERTEX["edges"], 7))) == pytest.approx(LEADING)
    assert ranks[0] == ranks[1]


def test_a_pair_whose_masters_drift_is_given_up_at_once(monkeypatch):
    ranked, seed, levels = joined_lines.ranked_pairs, maximal_cuts.MaximalCut._seed, []
    bad = {7: [(5, 6)], 6: [(1, 3)]}

    def seeded(cut):
        seed(cut)
        levels.append(cut._seeded)

    def with_bad_pairs(family):
        return [*bad.get(len(family.propagators), ()), *ranked(family)]

    monkeypatch.setattr(joined_lines, "ranked_pairs", with_bad_pairs)
    monkeypatch.setattr(maximal_cuts.MaximalCut, "_seed", seeded)
    assert leading(vertex(VERTEX["edges"])) == pytest.approx(LEADING)
    assert max(levels) == 5

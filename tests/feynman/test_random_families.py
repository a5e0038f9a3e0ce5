"""Momentum space against Feynman parameters, on seeded families.

RANDOM_FAMILIES=100 takes that many in place of a few.
"""

import os
from random import Random

import pytest

import dmodbridge as dm


def random_edges(rng, loops):
    """A ring, and for two loops a path across it."""
    ring = rng.randint(2, 5 if loops == 1 else 4)
    edges = [(v, (v + 1) % ring) for v in range(ring)]
    if loops == 2:
        a, b = rng.randrange(ring), rng.randrange(ring)
        edges += [(a, b)] if rng.random() < 0.6 else [(a, ring), (ring, b)]
    return edges


def random_family(seed):
    rng = Random(seed)
    edges = random_edges(rng, 1 + seed % 2)
    vertices = sorted({v for edge in edges for v in edge})
    count = rng.randint(2, min(4, len(vertices)))
    names = ["p", "q", "r"][: count - 1]
    legs = dict(zip([*names, "-" + "-".join(names)], rng.sample(vertices, count), strict=True))
    kinematics = {f"{p}^2": rng.choice([0, 0, 1, 3]) for p in names}
    pairs = [f"({a} + {b})^2" for i, a in enumerate(names) for b in names[:i]]
    kinematics |= {pair: rng.choice([-1, 5, "t"]) for pair in pairs}
    kinematics[rng.choice(pairs or ["p^2"])] = "s"
    masses = rng.choice([[0, 1], [0, 0, 1], [1], [0, 1, 2], [0, "t"], [0]])
    return dm.feynman_graph(
        [(a, b, rng.choice(masses)) for a, b in edges],
        legs=legs,
        kinematics=kinematics,
        variables="s, t",
    )


def random_integral(rng, family, size):
    indices = [1] * len(family.propagators) + [0] * (size - len(family.propagators))
    indices[rng.randrange(len(family.propagators))] += 1
    indices[rng.randrange(size)] -= rng.choice([1, 2])
    return indices


def family_with_lines(seed):
    """Linear and cut propagators, which need not come from a graph."""
    rng = Random(seed)
    loops = ["k", "l"][: 1 + seed % 2]
    momenta = ["k", "k + p"] if len(loops) == 1 else ["k", "l", "k + l + p"]
    squares = [f"({q})^2 - {rng.choice([0, 0, 1])}" for q in momenta]
    lines = [f"{rng.choice(loops)}*v + {rng.choice([0, 1, 's'])}" for _ in range(rng.randint(1, 2))]
    propagators = [*squares, *dict.fromkeys(lines)]
    return dm.feynman_integral(
        propagators,
        loops=loops,
        externals="p, v",
        kinematics={"p^2": "s", "v^2": 1, "p*v": rng.choice([0, 3])},
        variables="s",
        masters="auto",
        cuts=rng.sample(range(1, len(propagators) + 1), rng.choice([0, 0, 1, 2])),
    )


COUNT = int(os.environ.get("RANDOM_FAMILIES", "6"))
FAMILIES = [(random_family, seed) for seed in range(COUNT)]
FAMILIES += [(family_with_lines, seed) for seed in range(COUNT // 2)]


@pytest.mark.parametrize(("make", "seed"), FAMILIES)
def test_the_routes_agree(make, seed):
    family, rng = make(seed), Random(seed)
    masters = dm.masters(family)
    if not masters.count:
        with pytest.raises(dm.NoAnswerError, match="scaleless"):
            dm.pfaffian(family)
        return
    integrals = [random_integral(rng, family, len(masters.propagators)) for _ in range(2)]
    tasks = "pfaffian,reduce" + ",masters" * (not family.cuts)
    for options in ({}, {"no_symmetries": True}):
        report = dm.check(family, tasks=tasks, integrals=integrals, backends="native", **options)
        assert {task.verdict for task in report.tasks.values()} == {"agree"}, report

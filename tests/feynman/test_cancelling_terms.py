"""A symmetry may relate two integrals whose difference reduces, though neither does by itself."""

from dataclasses import replace

import dmodbridge
from dmodbridge.feynman.ibp.reducer import Reducer


def test_a_reduction_obeys_the_symmetries_that_it_rests_on():
    edges = [(0, 1, 1), (1, 0, 0), (1, 0, 1), (0, 2, 1), (1, 2, 1)]
    family = dmodbridge.feynman_graph(
        edges, legs={"p": 0, "-p": 2}, kinematics={"p^2": "s"}, variables="s"
    )
    plain = Reducer(replace(family, symmetries=False))
    in_fewer = Reducer(family).reduce(plain.masters)
    # The lines 1 and 3 are parallel, and have one mass.
    one, other = plain.reduce([(2, 2, 1, 1, 0), (1, 2, 2, 1, 0)]) @ in_fewer
    assert one == other

import pytest

import dmodbridge as dm


def test_poles_on_two_lines(asir):
    ideal = dm.ideal(["x*dx + 1", "(y - 1)*dy^2 + 3*dy"], "x,y")
    assert dm.rational_solutions(ideal, backend=asir) == dm.rational_solutions(ideal)
    assert dm.rational_solutions(ideal).dimension == 2
    # The library changes settings of the session, which later questions must not feel.
    later = dm.groebner(ideal, weight="1,2", backend=asir)
    assert later.initial == dm.groebner(ideal, weight="1,2").initial


def test_not_holonomic(asir):
    with pytest.raises(dm.UnsupportedError, match="holonomic"):
        dm.rational_solutions(dm.ideal(["(x - y)*dx + 1", "(x - y)*dy - 1"], "x,y"), backend=asir)

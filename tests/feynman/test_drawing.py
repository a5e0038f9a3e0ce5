"""`masters --plot` draws each master with the lines that it has."""

from itertools import permutations

from known import example

from dmodbridge.feynman.drawing import diagram
from dmodbridge.feynman.graphs import Graph

EDGES = ((1, 2), (3, 4), (5, 6), (2, 5), (4, 6), (5, 3), (6, 1))
DOUBLE_BOX = Graph(EDGES, (("p1", 1), ("p2", 2), ("p3", 3), ("p4", 4)), (False,) * 7)


def test_lines_without_a_positive_index_are_contracted():
    sunrise = diagram(DOUBLE_BOX, (2, 1, 1, 0, -1, 0, 0, 0, -1))
    assert sorted(sunrise.legs.values()) == [["p1", "p4"], ["p2", "p3"]]
    assert [(line.place, line.power) for line in sunrise.lines] == [(0, 2), (1, 1), (2, 1)]
    assert all(set(line.ends) == set(sunrise.vertices) for line in sunrise.lines)


def test_the_double_box_has_no_crossing():
    found = diagram(DOUBLE_BOX, (1,) * 7)
    chords = [sorted(map(found.vertices.index, line.ends)) for line in found.lines]
    assert not any(a < c < b < d for (a, b), (c, d) in permutations(chords, 2))


def test_the_sunrise_has_three_diagrams_with_one_dot(command, tmp_path):
    path = tmp_path / "masters.svg"
    assert command("masters", example("graph_sunrise"), "--plot", path)[0] == 0
    picture = path.read_text(encoding="utf-8")
    assert all(f"<!-- {name} -->" in picture for name in ("1: (1,1,0,0,0)", "3: (2,1,1,0,0)", "-p"))
    assert picture.count("stroke-width: 2.6") == 2 + 3 + 3
    assert picture.count("fill: #d62728") == 1


def test_propagators_cannot_be_drawn(command, tmp_path):
    code, output, message = command(
        "masters", example("feynman_bubble"), "--plot", tmp_path / "a.png"
    )
    assert (code, "count: 2" in output) == (2, True)
    assert "--plot draws the masters of a [graph]" in message

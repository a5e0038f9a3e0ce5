"""A graph may be given by its Nickel index."""

import pytest

import dmodbridge
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import parse_function
from dmodbridge.problems import read_problem

BOX = "e12|e3|e3|e|"


def graph(nickel, header=None, **more):
    return read_problem({**(header or {}), "graph": {"nickel": nickel, **more}})


def has_polynomials(family, first, second):
    return [parse_function(t, family.U.field) for t in (first, second)] == [family.U, family.F]


@pytest.mark.parametrize(
    ("nickel", "variables", "first", "second"),
    [
        (BOX, "s12 s23", "x1 + x2 + x3 + x4", "-s12*x2*x3 + (s12 + s23)*x1*x4"),
        ("e12-e3-e3-e-", "s12 s23", "x1 + x2 + x3 + x4", "-s12*x2*x3 + (s12 + s23)*x1*x4"),
        ("e11|e|", "s11", "x1 + x2", "-s11*x1*x2"),
        ("e11|e|:210|2|", "m1 m2", "x1 + x2", "m1*x1*(x1 + x2) - m2*x1*x2"),
        ("e12|e2|e|", "s11 s22 s12", "x1 + x2 + x3", "-s11*x1*x2 - s22*x1*x3 - s12*x2*x3"),
        ("e12|e2|e|:000|00|1|", "m1", "x1 + x2 + x3", "-m1*x2*x3"),
        ("ee11|ee|:0000|00|", "s12 s23", "x1 + x2", "-s12*x1*x2"),
        ("00|:12|", "m1 m2", "x1*x2", "x1*x2*(m1*x1 + m2*x2)"),
        ("e0|:21|", "m1", "x1", "m1*x1^2"),
        ("111||:100||", "m1", "x1*x2 + x1*x3 + x2*x3", "m1*x1*(x1*x2 + x1*x3 + x2*x3)"),
    ],
)
def test_an_index_gives_the_textbook_polynomials(nickel, variables, first, second):
    family = graph(nickel)
    assert (family.field.variables, family.field.parameters) == ((*variables.split(),), ("eps",))
    assert has_polynomials(family, first, second)


def test_vertices_past_nine_are_letters():
    ring = graph("e1B|2|3|4|5|6|e7|8|9|A|B||")
    one_side, other = "x1 + x3 + x4 + x5 + x6 + x7", "x2 + x8 + x9 + x10 + x11 + x12"
    assert has_polynomials(ring, f"{one_side} + {other}", f"-s11*({one_side})*({other})")


def test_the_chosen_symbols_are_noted_and_the_file_reads_back(command, tmp_path):
    path = tmp_path / "box.toml"
    path.write_text(f'[graph]\nnickel = "{BOX}:010|00|01|2|"\n', encoding="utf-8")
    code, output, _ = command("masters", path)
    assert code == 0 and "squared masses m1, 0, 0, m1" in output
    assert "p4^2 = m2, (p1 + p2)^2 = s12, (p2 + p3)^2 = s23" in output
    assert command("masters", path, "--plot", tmp_path / "masters.svg")[0] == 0
    (again := tmp_path / "again.toml").write_text(dmodbridge.dumps(path), encoding="utf-8")
    assert dmodbridge.load(again) == dmodbridge.load(path)


def test_the_box_has_its_published_value():
    # From the check files of line-git/line, at s = 1 and t = (p1 + p3)² = −3.
    found = dmodbridge.evaluate(graph(BOX), to="s12=1,s23=2").expansions[0]
    assert abs(complex(found[0]) - (3.741614747275086 + 3.509845858409871j)) < 1e-13


def test_declared_symbols_keep_their_places():
    family = graph(f"{BOX}:010|00|01|0|", {"variables": ["s23"], "parameters": ["m1"]}, cuts=[1, 4])
    assert (family.field.variables, family.field.parameters) == (("s23", "s12"), ("m1", "eps"))
    assert family.cuts == (0, 3)


def test_colours_give_the_legs_that_kinematics_leaves_open():
    kinematics = {"(p1 + p2)^2": "s", "(p2 + p3)^2": "t", "p1^2": "2*m1"}
    family = graph(f"{BOX}:100|00|00|2|", {"variables": ["s", "t"]}, kinematics=kinematics)
    assert family.field.variables == ("s", "t", "m1", "m2")
    second = "-s*x2*x3 - (2*m1 + m2 - s - t)*x1*x4 - 2*m1*x1*x2 - m2*x3*x4"
    # The third leg is at vertex 2, which lies opposite vertex 1.
    assert has_polynomials(family, "x1 + x2 + x3 + x4", second)
    assert any("p1^2 = 2*m1, though its colour says m1" in note for note in family.reading_notes)


@pytest.mark.parametrize(
    ("nickel", "message"),
    [
        (111, "graph.nickel: expected an index"),
        ("e12|e3|", "graph.nickel: vertex 0: a line goes to the vertex 2"),
        ("e11|e0|", "vertex 1: a line to the earlier vertex 0"),
        ("e1?|e|", "vertex 0: expected e or a vertex"),
        ("e11|e|:00|0|", "vertex 0: 'e11' needs one colour for each character"),
        ("e11|e|:000|", "2 vertices, but colours for 1"),
        ("e11|e|:nzz|n|", "vertex 0: expected the colour 0"),
        ("e11|e|:100|2|", "graph.nickel: two legs carry the same momentum"),
        ("e11|e||", "vertex 2: no line ends there"),
        ("e1|e|", "graph.nickel: the graph has no loop"),
        ("e11|2|33|e|", "graph.nickel: line 3: this edge lies on no loop"),
        ("0|1|", "graph.nickel: the graph is not connected"),
    ],
)
def test_a_malformed_index_is_refused_with_its_place(nickel, message):
    with pytest.raises(InputError) as raised:
        graph(nickel)
    assert message in str(raised.value)


def test_an_index_does_not_go_with_edges():
    with pytest.raises(InputError, match=r"graph\.edges: `nickel` gives"):
        graph(BOX, edges=[[1, 2], [1, 2]])

"""The engines' restriction modules against the native answer. Asir's are in tests/engines/asir."""

import pytest
from known import example

import dmodbridge
from dmodbridge.engines import restrictions
from dmodbridge.errors import NoAnswerError, UnsupportedError

ENGINES = ["singular", "macaulay2"]


def checked(problem, at, backends=ENGINES):
    if isinstance(problem, list):
        problem = dmodbridge.ideal(problem, "x,y")
    report = dmodbridge.check(problem, tasks=["restrict"], at=at, backends=["native", *backends])
    return report.tasks["restrict"]


@pytest.mark.parametrize(
    ("problem", "at", "rank"),
    [
        (example("appell_f2"), "x=0", 2),
        (example("appell_f2"), "x=1-y", 3),
        (example("irrational_exponents"), "x=0", 1),
        (["2*y*dx + 3*x^2*dy", "2*x*dx + 3*y*dy - 3"], "x=1,y=2", 1),
        (["x*dx + 1", "dy"], "x=0", 0),
        (["2*x*dx - 1", "dy"], "x=0", 0),
        (["x*dx - 40", "3*y*dy - 1"], "x=0", 1),
        (["theta_x*(theta_x - 3) - x", "dy"], "x=0", 1),
        (["x*dx - 2", "(y - 1)*dy + 1"], "x=0,y=1", 0),
        (["x^2*dx^2 + (3*x - 1)*dx + 1", "dy - 1"], "x=0", 1),
        (example("cosmological"), "x=z", 3),
    ],
)
def test_all_backends_agree(problem, at, rank):
    report = checked(problem, at)
    assert report.verdict == "agree"
    assert [report.backends[name].answer.rank for name in ("native", *ENGINES)] == [rank] * 3
    assert not [note for note in report.notes if "not compared" in note and "gauge" not in note]


@pytest.mark.parametrize("engine", ENGINES)
def test_an_engine_alone_keeps_the_parameters_and_takes_a_basis(engine):
    answer = dmodbridge.restrict(example("appell_f2"), at="x=0", basis="dy,1", backend=engine)
    rows = [["(-(a + b2 + 1)*y + c2)/(y*(y - 1))", "-b2*a/(y*(y - 1))"], [1, 0]]
    assert answer.matrices["y"] == dmodbridge.matrix(rows, "y", "a,b1,b2,c1,c2")


@pytest.mark.parametrize("engine", ENGINES)
def test_ideals_that_are_not_holonomic(engine):
    def restrict(operators, at):
        return dmodbridge.restrict(dmodbridge.ideal(operators, "x,y"), at=at, backend=engine)

    with pytest.raises(NoAnswerError, match="infinite rank"):
        restrict(["dx"], "x=0")
    with pytest.raises(UnsupportedError, match="not holonomic"):
        restrict(["dy"], "x=0")
    assert restrict(["x*dx", "x*dy"], "x=0,y=0").rank == 1


def test_check_sees_a_wrong_matrix(monkeypatch):
    right = restrictions.ModuleScripts.module

    def wrong(self, straight, context):
        module = right(self, straight, context)
        return module._replace(relations=[r * straight.ideal.field("y") for r in module.relations])

    monkeypatch.setattr(restrictions.ModuleScripts, "module", wrong)
    report = checked(["x*dx - 2", "3*y*dy - 1"], "x=0", ["singular"])
    assert report.verdict == "disagree"
    assert "singular" in report.difference

"""The restriction of ideals by mt_mm."""

import pytest
from known import example

import dmodbridge
from dmodbridge.errors import NoAnswerError


def restrict(operators, at, backend):
    return dmodbridge.restrict(dmodbridge.ideal(operators, "x,y"), at=at, backend=backend)


def test_example_4_13_is_agreed_by_native_singular_and_asir(asir):
    backends = ["native", "singular", asir]
    report = dmodbridge.check(example("appell_f2"), tasks=["restrict"], at="x=0", backends=backends)
    task = report.tasks["restrict"]
    assert task.verdict == "agree"
    assert [str(task.backends[name].answer.basis) for name in backends] == ["(1, dy)"] * 3


def test_example_4_13_keeps_its_parameters(asir):
    answer = dmodbridge.restrict(example("appell_f2"), at="x=0", backend=asir)
    rows = [[0, 1], ["-b2*a/(y*(y - 1))", "(-(a + b2 + 1)*y + c2)/(y*(y - 1))"]]
    assert answer.matrices["y"] == dmodbridge.matrix(rows, "y", "a,b1,b2,c1,c2")


def test_examples_4_6_and_4_8(asir):
    answer = dmodbridge.restrict(example("irrational_exponents"), at="x=0", backend=asir)
    assert (str(answer.basis), str(answer.matrices["y"])) == ("(dx,)", "[[1/(2*y)]]")
    assert restrict(["2*y*dx + 3*x^2*dy", "2*x*dx + 3*y*dy - 3"], "x=1,y=2", asir).rank == 1


def test_rank_0(asir):
    assert restrict(["x*dx + 1", "dy"], "x=0", asir).rank == 0
    assert restrict(["x*dx - 2", "(y - 1)*dy + 1"], "x=0,y=1", asir).rank == 0


def test_a_high_power_on_a_slanted_hyperplane(asir):
    answer = restrict(["(x - y - 1)*dy + 6", "3*x*(dx + dy) - 1"], "x=y+1", asir)
    assert (str(answer.basis), str(answer.matrices["y"])) == ("(dx^6,)", "[[1/(3*(y + 1))]]")


def test_infinite_rank(asir):
    with pytest.raises(NoAnswerError, match="infinite rank"):
        restrict(["dx"], "x=0", asir)

"""The native Weyl closure in one variable. Textbook ideals and Singular are the references."""

from random import Random

import pytest

import dmodbridge
from dmodbridge import NoAnswerError, function, ideal
from dmodbridge.ideals import closures


def closure(operators, backend="native"):
    return dmodbridge.weyl_closure(ideal(operators, "x", "a b"), backend=backend).operators


@pytest.mark.parametrize(
    ("given", "whole"),
    [
        (["x*dx - 300"], ["x*dx - 300", "dx^301"]),
        (["x*dx + 3"], ["x*dx + 3"]),
        (["x*dx - a"], ["x*dx - a"]),
        (["x^2*dx"], ["dx"]),
        (["(x^2 + a)*dx - 2*x"], ["(x^2 + a)*dx - 2*x", "x*dx^2 - dx", "dx^3"]),
        (["dx^2 - 1", "dx^3 - dx^2"], ["dx - 1"]),
        (["dx - 1", "dx - x"], ["1"]),
    ],
)
def test_textbook_closures(given, whole):
    assert closure(given) == dmodbridge.groebner(ideal(whole, "x", "a b")).basis


def test_the_zero_ideal_is_refused():
    with pytest.raises(NoAnswerError, match="infinite"):
        closure(["0"])


@pytest.mark.parametrize("through_primes", [False, True])
def test_random_operators_against_singular(monkeypatch, through_primes):
    if through_primes:
        monkeypatch.setattr(closures, "_FIRST_SHARE", 0)
    random = Random(through_primes)
    bases = ["x", "(x - 1)", "(x^2 + 1)", "(x - a)", "x^2"]
    for _ in range(15):
        factors = (
            f"({random.choice(bases)}*dx - ({random.choice([0, 1, 2, 3, -1, 'b', '2*x'])}))"
            for _ in range(2)
        )
        operator = "*".join(factors)
        assert closure([operator]) == closure([operator], "singular"), operator


def test_check_compares_it_with_an_engine():
    problem = function("besselj(3, x) + x^a", "x", "a")
    report = dmodbridge.check(problem, tasks="annihilator", backends="native,singular")
    assert report.tasks["annihilator"].verdict == "agree"


def test_a_product_of_logarithms(monkeypatch):
    problem = function("log(x)^3*log(1 - x)", "x")
    answer = dmodbridge.annihilator(problem)
    assert dmodbridge.rank(answer) == 8
    assert sorted(map(str, dmodbridge.singular_locus(answer).hypersurfaces)) == ["x", "x - 1"]
    assert "none is missing" in answer.notes[0] and "`picard-fuchs`" in str(answer)
    monkeypatch.setattr(closures, "_FIRST_SHARE", 0)
    assert dmodbridge.annihilator(problem).operators == answer.operators


def test_nothing_is_called_whole_where_relations_are_unknown():
    notes = dmodbridge.annihilator(function("x + EulerGamma", "x")).notes
    assert any("fewer than all" in note for note in notes)
    assert not any("none is missing" in note for note in notes)


def test_an_ansatz_brings_two_variables_within_reach():
    """Singular's closure of the derivatives' relations alone takes far longer."""
    problem = function("log(t - x)/((t^2 + 1)*(t^2 + x))", "t x")
    answer = dmodbridge.annihilator(problem, backend="singular")
    assert (dmodbridge.rank(answer), dmodbridge.characteristic(answer).dimension) == (2, 2)

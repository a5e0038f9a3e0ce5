"""Refusals name the block and the reason, and their advice works."""

import re

import pytest

import dmodbridge
from dmodbridge import NoAnswerError, epsilon_form, pfaffian_system
from dmodbridge.algebra import FunctionField, Matrix
from dmodbridge.epsilon import diagonal
from dmodbridge.formats.expressions import parse_function

# Gauss's equation with a = b = 1/2 + ε and c = 1, whose solutions at ε = 0 are periods.
ELLIPTIC = [["0", "1/x"], ["(1/2+eps)^2/(1-x)", "(1+2*eps)/(1-x)"]]


def refusal(problem, **options):
    with pytest.raises(NoAnswerError) as caught:
        epsilon_form(problem, **options)
    return str(caught.value)


def one_variable(rows):
    return pfaffian_system({"x": rows}, "eps")


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (
            [["eps/x", 0], ["1/x", "1/x^2"]],
            r"row 2 \(F2\), there is an irregular singularity at x = 0",
        ),
        ([["eps/x + 1"]], "irregular singularity at infinity"),
        ([["eps^2/x - eps^2/(x-1)"]], r"the exponent -?eps\^2 at"),
        ([["eps/(x - eps)"]], "branch at x - eps = 0, which moves with eps"),
        ([[0, 0, 0], ["1/x + eps/(x-1)", 0, 0], [0, 0, 0]], "no gauge makes eps a factor"),
    ],
)
def test_proven_obstacles(rows, reason):
    message = refusal(one_variable(rows))
    assert message.startswith("there is no rational ε-form (proven)")
    assert re.search(reason, message)


def nilpotent_poles(weight):
    """Exponents 0 everywhere, but the trace of the residues at 0 and 1 is the weight."""
    return [["0", "1/x - 1/(x-2)"], [f"({weight})*(1/(x-1) - 1/(x-3))", "0"]]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([["1/x^2", "0"], ["0", "eps/x"]], "irregular singularity at x = 0"),
        ([["eps^2/(x*(x-1))", "0"], ["0", "eps/x"]], "is not a rational number plus a multiple"),
        ([["1/(2*x*(x-1))", "0"], ["1/x", "eps/x"]], "at x = 0 and x - 1 = 0 hold half-integers"),
        ([["1/(3*x*(x-1))", "0"], ["1/x", "eps/x"]], "hold fractions"),
        (nilpotent_poles("eps^2 + 1"), "an invariant in which eps is no mere factor"),
    ],
)
def test_obstacles_modulo_a_prime_are_not_called_proven(monkeypatch, random_gauge, rows, reason):
    system = one_variable(rows)
    x = system.field("x")
    system = system.gauge(random_gauge(2, [x, x - 1], 1))
    assert re.search(f"^there is no rational ε-form \\(proven\\).*{reason}", refusal(system))

    def too_dear(*_):
        raise diagonal.TooDear

    monkeypatch.setattr(diagonal, "normalised", too_dear)
    monkeypatch.setattr(diagonal, "require_whole_exponents", too_dear)
    with pytest.raises(dmodbridge.UnsettledError, match=f"not proven.*{reason}.*modulo a prime"):
        epsilon_form(system)


def advised(message):
    return re.search('Adding --change "([^"]*)" gives one', message)[1]


@pytest.mark.parametrize(
    "squares",
    [["x"], ["x*(x-4)"], ["x^2+1"], ["x^2-3*x+7"], ["x/(x-1)", "(x-1)/(x+2)"], ["x", "x-1"]],
    ids="; ".join,
)
def test_advice_on_half_integers_works(squares):
    field = FunctionField(("x",), ("eps",))
    letters = [parse_function(text, field) for text in squares]
    entries = [f.diff("x") / f * (field("eps") + field(1) / 2) for f in letters]
    system = one_variable(Matrix.diagonal(field, entries).rows)
    found = epsilon_form(system, change=advised(refusal(system)))
    assert found.letters and found.variables != ("x",)


@pytest.mark.parametrize("last_row", [[2, 0, 0], [0, -1, 0]], ids=["x^3 - 2", "x^3 + x"])
def test_advice_for_the_three_roots_of_a_cubic(last_row):
    """The solutions are the square roots of the products of two of its linear factors."""
    field = FunctionField(("x",), ("eps",))
    shifted = Matrix.diagonal(field, [field("x")] * 3) - Matrix(
        field, [[0, 1, 0], [0, 0, 1], last_row]
    )
    cubic = field("x") ** 3 - last_row[1] * field("x") - last_row[0]
    scalar = cubic.diff("x") / cubic * (field("eps") + field(1) / 2)
    system = one_variable(
        (Matrix.diagonal(field, [scalar] * 3) - shifted.inverse() * (field(1) / 2)).rows
    )
    assert epsilon_form(system, change=advised(refusal(system))).letters


def test_four_half_integer_points_get_no_advice():
    message = refusal(one_variable([["(1/x + 1/(x-1) + 1/(x-3))/2 + eps/x"]]))
    assert "x = 0, x - 3 = 0, x - 1 = 0 and infinity" in message
    assert "--change" not in message


def test_advice_avoids_a_name_that_was_set():
    system = pfaffian_system({"x": [["(eps + 1/2)/(x - y)"]]}, "eps, y")
    change = advised(refusal(system, set="y=3"))
    assert epsilon_form(system, set="y=3", change=change).variables == ("u",)


def test_a_change_that_only_shows_the_next_obstacle():
    message = refusal(one_variable(ELLIPTIC))
    assert "makes the exponents whole, but then" in message
    assert "elliptic" in message

"""Scripts and replies, without any engine."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator
from dmodbridge.engines import routes_of, weyl_replies
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import EngineFailedError, LimitError, NoAnswerError
from dmodbridge.formats.expressions import parse_function, parse_operator
from dmodbridge.tasks.questions import Question

FIELD = FunctionField(("quit", "x1"), ("ε", "ring"))
WIRE = Wire(FIELD)
IDEAL = LeftIdeal(FIELD, [parse_operator("quit*dquit - ε/2", FIELD), parse_operator("dx1", FIELD)])

REPLIES = {
    "rank": "rank 1\n",
    "characteristic": "ideal 2\ndx2\nx1*dx1\ndimension 2\n",
    "singular-locus": "ideal 1\nx1\n",
    "groebner": "basis 2\ndx2\n2*x1*dx1+(-a1)\ninitial 2\ndx2\nx1*dx1-a1/2\n",
    "indicial": "initial 2\ndx2\nx1*dx1-(1/2)*a1\n",
    "b-function": "coefficients 2\n(-a1)\n2\n",
    "weyl-closure": "basis 2\ndx2\n2*x1*dx1-a1\n",
    "pfaffian": "basis 1\n1\nmatrix 1\n(a1)/(2*x1)\nmatrix 1\n0\n",
}


class Canned:
    def __init__(self, reply):
        self.reply = reply

    comparing = False

    def run(self, script):
        self.script = script
        return self.reply


def solve(backend, task, context, weight="1,1/2"):
    question = Question(task, IDEAL, {"weight": weight}, FIELD, {})
    (route,) = (r for r in routes_of(backend, task) if LeftIdeal in r.accepts and not r.variant)
    return route.solve(question, context)


@pytest.mark.parametrize("backend", ["singular", "macaulay2"])
@pytest.mark.parametrize("task", REPLIES)
def test_a_script_has_the_ideal_but_none_of_the_users_names(backend, task):
    context = Canned(REPLIES[task])
    solve(backend, task, context)
    assert "2*x1*dx1 - a1,\n  dx2" in context.script
    assert context.script.isascii() and "quit" not in context.script
    assert "by hand" in context.script


@pytest.mark.parametrize("task", REPLIES)
def test_a_reply_with_a_line_missing_added_or_spoilt_is_refused(task):
    lines = REPLIES[task].splitlines(keepends=True)
    for place in range(len(lines)):
        for middle in ([], [lines[place]] * 2, ["// ** noise\n"], [lines[place][:-1] + "?\n"]):
            with pytest.raises(EngineFailedError, match="malformed"):
                solve(
                    "singular", task, Canned("".join(lines[:place] + middle + lines[place + 1 :]))
                )


def test_replies_come_back_in_the_users_names():
    def answer(task):
        return solve("singular", task, Canned(REPLIES[task]))

    assert answer("pfaffian").matrices["quit"][0, 0] == parse_function("ε/(2*quit)", FIELD)
    assert str(answer("b-function").polynomial) == "2*s - ε"
    assert str(answer("characteristic").ideal) == "[dx1, quit*dquit]"


def test_a_basis_is_sorted_together_with_its_matrices():
    matrix = "matrix 9\n" + "".join(f"{n}\n" for n in range(9))
    answer = solve("singular", "pfaffian", Canned("basis 3\n1\ndx2\ndx1\n" + 2 * matrix))
    assert list(map(str, answer.basis)) == ["1", "dquit", "dx1"]
    assert answer.matrices["x1"].rows == ((0, 2, 1), (6, 8, 7), (3, 5, 4))


def test_infinite_rank():
    assert solve("singular", "rank", Canned("infinite\n")).rank is None
    for task in ("pfaffian", "weyl-closure"):
        with pytest.raises(NoAnswerError, match="infinite"):
            solve("singular", task, Canned("infinite\n"))


def test_a_weight_that_an_engine_cannot_hold_is_refused():
    with pytest.raises(LimitError, match="limit"):
        solve("singular", "groebner", Canned(""), f"{weyl_replies.LARGEST_WEIGHT},1/2")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("-1/2*x1^2/x2+3", "3 - quit^2/(2*x1)"),
        ("(a1+1)/(a2)*x1-(1/3)*x2", "(ε + 1)*quit/ring - x1/3"),
        ("-(x1-1)^2/(-a1)", "(quit - 1)^2/ε"),
        ("x1-x1", "0"),
    ],
)
def test_the_engines_spellings(text, meaning):
    assert WIRE.read_function(text) == parse_function(meaning, FIELD)


@pytest.mark.parametrize(
    "text",
    [
        *("", "x3", "x1 x2", "2x1", "x1+", "(x1", "x1)", "1.5", "1e5", "x1^-1", "x1^a1", "1/0"),
        *("x1/(a1-a1)", "dx1/x1", "1/dx1", "٣", "x1^٣", "(" * 999 + "1" + ")" * 999),
    ],
)
def test_what_is_not_an_operator_is_refused(text):
    with pytest.raises(EngineFailedError, match="malformed"):
        WIRE.read_operator(text)


def test_numbers_past_pythons_limit_on_digits():
    operator = Operator.derivative(FIELD, "x1") - 7**10_000
    assert WIRE.read_operator(WIRE.operator(operator)) == operator


pairs = st.tuples(st.integers(0, 3), st.integers(0, 3))


@given(st.lists(st.tuples(pairs, pairs, pairs, st.fractions(max_denominator=9)), max_size=8))
def test_an_operator_survives_the_round_trip(terms):
    operator = Operator.from_weyl_terms(
        FIELD, [(a, b, c * FIELD.monomial((0, 0, *p))) for a, b, p, c in terms]
    )
    assert WIRE.read_operator(WIRE.operator(operator)) == operator.cleared()

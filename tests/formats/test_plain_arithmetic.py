"""The quick path gives what the full grammar gives, or nothing."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dmodbridge
from dmodbridge import InputError, LimitError
from dmodbridge.algebra import FunctionField
from dmodbridge.formats.expressions import parse_function
from dmodbridge.formats.plain_arithmetic import PlainArithmetic
from dmodbridge.formats.systems import system_from_text

FIELD = FunctionField(("x",), ("y", "e"))
PIECES = [*"xye+-*/^() 0123", "**", "(x+1)", "(y-2*x)", "/x", "^-2", "^(-1)", "-x"]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=7), max_size=10), st.booleans())
def test_it_agrees_with_the_grammar_whatever_it_has_read_before(texts, implicit):
    quick = PlainArithmetic(FIELD, implicit)
    assert quick.value("-x^2/x + y/(x+1)^-2") == parse_function("y*(x+1)^2 - x", FIELD)
    for text in map("".join, texts):
        if (value := quick.value(text)) is not None:
            assert value == parse_function(text, FIELD, implicit_products=implicit)


@pytest.mark.parametrize(
    "entry",
    ["(x^9999)^9999", "((9^999)^999)^999", "(" * 200 + "x" + ")" * 200, "(x+y+a+b+1)^900"],
    ids=range(4),
)
def test_the_caps_hold_in_matrix_files(entry):
    with pytest.raises(LimitError):
        system_from_text(f"{{{{{entry}}}}}", ["x"])


def test_loading_never_runs_the_exact_test_and_still_finds_one_wrong_term(monkeypatch):
    monkeypatch.delattr(dmodbridge.PfaffianSystem, "non_integrable_pair")
    text = "{{{y/(x y + 1) + 1/x}}, {{x/(x y + 1)%s}}}"
    assert system_from_text(text % "", ["x", "y"]).rank == 1
    with pytest.raises(InputError, match="not integrable"):
        system_from_text(text % "+ x/10^40", ["x", "y"])

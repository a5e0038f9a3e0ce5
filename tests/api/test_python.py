"""The Python interface keeps the promises of docs/reference/objects.md."""

import json
import pickle
import tomllib
from fractions import Fraction

import numpy
import pytest
import sympy
from known import example

import dmodbridge
from dmodbridge import InputError, LimitError, NoAnswerError, ideal, pfaffian_system, substitute
from dmodbridge.tasks import SUMMARIES

KUMMER = ideal("θλ*(θλ + I) - λ*(θλ + a)", "λ", "a, I")
x, a = sympy.symbols("x a")
# For the tasks that Kummer's equation is no question for.
BUBBLE = dmodbridge.load(example("feynman_bubble"))
CUSP = dmodbridge.function("λ^2 + y^3", "λ, y")
PROBLEMS = {
    "annihilator": CUSP,
    "bernstein-sato": CUSP,
    "integrate": dmodbridge.function("exp(λ*t - t^3)", "t, λ"),
    "landau": BUBBLE,
    "masters": BUBBLE,
    "reduce": BUBBLE,
    "epsilon-form": ideal("θλ*(θλ + eps) - λ*(θλ + 2*eps)^2", "λ", "eps"),
    "solve": ideal("θλ*(θλ + eps) - λ*(θλ + 2*eps)^2", "λ", "eps"),
}
OPTIONS = {
    "indicial": {"weight": [1]},
    "integrate": {"over": "t"},
    "series": {"order": 1},
    "reduce": {"integrals": [[2, 1]]},
    "normal-form": {"at": "λ=0"},
    "restrict": {"at": "λ=0"},
    "eigenring": {"at": "λ=1"},
    "evaluate": {"start": 1, "to": 2, "set": "a=1/3,I=1/5"},
}


def keys_are_attributes(value, document):
    for key, item in document.items():
        found = getattr(value, key)
        assert hasattr(found, "keys") == isinstance(item, dict), key
        if key in ("cones", "sectors", "terms", "pole_bounds"):
            for inner, entries in zip(found, item, strict=True):
                keys_are_attributes(inner, entries)


@pytest.mark.parametrize(
    ("task", "more"), [*((task, {}) for task in SUMMARIES), ("restrict", {"log": True, "order": 1})]
)
def test_every_answer_is_a_value_with_its_keys_as_attributes(task, more):
    answer = dmodbridge.compute(task, PROBLEMS.get(task, KUMMER), **OPTIONS.get(task, {}), **more)
    keys_are_attributes(answer, answer.to_dict())
    copy = pickle.loads(pickle.dumps(answer))
    assert (copy, hash(copy)) == (answer, hash(answer))
    assert json.loads(copy.to_json()) == {"format_version": 1, **answer.to_dict()}
    assert repr(answer) == str(answer)
    assert answer._repr_latex_().isascii() and answer.to_mathematica().isascii()
    assert tomllib.loads(answer.to_toml())["format_version"] == 1
    with pytest.raises(AttributeError):
        answer.notes = ()


def test_a_notebook_shows_what_an_answer_rests_on():
    assert "was chosen" in dmodbridge.series(KUMMER, order=0)._repr_latex_()


def test_a_system_without_variables_does_not_read_back_as_rank_0(tmp_path):
    answer = dmodbridge.pfaffian(pfaffian_system({"x": [["1/x"]]}), set="x=1")
    assert tomllib.loads(answer.to_toml())["rank"] == 1
    (tmp_path / "p.json").write_text(answer.to_json())
    with pytest.raises(InputError, match="at least one variable"):
        dmodbridge.load(tmp_path / "p.json")


@pytest.mark.parametrize(
    "values", ["a=1/2", {a: 0.5}, {"a": Fraction(1, 2)}, sympy.Eq(a, 0.5), [sympy.Eq(a, 0.5)]]
)
def test_values_are_given_in_any_form(values):
    assert substitute(ideal("dx - a", x, a), values) == ideal("2*dx - 1", x)
    assert substitute(dmodbridge.matrix([[a * x]], x, a), values) == dmodbridge.matrix([[x / 2]], x)


@pytest.mark.parametrize("kind", [tuple, iter, numpy.array, sympy.Matrix])
def test_lists_are_given_in_any_form(kind):
    sine = ideal(kind([sympy.Symbol("dx") ** 2 + 1]), kind([x]))
    value = dmodbridge.evaluate(sine, start=0, values=kind([0, 2]), to=1, digits="20").values[0]
    assert complex(value) == pytest.approx(2 * numpy.sin(1))


def test_a_task_takes_the_variables_of_a_matrix_file(tmp_path):
    (tmp_path / "a.m").write_text("{{a/x}}")
    assert dmodbridge.rank(tmp_path / "a.m", variables=x, backend="Native") == 1


def test_matrices_take_a_basis_of_their_components():
    system = pfaffian_system({"x": [[0, 1], [x, 0]]})
    answer = dmodbridge.pfaffian(system, basis="F2, x*F1")
    assert answer.system == pfaffian_system({"x": [[0, 1], [x, 1 / x]]})
    assert dmodbridge.pfaffian(system, basis="dx, x").system == answer.system


def test_integers_past_pythons_limit_on_text():
    problem = ideal(sympy.Symbol("dx") - sympy.Integer(10) ** 5000, x)
    assert dmodbridge.pfaffian(problem).to_dict()["matrices"] == {"x": [["1" + "0" * 5000]]}
    for option in ({"order": 10**5000}, {"seed": 10**5000}, {"weight": [10**5000]}):
        with pytest.raises(LimitError):
            dmodbridge.series(problem, **option)


@pytest.mark.parametrize(
    "call",
    [
        lambda: dmodbridge.load(None),
        lambda: dmodbridge.rerun(3),
        lambda: dmodbridge.compute(None, KUMMER),
        lambda: dmodbridge.rank(KUMMER, timeout=True),
        lambda: dmodbridge.rank(KUMMER, progress=3),
        lambda: dmodbridge.rank(KUMMER, variables="x"),
        lambda: dmodbridge.rank(ideal([], "x"), set="x=1"),
        lambda: dmodbridge.change_variables("dx", "x=t", "t"),
        lambda: dmodbridge.transition_matrix(ideal("dx", "x"), start=0, to=1, values=[2]),
        lambda: pfaffian_system({x: [[1]], "x": [[2]]}),
        lambda: ideal("dx", {"x", "y"}),
        lambda: substitute(KUMMER, {"b": 1}),
    ],
)
def test_wrong_arguments_are_input_errors(call):
    with pytest.raises(InputError):
        call()


def test_a_value_at_a_pole_has_no_answer():
    with pytest.raises(NoAnswerError, match="pole at x=0"):
        substitute(dmodbridge.matrix([["1/x"]], x), "x=0")

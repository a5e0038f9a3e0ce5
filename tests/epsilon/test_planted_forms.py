"""ε-forms that were hidden under seeded gauges are found again."""

import json

import pytest

import dmodbridge
from dmodbridge import epsilon_form, pfaffian_system
from dmodbridge.algebra import Matrix
from dmodbridge.epsilon import certificate, diagonal


def traces(letters, residues):
    """Those of all products of one to three residues, which conjugation leaves alone."""
    named = {str(letter): m for letter, m in zip(letters, residues, strict=True)}
    words = dict(named)
    for _ in range(2):
        words |= {f"{w};{n}": a @ b for w, a in words.items() for n, b in named.items()}
    found = {word: sum(m[i, i] for i in range(m.height)) for word, m in words.items()}
    return {word: trace for word, trace in found.items() if trace}


@pytest.fixture
def recover(planted, block_gauge, in_dlog_form):
    def run(variables, blocks, seed, parameters=("eps",), dense=False):
        letters, residues = planted(variables, blocks, seed, parameters)
        gauge = block_gauge(letters, [sum(blocks)] if dense else blocks, seed)
        system = in_dlog_form(letters, residues).gauge(gauge)
        found = epsilon_form(system)
        assert system.gauge(found.gauge) == found.system
        assert found.system == in_dlog_form(found.letters, found.residues)
        assert traces(found.letters, found.residues) == traces(letters, residues)
        return found

    return run


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("variables", "blocks", "parameters"),
    [
        (("x",), [1, 2, 1, 1], ("eps",)),
        (("x",), [2, 1], ("eps", "a")),
        (("x", "y"), [1, 2, 1], ("eps",)),
    ],
)
def test_blocks_in_any_order(recover, variables, blocks, parameters, seed):
    recover(variables, blocks, seed, parameters)


@pytest.mark.parametrize("parameters", [("eps",), ("eps", "a")])
@pytest.mark.parametrize("blocks", [[4], [2, 2]])
def test_dense_blocks_need_no_exact_lattice(recover, monkeypatch, blocks, parameters):
    def too_dear(*_):
        raise diagonal.TooDear

    monkeypatch.setattr(diagonal, "normalised", too_dear)
    recover(("x",), blocks, 1, parameters, dense=True)


def test_residues_that_keep_a_parameter(monkeypatch, random_gauge):
    monkeypatch.setattr(diagonal, "_QUICK_WORK", 0)
    rows = [["eps*a/x", "eps/(x-1)"], ["eps/x", "eps*(a+1)/(x-1)"]]
    system = pfaffian_system({"x": rows}, "eps, a")
    a, x = map(system.field, "ax")
    found = epsilon_form(system.gauge(random_gauge(2, [x, x - 1], 3)))
    assert [m[0, 0] + m[1, 1] for m in found.residues] == [a, a + 1]


def test_a_hypergeometric_ideal():
    ideal = dmodbridge.ideal(
        "theta_x*(theta_x + eps) - x*(theta_x + 2*eps)*(theta_x + 1 - eps)", "x", "eps"
    )
    found = epsilon_form(ideal)
    at_zero, at_one = found.residues
    assert list(map(str, found.letters)) == ["x", "x - 1"]
    assert (at_zero.rank(), at_zero[0, 0] + at_zero[1, 1]) == (1, -1)
    # At infinity the exponents are 2ε and −ε, up to integers.
    unit, total = Matrix.identity(at_one.field, 2), at_zero + at_one
    assert ((total + unit * 2) @ (total - unit)).is_zero()
    assert dmodbridge.pfaffian(ideal, basis=found.basis).system == found.system


def test_one_forms_that_are_no_dlog():
    system = pfaffian_system({"x": [["eps/(x^2+1) + 1/x"]]}, "eps")
    with pytest.raises(dmodbridge.NoAnswerError, match=r"roots of x\^2 \+ 1 = 0.*--forms"):
        epsilon_form(system)
    found = epsilon_form(system, forms=True)
    assert (str(found.gauge), str(found.forms[0]), found.letters) == ("[[x]]", "1/(x^2 + 1)", ())


def test_the_note_says_how_the_gauge_was_certified(recover, monkeypatch):
    assert "certified exactly" in recover(("x",), [1, 1], 0).notes[-1]
    monkeypatch.setattr(certificate, "_MOST_EXACT_WORK", 0)
    assert "at 2 random points" in recover(("x",), [1, 1], 0).notes[-1]


def test_the_json_result_loads_as_the_new_system(command, tmp_path):
    path, result = tmp_path / "a.m", tmp_path / "result.json"
    path.write_text("{{ep/x, 0}, {-1/x^2, ep/(1+x)}}")
    flags = "--variables", "x", "--parameter", "ep", "--format", "json", "-o", result
    assert command("epsilon-form", path, *flags)[0] == 0
    keys = json.loads(result.read_text())
    assert (keys["variables"], keys["letters"]) == (["x"], ["x", "x + 1"])
    assert len(keys["residues"]) == len(keys["gauge"]) == 2
    again = epsilon_form(result)
    assert again.system == dmodbridge.load(result)


@pytest.mark.parametrize(
    ("parameters", "options", "message"),
    [
        ("d", {}, 'use --change "d=4-2\\*eps"'),
        ("eps", {"set": "eps=1/3"}, "needs eps as a symbol"),
        ("eps", {"set": "x=2"}, "needs a variable"),
        ("eps", {"masters": "auto"}, "--masters is for"),
    ],
)
def test_bad_questions(parameters, options, message):
    with pytest.raises(dmodbridge.InputError, match=message):
        epsilon_form(pfaffian_system({"x": [[f"{parameters}/x"]]}, parameters), **options)

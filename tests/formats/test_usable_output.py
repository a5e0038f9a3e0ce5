"""What is printed can be read as it is meant: by people, by Mathematica and by LaTeX."""

import re

import pytest
from known import fault

import dmodbridge as dm

LONG_SUM = (
    "j(1,1) + eps^2*(s+1)/((3*eps-2)*(3*eps-1))*j(2,1)"
    " + eps^3*(s-7)/((2*eps-1)*(3*eps-2))*j(2,2) + eps^2*j(3,1)"
)


@pytest.mark.parametrize("form", ["text", "json", "latex", "mathematica", "toml"])
def test_no_dash_reads_as_a_sign(command, form):
    options = ["--to", "s=-1", "--integrals", LONG_SUM, "--format", form]
    code, output, _ = command("evaluate", fault("bubble.toml"), *options)
    assert code == 0 and "j(1, 1) + " in output and "- j(1, 1)" not in output


def test_a_long_list_of_formulas_has_no_dashes():
    answer = dm.pfaffian(fault("bubble.toml"), basis=["j(1,0)", LONG_SUM])
    for text in (str(answer), answer.to_toml()):
        assert "• j(1, 0)" in text and not re.search(r"(?m)^[# ]*- ", text)


def test_only_built_in_names_are_renamed(tmp_path):
    system = dm.pfaffian_system({"x": [["(Mt2 + Gamma*N + m_1)/x"]]}, "Mt2, Gamma, N, m_1")
    text = dm.pfaffian(system).to_mathematica()
    assert "Mt2$" not in text and re.match(r"\(\* .*Gamma is Gamma\$, N is N\$, m_1 is m\$1", text)
    # Release 0.1.0 marked Mt2 too.
    for saved in (text, text.replace("Mt2", "Mt2$")):
        (tmp_path / "a.m").write_text(saved)
        assert set(dm.load(tmp_path / "a.m").field.parameters) == {"Mt2", "Gamma", "N", "m_1"}


def test_latex_has_no_blank_line():
    formula = dm.restrict(fault("bubble.toml"), at="s=1").to_latex()
    assert "array" in formula and not re.search(r"\n\s*\n", formula)


@pytest.mark.parametrize("names", [("m1", "m_1"), ("eps", "ε"), ("alpha", "α"), ("eps", "epsilon")])
def test_two_symbols_never_look_the_same(names):
    first, second = dm.operator(" + ".join(names), "x", names).to_latex().split(" + ")
    assert first != second


def test_a_long_list_has_a_row_of_latex_for_each_item():
    answer = dm.series(dm.ideal("theta_x^3 - x", "x"), weight=[1], order=3)
    rows = answer.to_latex().splitlines()
    for solution in answer.solutions:
        assert sum(rf"\bullet\ {{{solution.to_latex()}}}" in row for row in rows) == 1
    assert sum(r"\bullet" in row for row in rows) == 3


def test_a_notebook_wraps_long_notes_and_keeps_their_carets():
    answer = dm.picard_fuchs(dm.function("1/(u^2 + v^2 + x*u^3*v - 1)", "u, v, x"), over="u, v")
    shown = answer._repr_latex_()
    assert max(map(len, answer.notes)) > 100
    assert max(map(len, re.findall(r"\\text\{(.*?)\}", shown))) <= 72
    # MathJax shows nothing for \^{}, so that u^3 would read as u3.
    assert r"u}{}^{\wedge}\text{3" in shown and r"\^" not in shown

"""What a file says is used, refused, or named in a note."""

import pytest
from known import fault

import dmodbridge as dm


def rows(system, variable="x"):
    return [list(map(str, row)) for row in system.matrices[variable]]


@pytest.fixture
def read(tmp_path):
    """The answer of `pfaffian` for one file, or for a folder with several."""

    def run(files, variables="x"):
        named = files if isinstance(files, dict) else {"a.m": files}
        for name, text in named.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return dm.pfaffian(tmp_path / ("" if named is files else "a.m"), variables=variables)

    return run


def test_comments_of_macaulay2(read):
    expected = [["a/x", "0"], ["1/x", "b/x"]]
    assert rows(dm.load(fault("comment.m2"), variables="x")) == expected
    assert rows(read("-* a {b} *- matrix {{a/x -* c *-, 0}, -- (* d\n{1/x, b/x}}")) == expected
    with pytest.raises(dm.InputError, match="line 2: -- begins a comment"):
        read("{{a/x, 0},\n -- tadpole\n{1/x, b/x}}")


@pytest.mark.parametrize(
    "text", [fault("two_phis.m").read_text("utf-8"), "{{(θ - ϑ)/x}}", r"{{(\[Rho] - ϱ)/x}}"]
)
def test_curly_letters_are_other_symbols(read, text):
    assert len(read(text).parameters) == 2


def test_letters_mean_the_same_in_all_files(read):
    assert len(read({"dx_d.m": "{{ϕ/x}}", "dy_d.m": "{{φ/y}}"}, None).parameters) == 2
    assert dm.load(fault("two_spellings_of_eps")).field.parameters == ("eps",)


@pytest.mark.parametrize("text", ["{{(a₁ - a1)/x}}", "{{(a[1] - Subscript[a, 1])/x}}"])
def test_two_symbols_do_not_become_one(read, text):
    with pytest.raises(dm.InputError, match="two symbols in Mathematica"):
        read(text)


def test_subscripted_unknowns():
    assert rows(dm.load(fault("subscripted_unknowns.m")), "y") == [["ε/(y + x)"]]


def test_named_letters(read):
    expected = [["-1/x", "0"], ["2/(x + 1)", "-1/(x*(x + 1))"]]
    assert rows(dm.load(fault("named_letters.m"), variables="x")) == expected
    assert rows(read("A = {{Log[w[1]] + Log[x]}}; alphabet = {w[1] -> x^2};")) == [["3/x"]]
    assert "Log[w_1] drops out" in str(read("{{Log[w[1]] + Log[x]}}"))
    with pytest.raises(dm.InputError, match="two values"):
        read("a = {w1 -> x}; b = {w1 -> 1 + x}; A = {{Log[w1]}};")


def test_rules_and_lists_that_are_not_used(read):
    answer = read("masters = {f, g}; roots = {r -> 1 + x}; A = {{r/x}};")
    assert "not used: masters, roots" in str(answer) and "rules for r are not" in str(answer)
    assert rows(read("change = {x1 -> 2*y}; A = {{Log[x1]}};", "x1"), "x1") == [["1/x1"]]
    assert read("Ax = {{1/x}}; Ay = {{1/y}}; both = {Ax, Ay};", "x,y").notes == ()


def test_logarithms_beside_matrices():
    system = dm.load(fault("logs_beside_matrices"))
    assert system.matrices["x"] == dm.matrix([["1/x + eps/(1 + x)"]], "x", "eps")


@pytest.mark.parametrize(
    ("files", "unused"),
    [
        ({"dx_d.m": "{{a/x}}", "dx_1.m": "{{1/x}}"}, "dx_1.m"),
        ({"vars.txt": "x", "0.txt": "{{a/x}}", "1.txt": "{{1/x}}"}, "1.txt"),
    ],
)
def test_files_that_are_not_used(read, files, unused):
    assert read(files, None).notes == (f"these files are not used: {unused}",)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"variables": ["x"], "operators": ["dx"], "operators": ["x"]}', "twice"),
        ("a.toml", 'variables = ["x1"]\n[matrices]\nx1 = [[1]]\n"x₁" = [[2]]', "one variable"),
    ],
)
def test_a_key_that_is_given_twice(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(dm.InputError, match=message):
        dm.load(tmp_path / name)

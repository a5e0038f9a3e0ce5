import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dmodbridge
from dmodbridge import InputError, pfaffian_system
from dmodbridge.formats.systems import system_from_text

ONE = pfaffian_system({"x": [["ε/x", 0], ["-1/x^2", "2*ε/(x + 1)"]]}, "ε")
TWO = pfaffian_system({"x": [["a/x", 0], ["y", "a/x"]], "y": [[0, 0], ["x", 0]]}, "a")
AX, AY = "{{a/x, 0}, {y, a/x}}", "{{0, 0}, {x, 0}}"


def load(tmp_path, text, variables):
    (tmp_path / "matrix").write_text(text, encoding="utf-8")
    return dmodbridge.load(tmp_path / "matrix", variables=variables)


@pytest.mark.parametrize(
    "text",
    [
        r"{{\[Epsilon]/x,0},{-1/x^2,2*\[Epsilon]/(x+1)}}",
        "(* a (* nested *) {comment} *)\nA =\n {{ε/x, 0}, {-x^(-2), (2 ε)/\n (1 + x)}};\n",
        r'Print["x -> {A}, \"quoted\""]; A = {{Global`ε/x, 0}, {-1/x^2, 2\[Epsilon]/(x + 1)}}; A',
        "m[x_] := {{ε/x, 0.}, {-10\\\n00*^-3/x^2, 2.`20 ε/(x + 1)}}",
        "d = 4 - 2 ε\nA = {{(2 - d/2)/x, 0}, {-1/x^2, (4 - d)/(x + 1)}}",
        "%%MatrixMarket matrix array Maple[symbolic] general\n2 2\n% 1\nε/x\n-x^-2\n0\n2*ε/(x+1)\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 ε/x\n2 1 -x^-2\n2 2 2*ε/(x +1)",
        "ε/x\t0\t\n\n-1/x^2\t2*ε/(x+1)\n",
        "{{\\:03b5/x, 0}, {-10\\\n   00/(1000 x^2), 2 ε \\[Divide] (x + 1)}}",
        "ε = 2; Clear[ε]; start = {I, \\[Sqrt]2}; {{ε/x, 0}, {-1/x^2, 2 ε/(x + 1)}}",
        "sep=;\nε/x;0\n-1/x^2;2*ε/(x+1)\n",
        "\n" * 100_000 + "ε/x\t0\n-1/x^2\t2*ε/(x+1)\n",
        '# a title\n"ε/x","0"\n"-1/x^2","2*ε/(x+1)"\n,\n',
    ],
    ids=range(13),
)
def test_one_matrix(tmp_path, text):
    assert load(tmp_path, text, "x") == ONE


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        (f"aFull = {{{AX},\n {AY}}}", "x,y"),
        (f"Ay = {AY};\nAx = {AX};", "x,y"),
        (f"A[2] = {AY};\nA[1] = {AX};", "x,y"),
        (f"P = {AX}; Q = {AY}; masters = {{j[1, 0], j[1, 1]}}; all = {{P, Q}}", "x,y"),
        (f"<|x -> {AX}, y -> {AY}|>", None),
        (f'{{"y" \\[Rule] {AY}, "x" \\[Rule] {AX}}}', "x,y"),
    ],
    ids=range(6),
)
def test_several_matrices(tmp_path, text, variables):
    assert load(tmp_path, text, variables) == TWO


def test_a_folder_of_rows_and_files_named_by_a_problem(tmp_path):
    (tmp_path / "vars.txt").write_text("x\ny\n")
    (tmp_path / "0.txt").write_text("a/x\t0\ny\ta/x\n")
    (tmp_path / "1.txt").write_text("0\t0\nx\t0\n")
    (tmp_path / "p.toml").write_text(
        'variables = ["x", "y"]\nparameters = ["a"]\n[matrices]\nx = "0.txt"\ny = "1.txt"'
    )
    assert dmodbridge.load(tmp_path) == dmodbridge.load(tmp_path / "p.toml") == TWO
    assert dmodbridge.load(tmp_path / "0.txt").field.parameters == ("a", "y")


def test_mathematica_reads_2e3_as_a_product_and_indices_as_names(tmp_path):
    system = load(tmp_path, "{{2e-3 + Subscript[m, 1] s[12] x}}", "x")
    assert str(system.matrices["x"]) == "[[x*m_1*s_12 + 2*e - 3]]"


@pytest.mark.parametrize(
    ("text", "variables", "complaint"),
    [
        ("{{1, 0},\n {Exp[x], 1}}", "x", r"row 2, column 1 \(line 2\): 'Exp'"),
        ("{{x^(1/3)}}", "x", "row 1, column 1.*whole number"),
        ("{{1/x, 0}, {1}}", "x", "row 2 has 1 entries"),
        ("{{1/x, , 0}}", "x", "expected an entry"),
        ("{{1/x, 0}, {1, 0}", "x", "the file ends"),
        ("{{1/(x, 0}, {1, 0}}", "x", "never closed"),
        ("(* {{x}}", "x", "comment is never closed"),
        ("{{1/x}} /. x -> 2 x", "x", "cannot follow"),
        ("A = {{1/x}}; A[[1, 1]] = 0", "x", "cannot follow"),
        ("A = {{1/x}}; A = Transpose[A]", "x", "cannot follow"),
        ("A = {{1/x}}; B = Transpose[A]", "x", "cannot follow"),
        ("A = {{d/x}}; d = 4", "x", "assigned after it was used"),
        ("{{eps/x}}", None, "--variables.*eps, x"),
        ("{{eps/x}}", "z", "z does not occur"),
        (f"{{{AX}, {AY}}}", "y,x", "not integrable.* y and x"),
        (f"{{{AX}, {AY}}}", "x", "the file has 2"),
        ("%%MatrixMarket matrix array real general\n2 2\nx\n", "x", "promises 4 entries"),
        ("%%MatrixMarket matrix array real symmetric\n1 1\nx\n", "x", "line 1"),
        ("%%MatrixMarket matrix coordinate real general\n99999 99999 0\n", "x", "limit"),
        ("x\t1\n\t1\n", "x", "row 2, column 1"),
        ("{{x + \\[Sqrt]x}}", "x", "Sqrt. is no part"),
        ("{{x + exp(x)}}", "x", "'exp' is not allowed"),
        ("{{x + 1.0e-3}}", "x", "reads 1.0e-3 with a symbol e"),
        ("{{x 1.2.3}}", "x", "is missing"),
        ("x\t02-Jan\n0\t1", "x", "line 1: 02-Jan .* date"),
        ("x\t0\n1/2/2024\t1", "x", "line 2: 1/2/2024 .* date"),
        ("{{" + "1" * 200_000 + " x}}", "x", "limit"),
        ("r = {" + "x," * 3000 + "x}; {" + "r," * 3000 + "r}", "x", "limit"),
        ("{" * 10_000, "x", "limit"),
        ("a=x+x;" + "a=a+a;" * 99 + "{{a}}", "x", "assigned after|limit"),
    ],
    ids=range(30),
)
def test_bad_matrices_name_the_entry(tmp_path, text, variables, complaint):
    with pytest.raises(InputError, match=complaint):
        load(tmp_path, text, variables)


def test_a_name_belongs_to_the_longest_variable_that_ends_it(tmp_path):
    system = load(tmp_path, "As = {{1/s}}; Ams = {{2/ms}}", "ms,s")
    assert system == pfaffian_system({"ms": [["2/ms"]], "s": [["1/s"]]})


def test_a_result_with_complex_exponents_reads_back(tmp_path):
    form = dmodbridge.normal_form(dmodbridge.ideal("theta_x^2 + 1 - x", "x"), at="x=0")
    assert load(tmp_path, form.to_mathematica(), None) == form.system


def test_matrices_that_hold_on_a_hypersurface_only_are_no_problem(tmp_path):
    found = dmodbridge.restrict(dmodbridge.ideal("dx - x", "x"), on="x^2 - 2")
    with pytest.raises(InputError, match="only on a hypersurface"):
        load(tmp_path, found.to_mathematica(), None)


PIECES = [*'{},;=x1/^()[] \n\t"', "{{", "}}", "->", "<|", "|>", "(*", "*)", "\\[Mu]", "A"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=14))
def test_any_text_is_a_system_or_refused(pieces):
    try:
        system = system_from_text("".join(pieces), ["x"])
    except InputError as error:
        assert str(error)
    else:
        assert system.matrices["x"].shape == (system.rank, system.rank)

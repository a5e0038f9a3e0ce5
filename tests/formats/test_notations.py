"""One system in the notations of other programs, and the near misses that must be refused."""

import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import dmodbridge
from dmodbridge import InputError, pfaffian_system
from dmodbridge.formats.systems import system_from_text

ONE = pfaffian_system({"x": [["eps/x", 0], ["1/(x - 1)", "2/x"]]}, "eps")
TWO = pfaffian_system({"x": [["a/x", 0], ["y", "a/x"]], "y": [[0, 0], ["x", 0]]}, "a")
ROWS = "[[eps/x, 0], [1/(x-1), 2/x]]"
MAPLE_OPTIONS = "datatype = anything, storage = rectangular, order = Fortran_order, shape = []"


def box(function, orders):
    listed = ', ",", '.join(f'"{order}"' for order in orders)
    return (
        f'\\!\\(\\*SuperscriptBox[\\({function}\\), \nTagBox[\nRowBox[{{"(", \n'
        f'RowBox[{{{listed}}}], ")"}}],\nDerivative],\nMultilineFunction->None]\\)[x,y]'
    )


def notes_of(text, variables="x"):
    return dmodbridge.pfaffian(system_from_text(text, variables.split(","))).notes


@pytest.mark.parametrize(
    "text",
    [
        "A = eps*{{1/x,0},{1/(eps (x-1)),2/(x eps)}};",
        "{{eps, 0}, {0, 2}}/x - {{0, 0}, {1, 0}}/(1 - x)",
        "A0 = DiagonalMatrix[{eps - 2, 0}]; B = {{0,0},{1,0}}\nA = (A0 + 2 IdentityMatrix[2])/x +\n"
        " B/(x - 1) // MatrixForm",
        "{{eps, 0}/x, {1/(x - 1), 2/x}}",
        "SparseArray[Automatic, {2, 2}, 0, {1, {{0, 1, 3}, {{1}, {1}, {2}}}, {eps/x,1/(x-1),2/x}}]",
        "Normal[SparseArray[{{1, 1} -> eps/x, {2, 1} -> 1/(x - 1), {2, 2} -> 2/x}]]",
        "SparseArray[{{1,1} -> eps/x, {1,2} -> 0, {2,1} -> 1/(x-1)}, {2, 2}, 2/x]",
        "{D[f1[x],x]==eps/x*f1[x], f2'[x]==f1[x]/(x-1) + 2 f2[x]/x}",
        "eqs = {x D[g[1][x], {x, 1}] - eps g[1][x] == 0, g[1][1] == 1,\n"
        " g[1][x]/(x - 1) == Derivative[1][g[2]][x] - 2 g[2][x]/x}",
        "{{eps*Log[x], 0}, {Log[1 - x], 2 Log[x]}}",
        "eps*log(3*x)\t0\nln(x^2-x)-ln(x)\tlog(x^2)",
        "{{eps/x + 1/(x - I) + 1/(x + I) - 2 x/(1 + x^2), 0},"
        "{1/(x - 1), Sqrt[2] Sqrt[6]/(3^(1/2) x)}}",
        "[[eps*x^(-1),0],[(-1+x)^(-1),2*x^(-1)]]",
        '[["eps/x", 0], ["1/(x-1)", "2/x"],]',
        "A = [eps/x, 0; 1/(x-1), 2/x];",
        f"restart: with(LinearAlgebra):\n# a comment {{\nA := Matrix(2, 2, {ROWS}):",
        f"A := Matrix(2,2,{{(1, 1) = eps/x, (2, 1) = 1/(x-1), (2, 2) = 2/\\\nx}},{MAPLE_OPTIONS});",
        "A := <<eps | 0>, <0 | 2>>/x\n  + <<0, 1> | <0, 0>>/(x - 1);",
        "A := <eps/x, 0; 1/(x-1), 2/x>;",
        f"matrix({ROWS})",
        "array(1 .. 2, 1 .. 2,[(1, 1)=eps/x,(1, 2)=0,(2, 1)=1/(x-1),(2, 2)=2/x])",
        "import sympy as sp\nx, e = sp.symbols('x eps')\n"
        "A = sp.Matrix([\n[e*x**-1, 0],\n[1/(x - 1), sp.Rational(4, 2)/x]])",
        "ImmutableSparseMatrix(2, 2, {(0, 0): eps/x, (1, 0): 1/(x - 1), (1, 1): 2/x})",
        "Matrix(2, 2, [eps/x, 0, 1/(x - 1), -2*I**2/x])",
        "/* a [[comment]] */ k: 2$\nA: matrix([eps/x, 0],\n  [1/(x-1), -k*%i^2/x])$",
        "(%o3) matrix([eps/x,0],[1/(x-1),2/x])",
        f"A := rtable(1 .. 2, 1 .. 2, {ROWS}, subtype = Matrix);",
        "rtable(1 .. 2,1 .. 2,{(1, 1) = eps/x, (2, 1) = 1/(x-1), (2, 2) = 2/x},subtype = Matrix)",
        "Out[12]//InputForm=\n{{eps/x, 0}, {(-1 + x)^(-1), 2/x}}",
        "A = matrix {{eps/x, 0}, {1/(x-1), 2/x}}",
        "```csv\neps/x,0\n1/(x-1),2/x\n```\n",
    ],
    ids=range(31),
)
def test_one_variable(text):
    assert system_from_text(text, ["x"]) == ONE


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        ("a {{{1/x, 0}, {y/a, 1/x}}, {{0, 0}, {x/a, 0}}}", ["x", "y"]),
        ("Ay = {{0, 0}, {x, 0}}; Ax = y Ay/x + a IdentityMatrix[2]/x", ["x", "y"]),
        (
            "SparseArray[Automatic, {2, 2, 2}, 0, "
            "{1, {{0, 3, 4}, {{1, 1}, {2, 1}, {2, 2}, {2, 1}}}, {a/x, y, a/x, x}}]",
            ["x", "y"],
        ),
        (str(TWO.to_sympy()), None),
        ("A[2] := Matrix([[0, 0], [x, 0]]); A[1] := Matrix([[a/x, 0], [y, a/x]]);", ["x", "y"]),
        (
            f"{{{box('j[b, 0, 1]', '10')}==a j[b,0,1][x,y]/x,\n{box('j[b, 1, 1]', '10')}=="
            f"y j[b,0,1][x,y]+(a j[b,1,1][x,y])/x,\n{box('j[b, 1, 1]', '01')}==x j[b,0,1][x,y],"
            f"{box('j[b, 0, 1]', '01')}==0}}",
            None,
        ),
    ],
    ids=range(6),
)
def test_two_variables(text, variables):
    assert system_from_text(text, variables) == TWO


def test_one_matrix_of_logarithms_gives_every_variable():
    system = system_from_text("eps {{Log[x y], 0}, {0, dlog[x + y]}}", ["x", "y"])
    expected = {name: [[f"eps/{name}", 0], [0, "eps/(x + y)"]] for name in "xy"}
    assert system == pfaffian_system(expected, "eps")


def test_indexed_variables_are_named_as_in_the_file(tmp_path):
    (tmp_path / "a.m").write_text("{ {{m[1]/x[1],0},{0,0}}, {{0,0},{0,1/x[2]}} }")
    answer = dmodbridge.pfaffian(tmp_path / "a.m", variables="x[1],x[2]", set="m[1]=3")
    expected = {"x_1": [["3/x_1", 0], [0, 0]], "x_2": [[0, 0], [0, "1/x_2"]]}
    assert answer.system == pfaffian_system(expected)


def test_a_folder_with_a_file_for_each_power(tmp_path):
    (tmp_path / "dt_0.m").write_text("{{1/t,0},{0,0}}")
    (tmp_path / "dt_2.m").write_text("{{0,0},{1/(t-1),1/t}}")
    answer = dmodbridge.pfaffian(tmp_path)
    assert answer.system == pfaffian_system({"t": [["1/t", 0], ["eps^2/(t-1)", "eps^2/t"]]}, "eps")
    assert "up to eps^2" in answer.notes[0]
    with pytest.raises(InputError, match="has files for t, but the variables are x"):
        dmodbridge.load(tmp_path, variables="x")
    (tmp_path / "dt_1.m").write_text("{{1}}")
    with pytest.raises(InputError, match=r"dt_1\.m: its size differs"):
        dmodbridge.load(tmp_path)
    (tmp_path / "dt_d.m").write_text("{{eps/(t - eps)}}")
    assert dmodbridge.load(tmp_path) == pfaffian_system({"t": [["eps/(t - eps)"]]}, "eps")


def test_a_legacy_code_page_passes_in_a_comment_of_maxima(tmp_path):
    (tmp_path / "a.mac").write_bytes(f"/* système */ A: matrix({ROWS[1:-1]})$".encode("cp1252"))
    assert dmodbridge.load(tmp_path / "a.mac", variables="x") == ONE


def test_a_reading_that_could_surprise_is_noted():
    text = "{{num(eps)*den(x),0},{den(x-1),eps(2 - x)/x}}"
    assert [note[:6] for note in notes_of(text)] == ["den(…)", "num(…)"]
    assert str(system_from_text(text, ["x"]).matrices["x"][1, 0]) == "x*den - den"
    assert notes_of("{{eps(x + 1) + eps + x(1 - x)}}") == ()
    assert "dF = dA·F" in notes_of("{{Log[x]}}")[0]
    assert notes_of("{{(x + I Sqrt[3])(x - I Sqrt[3])}}")[0].endswith("cancel: I, √3")
    assert notes_of("{g'[x] == f[x], f'[x] == 0, f[0] == 1}") == (
        "the components are, in order: g, f",
        "equations without a derivative are left out (line 1)",
    )


def test_notes_pass_through_a_problem_file_and_a_check(tmp_path):
    (tmp_path / "a.m").write_text("{{Log[x + y]}}")
    (tmp_path / "p.toml").write_text('variables = ["x", "y"]\n[matrices]\nx = "a.m"\ny = "a.m"')
    answer = dmodbridge.pfaffian(tmp_path / "p.toml")
    assert answer.system == pfaffian_system({"x": [["1/(x + y)"]], "y": [["1/(x + y)"]]})
    assert "dF = dA·F" in answer.notes[0]
    assert pickle.loads(pickle.dumps(answer)) == answer
    assert "dF = dA·F" in dmodbridge.check(tmp_path / "p.toml", tasks="rank").to_json()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1 + {{1/x}}", "cannot follow"),
        ("{{x}} {{1/x}}", "cannot follow"),
        ("A = {{x}}; B = A.A", "cannot follow"),
        ("A = {{x}}^2", "cannot follow"),
        ("A = 1/{{x}}", "cannot follow"),
        ("A = {{x}}\n + {{1}}", "line 2: cannot follow"),
        ("{{x}} + {{1, 0}, {0, 1}}", "differ in shape"),
        ("B = {{x}}; A = B;" + "A = A + B; B = A + B;" * 99, "limit"),
        ("SparseArray[{{i_, i_} -> x}, {2, 2}]", "position of each entry"),
        ("SparseArray[{{3, 1} -> x}, {2, 2}]", "3, 1 is outside 2×2"),
        ("SparseArray[{{1, 1} -> x}, {9999, 9999}]", "limit"),
        ("SparseArray[Automatic, {1, 1}, 0, {1, {{0, 2}, {{1}}}, {x}}]", "do not fit"),
        ("{f'[x] == f[x]^2}", "not linear"),
        ("{f'[x] == f[x] + 1}", "term without an unknown"),
        ("{f''[x] == f[x]}", "no first derivative"),
        ("{f'[x] == g[x]}", "no equation for the derivative of g by x"),
        ("{f'[x] == g'[x], g'[x] == 0}", "several derivatives"),
        ("{f'[x] == 0,\n f'[x] == f[x]}", "line 2: .* two equations"),
        ("{f'[x] == f[2 x]}", "without an unknown"),
        ("{{Log[x], 1/x}, {0, 0}}", "column 2.*without a logarithm"),
        ("{f'[x] == Log[x] f[x]}", "'Log' is not allowed"),
        ("<|x -> {{Log[x]}}|>", "'Log' is not allowed"),
        ("{{x Log[x]}}", "depends on x"),
        ("{{Log[x]^2}}", "not linear in its logarithms"),
        ("{{Log[2, x]}}", "'Log' is not allowed"),
        ("{{x/(Sqrt[2]^2 - 2)}}", "divides by zero"),
        ("Matrix(2, 2, {(1, 2) = x}, shape = [symmetric])", "option shape"),
        ("Matrix(2, 2, [[x], [1, 2]])", "do not fill 2×2"),
        ("A = Matrix([[x, 1], [0, 0]]).T", "cannot follow"),
        ("A: transpose(matrix([x, 1], [0, 0]));", "cannot follow"),
        ("A := Matrix([[x]]); A[1, 1] := 0;", "cannot follow"),
        ("A = Matrix([[x]]); A = A.subs(x, 2)", "cannot follow"),
        ("A := subs(x = 2*x, Matrix([[x]]));", "cannot follow"),
        ("Matrix([[__import__('os').system('x')]])", "syntax error"),
        ("Matrix([[x + oo]])", "holds oo"),
    ],
    ids=range(35),
)
def test_near_misses_are_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        system_from_text(text, ["x"])


@pytest.mark.parametrize("printer", [str, sympy.maple_code, sympy.mathematica_code])
def test_what_sympy_prints_for_other_programs(printer):
    x, a = sympy.symbols("x a")
    matrix = sympy.Matrix(3, 3, lambda i, j: (a - i) ** j / (2 * x - j) ** i if i != 1 else 0)
    read = system_from_text(printer(matrix), ["x"]).matrices["x"].to_sympy()
    assert (read - matrix).applyfunc(sympy.cancel).is_zero_matrix


PIECES = [
    *"{}[]<>|(),;:=x1/+* \n'$",
    *("[[", "]]", "Matrix(", "SparseArray[", "==", "f'[x]", "f[x]", "Log[x]", "I", "A", "->", ":="),
]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=12), st.sampled_from(["", "{}", "[]"]))
def test_any_text_is_a_system_or_refused(pieces, around):
    try:
        system = system_from_text(around[:1] + "".join(pieces) + around[1:], ["x"])
    except InputError as error:
        assert str(error)
    else:
        assert system.matrices["x"].shape == (system.rank, system.rank)

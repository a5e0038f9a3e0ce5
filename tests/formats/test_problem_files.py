import json

import pytest
import sympy
from known import ROOT, example

import dmodbridge
from dmodbridge import InputError

GREEK = 'variables = ["x"]\nparameters = ["ε"]\noperators = ["x*dx^2 - ε*dx - 0.5"]\n'
EXPECTED = dmodbridge.ideal("2*x*dx^2 - 2*ε*dx - 1", "x", "ε")


@pytest.mark.parametrize(
    "data",
    [
        GREEK.encode(),
        GREEK.encode("utf-8-sig"),
        GREEK.encode("utf-16"),
        GREEK.encode("utf-16-le"),
        GREEK.encode("utf-16-be"),
        GREEK.encode("utf-32"),
        "# Källén\n".encode("cp1252") + GREEK.encode(),
        GREEK.replace("\n", "\r\n").encode(),
        GREEK.replace("\n", "\r").encode(),
        GREEK.replace("-", "−").replace(" ", "\u00a0").encode(),
        GREEK.replace('"x*dx^2 -', '"""x*dx^2\r\n  -').replace('5"', '5\r\n"""').encode(),
    ],
    ids=range(11),
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "p.toml").write_bytes(data)
    assert dmodbridge.load(tmp_path / "p.toml") == EXPECTED


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"", "exactly one of"),
        (b'\nvariables = ["\xe9"]', "line 2, column 15: this is not UTF-8"),
        (b'variables = ["x"]\noperators = ["dx]', "not valid TOML"),
        (b'variables = ["x"]\noperator = ["dx"]', "did you mean 'operators'"),
        (b'variables = "x"\noperators = ["dx"]', "variables: expected a list"),
        (b'operators = ["dx"]', "'variables' is missing"),
        (b'variables = ["x"]\noperators = ["dx", "dy"]', "operators: item 2: undeclared name 'dy'"),
        (b'variables = ["x"]\noperators = [["dx"]]', "expected one expression"),
        (b'variables = ["x"]\noperators = [true]', "item 1: expected an expression"),
        (b'format_version = 2\nvariables = ["x"]\noperators = []', "upgrade"),
        (b'[matrices]\nvariables = ["x"]', "must come before"),
        (b'variables = ["x"]\n[matrices]\nx = [[1, 2], [3]]', "matrices.x: row 2 has 1 entries"),
        (b'variables = ["x"]\n[matrices]\nx = [[1, 2]]', "1×2"),
        (b'variables = ["x"]\n[matrices]\nx = [["dx"]]', "row 1: column 1: a function is needed"),
        (b'variables = ["x", "y"]\n[matrices]\nx = [["y"]]\ny = [[0]]', "not integrable.* x and y"),
        (b"variables = " + b"[" * 100_000, "limit"),
    ],
    ids=range(16),
)
def test_bad_files_name_the_place_and_cause(tmp_path, data, complaint):
    (tmp_path / "p.toml").write_bytes(data)
    with pytest.raises(InputError, match=complaint) as caught:
        dmodbridge.load(tmp_path / "p.toml")
    assert "p.toml" in str(caught.value)


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.toml")), ids=lambda p: p.stem)
def test_every_example_is_written_and_read_back(tmp_path, path):
    problem = dmodbridge.load(path)
    (tmp_path / "copy.toml").write_text(dmodbridge.dumps(problem), encoding="utf-8")
    copy = dmodbridge.load(tmp_path / "copy.toml")
    assert copy == problem
    assert hash(copy) == hash(problem)


@pytest.mark.parametrize("suffix", ["toml", "json", "mathematica"])
def test_a_stored_result_reads_back(tmp_path, command, suffix):
    problem = tmp_path / "names.toml"
    problem.write_text(
        'variables = ["I", "x_1"]\nparameters = ["π", "ε", "Gamma", "e"]\n'
        'operators = ["I*dI^2 - π*dI - 2*e", "x_1*dx_1 - ε/Gamma"]',
        encoding="utf-8",
    )
    stored = tmp_path / f"system.{suffix}"
    assert command("pfaffian", problem, "--format", suffix, "-o", stored)[:2] == (0, "")
    system = dmodbridge.load(stored)
    assert system.to_sympy() == dmodbridge.pfaffian(problem).system.to_sympy()


def test_every_output_format_of_one_answer():
    answer = dmodbridge.pfaffian(dmodbridge.ideal("x_1*dx_1^2 - eps", "x_1", "eps"))
    assert json.loads(answer.to_json())["matrices"] == {"x_1": [["0", "1"], ["eps/x_1", "0"]]}
    assert r"\frac{\epsilon}{x_{1}}" in answer.to_latex()
    assert r"\partial_{x_{1}}" in answer._repr_latex_()
    assert "x$1 -> {{0, 1}," in answer.to_mathematica()
    assert "Derivative[1][f][x$1]" in answer.to_mathematica()
    eps, x = sympy.symbols("eps x_1")
    assert answer.to_sympy()["matrices"]["x_1"] == sympy.Matrix([[0, 1], [eps / x, 0]])


def test_values_come_before_anything_is_computed():
    resonant = dmodbridge.pfaffian(example("gauss_resonant"), set={"a": "b + 1"}, basis="1,a*dx")
    assert str(resonant.basis[1]) == "(b + 1)*dx"
    assert resonant.system.field.parameters == ("b",)

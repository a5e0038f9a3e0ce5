"""Square roots in matrices: how they are written, kept, moved and refused."""

import json
import pickle

import pytest
import sympy
from known import fault

import dmodbridge
from dmodbridge import InputError, LimitError, UnsupportedError, pfaffian, pfaffian_system
from dmodbridge.formats.systems import system_from_text

LETTER = fault("root_in_a_letter.m")
x, y, s, eps = sympy.symbols("x y s eps")
POINTS = [{x: sympy.Rational(a), y: sympy.Rational(b)} for a, b in [("3/7", 5), (-2, 3), (-3, -4)]]


def assert_same(ours, expected, points=POINTS):
    """Both are taken on SymPy's principal branches."""
    for point in points:
        assert abs((ours - expected).subs(point).evalf(30)) < 1e-25, point


@pytest.mark.parametrize(
    "text",
    [
        "{{y/(1 + x)^(3/2)}}",
        "{{y (1 + x)^(-3/2)}}",
        "{{y(1 + x)^(-(3/2))}}",
        "{{y/Sqrt[1 + x]^3}}",
        "{{8y/((4 + 4x) 2^0 Sqrt[4 + 4x])}}",
        "{{y (1 + x)^-1.5}}",
        "r = Sqrt[1 + x]; {{y/r^3}}",
        "{f'[x] == y f[x]/(1 + x)^(3/2)}",
        "Matrix([[y*(x + 1)**(-3/2)]])",
        "Matrix([[y*(x + 1)**Rational(-3, 2)]])",
        "Matrix([[y/((x + 1)*sympy.sqrt(x + 1))]])",
        "A: matrix([y/sqrt(x+1)^3]);",
        "matrix {{y/sqrt(x+1)^3}}",
        "[[y*(x+1)^(−3/2)]]",
        "%%MatrixMarket matrix array real general\n1 1\ny/sqrt(1+x)^3\n",
        "y*sqrt(1+x)/(1+x)^2",
    ],
    ids=range(16),
)
def test_spellings(text):
    system = system_from_text(text, ["x"])
    assert system.field.parameters == ("y", "r1")
    assert_same(system.to_sympy()["x"][0], y / sympy.sqrt(1 + x) ** 3)


@pytest.mark.parametrize(
    "entry",
    [
        sympy.sqrt(x) * sympy.sqrt(y) + sympy.sqrt(x * y),
        sympy.sqrt(1 / x) + 2 / sympy.sqrt(x),
        sympy.sqrt(x**2) + sympy.I * sympy.sqrt(-x) + sympy.sqrt(x),
        1 / (sympy.sqrt(2) + sympy.sqrt(6) * x + sympy.sqrt(3 * y) + sympy.I),
    ],
    ids=range(4),
)
def test_each_written_root_is_its_principal_value_in_every_region(entry):
    assert_same(pfaffian_system({x: [[entry]]}, [y]).to_sympy()["x"][0], entry)


def test_roots_of_numbers_are_related_with_their_signs():
    system = system_from_text("{{Sqrt[-2] Sqrt[-3] x + Sqrt[6] + Sqrt[9/4]}}", ["x"])
    assert_same(system.to_sympy()["x"][0], sympy.sqrt(6) * (1 - x) + sympy.Rational(3, 2))


def test_a_root_in_a_letter():
    ours = dmodbridge.load(LETTER, variables="s").to_sympy()["s"][1, 0]
    root = sympy.sqrt(1 - 4 / s)
    expected = eps * sympy.log((root - 1) / (root + 1)).diff(s)
    assert_same(ours, expected, [{s: value, eps: 3} for value in (-1, 2, 7)])


@pytest.mark.parametrize("suffix", ["json", "toml", "m"])
def test_an_answer_with_roots_is_the_next_problem(tmp_path, suffix):
    answer = pfaffian(LETTER, variables="s")
    assert json.loads(answer.to_json())["roots"] == {"r1": "(s - 4)/s"}
    assert answer.parameters == ("eps",) and answer.to_dict()["parameters"] == ["eps"]
    text = {"json": answer.to_json, "toml": answer.to_toml, "m": answer.to_mathematica}[suffix]()
    (path := tmp_path / f"next.{suffix}").write_text(text, encoding="utf-8")
    assert dmodbridge.load(path) == answer.system == pfaffian(answer).system
    assert pickle.loads(pickle.dumps(answer)).roots == answer.roots


def test_a_record_keeps_the_roots(tmp_path):
    pfaffian(LETTER, variables="s", set="eps=2", record=tmp_path / "run")
    assert "none changed" in str(dmodbridge.rerun(tmp_path / "run"))


def test_named_roots_in_a_matrix_file(tmp_path):
    (tmp_path / "a.m").write_text("{{Log[(1 + w)/(1 - w)]}}\nroots = {w -> Sqrt[x]}")
    header = 'variables = ["x"]\n[roots]\nw = "x"\n[matrices]\nx = "a.m"'
    (tmp_path / "a.toml").write_text(header)
    answer = pfaffian(tmp_path / "a.toml")
    assert_same(answer.system.to_sympy()["x"][0], 1 / (sympy.sqrt(x) * (1 - x)))
    assert "[roots]" in pfaffian_system({"x": tmp_path / "a.m"}, "w").reading_notes[1]


def test_set_and_change_reach_the_radicands():
    system = pfaffian_system({"x": [["sqrt(x - m)/x + sqrt(m)"]]}, "m")
    assert_same(pfaffian(system, set="m=9").system.to_sympy()["x"][0], sympy.sqrt(x - 9) / x + 3)
    moved = pfaffian(system, change="x=1/y", set="m=2").system.to_sympy()["y"][0]
    assert_same(moved, -(sympy.sqrt(1 / y - 2) * y + sympy.sqrt(2)) / y**2)
    moved = dmodbridge.change_variables(system, "x=y+m", "y", factor="y").to_sympy()["y"][0]
    assert_same(moved.subs("m", 9), sympy.sqrt(y) / (y + 9) + 3 - 1 / y)
    for given in ({"set": "r1=2"}, {"change": "r1=y"}, {"change": "x=r1^2"}):
        with pytest.raises(InputError, match=r"r1 is .*square root"):
            pfaffian(system, **given)


def test_a_change_that_removes_the_root_names_the_sign():
    """With Landau's variable between 0 and 1, the odd letter is x."""
    given = {"variables": "s", "change": "s=-(1-x)^2/x"}
    answer = pfaffian(LETTER, **given)
    assert not answer.roots and str(answer.matrices["x"][1, 0]) == "eps/x"
    assert "principal values at x=1/10" in answer.notes[-1]
    assert dmodbridge.series(LETTER, weight="1", order=1, set="eps=1/3", **given).solutions


def test_a_system_need_only_be_integrable_for_some_signs():
    """The solution is exp(2·sqrt(x)·sqrt(y)), if sqrt(x·y) is minus that product."""
    system = pfaffian_system({"x": [["sqrt(y)/sqrt(x)"]], "y": [["-sqrt(x*y)/y"]]})
    assert len(system.roots) == 3
    with pytest.raises(InputError, match="not integrable"):
        pfaffian_system({"x": [["sqrt(y)/sqrt(x)"]], "y": [["2*sqrt(x*y)/y"]]})
    with pytest.raises(InputError, match="not integrable"):
        pfaffian_system({"x": [["sqrt(y)"]], "y": [[0]]})


def test_a_basis_and_a_gauge_with_roots():
    system = pfaffian_system({"x": [[0, 0], ["1/sqrt(x)", 0]]})
    answer = pfaffian(system, basis="F1, sqrt(1 + x)*F2")
    assert list(map(str, answer.basis)) == ["F1", "F2*sqrt(x + 1)"]
    assert pfaffian(system, basis=answer.basis).system == answer.system
    # The gauge has a root r1 too, which is another one.
    gauged = system.gauge(dmodbridge.matrix([[1, 0], [0, "(1 + x)^(-1/2)"]], "x"))
    for ours in (answer.system, gauged):
        assert_same(ours.to_sympy()["x"][1, 0], sympy.sqrt(1 + x) / sympy.sqrt(x))
        assert_same(ours.to_sympy()["x"][1, 1], 1 / (2 + 2 * x))


def test_operators_with_roots_as_a_basis():
    """For the solutions 1 and arcsin(x), the second element is constant."""
    ideal = dmodbridge.ideal("(1 - x^2)*dx^2 - x*dx", "x")
    answer = pfaffian(ideal, basis="1, sqrt(1 - x^2)*dx")
    assert not any(answer.matrices["x"].rows[1])
    assert_same(answer.system.to_sympy()["x"][0, 1], 1 / sympy.sqrt(1 - x**2))
    assert pfaffian(ideal, basis=answer.basis).system == answer.system


@pytest.mark.parametrize(
    "task", ["series", "normal-form", "restrict", "eigenring", "rational-solutions", "groebner"]
)
def test_other_tasks_refuse_roots(task):
    with pytest.raises(UnsupportedError, match=r"cannot take square roots.*sqrt\(\(s - 4\)/s\)"):
        dmodbridge.compute(task, LETTER, variables="s")


def test_branch_points_are_in_the_singular_locus():
    locus = dmodbridge.singular_locus(pfaffian_system({"x": [["sqrt(x - 2)/x"]]}))
    assert sorted(map(str, locus.hypersurfaces)) == ["x", "x - 2"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("{{0, 1}, {Sqrt[1 + Sqrt[x]], 0}}", "row 2, column 1.*nested roots"),
        ("{{(1 + x^(1/2))^(3/2)}}", "nested roots"),
        ("{{Sqrt[x]^(1/2)}}", "nested roots"),
        ("{{Sqrt[x + I]}}", "nested roots"),
        ("{{x^(1/4)}}", "half of one, not 1/4"),
        ("{{2^Sqrt[x]}}", "whole number"),
        ("{{Log[x]^(1/2)}}", "under the root of Log"),
        ("{{Sqrt[x] Log[x]}}", "depends on x"),
        ("{{Sqrt[x, 2]}}", "under the root"),
        ("{{1/(Sqrt[x]^2 - x)}}", "divides by zero"),
        ("{{1/(Sqrt[x^2] - x)}}", "for some signs"),
        ("{{Sqrt[x] + Exp[x]}}", r"(?s)'Exp' is not allowed.*r1 is sqrt\(x\)"),
    ],
    ids=range(12),
)
def test_bad_roots_are_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        system_from_text(text, ["x"])


@pytest.mark.parametrize(
    ("entries", "complaint"),
    [
        ({"roots": {"r": "sqrt(x)"}}, "roots.r: expected the radicand"),
        ({"roots": {"r": "x", "q": "1 + r"}}, "roots.q: .*nested"),
        ({"roots": {"r": "0"}}, "must not be 0"),
        ({"roots": {"x": "2"}}, "declared twice"),
        ({"roots": ["x"]}, "expected a table"),
        ({"matrices": {"x": [["sqrt(x) + r1"]]}}, "undeclared name 'r1'"),
        ({"roots": {"r": "x"}, "matrices": {"x": [["sqrt(r)"]]}}, "nested"),
    ],
    ids=range(7),
)
def test_bad_declarations_are_refused(tmp_path, entries, complaint):
    path = tmp_path / "bad.json"
    path.write_text(json.dumps({"variables": ["x"], "matrices": {"x": [["1"]]}, **entries}))
    with pytest.raises(InputError, match=complaint):
        dmodbridge.load(path)


def test_many_roots_in_a_denominator_meet_a_cap():
    with pytest.raises(LimitError, match="roots in one denominator"):
        pfaffian_system({"x": [["1/(" + "+".join(f"sqrt(x + {k})" for k in range(12)) + ")"]]})

"""ε-forms and dlog forms that need square roots."""

import json
import pickle
from math import prod
from random import Random

import pytest
from known import example

import dmodbridge
from dmodbridge import NoAnswerError, epsilon_form, pfaffian_system
from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.algebra.square_roots import with_square_roots
from dmodbridge.epsilon import certificate, diagonal
from dmodbridge.formats.expressions import parse_function

KALLEN = "1 + x^2 + y^2 - 2*x - 2*y - 2*x*y"
# Variables, radicands, even letters, and odd ones as p, q and the roots that multiply q.
ALPHABETS = {
    "one root": ("x", ["x*(x-4)"], ["x", "x-4", "x-1"], [("x", 1, {0}), ("x-2", 1, {0})]),
    "two roots": (
        "x",
        ["x*(x-4)", "x*(x+4)"],
        ["x", "x-4", "x+4"],
        [("x", 1, {0}), ("x", 1, {1}), ("x^2", 1, {0, 1})],
    ),
    "a cubic": ("x", ["x^3+1"], ["x", "x+1", "x^2-x+1"], [("1", 1, {0}), ("x+1", 1, {0})]),
    "a number": ("x", ["-3"], ["x", "x^2+x+1"], [("2*x+1", 1, {0})]),
    "a number, in two variables": (
        "xy",
        ["-3"],
        ["x", "y", "x^2-x*y+y^2", "(x+y-1)^2+3*y^2"],
        [("2*x-y", "y", {0}), ("x+y-1", "y", {0})],
    ),
    "a parameter": ("x", ["x*(x-4*m)"], ["x", "x-m"], [("x", 1, {0})]),
    "a triangle": ("xy", [KALLEN], ["x", "y", KALLEN], [("1-x-y", 1, {0}), ("x-y-1", 1, {0})]),
    "three roots": (
        "xy",
        ["1+x", "1+y", "1+x+y"],
        ["x", "y", "1+x", "x+y"],
        [("1", 1, {0}), ("1", 1, {1}), ("1", 1, {2}), ("1+x", 1, {0, 2}), ("1+y", 1, {1, 2})],
    ),
    "q is no letter": ("xy", ["x"], ["x", "y"], [("x+y+1", "y+2", {0}), ("y", 1, {0})]),
}


@pytest.fixture
def hidden(block_gauge, in_dlog_form):
    """A seeded ε-form with roots, and a rational system that a random gauge makes of it."""

    def build(name, blocks, seed, dense=False):
        variables, radicands, even, odd = ALPHABETS[name]
        base = FunctionField(tuple(variables), ("eps", "m")[: 1 + (name == "a parameter")])
        field, roots = with_square_roots(base, [parse_function(r, base) for r in radicands])
        chance, level = Random(seed), [k for k, size in enumerate(blocks) for _ in range(size)]
        kinds = [set(), *({k} for k in range(len(roots)))]
        kinds += [chance.choice(odd)[2] for _ in level[len(kinds) :]]
        chance.shuffle(kinds)

        def root(kind):
            return prod((roots[k] for k in kind), start=field.one)

        def read(text):
            return field(parse_function(str(text), base))

        letters = [(read(text), set()) for text in even] + [
            ((read(p) - read(q) * root(kind)) / (read(p) + read(q) * root(kind)), kind)
            for p, q, kind in odd
        ]
        places = list(zip(level, kinds, strict=True))
        residues = [
            Matrix(
                field,
                [
                    [chance.randint(-2, 2) * (j <= i and a ^ b == kind) for j, b in places]
                    for i, a in places
                ],
            )
            for _, kind in letters
        ]
        planted = in_dlog_form([letter for letter, _ in letters], residues)
        bare = planted.gauge(Matrix.diagonal(field, list(map(root, kinds))))
        rational = PfaffianSystem(base, {v: m.map(base, base) for v, m in bare.matrices.items()})
        poles = [parse_function(text, base) for text in even]
        return planted, rational.gauge(block_gauge(poles, [sum(blocks)] if dense else blocks, seed))

    return build


def traces(system, base):
    """Those of products of the matrices are rational, and the same in every ε-form."""
    first, *_, last = 2 * list(system.matrices.values())
    words = first, first @ last, first @ first @ last
    return [base(sum(word[i, i] for i in range(word.height))) for word in words]


def assert_found_again(planted, system, in_dlog_form):
    found = epsilon_form(system, roots=True)
    field = found.gauge.field
    wider = PfaffianSystem(field, {v: m.map(field, field) for v, m in system.matrices.items()})
    assert wider.gauge(found.gauge) == in_dlog_form(found.letters, found.residues) == found.system
    assert traces(found.system, system.field) == traces(planted, system.field)
    assert len(found.roots) == len(planted.field.roots)
    numbers = {name for name, square in found.roots.items() if square.is_constant()}
    assert all(x.free_symbols() <= numbers for m in found.residues for x in m.entries() if x)


@pytest.mark.parametrize(("blocks", "seed"), [([1, 1, 1, 1], 0), ([2, 1, 2], 1), ([1, 3], 2)])
@pytest.mark.parametrize("name", ALPHABETS)
def test_planted_forms_with_roots_are_found_again(hidden, in_dlog_form, name, blocks, seed):
    assert_found_again(*hidden(name, blocks, seed), in_dlog_form)


@pytest.mark.parametrize("name", ["one root", "two roots", "a cubic"])
def test_dense_blocks_with_roots_need_no_exact_lattice(hidden, in_dlog_form, monkeypatch, name):
    def too_dear(*_, **__):
        raise diagonal.TooDear

    monkeypatch.setattr(diagonal, "normalised", too_dear)
    assert_found_again(*hidden(name, [2, 2], 1, dense=True), in_dlog_form)


def test_a_gauge_that_is_singular_at_thirds_is_no_obstacle(monkeypatch):
    """Modulo a prime p, the number p // 3 is one of −1/3 and −2/3."""
    monkeypatch.setattr(diagonal, "_QUICK_WORK", 0)
    monkeypatch.setattr(diagonal, "_PROOF_WORK", 0)
    planted = pfaffian_system({"x": [["eps/x", "eps/(3*x+1)"], ["eps/(3*x+2)", "0"]]}, "eps")
    field, x = planted.field, planted.field("x")
    system = planted.gauge(Matrix(field, [[1 / ((3 * x + 1) * (3 * x + 2)), x], [0, 1]]))
    found = epsilon_form(system)
    assert found.letters == (x, 3 * x + 1, 3 * x + 2)
    assert traces(found.system, field) == traces(planted, field)


def test_the_triangle_has_the_dlog_form_of_the_paper():
    """Equations 5.27 to 5.29 of arXiv:2303.11105, up to a constant matrix."""
    found = epsilon_form(example("triangle_ratios"), roots=True)
    field = found.gauge.field
    y2, y3, root = map(field, ("y2", "y3", "r1"))
    assert root**2 == (1 - y2 - y3) ** 2 - 4 * y2 * y3
    odd = [(p - root) / (p + root) for p in (1 - y2 - y3, y2 - y3 - 1)]
    assert found.letters == (y2, y3, 1 / odd[0], odd[1])
    half = field(1) / 2
    paper = [{(1, 3): 1}, {(2, 3): 1}, {(0, 2): half}, {(0, 1): half, (0, 2): -half}]
    cells = [(i, j) for i in range(4) for j in range(4)]
    equations = [
        [ours[i, k] * (j == m) - theirs.get((m, j), 0) * (i == k) for k, m in cells]
        for ours, theirs in zip(found.residues, paper, strict=True)
        for i, j in cells
    ]
    solutions = Matrix(field, equations).kernel()
    entries = solutions.combine_rows([field(k + 2) for k in range(solutions.height)])
    assert Matrix(field, [entries[k : k + 4] for k in range(0, 16, 4)]).rank() == 4
    assert found.gauge.rows[0] == (1 / root, 0, 0, 0)
    assert all(not m[i, j] for m in found.residues for i, j in cells if j <= i)
    assert (found.parameter, found.to_dict()["parameter"]) == (None, None)


def one_variable(rows, parameters="eps"):
    return pfaffian_system({"x": rows}, parameters)


UNDER_A_CUBIC = "-(1/x + 1/(x-1) + 1/(x-3))/2"


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (
            [["eps/x", 0, 0], [0, 0, "1/x"], ["1/x", "(1/2+eps)^2/(1-x)", "(1+2*eps)/(1-x)"]],
            r"\(proven\): in the block of rows 2, 3 \(F2, F3\).*elliptic",
        ),
        ([[0, 0], ["eps/((x-1)*(x-3))", UNDER_A_CUBIC]], r"\(proven\).*row 2.*multiple pole"),
        ([[0, 0], ["eps/(x*(x-1)*(x-3))", UNDER_A_CUBIC]], r"not proven.*no letters.*--forms"),
        ([["1/(3*x)"]], r"\(proven\).*hold fractions.*--change"),
        ([["1/(2*(x-eps))"]], "moves with eps"),
    ],
)
def test_what_square_roots_cannot_do(rows, reason):
    with pytest.raises(NoAnswerError, match=f"ε-form with square roots.*{reason}"):
        epsilon_form(one_variable(rows), roots=True)


def test_an_elliptic_one_form_is_kept_as_a_form():
    system = one_variable([[0, 0], ["eps/(x*(x-1)*(x-3))", UNDER_A_CUBIC]])
    found = epsilon_form(system, roots=True, forms=True)
    x, root = map(found.gauge.field, ("x", "r1"))
    assert (root**2, found.forms, found.letters) == (x * (x - 1) * (x - 3), (1 / root,), ())


def test_residues_in_several_number_fields_put_roots_in_the_matrices():
    """dx/((x − a)·√x) has the residues ±1/√a."""
    system = one_variable([[0, 0], ["eps/x*(1/(x-1) + 1/(x-2))", "-1/(2*x)"]])
    first, second = (m[1, 0] ** 2 for m in epsilon_form(system, roots=True).residues)
    assert max(first / second, second / first, key=lambda n: n.as_fraction()) == 2


def test_a_refusal_without_epsilon_claims_no_more_than_it_shows():
    with pytest.raises(NoAnswerError, match="no nilpotent dlog form"):
        epsilon_form(one_variable([["a/x"]], "a"), roots=True)
    with pytest.raises(dmodbridge.InputError, match=r"needs the parameter eps.*--roots"):
        epsilon_form(example("triangle"))


def test_without_the_flag_the_refusal_names_it():
    with pytest.raises(NoAnswerError, match=r"rational ε-form \(proven\).*--roots"):
        epsilon_form(one_variable([["(1/2 + eps)/x"]]))


def star(count):
    """Each of these bubbles has a threshold of its own, and all share one tadpole."""
    rows = [[0] * (count + 1) for _ in range(count + 1)]
    for k in range(1, count + 1):
        rows[k][0] = f"eps/(x*(x - {k}))"
        rows[k][k] = f"-(1/x + (1 + 2*eps)/(x - {k}))/2"
    return one_variable(rows)


@pytest.mark.parametrize("exact_work", [0, 10**9], ids=["at random points", "exactly"])
def test_thirty_roots_are_certified_and_a_wrong_sign_is_caught(monkeypatch, exact_work):
    monkeypatch.setattr(certificate, "_MOST_EXACT_WORK", exact_work)
    found = epsilon_form(star(30), roots=True)
    assert (len(found.roots), len(found.letters)) == (30, 60)
    flipped = found.gauge @ Matrix.diagonal(found.gauge.field, [1] * 30 + [-1])
    with pytest.raises(dmodbridge.CertificateError, match="new matrix of x"):
        certificate.certify(star(30), flipped, found.system, 0)


def test_a_root_takes_no_name_of_the_user():
    found = epsilon_form(one_variable([["(1/2 + eps)/(x - r1)"]], "eps, r1"), roots=True)
    assert {name: str(square) for name, square in found.roots.items()} == {"r2": "x - r1"}


def test_an_answer_with_roots_is_a_problem_again(hidden, tmp_path):
    found = epsilon_form(hidden("two roots", [2, 2], 0)[1], roots=True)
    path = tmp_path / "form.json"
    path.write_text(found.to_json(), encoding="utf-8")
    assert json.loads(found.to_json())["parameters"] == ["eps"]
    assert dmodbridge.load(path) == found.system
    assert epsilon_form(path, roots=True).letters == found.letters
    assert pickle.loads(pickle.dumps(found)).to_json() == found.to_json()
    with pytest.raises(NoAnswerError, match="needs --roots"):
        epsilon_form(path)

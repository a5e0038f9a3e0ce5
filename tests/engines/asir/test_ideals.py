"""Asir against the other engines, and against closed forms."""

import tomllib

import pytest
from known import ROOT, example, needs_asir

import dmodbridge
from dmodbridge import NoAnswerError, ideal
from dmodbridge.formats.expressions import parse_function

EXAMPLES = [
    path.stem
    for path in sorted((ROOT / "examples").glob("*.toml"))
    if {"operators", "gkz"} & tomllib.loads(path.read_text()).keys()
]
SPECIAL = {
    "infinite_rank": ideal("dx^2 - dy^2", "x y"),
    "unit": ideal(["dx", "x*dx - 1"], "x y"),
    "rank_zero": ideal(["x", "dy"], "x y"),
    "one_variable": ideal("x^2*dx^3 - (a + x)*dx + 1/3", "x", "a"),
    "large_numbers": ideal(f"{10**40 + 1}*x*dx - {2**130}", "x"),
    "reserved_names": ideal(
        ["end*dend^2 + quit*dend - map", "(s - 1)*ds - pari*unix", "X*dX - a_1 - linux - h"],
        "end s X",
        "quit map pari unix a_1 linux h",
    ),
}


def assert_agree(report):
    for task in report.tasks.values():
        assert task.verdict == "agree", str(report)


def problem_named(name):
    return SPECIAL[name] if name in SPECIAL else dmodbridge.load(example(name))


@pytest.mark.parametrize("name", [*EXAMPLES, *SPECIAL])
def test_agrees_with_singular(asir, name):
    problem, both = problem_named(name), [asir, "singular"]
    tasks = "rank,groebner,characteristic,singular-locus"
    assert_agree(dmodbridge.check(problem, tasks=tasks, backends=both))
    weight = [2**place - 2 for place in range(len(problem.field.variables))]
    assert_agree(dmodbridge.check(problem, tasks="groebner", backends=both, weight=weight))


@pytest.mark.parametrize("name", [*EXAMPLES, "one_variable", "large_numbers", "reserved_names"])
def test_pfaffian_agrees_with_native(asir, name):
    report = dmodbridge.check(
        problem_named(name), tasks="pfaffian", backends=[asir, "native"], timeout=300
    )
    assert_agree(report)
    assert not report.tasks["pfaffian"].backends[asir].values


def test_pfaffian_of_infinite_rank_and_of_rank_zero(asir):
    with pytest.raises(NoAnswerError, match="infinite"):
        dmodbridge.pfaffian(SPECIAL["infinite_rank"], backend=asir)
    for name in ("unit", "rank_zero"):
        assert dmodbridge.pfaffian(SPECIAL[name], backend=asir).rank == 0


def test_poles_at_the_point_and_prime_that_mt_mm_would_take(asir):
    problem = ideal(["65537*(3*x - 1)*(5*x - 1)*dx - 1", "dy"], "x y")
    found = dmodbridge.pfaffian(problem, backend=asir, timeout=60)
    assert found.matrices["x"] == dmodbridge.matrix([["1/(65537*(3*x - 1)*(5*x - 1))"]], "x y")


@pytest.mark.parametrize(
    ("name", "weight", "polynomial"),
    [
        ("appell_f2", "1,0", "s*(s + c1 - 1)"),
        ("irrational_exponents", "1,0", "(s - 1)*(s^2 - 1/2)"),
        # The initial form is x*(θ + a)*(θ + b), and dx*x = θ + 1.
        ("gauss_resonant", "-1", "(s - 1)*(s - a)*(s - b)"),
        ("triangle", "1,1,1", "s + 1"),
        ("unit", "1,1", "1"),
    ],
    ids=["parameters", "irrational", "infinity", "euler", "unit"],
)
def test_b_function(asir, name, weight, polynomial):
    found = dmodbridge.b_function(problem_named(name), weight=weight, backend=asir).polynomial
    assert found == parse_function(polynomial, found.field)


def test_no_b_function(asir):
    with pytest.raises(NoAnswerError, match="no b-function"):
        dmodbridge.b_function(SPECIAL["infinite_rank"], weight="1,1", backend=asir)


def test_indicial_ideal_of_the_triangle(asir):
    found = dmodbridge.indicial(example("triangle"), weight=(-1, 0, 1), backend=asir).to_dict()
    assert set(found["ideal"]) == {"theta_x1 + theta_x2 + theta_x3 + 1", "theta_x2^2", "theta_x3^2"}


@needs_asir
def test_operator_of_100_kb_goes_there_and_back():
    terms = " + ".join(f"{10**60 + k * k}*x^{k}" for k in range(1500))
    assert len(terms) > 100_000
    found = dmodbridge.pfaffian(ideal(f"dx - ({terms})", "x"), backend="asir")
    assert found.matrices["x"] == dmodbridge.matrix([[terms]], "x")

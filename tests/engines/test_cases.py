"""One table of problems with known answers, over every backend that can do each task.

The values are those of arXiv:2303.11105 and arXiv:2305.01585, or follow from the closed form given.
"""

from dataclasses import dataclass, field

import pytest
import sympy
from known import EVERY_BACKEND, example

import dmodbridge
from dmodbridge import NoAnswerError, UnsupportedError, ideal
from dmodbridge.engines import routes_of
from dmodbridge.formats.expressions import parse_function
from dmodbridge.solving.crosscheck import random_values

KALLEN = "x1^2 + x2^2 + x3^2 - 2*(x1*x2 + x1*x3 + x2*x3)"


def lauricella_quartic():
    roots = sympy.symbols("x y z", positive=True)
    r, s, t = map(sympy.sqrt, roots)
    signs = [(a, b, c) for a in (1, -1) for b in (1, -1) for c in (1, -1)]
    return str(sympy.expand(sympy.prod(1 + a * r + b * s + c * t for a, b, c in signs)))


def long_operator():
    terms = " + ".join(f"{10**60 + 7 * k * k}*x^{k}" for k in range(1450))
    assert len(terms) > 100_000
    return ideal(f"(x - 2)*dx^2 + {terms}", "x")


@dataclass
class Case:
    problem: object
    rank: int | None
    hypersurfaces: list[str]
    dimension: int
    too_slow: dict = field(default_factory=dict)
    """For a task, the backends that need minutes."""

    def load(self):
        problem = self.problem
        return dmodbridge.load(example(problem)) if isinstance(problem, str) else problem


NOT_MACAULAY2 = {"pfaffian": ["macaulay2"]}
CASES = {
    "triangle": Case("triangle", 4, ["x1", "x2", "x3", KALLEN], 3),
    "triangle_conformal": Case("triangle_conformal", 4, ["x1", "x2", "x3", KALLEN], 3),
    "triangle_ratios": Case("triangle_ratios", 4, ["y2", "y3", "(y2-y3)^2 - 2*(y2+y3) + 1"], 2),
    "appell_f4": Case("appell_f4", 4, ["x", "y", "(x - y)^2 - 2*(x + y) + 1"], 2),
    "appell_f2": Case("appell_f2", 4, ["x", "y", "x - 1", "y - 1", "x + y - 1"], 2),
    "gauss_resonant": Case("gauss_resonant", 2, ["x", "x - 1"], 1),
    "irrational_exponents": Case("irrational_exponents", 3, ["x", "y"], 2),
    "cosmological": Case("cosmological", 4, ["z", "x+z", "x-z", "y+z", "y-z", "x+y"], 3),
    "lauricella_fc": Case("lauricella_fc", 8, ["x", "y", "z", lauricella_quartic()], 3),
    "horn_h1": Case("horn_h1", 4, ["x", "y", "x - 1", "y^2 - 4*x*y + 2*y + 1"], 2),
    "horn_h3": Case("horn_h3", 4, ["x", "y", "4*x - 1", "y^2 - y + x"], 2),
    "horn_h4": Case("horn_h4", 4, ["x", "y", "4*x - 1", "y^2 - 2*y - 4*x + 1"], 2),
    "horn_h5": Case("horn_h5", 4, ["x", "y", "27*x*y^2 + 16*x^2 - 36*x*y + 8*x - y + 1"], 2),
    "horn_h6": Case("horn_h6", 4, ["x", "y", "4*x + 1", "x*y^2 - y - 1"], 2),
    # Any function of x + y and any of x - y.
    "wave": Case(ideal("dx^2 - dy^2", "x y"), None, [], 3),
    "unit": Case(ideal(["dx", "x*dx - 1"], "x y"), 0, [], -1),
    # Only constants; singular at the origin alone.
    "point": Case(ideal(["x1*dx2", "x2*dx1"], "x1 x2"), 1, [], 2),
    "long": Case(long_operator(), 2, ["x - 2"], 1, NOT_MACAULAY2),
    # A Bessel-like function of the first variable, times powers of the others.
    "reserved": Case(
        ideal(
            ["I*dI^2 + pi*dI - ring", "(end - 1)*dend - ε*quit", "s*ds - a_1 - map - QQ"],
            "I end s",
            "pi ring ε quit a_1 map QQ",
        ),
        2,
        ["I", "end - 1", "s"],
        3,
    ),
}


def over_cases(task):
    def capable(name, backend):
        has_route = any(dmodbridge.LeftIdeal in r.accepts for r in routes_of(backend, task))
        return has_route and backend not in CASES[name].too_slow.get(task, ())

    rows = [
        pytest.param(CASES[name], b.values[0], marks=b.marks, id=f"{name}-{b.values[0]}")
        for b in EVERY_BACKEND
        for name in CASES
        if capable(name, b.values[0])
    ]
    return pytest.mark.parametrize(("case", "backend"), rows)


@over_cases("rank")
def test_rank(case, backend):
    if case.rank is None and backend == "native":
        with pytest.raises(NoAnswerError, match="does not settle"):
            dmodbridge.rank(case.load(), backend=backend)
    else:
        assert dmodbridge.rank(case.load(), backend=backend) == case.rank


@over_cases("singular-locus")
def test_singular_locus(case, backend):
    problem = case.load()
    found = dmodbridge.singular_locus(problem, backend=backend)
    if case.rank is None:
        assert found.ideal.generators == ()
    else:
        expected = [parse_function(text, problem.field) for text in case.hypersurfaces]
        assert {frozenset({p, -p}) for p in found.hypersurfaces} == {
            frozenset({p, -p}) for p in expected
        }
    if case is CASES["point"]:
        assert sorted(map(str, found.ideal.generators)) == ["x1", "x2"]


@over_cases("characteristic")
def test_characteristic(case, backend):
    found = dmodbridge.characteristic(case.load(), backend=backend)
    assert (found.dimension, found.holonomic) == (case.dimension, case.rank is not None)


@over_cases("pfaffian")
def test_pfaffian(case, backend):
    problem = case.load()
    if case.rank is None:
        with pytest.raises(NoAnswerError, match="infinite"):
            dmodbridge.pfaffian(problem, backend=backend)
        return
    values = random_values(problem.field.parameters, 1) if backend == "macaulay2" else None
    found = dmodbridge.pfaffian(problem, backend=backend, set=values)
    # With the right size, the certificate leaves no other system possible.
    assert found.rank == case.rank
    assert any(note.startswith("certified") for note in found.notes)


def capable_of(task):
    rows = [b for b in EVERY_BACKEND if routes_of(b.values[0], task)]
    return pytest.mark.parametrize("backend", rows)


@capable_of("pfaffian")
def test_gauss_matrix_in_a_named_basis(backend):
    found = dmodbridge.pfaffian(example("gauss_resonant"), backend=backend, basis="1,theta_x")
    rows = [[0, "1/x"], ["a*b/(1 - x)", "(3 + (a + b)*x)/(x*(1 - x))"]]
    assert found.matrices["x"] == dmodbridge.matrix(rows, "x", "a b")


@capable_of("indicial")
def test_indicial_ideal_of_the_triangle(backend):
    found = dmodbridge.indicial(example("triangle"), weight=(-1, 0, 1), backend=backend).to_dict()
    assert set(found["ideal"]) == {"theta_x1 + theta_x2 + theta_x3 + 1", "theta_x2^2", "theta_x3^2"}
    assert found["exponents"] == [["-1", "0", "0"]]


@capable_of("indicial")
def test_a_weight_on_a_wall_gets_a_generic_one_nearby(backend):
    with pytest.raises(NoAnswerError, match=r"not generic.*--weight"):
        dmodbridge.indicial(example("triangle"), weight=(0, 0, 1), backend=backend)


@capable_of("groebner")
def test_initial_ideal_at_infinity(backend):
    found = dmodbridge.groebner(example("gauss_resonant"), weight=[-1], backend=backend)
    assert found.initial == (dmodbridge.operator("x*(θx + a)*(θx + b)", "x", "a b"),)


@capable_of("b-function")
@pytest.mark.parametrize(
    ("name", "polynomial"),
    [("appell_f2", "s*(s + c1 - 1)"), ("irrational_exponents", "(s - 1)*(s^2 - 1/2)")],
)
def test_b_function(backend, name, polynomial):
    found = dmodbridge.b_function(example(name), weight="1,0", backend=backend).polynomial
    assert found == parse_function(polynomial, found.field)


@capable_of("weyl-closure")
def test_weyl_closure(backend):
    # The native route takes one variable.
    if backend != "native":
        constants = dmodbridge.weyl_closure(CASES["point"].problem, backend=backend)
        assert sorted(map(str, constants.operators)) == ["dx1", "dx2"]
    square = dmodbridge.weyl_closure(ideal("x*dx - 2", "x"), backend=backend)
    assert sorted(map(str, square.operators)) == ["dx^3", "x*dx - 2"]


def test_unsupported_is_an_answer_too():
    with pytest.raises(UnsupportedError, match="native cannot do weyl-closure"):
        dmodbridge.weyl_closure(example("triangle"), backend="native")


def test_another_engine_takes_over_when_native_does_not_settle():
    assert dmodbridge.rank(CASES["wave"].problem) is None

"""Systems whose eigenring is known by construction, hidden behind gauges with poles."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.errors import LimitError, NoAnswerError
from dmodbridge.formats.expressions import parse_function
from dmodbridge.homomorphisms import generic_line
from dmodbridge.homomorphisms.eigenring import commutes, endomorphisms
from dmodbridge.homomorphisms.summands import _Algebra, symmetry_relations
from dmodbridge.modular.sampling import Sampling

LINE = FunctionField(("x",), ("a",))
PLANE = FunctionField(("x", "y"), ("a",))


def matrix(text, field=LINE):
    rows = ([parse_function(entry, field) for entry in row.split(",")] for row in text.split(";"))
    return Matrix(field, rows)


def ode(text):
    return PfaffianSystem(LINE, {"x": matrix(text)})


def logarithmic(*terms):
    """The connection Σ C·dlog(h), which is integrable if the constant matrices C commute."""
    parts = [(matrix(constant, PLANE), parse_function(h, PLANE)) for constant, h in terms]
    zero = parts[0][0] * 0
    return PfaffianSystem(
        PLANE, {v: sum((c * (h.diff(v) / h) for c, h in parts), zero) for v in PLANE.variables}
    )


def direct_sum(*systems):
    field, size = systems[0].field, sum(system.rank for system in systems)
    matrices = {}
    for name in field.variables:
        rows = []
        for system in systems:
            before, after = len(rows), size - len(rows) - system.rank
            rows += [[0] * before + list(row) + [0] * after for row in system.matrices[name]]
        matrices[name] = Matrix(field, rows)
    return PfaffianSystem(field, matrices)


def random_gauge(field, size, seed):
    """With poles at singular and at regular points, on curved hypersurfaces and at infinity."""
    chance = Random(seed)
    texts = ["x", "1/x", "a", "1/(x - 1)^2", "x + a", "1/(x^2 + 2)", "2"]
    if "y" in field.variables:
        texts = ["y", "1/x", "a", "1/(x*y - 1)", "x + a", "1/(x^2 + y^2 - a)", "2"]
    values = [parse_function(text, field) for text in texts]
    rows = [list(row) for row in Matrix.diagonal(field, chance.choices(values, k=size))]
    for _ in range(size + 1):
        (i, j), factor = chance.sample(range(size), 2), chance.choice(values)
        rows[i] = [p + factor * q for p, q in zip(rows[i], rows[j], strict=True)]
    return Matrix(field, rows)


def assert_solutions(system, ring):
    """Plain matrix arithmetic, which shares nothing with the certificate."""
    variables = system.field.variables
    for t in ring.basis:
        assert all(t.diff(name) == p @ t - t @ p for name, p in system.matrices.items())
        for entry in filter(None, t.entries()):
            orders = [(h, k) for h, k in entry.factors() if h.free_symbols() & set(variables)]
            assert all(k >= 0 or -k <= ring.bounds.poles[h] for h, k in orders)
            assert sum(k * max(map(sum, h.coefficients())) for h, k in orders) <= ring.bounds.growth
    point = dict(zip(system.field.symbols, (17, 29, 43), strict=False))
    values = Matrix(system.field, (t.substitute(point).entries() for t in ring.basis))
    assert values.rank() == len(ring.basis)


POWER, OTHER = ode("a/x"), ode("a/(x - 1)")
GAUSS = ode("0, 1; a/(3*x*(1 - x)), ((a + 4/3)*x - 1/5)/(x*(1 - x))")
LOGARITHM = ode("a/x, 0; 1/x, a/x")
EXTENSION = ode("a/x, 0; 1/(x + 1), a/(x - 1)")
AIRY = ode("0, 1; x, 0")
BESSEL = ode("0, 1; a^2/x^2 - 1, -1/x")
ROOT = ode("0, 1/x; a/x, 0")
CURVE = "x^2 - y^3 + 1"

KNOWN = {
    "unlike powers": (direct_sum(POWER, OTHER), 2),
    "powers five apart": (direct_sum(POWER, ode("(a + 5)/x")), 4),
    "powers half apart": (direct_sum(POWER, ode("(a + 1/2)/x")), 2),
    "simple": (GAUSS, 1),
    "simple twice": (direct_sum(GAUSS, GAUSS), 4),
    "logarithm": (LOGARITHM, 2),
    "logarithm and its socle": (direct_sum(LOGARITHM, POWER), 5),
    "extension": (EXTENSION, 1),
    "extension and both factors": (direct_sum(EXTENSION, POWER, OTHER), 5),
    "extension that splits": (ode("a/x, 0; 1/(x - 1)^2, a/x"), 4),
    "irrational exponents": (ROOT, 2),
    "irrational exponents three apart": (direct_sum(ROOT, ode("3/x, 1/x; a/x, 3/x")), 8),
    "exponents that differ between conjugate points": (ode("a/(x^2 + 1), 0; 0, 0"), 2),
    "poles at conjugate points": (ode("6*x/(x^2 - a), 0; 0, 0"), 4),
    "integer exponents at conjugate points": (ode("0, 4/(x^2 - 2); 8/(x^2 - 2), 0"), 4),
    "exponentials": (ode("a, 0; 0, 1/x^2"), 2),
    "one exponential twice": (ode("1/x^3 + 4/x, 0; 0, 1/x^3"), 4),
    "exponential integral": (ode("0, 0; 1/x, 1"), 1),
    "irregular and split": (ode("0, 0; x^4, 1"), 2),
    "Airy twice": (direct_sum(AIRY, AIRY), 4),
    "Bessel at orders two apart": (direct_sum(BESSEL, ode("0, 1; (a + 2)^2/x^2 - 1, -1/x")), 4),
    "irregular at conjugate points": (ode("1/(x^2 + 1)^2, 0, 0; 0, 0, 0; 0, 0, 4*x/(x^2 + 1)"), 5),
    "poles on a curve": (logarithmic(("a, 0; 0, a + 2", CURVE), ("1, 0; 0, 0", "y")), 4),
    "logarithm of a curve": (logarithmic(("a, 0; 1, a", CURVE)), 2),
    "unlike in the second variable": (logarithmic(("a, 0; 0, a", "x"), ("a, 0; 0, 0", "y")), 2),
    "exponentials of two variables": (
        PfaffianSystem(PLANE, {"x": matrix("1, 0; 0, 0", PLANE), "y": matrix("0, 0; 0, 1", PLANE)}),
        2,
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_dimension_survives_a_gauge(name):
    plain, dimension = KNOWN[name]
    for system in (plain, plain.gauge(random_gauge(plain.field, plain.rank, name))):
        ring = endomorphisms(system)
        assert len(ring.basis) == dimension
        assert ring.basis[0] == Matrix.identity(system.field, system.rank)
        assert_solutions(system, ring)


def test_bounds_are_reached_by_plain_powers():
    ring = endomorphisms(ode("40/x - 3/(x - a), 0; 0, 0"))
    assert ring.bounds.poles == {LINE("x"): 40, LINE("x") - LINE("a"): 3}
    assert ring.bounds.growth == 37
    assert matrix("0, x^40/(x - a)^3; 0, 0") in ring.basis


def test_basis_does_not_depend_on_the_seed():
    plain = KNOWN["poles on a curve"][0]
    system = plain.gauge(random_gauge(PLANE, 2, 1))
    assert endomorphisms(system, Sampling(1)).basis == endomorphisms(system, Sampling(2)).basis


def test_resonant_values_of_the_parameters_cost_only_another_attempt(monkeypatch):
    generic, unlucky = generic_line.GenericLine._generic_number, [generic_line.fmpq(3)]
    monkeypatch.setattr(
        generic_line.GenericLine,
        "_generic_number",
        lambda line: unlucky.pop() if unlucky else generic(line),
    )
    assert len(endomorphisms(ode("a/x, 0; 0, 0")).basis) == 2
    assert not unlucky


def test_certificate_refuses_a_wrong_matrix():
    system = ode("1/x, 0; 0, 0")
    assert commutes(system, matrix("0, x; 1/x, 0"))
    assert not commutes(system, matrix("0, 1/x; x, 0"))


def test_limits_are_errors_and_not_short_lists():
    with pytest.raises(LimitError, match="degree"):
        endomorphisms(ode("10^30/x, 0; 0, 0"))
    large = PfaffianSystem(LINE, {"x": Matrix.diagonal(LINE, range(17))})
    with pytest.raises(NoAnswerError, match="irregular at infinity"):
        endomorphisms(large)


# The system, the row, the rank of the smallest summand, and whether its complement is unique.
SUMMANDS = {
    "one of two": (direct_sum(GAUSS, POWER), "1, x, 0", 2, True),
    "both of two": (direct_sum(GAUSS, POWER), "1, 0, 1", 3, True),
    "diagonal of two copies": (direct_sum(GAUSS, GAUSS), "1, x, a, a*x", 2, False),
    "across two copies": (direct_sum(GAUSS, GAUSS), "1, 0, 0, 1", 4, True),
    "submodule that does not split off": (LOGARITHM, "1, 0", 2, True),
    "socle beside its copy": (direct_sum(LOGARITHM, POWER), "1, 0, 0", 2, False),
    "socle plus its copy": (direct_sum(LOGARITHM, POWER), "1, 0, 1", 1, False),
    "extension among its factors": (direct_sum(EXTENSION, POWER, OTHER), "0, 1, 0, 0", 2, False),
    "eigenvalues that do not split": (direct_sum(ROOT, OTHER), "1, 0, 0", 2, True),
    "two copies that do not split": (direct_sum(ROOT, ROOT), "1, 0, 0, 1", 2, False),
    "three copies": (direct_sum(POWER, POWER, POWER), "1, x, 1 + x", 2, False),
    "irregular": (direct_sum(AIRY, ode("1")), "0, 1, 0", 2, True),
    "zero": (GAUSS, "0, 0", 0, True),
}


@pytest.mark.parametrize("name", SUMMANDS)
def test_smallest_summand_survives_a_gauge(name):
    plain, text, rank, unique = SUMMANDS[name]
    gauge = random_gauge(LINE, plain.rank, name)
    for system, row in ((plain, matrix(text)), (plain.gauge(gauge), matrix(text) @ gauge)):
        summand = symmetry_relations(system, row.rows[0])
        kept, relations = summand.rows, summand.relations
        assert (kept.height, relations.height) == (rank, system.rank - rank)
        assert summand.unique == unique
        assert Matrix(LINE, (*kept, *relations)).rank() == system.rank
        assert Matrix(LINE, (*kept, *row)).rank() == rank
        for part in (kept, relations):
            assert Matrix(LINE, (*part, *system.derive(part, "x"))).rank() == part.height


def test_fitting_idempotent_leaves_out_a_jordan_block():
    ring = endomorphisms(ode("0, 0, 0; 0, 0, 0; 0, 0, 0"))
    algebra, element = _Algebra(ring), matrix("0, 1, 0; 0, 0, 0; 0, 0, a")
    columns = Matrix(LINE, (t.entries() for t in ring.basis)).transpose()
    [coordinates] = columns.solve(Matrix(LINE, [element.entries()]).transpose()).transpose()
    assert algebra.value(algebra.support(coordinates)) == matrix("0, 0, 0; 0, 0, 0; 0, 0, 1")


@pytest.mark.parametrize("variables", ["x", "xy", "xyz"])
def test_without_parameters(variables):
    field = FunctionField(tuple(variables))
    x, last = field("x"), field(variables[-1])
    gauge = Matrix(field, [[x, 1], [1 / (x * last + 1), last**2]])
    zero = PfaffianSystem(field, dict.fromkeys(variables, Matrix.zeros(field, 2, 2)))
    ring = endomorphisms(zero.gauge(gauge))
    assert len(ring.basis) == 4
    assert_solutions(zero.gauge(gauge), ring)


def test_samples_can_be_sent_to_other_processes():
    class Copying(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            return super().submit(function, *pickle.loads(pickle.dumps(arguments)))

    with Copying(1) as executor:
        assert len(endomorphisms(ROOT, Sampling(executor=executor)).basis) == 2

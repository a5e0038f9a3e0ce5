"""The eigenring: all rational T with ∂ᵢT = Pᵢ·T − T·Pᵢ.

Their transposes solve equation 2.24 of arXiv:2305.01585.

A solution is fixed by its value at a regular point. So the eigenring can only grow when the system
is cut down to a line through that point, when the parameters get values, and when the equations
are taken modulo a prime. On one such line, poles are bounded exactly and solutions are counted,
which bounds the dimension whatever was chosen. As many certified solutions are then all there are,
and the bounds hold for them. Chance decides only whether another line must be tried.

Poles are bounded at each irreducible factor of the denominator and at infinity. At a regular
singularity the bound is the largest integer difference of two exponents, plus the number of shears
that lead to a simple pole. At an irregular one it is the least integer root of the indicial
polynomial of the equations for T, in Barkatou's simple form. The matrices are reconstructed from
finite fields in all variables and parameters, and each is checked exactly.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from math import prod
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.errors import CertificateError, LimitError, UnsettledError
from dmodbridge.homomorphisms.ansatz import cleared, numerators_of_solutions
from dmodbridge.homomorphisms.generic_line import Bounds, GenericLine
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import Sampling

MOST_RANK = 64
_ATTEMPTS = 8


@dataclass(frozen=True)
class Endomorphisms:
    """A basis over Q(parameters) that starts with the identity, and does not depend on the seed."""

    basis: tuple[Matrix, ...]
    bounds: Bounds
    origin: Mapping[str, int]
    """A regular point of the system. The values of the basis there are independent."""


def endomorphisms(system: PfaffianSystem, sampling: Sampling | None = None) -> Endomorphisms:
    """The certified and complete eigenring of an integrable system.

    >>> field = FunctionField(("x",), ("a",))
    >>> x, a = field("x"), field("a")
    >>> system = PfaffianSystem(field, {"x": Matrix(field, [[a / x, 0], [1, (a + 2) / x]])})
    >>> len(endomorphisms(system).basis)
    4
    """
    sampling, field, size = sampling or Sampling(), system.field, system.rank
    if size > MOST_RANK:
        raise LimitError(f"the rank is {size}, but the limit for an eigenring is {MOST_RANK}")
    denominator = system.denominator()
    origin = regular_point(denominator)
    surfaces = [h for h, _ in denominator.factors() if h.free_symbols() & set(field.variables)]
    if size < 2 or all(matrix.is_zero() for matrix in system.matrices.values()):
        bounds = Bounds(dict.fromkeys(surfaces, 0), 0)
        return Endomorphisms(_all_constants(field, size), bounds, origin)
    order, failed = _simplest_entries(system), False
    for attempt in range(_ATTEMPTS):
        sampling.report("bounding the poles")
        chance = seeded("line", sampling.seed, attempt)
        line = GenericLine.transversal(denominator, surfaces, origin, chance)
        restricted = line.system(system, denominator)
        bounds = line.bounds(restricted)
        sampling.report("counting the solutions")
        dimension, reached = line.count(restricted, bounds)
        if dimension == 1:
            return Endomorphisms((Matrix.identity(field, size),), bounds, origin)
        below = prod((h**power for h, power in reached.poles.items()), start=field.one)
        degree = line.numerator_degree(reached)
        found = numerators_of_solutions(system, origin, below, degree, dimension, order, sampling)
        if found is not None:
            sampling.report("certifying")
            basis = _echelon_basis(found, below, order)
            if len(basis) == dimension and all(commutes(system, matrix) for matrix in basis[1:]):
                return Endomorphisms(basis, bounds, origin)
            failed = True
    if failed:
        raise CertificateError("a matrix of the eigenring does not commute with the system")
    raise UnsettledError(f"the eigenring stayed below its bound on {_ATTEMPTS} random lines")


def commutes(system: PfaffianSystem, matrix: Matrix) -> bool:
    """Whether ∂T = P·T − T·P for each variable. The test is exact."""
    field, size = system.field, system.rank
    below = common_denominator(field, matrix.entries()).numerator
    t = cleared(matrix, below)
    for name, connection in system.matrices.items():
        index, scale = field.index(name), common_denominator(field, connection.entries()).numerator
        p = cleared(connection, scale)
        drift = field.fraction(scale * below.derivative(index), below)
        for place, entry in enumerate(t):
            i, j = divmod(place, size)
            rest = scale * entry.derivative(index)
            for k in range(size):
                rest += t[i * size + k] * p[k * size + j] - p[i * size + k] * t[k * size + j]
            if rest * drift.denominator != drift.numerator * entry:
                return False
    return True


def independent_keys(
    vectors: Sequence[Mapping[Any, RationalFunction]], keys: Iterable[Any]
) -> list[Any]:
    """The first keys whose entries determine a combination of the vectors."""
    span, found = Echelon(), list[Any]()
    for key in keys:
        if len(found) == len(vectors):
            break
        column = {i: vector[key] for i, vector in enumerate(vectors) if key in vector}
        if span.add(key, column) is None:
            found.append(key)
    return found


def coefficient_vector(
    polynomials: Iterable[RationalFunction],
) -> dict[Any, RationalFunction]:
    """Coefficients in Q(parameters), by the number of the polynomial and by monomial."""
    return {
        (number, monomial): value
        for number, polynomial in enumerate(polynomials)
        for monomial, value in polynomial.coefficients().items()
    }


def combination(weights: Sequence[RationalFunction], matrices: Sequence[Matrix]) -> Matrix:
    field, used = matrices[0].field, [p for p in zip(weights, matrices, strict=True) if p[0]]
    span = range(matrices[0].height)
    return Matrix(field, ([field.dot((w, m[i, j]) for w, m in used) for j in span] for i in span))


def _echelon_basis(
    numerators: Sequence[Matrix], below: RationalFunction, order: Sequence[int]
) -> tuple[Matrix, ...]:
    """The identity, then the rest of the echelon form; nothing if the numerators are no basis."""
    field, size = below.field, numerators[0].height
    if not all(entry.is_polynomial() for matrix in numerators for entry in matrix.entries()):
        return ()
    vectors = [coefficient_vector(matrix.entries()) for matrix in numerators]
    descending = sorted({monomial for vector in vectors for _, monomial in vector}, reverse=True)
    # The identity is not 0 at the first key, so it can replace the first element.
    first = next(place for place in order if place % (size + 1) == 0), max(below.coefficients())
    keys = independent_keys(vectors, [first, *((p, m) for p in order for m in descending)])
    if len(keys) < len(vectors) or keys[0] != first:
        return ()
    pivots = Matrix(field, ([vector.get(key, 0) for key in keys] for vector in vectors))
    scale = below.coefficients()[first[1]] / below
    rest = (combination(weights, numerators) * scale for weights in pivots.inverse().rows[1:])
    return (Matrix.identity(field, size), *rest)


def _simplest_entries(system: PfaffianSystem) -> list[int]:
    """The places of T, row by row. Short rows of P tend to have short rows of T."""
    span = range(system.rank)
    sizes = [sum(e.size() for m in system.matrices.values() for e in m.rows[i]) for i in span]
    return [i * system.rank + j for i in sorted(span, key=sizes.__getitem__) for j in span]


def _all_constants(field: FunctionField, size: int) -> tuple[Matrix, ...]:
    span = range(size)
    units = [
        Matrix(field, ([int(i * size + j == place) for j in span] for i in span))
        for place in range(1, size**2)
    ]
    return (Matrix.identity(field, size), *units) if size else ()


def regular_point(denominator: RationalFunction) -> dict[str, int]:
    """Small coordinates keep the polynomials short when they are moved there."""
    point = {}
    for name in denominator.field.variables:
        point[name] = next(value for value in count() if denominator.substitute({name: value}))
        denominator = denominator.substitute({name: point[name]})
    return point

"""All rational F with ∂ᵢF = Pᵢ·F: the maps from the trivial system into this one.

As for the eigenring, one line bounds the poles and the dimension whatever was chosen, and as many
certified solutions are then all there are.

The bound is the least integer exponent at each hypersurface and at infinity. Up to rank 3 in one
variable the solutions come from exact Taylor series, which is quicker with parameters.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from math import prod
from operator import matmul

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.connections.laurent import expansion
from dmodbridge.errors import LimitError, UnsettledError
from dmodbridge.homomorphisms.ansatz import numerators_of_solutions
from dmodbridge.homomorphisms.eigenring import coefficient_vector, independent_keys, regular_point
from dmodbridge.homomorphisms.generic_line import MOST_DEGREE, Bounds, GenericLine
from dmodbridge.homomorphisms.line_solver import continue_series
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import Sampling

_ATTEMPTS = 8
# Up to here, exact arithmetic beats sampling, which needs a point for each term in the parameters.
_MOST_EXACT_RANK = 3


def rational_solutions(system: PfaffianSystem, sampling: Sampling | None = None) -> list[Vector]:
    """A certified and complete basis over Q(parameters), for an integrable system.

    >>> field = FunctionField(("x",), ("a",))
    >>> x, a = field("x"), field("a")
    >>> rational_solutions(PfaffianSystem(field, {"x": Matrix(field, [[a / x, 1], [0, -2 / x]])}))
    [(1/x, -(a + 1)/x^2)]
    """
    sampling, field = sampling or Sampling(), system.field
    if not system.rank:
        return []
    denominator = system.denominator()
    origin = regular_point(denominator)
    surfaces = [h for h, _ in denominator.factors() if h.free_symbols() & set(field.variables)]
    for attempt in range(_ATTEMPTS):
        sampling.report("bounding the poles")
        chance = seeded("line", sampling.seed, attempt)
        line = GenericLine.transversal(denominator, surfaces, origin, chance)
        bounds = line.vector_bounds(line.system(system, denominator))
        if bounds is None or (degree := line.numerator_degree(bounds)) < 0:
            return []
        sampling.report("counting the solutions")
        cleared = line.system(_without_poles(system, bounds.poles), denominator)
        polynomials = Bounds(dict.fromkeys(surfaces, 0), degree)
        dimension, reached = line.count(cleared, polynomials, vectors=True)
        if not dimension:
            return []
        poles = {h: bounds.poles[h] + reached.poles[h] for h in surfaces}
        for h, order in poles.items():
            if abs(order) > MOST_DEGREE:
                raise LimitError(
                    f"a solution has the factor ({h})^{-order}, but the limit is {MOST_DEGREE}"
                )
        rest, degree = _without_poles(system, poles), line.numerator_degree(reached)
        found: Sequence[Matrix] | None
        if len(field.variables) == 1 and field.parameters and system.rank <= _MOST_EXACT_RANK:
            found = _by_exact_series(rest, origin, degree)
        else:
            found = numerators_of_solutions(
                rest, origin, field.one, degree, dimension, range(rest.rank), sampling, vectors=True
            )
        sampling.report("certifying")
        factor = prod((h**-order for h, order in poles.items()), start=field.one)
        basis = echelon_basis(field, [tuple((column * factor).entries()) for column in found or ()])
        if len(basis) == dimension and all(solves(system, vector) for vector in basis):
            return basis
    raise UnsettledError(f"the solutions stayed below their bound on {_ATTEMPTS} random lines")


def _without_poles(system: PfaffianSystem, poles: Mapping[RationalFunction, int]) -> PfaffianSystem:
    """The system for F times the product of these powers."""
    field, matrices = system.field, {}
    for name, matrix in system.matrices.items():
        drift = field.dot((h.diff(name), order / h) for h, order in poles.items() if order)
        matrices[name] = matrix + Matrix.diagonal(field, [drift] * system.rank)
    return PfaffianSystem(field, matrices)


def _by_exact_series(
    system: PfaffianSystem, origin: Mapping[str, int], degree: int
) -> list[Matrix]:
    """In one variable, the columns whose Taylor series at a regular point ends at this degree."""
    field, size = system.field, system.rank
    ((name, start),) = origin.items()
    x, denominator = field(name), system.denominator()
    below = powers_of(denominator.substitute({name: x + start}), name)
    above = (system.matrices[name] * denominator).substitute({name: x + start})
    depth = max(len(below), *(len(powers_of(entry, name)) for entry in above.entries()))
    series, parts = [Matrix.identity(field, size)], expansion(above, name, range(depth))
    continue_series(series, below, parts, (), degree + depth, matmul)
    found = []
    for values in Matrix(field, chain(*series[degree + 1 :])).kernel():
        first = Matrix(field, [values]).transpose() * common_denominator(field, values)
        column = first * 0
        for coefficient in reversed(series[: degree + 1]):
            column = column * (x - start) + coefficient @ first
        found.append(column)
    return found


def solves(system: PfaffianSystem, vector: Vector) -> bool:
    """The test is exact."""
    return all(
        entry.diff(name) == system.field.dot(zip(row, vector, strict=True))
        for name, matrix in system.matrices.items()
        for entry, row in zip(vector, matrix, strict=True)
    )


def echelon_basis(field: FunctionField, vectors: Sequence[Vector]) -> list[Vector]:
    """The one basis of their span over Q(parameters) that we show, simplest numerator first."""
    below = common_denominator(field, (entry for vector in vectors for entry in vector))
    rows = [coefficient_vector(entry * below for entry in vector) for vector in vectors]
    keys = sorted({k for row in rows for k in row}, key=lambda k: (-k[0], sum(k[1]), k[1]))
    keys = independent_keys(rows, reversed(keys))
    if not keys:
        return []
    # Reducing the pivots' columns reduces the vectors that stand beside them.
    beside = ([*(row.get(k, 0) for k in keys), *v] for row, v in zip(rows, vectors, strict=True))
    reduced = Matrix(field, beside).rref()[0].rows[: len(keys)]
    return [_primitive(field, row[len(keys) :]) for row in reversed(reduced)]


def _primitive(field: FunctionField, vector: Vector) -> Vector:
    """The multiple without a common factor that is free of the variables."""
    below = common_denominator(field, vector)
    above = [entry * below for entry in vector]
    scale = _content(field, [below]) / _content(field, above)
    return tuple(entry * scale for entry in vector)


def _content(field: FunctionField, polynomials: Sequence[RationalFunction]) -> RationalFunction:
    content = field.zero.numerator
    for coefficient in coefficient_vector(polynomials).values():
        content = content.gcd(coefficient.numerator)
    leading = next(filter(None, polynomials)).numerator.leading_coefficient()
    return field(content if leading > 0 else -content)

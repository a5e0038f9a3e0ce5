"""Which combinations of some integrands in one variable have a rational primitive."""

from __future__ import annotations

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.homomorphisms.rational_solutions import rational_solutions
from dmodbridge.modular.sampling import Sampling


def exact_combinations(system: PfaffianSystem, rows: Matrix, sampling: Sampling) -> Matrix:
    """A basis of the constants c with c·rows·F = (g·F)′ for some rational row g. It is certified.

    >>> from dmodbridge.algebra import FunctionField
    >>> field = FunctionField(("t",))
    >>> t = field("t")
    >>> gaussian = PfaffianSystem(field, {"t": Matrix(field, [[-2 * t]])})
    >>> exact_combinations(gaussian, Matrix(field, [[1], [t**2]]), Sampling())
    [[1, -2]]
    """
    field, [(name, matrix)] = system.field, system.matrices.items()
    # Moving the rows' denominator into F keeps the poles low, which makes them quick to bound.
    below = common_denominator(field, rows.entries())
    matrix -= Matrix.identity(field, system.rank) * (below.diff(name) / below)
    rows *= below
    # The unknowns are g and then c, with g′ = −g·matrix + c·rows and c′ = 0.
    joined = Matrix(field, ((*row, *[0] * rows.height) for row in (*-matrix, *rows))).transpose()
    solutions = rational_solutions(PfaffianSystem(field, {name: joined}), sampling)
    reduced, pivots = Matrix(field, (each[system.rank :] for each in solutions), rows.height).rref()
    return reduced.select(range(len(pivots)))

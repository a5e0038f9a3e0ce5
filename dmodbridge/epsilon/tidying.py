"""Choosing among the gauges to ε-form a short one, in which the line has left no trace."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import prod

from flint import fmpq, fmpq_mat, fmpz, fmpz_mpoly

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.polynomials import factorise
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.epsilon.poles import has_variable
from dmodbridge.epsilon.residues import Residues, Twist, dense, product, sparse


def tidied(
    gauge: Matrix, residues: Residues, twists: Sequence[Twist]
) -> tuple[Matrix, Residues, list[Twist]]:
    """Without a common factor in the parameters, and in echelon form over Q for each root."""
    field, size = gauge.field, gauge.height
    below = common_denominator(field, gauge.entries())
    above = gauge * below

    def content(polynomial: fmpz_mpoly) -> RationalFunction:
        factors = (field(f) ** k for f, k in factorise(polynomial)[1] if not has_variable(field, f))
        return prod(factors, start=field.one)

    shared = content(reduce(fmpz_mpoly.gcd, (entry.numerator for entry in above.entries())))
    gauge *= content(below.numerator) / shared
    columns = [
        {
            (twists.index(twist), i, powers): number
            for i, entry in enumerate(column)
            for powers, number in entry.numerator.terms()
        }
        for twist, column in zip(twists, (above * shared.inverse()).transpose(), strict=True)
    ]
    keys = sorted({key for column in columns for key in column})
    numbers = [[c.get(key, 0) for key in keys] + [int(c is d) for d in columns] for c in columns]
    mix = Matrix(field, (row[-size:] for row in fmpq_mat(numbers).rref()[0].tolist())).transpose()
    return gauge @ mix, conjugated(residues, mix), sorted(twists, key=twists.index)


def conjugated(residues: Residues, mix: Matrix) -> Residues:
    left, right = sparse(mix.inverse()), sparse(mix)
    return {form: product(left, product(entries, right)) for form, entries in residues.items()}


def primitive_scale(column: list[RationalFunction]) -> fmpq:
    """The number that takes all common numerical factors out of a column."""
    entries = [entry for entry in column if entry]
    above = reduce(fmpz.gcd, (entry.numerator.primitive()[0] for entry in entries))
    below = reduce(fmpz.lcm, (entry.denominator.primitive()[0] for entry in entries))
    return fmpq(below, above) * (1 if entries[0].numerator.leading_coefficient() > 0 else -1)


def constant_term(value: RationalFunction) -> RationalFunction:
    """A part that is free of the variables, and grows by c when such a c is added."""
    field = value.field
    below = field(value.denominator).coefficients()
    top = max(below)
    return field(value.numerator).coefficients().get(top, field.zero) / below[top]


def triangular_basis(field: FunctionField, residues: Residues, size: int) -> Matrix | None:
    """Columns in which all residues are strictly upper triangular, if there are such."""
    matrices = [dense(field, entries, size, size) for entries in residues.values()]
    conditions, found = Matrix.identity(field, size), Matrix.zeros(field, 0, size)
    while found.height < size:
        rows = [row for matrix in matrices for row in conditions @ matrix]
        conditions, before = Matrix(field, rows, size).rref()[0], found.height
        for vector in conditions.kernel():
            if (wider := Matrix(field, [*found, vector])).rank() > found.height:
                found = wider
        if found.height == before:
            return None
    return found.transpose()

"""Choosing among the gauges to ε-form a short one, in which the line has left no trace."""

from __future__ import annotations

from functools import reduce
from math import prod

from flint import fmpq, fmpq_mat, fmpz, fmpz_mpoly

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.polynomials import factorise
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.epsilon.poles import has_variable
from dmodbridge.epsilon.residues import Residues, product, sparse


def tidied(gauge: Matrix, residues: Residues) -> tuple[Matrix, Residues]:
    """Without a common factor in the parameters, and with columns in echelon form over Q."""
    field, size = gauge.field, gauge.height
    below = common_denominator(field, gauge.entries())
    above = gauge * below

    def content(polynomial: fmpz_mpoly) -> RationalFunction:
        factors = (field(f) ** k for f, k in factorise(polynomial)[1] if not has_variable(field, f))
        return prod(factors, start=field.one)

    shared = content(reduce(fmpz_mpoly.gcd, (entry.numerator for entry in above.entries())))
    gauge *= content(below.numerator) / shared
    columns = [
        {(i, powers): c for i, entry in enumerate(column) for powers, c in entry.numerator.terms()}
        for column in (above * shared.inverse()).transpose()
    ]
    keys = sorted({key for column in columns for key in column})
    numbers = [[c.get(key, 0) for key in keys] + [int(c is d) for d in columns] for c in columns]
    mix = Matrix(field, (row[-size:] for row in fmpq_mat(numbers).rref()[0].tolist())).transpose()
    return gauge @ mix, conjugated(residues, mix)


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

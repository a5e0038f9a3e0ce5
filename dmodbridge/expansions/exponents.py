"""The joint eigenvalues of commuting matrices over Q(parameters), as algebraic numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import gcd, prod
from typing import Any

from flint import acb, fmpq, fmpz

from dmodbridge.algebra import FunctionField, Matrix, PolynomialIdeal, RationalFunction, monomials
from dmodbridge.algebra.algebraic import (
    Constant,
    Root,
    as_public,
    conjugations,
    generator,
    roots_in,
    rounded,
    to_ball,
    total,
)
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.precision import working_precision
from dmodbridge.connections.spectrum import Conjugates
from dmodbridge.errors import InputError

JointEigenvalue = tuple[Constant, ...]
# Square factors are taken out of a radicand only as far as that is quick.
_FACTOR_BITS = 32


def zeros_of(ideal: PolynomialIdeal) -> list[JointEigenvalue]:
    """One zero from each set of conjugates, for an ideal with finitely many."""
    basis, field = ideal.standard_monomials() or [], ideal.field

    def times_variable(index: int) -> Iterator[list[RationalFunction]]:
        for monomial in basis:
            raised = field.monomial(monomials.times(monomial, monomials.unit(len(monomial), index)))
            reduced = ideal.normal_form(raised).coefficients()
            yield [reduced.get(other, field.zero) for other in basis]

    return joint_eigenvalues(
        [Matrix(field, times_variable(i)) for i in range(len(field.variables))]
    )


def joint_eigenvalues(matrices: Sequence[Matrix]) -> list[JointEigenvalue]:
    """One joint eigenvalue from each set of conjugates. The entries must be constants."""
    if not matrices[0].height:
        return []
    constants = FunctionField((), matrices[0].field.parameters)
    field = FunctionField((constants.fresh_name("z"),), constants.parameters)
    spaces: list[tuple[list[Matrix], list[RationalFunction]]]
    spaces = [([matrix.substitute({}, field) for matrix in matrices], [])]
    for index in range(len(matrices)):
        spaces = [
            (smaller, [*minimal, factor])
            for action, minimal in spaces
            for factor, smaller in _eigenspaces(action[index], action)
        ]
    return [point for action, minimal in spaces for point in _separated(action, minimal, 1)]


def exponent_order(point: JointEigenvalue, weight: Sequence[Fraction], field: FunctionField) -> Any:
    """Numbers first, by weight and then by entries; the rest by their length as text."""
    try:
        with working_precision(128):
            balls = [to_ball(entry, {}) for entry in point]
            height = sum((b * as_constant(w) for b, w in zip(balls, weight, strict=True)), acb())
    except InputError:
        texts = [str(as_public(entry, field)) for entry in point]
        return 1, sum(map(len, texts)), texts[::-1]
    return 0, rounded(height.real), [(rounded(b.real), rounded(b.imag)) for b in balls[::-1]]


def _degree(polynomial: RationalFunction) -> int:
    return int(polynomial.numerator.degrees()[0])


def _eigenspaces(
    matrix: Matrix, action: Sequence[Matrix]
) -> Iterator[tuple[RationalFunction, list[Matrix]]]:
    """For each irreducible factor q, the action on the rows that q(matrix) kills."""
    field = matrix.field
    for factor in _irreducible_factors(matrix):
        value, identity = Matrix.zeros(field, *matrix.shape), Matrix.identity(field, matrix.height)
        coefficients = factor.coefficients()
        for power in range(_degree(factor), -1, -1):
            value = value @ matrix + identity * coefficients.get((power,), 0)
        space, pivots = value.transpose().kernel().rref()
        yield factor, [space @ other.select(range(other.height), pivots) for other in action]


def _irreducible_factors(matrix: Matrix) -> list[RationalFunction]:
    """Those of the characteristic polynomial, from one chain of powers after another."""
    span, factors = Echelon(), []
    for chain, row in enumerate(Matrix.identity(matrix.field, matrix.height)):
        length = 0
        while (relation := span.add((chain, length), dict(enumerate(row)))) is None:
            row, length = matrix.combine_rows(row), length + 1
        polynomial = matrix.field.monomial([length]) - matrix.field.dot(
            (value, matrix.field.monomial([k])) for (c, k), value in relation.items() if c == chain
        )
        factors += [f for f, power in polynomial.factors() if power > 0 and _degree(f)]
    return list(dict.fromkeys(factors))


def _separated(
    action: Sequence[Matrix], minimal: Sequence[RationalFunction], base: int
) -> Iterator[JointEigenvalue]:
    """The points of a space on which each matrix has an irreducible minimal polynomial."""
    if sum(_degree(polynomial) > 1 for polynomial in minimal) <= 1:
        yield _point(action, list(zip(action, minimal, strict=True)))
        return
    form = sum((matrix * base**i for i, matrix in enumerate(action[1:], 1)), action[0])
    for factor, (*smaller, mixed) in _eigenspaces(form, [*action, form]):
        powers, power = Echelon(), Matrix.identity(mixed.field, mixed.height)
        for k in range(_degree(factor)):
            powers.add(k, dict(enumerate(power.entries())))
            power = power @ mixed
        if all(powers.express(dict(enumerate(m.entries()))) is not None for m in smaller):
            yield _point(smaller, [*zip(smaller, minimal, strict=True), (mixed, factor)])
        else:
            yield from _separated(smaller, minimal, base + 1)


def _point(
    action: Sequence[Matrix], elements: Sequence[tuple[Matrix, RationalFunction]]
) -> JointEigenvalue:
    """The one point of matrices that generate a field, which one of `elements` does alone.

    Several small generators read better than one large one: (sqrt(2), sqrt(3)) has degree 4.
    """
    start = Matrix.identity(action[0].field, action[0].height).rows[0]
    primitive = max(elements, key=lambda element: _degree(element[1]))
    chosen: list[tuple[Matrix, Root]] = []
    for matrix, polynomial in elements[: len(action)]:
        if _degree(polynomial) > 1:
            more = [*chosen, _generator(matrix, polynomial)]
            if len(_products(start, more)) == prod(root.degree for _, root in more):
                chosen = more
    if prod(root.degree for _, root in chosen) < _degree(primitive[1]):
        chosen = [_generator(*primitive)]
    basis, roots = _products(start, chosen), [root for _, root in chosen]
    numbers = [generator(roots, i) for i in range(len(roots))]

    def coordinate(matrix: Matrix) -> Constant:
        combination = basis.express(dict(enumerate(matrix.combine_rows(start)))) or {}
        return total(
            [
                prod((z for z, k in zip(numbers, m, strict=True) for _ in range(k)), start=fmpq(1))
                * as_constant(value)
                for m, value in combination.items()
            ]
        )

    return tuple(map(coordinate, action))


def _products(start: Vector, generators: Sequence[tuple[Matrix, Root]]) -> Echelon:
    """The span of `start` times the powers of the generators below their degrees."""
    span, rows = Echelon(), {(0,) * len(generators): start}
    for powers in product(*(range(root.degree) for _, root in generators)):
        if any(powers):
            index, lower = monomials.lowered(powers)
            rows[powers] = generators[index][0].combine_rows(rows[lower])
        span.add(powers, dict(enumerate(rows[powers])))
    return span


def _generator(matrix: Matrix, polynomial: RationalFunction) -> tuple[Matrix, Root]:
    """The element itself, or for a quadratic the square root of its discriminant."""
    if _degree(polynomial) > 2:
        return matrix, Root(polynomial)
    field, given = matrix.field, polynomial.coefficients()
    c, b, a = (given.get((k,), field.zero) for k in range(3))
    discriminant = b * b - 4 * a * c
    content = fmpz(gcd(*map(int, discriminant.numerator.coeffs())))
    parts = [(field(p), int(k)) for p, k in content.factor_smooth(_FACTOR_BITS)]
    square = prod((f ** (k // 2) for f, k in parts + discriminant.factors()), start=field.one)
    root = (matrix * (2 * a) + Matrix.identity(field, matrix.height) * b) * square.inverse()
    return root, Root(field.monomial([2]) - discriminant / square**2)


def algebraic_roots(roots: Conjugates, target: FunctionField) -> list[Any]:
    """Conjugate exponents one by one, as radicals or `RootOf`."""
    constants = FunctionField((), target.symbols if target.roots else target.parameters)
    companion = roots.companion().substitute({}, constants)
    ((root,),) = joint_eigenvalues([companion])
    return [conjugate(root) for conjugate in conjugations(roots_in([root]))]

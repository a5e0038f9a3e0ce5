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
    AlgebraicNumber,
    Constant,
    Root,
    as_public,
    conjugations,
    roots_in,
    rounded,
    to_ball,
)
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.extensions import plain, polynomials_of, with_roots
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.rational import Exponents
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
    """The one point of matrices that generate a field, which one of `elements` does alone."""
    start = Matrix.identity(action[0].field, action[0].height).rows[0]
    basis, roots = _readable_basis(start, elements, len(action))
    rows = (dict(enumerate(matrix.combine_rows(start))) for matrix in action)
    return tuple(_in_roots(basis, roots, row) for row in rows)


def _readable_basis(
    start: Vector, elements: Sequence[tuple[Matrix, RationalFunction]], preferred: int
) -> tuple[Echelon, tuple[Root, ...]]:
    """Roots that generate the field, from the first elements if they can, and their products.

    Several small generators read better than one large one: (sqrt(2), sqrt(3)) has degree 4.
    """
    primitive = max(elements, key=lambda element: _degree(element[1]))
    chosen: list[tuple[Matrix, Root]] = []
    for matrix, polynomial in elements[:preferred]:
        if _degree(polynomial) > 1:
            more = [*chosen, _generator(matrix, polynomial)]
            if len(_products(start, more)) == prod(root.degree for _, root in more):
                chosen = more
    if prod(root.degree for _, root in chosen) < _degree(primitive[1]):
        chosen = [_generator(*primitive)]
    return _products(start, chosen), tuple(root for _, root in chosen)


def _in_roots(basis: Echelon, roots: tuple[Root, ...], row: Sparse) -> Constant:
    terms = {m: as_constant(value) for m, value in (basis.express(row) or {}).items()}
    return AlgebraicNumber(roots, terms) if any(map(any, terms)) else sum(terms.values(), fmpq())


class NamedRoots:
    """Writes the elements of a tower of extensions in radicals and `RootOf` over its base.

    >>> from dmodbridge.algebra.extensions import adjoined
    >>> base = FunctionField(())
    >>> tower = adjoined(base, "r", (base(1), base(1)))
    >>> NamedRoots(base, tower)(tower("r"))
    -1/2 + sqrt(-3)/2
    """

    def __init__(self, base: FunctionField, tower: FunctionField):
        self._known = len(base.symbols)
        self._field = with_roots(FunctionField((base.fresh_name("z"),), base.symbols), base)
        rules = list(polynomials_of(tower).items())[len(base.roots) :]
        powers = list(product(*(range(_degree(polynomial)) for _, polynomial in rules)))
        self._places = {m: place for place, m in enumerate(powers)}
        self.roots: tuple[Root, ...] = ()
        if not rules:
            return

        def element(value: RationalFunction) -> tuple[Matrix, RationalFunction]:
            rows = (self._row(value * tower.monomial([0] * self._known + [*m])) for m in powers)
            dense = ([row.get(k, 0) for k in range(len(powers))] for row in rows)
            matrix = Matrix(self._field, dense)
            return matrix, _irreducible_factors(matrix)[0]

        numbers = [tower(name) for name, _ in rules]
        elements, factor = list(map(element, numbers)), 1
        while max(_degree(polynomial) for _, polynomial in elements) < len(powers):
            elements.append(
                element(sum((z * factor**k for k, z in enumerate(numbers)), tower.zero))
            )
            factor += 1
        start = Matrix.identity(self._field, len(powers)).rows[0]
        self._basis, self.roots = _readable_basis(start, elements, len(rules))

    def _row(self, value: RationalFunction) -> Sparse:
        """The coefficients of the products of the tower's roots."""
        groups: dict[int, dict[Exponents, fmpz]] = {}
        for m, number in value.numerator.terms():
            groups.setdefault(self._places[m[self._known :]], {})[0, *m[: self._known]] = number
        ring = self._field.ring
        below = ring.from_dict({(0, *m[: self._known]): c for m, c in value.denominator.terms()})
        return {
            k: self._field.fraction(ring.from_dict(terms), below) for k, terms in groups.items()
        }

    def __call__(self, value: RationalFunction | fmpq) -> Constant:
        if isinstance(value, fmpq) or not self.roots:
            return as_constant(value)
        return _in_roots(self._basis, self.roots, self._row(value))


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
        return matrix, Root(plain(matrix.field)(polynomial))
    field, given = matrix.field, polynomial.coefficients()
    c, b, a = (given.get((k,), field.zero) for k in range(3))
    discriminant = b * b - 4 * a * c
    content = fmpz(gcd(*map(int, discriminant.numerator.coeffs())))
    parts = [(field(p), int(k)) for p, k in content.factor_smooth(_FACTOR_BITS)]
    square = prod((f ** (k // 2) for f, k in parts + discriminant.factors()), start=field.one)
    root = (matrix * (2 * a) + Matrix.identity(field, matrix.height) * b) * square.inverse()
    return root, Root(plain(field)(field.monomial([2]) - discriminant / square**2))


def algebraic_roots(roots: Conjugates, target: FunctionField) -> list[Any]:
    """Conjugate exponents one by one, as radicals or `RootOf`."""
    constants = FunctionField((), target.symbols if target.roots else target.parameters)
    companion = roots.companion().substitute({}, constants)
    ((root,),) = joint_eigenvalues([companion])
    return [conjugate(root) for conjugate in conjugations(roots_in([root]))]

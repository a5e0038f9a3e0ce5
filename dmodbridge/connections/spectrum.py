"""Eigenvalues and generalised eigenspaces without field extensions (arXiv:2305.01585, B.3)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.extensions import Monic, irreducible_factors, norm, plain, shifted
from dmodbridge.algebra.rational import Scalar
from dmodbridge.errors import CertificateError


@dataclass(frozen=True)
class Conjugates:
    """All roots of one irreducible monic polynomial; a single exponent if its degree is 1."""

    lower: tuple[RationalFunction, ...]
    """The coefficients from the constant up, without the leading 1."""

    @property
    def degree(self) -> int:
        return len(self.lower)

    @property
    def mean(self) -> RationalFunction:
        """The mean of the roots: the root itself if there is only one."""
        return -self.lower[-1] / self.degree

    def is_zero(self) -> bool:
        return not self.lower[0]

    def integer_part(self) -> int:
        """The integer nearest to the mean's constant term. It grows by 1 when the roots do."""
        above, below = self.mean.numerator, self.mean.denominator
        lowest, divisor = list(below.terms())[-1]
        return ceil(Fraction(int(above[lowest]), int(divisor)) - Fraction(1, 2))

    def shifted(self, amount: int) -> Conjugates:
        """The roots plus `amount`."""
        return Conjugates(shifted(self.lower, amount))

    def companion(self) -> Matrix:
        """A matrix with these eigenvalues."""
        field = self.lower[0].field
        shift = Matrix.identity(field, self.degree).rows[1:]
        return Matrix(field, (*shift, [-number for number in self.lower]))

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField
    ) -> dict[Conjugates, int]:
        """The roots at values of the parameters, where the polynomial may split."""
        return spectrum(self.companion().substitute(values, target))

    def at(self, matrix: Matrix) -> Matrix:
        """The polynomial's value at a square matrix."""
        return _monic_at(self.lower, matrix)


def _monic_at(lower: Sequence[RationalFunction], matrix: Matrix) -> Matrix:
    value = plus_scalar(matrix, lower[-1])
    for number in reversed(lower[:-1]):
        value = plus_scalar(value @ matrix, number)
    return value


def solve_sylvester(
    left: Matrix, right: Matrix, known: Matrix, eigenvalues: Iterable[Conjugates]
) -> Matrix:
    """The X with left·X − X·right = known. The `eigenvalues` are those of `right`, not of `left`.

    For the polynomial f with these roots, f(left)·X − X·f(right) follows from the equation. There
    f(left) is invertible and f(right) nilpotent, so a finite Neumann series gives X.
    """
    field, product = left.field, [left.field.one]
    for roots in eigenvalues:
        factor = [*roots.lower, field.one]
        product = [
            field.dot((a, factor[k - i]) for i, a in enumerate(product) if 0 <= k - i < len(factor))
            for k in range(len(product) + roots.degree)
        ]
    lower, term, applied = product[:-1], known, known
    for number in reversed(lower[1:]):
        applied = left @ applied + known * number
        term = term @ right + applied
    invertible, total = _monic_at(lower, left), Matrix.zeros(field, *known.shape)
    for _ in range(right.height + 1):
        if term.is_zero():
            return total
        if (solved := invertible.solve(term)) is None:
            break
        total, term = total + solved, solved
        for number in reversed(lower):
            term = term @ right + solved * number
    raise CertificateError("the residue does not have the exponents that were found for it")


def plus_scalar(matrix: Matrix, number: RationalFunction | int) -> Matrix:
    return matrix + Matrix.diagonal(matrix.field, [number] * matrix.height)


def spectrum(matrix: Matrix) -> dict[Conjugates, int]:
    """The eigenvalues, with their multiplicities.

    >>> field = FunctionField((), ("a",))
    >>> found = spectrum(Matrix(field, [[0, 2, 0], [1, 0, 0], [1, 1, field("a")]]))
    >>> [roots.lower for roots in found]
    [(-a,), (-2, 0)]
    """
    found: Counter[Conjugates] = Counter()
    for block in diagonal_blocks(matrix):
        lower = characteristic(matrix.select(block, block))
        found.update({Conjugates(f): power for f, power in irreducible_factors(lower).items()})
    return in_order(found)


def in_order(eigenvalues: dict[Conjugates, int]) -> dict[Conjugates, int]:
    """Zero first, then other numbers, then what depends on parameters, then algebraic ones."""

    def place(roots: Conjugates) -> tuple[object, ...]:
        number = abs(roots.mean.as_fraction()) if roots.mean.is_constant() else None
        text = str(roots.lower)
        return roots.degree, number is None, number or 0, len(text), text

    return {roots: eigenvalues[roots] for roots in sorted(eigenvalues, key=place)}


def eigenspace_equations(
    matrix: Matrix, roots: Conjugates, multiplicity: int
) -> tuple[Matrix, int]:
    """Reduced rows whose kernel is the generalised eigenspace, and the longest Jordan block."""
    step = roots.at(matrix)
    rows, length = step.rref()[0], 1
    while length < multiplicity and matrix.width - rows.height < roots.degree * multiplicity:
        rows, length = (rows @ step).rref()[0], length + 1
    return rows, length


def diagonal_blocks(matrix: Matrix) -> list[list[int]]:
    """The blocks of the finest lower triangular form that renumbering can reach."""
    span = range(matrix.height)
    reach = [{i, *(j for j in span if matrix[i, j])} for i in span]
    for middle in span:
        for reached in reach:
            if middle in reached:
                reached |= reach[middle]
    blocks = {tuple(j for j in span if reach[j] == reach[i]) for i in span}
    return sorted(map(list, blocks), key=lambda b: (max(reach[b[0]]), len(reach[b[0]]), b))


def characteristic(matrix: Matrix) -> Monic:
    """The characteristic polynomial, by Newton's identities.

    Powers of a residue stay small, where elimination would swell.
    """
    field, size = matrix.field, matrix.height
    powers = [Matrix.identity(field, size), matrix]
    while 2 * (len(powers) - 1) < size:
        powers.append(matrix @ powers[-1])
    traces: list[RationalFunction] = []
    found = [field.one]
    for k in range(1, size + 1):
        left, right = powers[k // 2], powers[k - k // 2].transpose()
        traces.append(field.dot(zip(left.entries(), right.entries(), strict=True)))
        found.append(-field.dot(zip(traces, reversed(found), strict=True)) / k)
    return tuple(found[:0:-1])


def eigenvalues_at_all_roots(matrix: Matrix) -> list[Conjugates]:
    """The distinct eigenvalues of a matrix over a field with one root, and of its conjugates."""
    lower = characteristic(matrix)
    if (field := matrix.field).roots:
        is_rational = all(field.roots[0] not in number.free_symbols() for number in lower)
        lower = tuple(map(plain(field), lower)) if is_rational else norm(lower)
    return list(map(Conjugates, irreducible_factors(lower)))

"""How high a pole a solution of T′ = A·T − T·A can have, for a matrix A over Q(t).

At the roots of an irreducible h, write a system as D·θy = N·y with θ = h·d/dt. A solution
hᵛ·(y₀ + …) has (N − v·h′·D)·y₀ = 0 modulo h, which leaves few v unless this pencil is singular. A
singular pencil maps some subspace into a smaller one. Shearing off that subspace lets us divide
more equations by h than we multiplied unknowns, so the order of det D falls, and the process ends
(Barkatou's simple form). D then is invertible modulo h exactly if the singularity is regular.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

from flint import fmpq, fmpq_poly

from dmodbridge.errors import NoAnswerError
from dmodbridge.homomorphisms.residue_field import (
    ONE,
    ZERO,
    PolynomialRows,
    ResidueField,
    plus_multiple,
    product,
    scalar_matrix,
    transposed,
)

# At an irregular singularity the work is on rank² equations.
MOST_IRREGULAR_RANK = 16


@dataclass(frozen=True)
class LineSystem:
    """The system `denominator`·y′ = `numerators`·y over Q[t]."""

    denominator: fmpq_poly
    numerators: PolynomialRows

    def at_infinity(self) -> LineSystem:
        """The system in 1/t."""
        top = max(p.degree() for row in (*self.numerators, [self.denominator]) for p in row)

        def turned(polynomial: fmpq_poly) -> fmpq_poly:
            return fmpq_poly([polynomial[top - k] for k in range(top + 1)])

        rows = [[-turned(entry) for entry in row] for row in self.numerators]
        return LineSystem(turned(self.denominator).left_shift(2), rows)

    def commutator(self) -> LineSystem:
        """The system for the entries of T."""
        a, span = self.numerators, range(len(self.numerators))
        places = [(i, j) for i in span for j in span]
        rows = [
            [(a[i][k] if j == m else ZERO) - (a[m][j] if i == k else ZERO) for k, m in places]
            for i, j in places
        ]
        return LineSystem(self.denominator, rows)


def pole_bound(system: LineSystem, factor: fmpq_poly, place: str) -> int:
    """No rational T has a higher pole at the roots of the irreducible `factor`.

    >>> t = fmpq_poly([0, 1])
    >>> pole_bound(LineSystem(t, [[3 * ONE, ZERO], [ZERO, ZERO]]), t, "t = 0")
    3
    """
    form = _SimpleForm(system, factor)
    if form.residue is not None:
        # Each shear costs its inverse one order at most.
        return _widest_integer_gap(form.field.eigenvalues(form.residue)) + form.shears
    if len(system.numerators) > MOST_IRREGULAR_RANK:
        raise NoAnswerError(
            f"the system is irregular at {place}, where the poles of its eigenring can be "
            f"bounded up to rank {MOST_IRREGULAR_RANK} only"
        )
    return -min(0, *_SimpleForm(system.commutator(), factor).integer_exponents())


def vector_pole_bound(system: LineSystem, factor: fmpq_poly) -> int | None:
    """The highest pole of a solution of the system itself, or None if no Laurent series solves it.

    >>> t = fmpq_poly([0, 1])
    >>> vector_pole_bound(LineSystem(t, [[3 * ONE]]), t)
    -3
    """
    exponents = _SimpleForm(system, factor).integer_exponents()
    return -min(exponents) if exponents else None


class _SimpleForm:
    """The system after a polynomial gauge that makes its pencil regular."""

    def __init__(self, system: LineSystem, factor: fmpq_poly):
        self.field, self.shears = ResidueField(factor), 0
        self.residue: PolynomialRows | None = None
        self._size = size = len(system.numerators)
        pairs = zip(scalar_matrix(system.denominator, size), system.numerators, strict=True)
        self._equations = [left + [factor * entry for entry in right] for left, right in pairs]
        while True:
            echelon = self._pencil()
            self._left, self._right = self._halves([*echelon.values()])
            if max(echelon) < size:
                self.residue = self._right
                return
            if not (subspace := self._shrunk_subspace()):
                return
            self._shear(subspace)

    def integer_exponents(self) -> list[int]:
        """They include the order of every Laurent series that solves the gauged system."""
        for base in map(_unlikely_exponent, count()):
            pairs = zip(self._member(base), self._left, strict=True)
            echelon = self.field.rref([member + left for member, left in pairs])
            if max(echelon) < self._size:
                break
        inverses = self.field.eigenvalues(self._halves([*echelon.values()])[1])
        exponents = (base + 1 / root for root, _ in inverses.roots() if root)
        return [int(exponent.p) for exponent in exponents if exponent.q == 1]

    def _halves(self, rows: PolynomialRows) -> tuple[PolynomialRows, PolynomialRows]:
        return [row[: self._size] for row in rows], [row[self._size :] for row in rows]

    def _member(self, exponent: fmpq) -> PolynomialRows:
        return plus_multiple(self._right, -exponent * ONE, self._left)

    def _pencil(self) -> dict[int, list[fmpq_poly]]:
        """The echelon form of (h′·D | N) modulo h, once no combination of equations vanishes."""
        field, size, factor = self.field, self._size, self.field.modulus
        slope = factor.derivative()
        while True:
            rows = field.reduced(self._equations)
            if vanishing := [i for i, row in enumerate(rows) if not any(row)]:
                multiples = [self._equations[i] for i in vanishing]
            else:
                scaled = [[slope * entry for entry in row[:size]] + row[size:] for row in rows]
                if len(echelon := field.rref(field.reduced(scaled))) == size:
                    return echelon
                relations = field.kernel(transposed(rows), size)
                vanishing, multiples = [*relations], product([*relations.values()], self._equations)
            for i, row in zip(vanishing, multiples, strict=True):
                self._equations[i] = [entry // factor for entry in row]

    def _shrunk_subspace(self) -> dict[int, list[fmpq_poly]]:
        """The limit of Wong's sequence away from the exponents; empty for a regular pencil."""
        field, size, columns = self.field, self._size, transposed(self._left)
        for base in map(_unlikely_exponent, count()):
            member = self._member(base)
            space, known = field.kernel(member, size), 0
            while len(space) > known:
                known = len(space)
                beyond = field.kernel(field.product([*space.values()], columns), size)
                space = field.kernel(field.product([*beyond.values()], member), size)
            if not space or size - len(beyond) < known:
                break
        return space

    def _shear(self, kept: dict[int, list[fmpq_poly]]) -> None:
        factor = self.field.modulus
        columns = scalar_matrix(factor, self._size)
        gauge = transposed([kept.get(j, column) for j, column in enumerate(columns)])
        derived = [[entry.derivative() for entry in row] for row in gauge]
        left, right = self._halves(self._equations)
        right = plus_multiple(product(right, gauge), -factor, product(left, derived))
        self._equations = [a + b for a, b in zip(product(left, gauge), right, strict=True)]
        self.shears += 1


def _unlikely_exponent(number: int) -> fmpq:
    return fmpq(1, 101) + number


def _widest_integer_gap(polynomial: fmpq_poly) -> int:
    """The largest integer that is a difference of two roots."""
    means: dict[tuple[fmpq, ...], list[fmpq]] = {}
    for factor, _ in polynomial.factor()[1]:
        monic = factor / factor.leading_coefficient()
        mean = -monic[monic.degree() - 1] / monic.degree()
        means.setdefault(tuple(monic(fmpq_poly([mean, 1])).coeffs()), []).append(mean)
    gaps = (a - b for alike in means.values() for a in alike for b in alike)
    return max(int(gap.p) for gap in gaps if gap.q == 1)

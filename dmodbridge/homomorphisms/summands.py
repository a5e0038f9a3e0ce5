"""The smallest direct summand of a Pfaffian system that holds a given combination r·F.

The eigenring acts on rows from the right, and summands are the images of its idempotents. So we
want a largest idempotent f with r·f = 0: its rows are the symmetry relations. Let J be the right
ideal of all T with r·T = 0, and e = 1 − f. If some j in J has trace(e·j) ≠ 0, then e·j·e is not
nilpotent, and Fitting's lemma gives an idempotent to add to f. Otherwise no idempotent is left in
J, even over a larger field. Nothing is factored, so eigenvalues need not lie in Q(parameters).

The eigenring need not be commutative or semisimple. The rank of the summand never depends on a
choice, but the relations do if they have a nonzero map into the part that is kept. Where there is a
choice, we prefer relations that make two components equal, such as the two tadpoles of a bubble
with equal masses.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.errors import CertificateError
from dmodbridge.homomorphisms.eigenring import (
    Endomorphisms,
    coefficient_vector,
    combination,
    endomorphisms,
    independent_keys,
)
from dmodbridge.modular.sampling import Sampling


@dataclass(frozen=True)
class Summand:
    """A direct summand, by its complement."""

    relations: Matrix
    """Rows in reduced echelon form that span the complement."""
    projector: Matrix
    """The idempotent of the eigenring that kills the relations. Its rows span the summand."""
    unique: bool
    """Whether no other complement would do."""

    @property
    def rows(self) -> Matrix:
        return self.projector.rref()[0]

    @property
    def notes(self) -> tuple[str, ...]:
        certified = "certified: the relations split off, and no smaller summand holds the integral"
        choice = (
            "the symmetry relations are one choice of many, since they map into the part that is "
            "kept; check them against your boundary values, or name a more symmetric --component"
        )
        return (certified,) if self.unique else (certified, choice)


def symmetry_relations(
    system: PfaffianSystem, row: Vector, sampling: Sampling | None = None
) -> Summand:
    """The smallest direct summand that holds `row`·F. Its rank does not depend on any choice.

    >>> from dmodbridge.algebra import FunctionField
    >>> field = FunctionField(("x",))
    >>> swapped = PfaffianSystem(field, {"x": Matrix(field, [[0, 1], [1, 0]])})
    >>> symmetry_relations(swapped, (field.one, field.one)).relations
    [[1, -1]]
    """
    field, size = system.field, system.rank
    if not size:
        return Summand(Matrix.zeros(field, 0, 0), Matrix.zeros(field, 0, 0), True)
    ring = endomorphisms(system, sampling)
    algebra, killers = _Algebra(ring), _annihilator(ring.basis, row)
    dropped, kept = algebra.zero, algebra.one
    while True:
        corners = (algebra.times(kept, killer) for killer in killers)
        if (corner := next(filter(algebra.trace, corners), None)) is None:
            break
        dropped = algebra.sum([1, 1], [dropped, algebra.support(algebra.times(corner, kept))])
        kept = algebra.sum([1, -1], [algebra.one, dropped])
    crossing = (algebra.times(algebra.times(dropped, t), kept) for t in algebra.basis)
    moves = Matrix(field, crossing).rref()[0].rows
    dropped = algebra.sum([1, -1], [algebra.one, _identifying(ring, algebra, kept, moves)])
    idempotent = combination(dropped, ring.basis)
    if algebra.times(dropped, dropped) != dropped or any(idempotent.combine_rows(row)):
        raise CertificateError("the symmetry relations are not a complement of the integral")
    # The rank is the same at every regular point, so rows can be chosen at one.
    rank = int(algebra.trace(dropped).as_fraction())
    shortest = sorted(range(size), key=lambda i: sum(e.size() for e in idempotent.rows[i]))
    span, there, chosen = Echelon(), algebra.value(dropped), list[int]()
    for i in shortest:
        if len(chosen) < rank and span.add(i, dict(enumerate(there.rows[i]))) is None:
            chosen.append(i)
    relations = idempotent.select(chosen).rref()[0]
    return Summand(relations, Matrix.identity(field, size) - idempotent, not moves)


def _identifying(
    ring: Endomorphisms, algebra: _Algebra, kept: Vector, moves: Sequence[Vector]
) -> Vector:
    """Of the projectors `kept` + span(`moves`), one that kills many differences Fᵢ − Fⱼ.

    They all have the same image. A symmetry of a graph makes integrals equal, not zero.
    """
    field, size = ring.basis[0].field, ring.basis[0].height
    elements, matrices = [*moves, kept], None
    for i, j in combinations(range(size), 2):
        if len(elements) == 1:
            break
        matrices = matrices or [combination(element, ring.basis) for element in elements]
        found = _annihilator(matrices, tuple(field((k == i) - (k == j)) for k in range(size)))
        if found and found[-1][-1]:
            elements, matrices = [algebra.sum(weights, elements) for weights in found], None
    return elements[-1]


def _annihilator(basis: Sequence[Matrix], row: Vector) -> list[Vector]:
    """The coordinates of a basis of the T with row·T = 0."""
    field = basis[0].field
    images = [matrix.combine_rows(row) for matrix in basis]
    below = common_denominator(field, (entry for image in images for entry in image))
    span, found = Echelon(), []
    for number, image in enumerate(images):
        used = span.add(number, coefficient_vector(entry * below for entry in image))
        if used is not None:
            used[number] = -1
            found.append(tuple(-field(used.get(i, 0)) for i in range(len(basis))))
    return found


class _Algebra:
    """The eigenring in coordinates. A few entries at one point are enough to tell a product."""

    def __init__(self, ring: Endomorphisms):
        self._field = field = ring.basis[0].field
        self._values = [matrix.substitute(ring.origin) for matrix in ring.basis]
        span = range(ring.basis[0].height)
        places = [(i, j) for i in span for j in span]
        places.sort(key=lambda place: sum(value[place].size() for value in self._values))
        vectors = [{p: value[p] for p in places if value[p]} for value in self._values]
        self._places = independent_keys(vectors, places)
        pivots = Matrix(field, ([value[p] for p in self._places] for value in self._values))
        self._coordinates = pivots.inverse()
        self._traces = [sum((value[i, i] for i in span), field.zero) for value in self._values]
        self._known: dict[Vector, Matrix] = {}
        self.basis = Matrix.identity(field, len(self._values)).rows
        self.one, self.zero = self.basis[0], (field.zero,) * len(self.basis)

    def value(self, element: Vector) -> Matrix:
        if element not in self._known:
            self._known[element] = combination(element, self._values)
        return self._known[element]

    def trace(self, element: Vector) -> RationalFunction:
        return self._field.dot(zip(element, self._traces, strict=True))

    def sum(self, weights: Sequence[RationalFunction | int], elements: Sequence[Vector]) -> Vector:
        return Matrix(self._field, elements).combine_rows([*map(self._field, weights)])

    def times(self, first: Vector, second: Vector) -> Vector:
        if not (any(first) and any(second)):
            return self.zero
        if self.one in (first, second):
            return second if first == self.one else first
        rows, columns = self.value(first).rows, self.value(second).transpose().rows
        entries = [self._field.dot(zip(rows[i], columns[j], strict=True)) for i, j in self._places]
        return self._coordinates.combine_rows(entries)

    def support(self, element: Vector) -> Vector:
        """The idempotent onto the part where the element is invertible: a polynomial in it."""
        span, powers = Echelon(), [element]
        while (lower := span.add(len(span), dict(enumerate(powers[-1])))) is None:
            powers.append(self.times(powers[-1], element))
        degree = len(span)
        # The relation among the powers is sᵏ·(1 − g(s)) with g(0) = 0, so g is 1 on that part.
        relation = {**lower, degree: -self._field.one}
        least = min(relation)
        weights = [-self._field(relation.get(k, 0)) / relation[least] for k in range(degree + 1)]
        unit = self.sum(weights[least + 1 :], powers[: degree - least])
        # Elsewhere g is nilpotent, and its k-th power vanishes.
        idempotent = unit
        for _ in range(least):
            idempotent = self.times(idempotent, unit)
        return idempotent

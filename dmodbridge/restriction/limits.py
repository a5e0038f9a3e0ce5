"""A system's limit at several hyperplanes in turn (arXiv:2305.01585, algorithms 3.8 and 3.9).

A row r of rational functions stands for the constant term of r·F: in the first local coordinate,
then in the next, with the factors t^λ taken out and without logarithms. So Fᵢ/t³ is the
coefficient of t³ in Fᵢ. Everything that a limit reports is in these terms, so no gauge enters it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cached_property
from itertools import count
from math import prod

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.connections.hyperplanes import Hyperplane, Subspace
from dmodbridge.errors import CertificateError
from dmodbridge.restriction.exponent_classes import Boundary, ExponentClass, kernel_columns

Powers = tuple[int, ...]
Boundaries = Callable[[PfaffianSystem, Hyperplane], Boundary]


@dataclass(frozen=True)
class Limit:
    """An exponent class at each hyperplane. `system` holds for J; `frame`·J is the last one's J."""

    source: PfaffianSystem
    classes: tuple[ExponentClass, ...]
    system: PfaffianSystem
    frame: Matrix
    _leading: list[Powers] = dataclass_field(default_factory=list, compare=False)
    """Filled on first use, and shared by the same limit in other bases."""

    @classmethod
    def of(cls, source: PfaffianSystem, classes: tuple[ExponentClass, ...] = ()) -> Limit:
        system = classes[-1].system if classes else source
        return cls(source, classes, system, Matrix.identity(system.field, system.rank))

    @classmethod
    def holomorphic(
        cls, source: PfaffianSystem, subspace: Subspace, boundary: Boundaries = Boundary
    ) -> Limit:
        """The solutions with integer powers and no logarithms. Raises `IrregularError`."""
        limit = cls.of(source)
        for plane in subspace.hyperplanes:
            limit = cls.of(source, (*limit.classes, boundary(limit.system, plane).holomorphic()))
        return limit

    @classmethod
    def all(
        cls, source: PfaffianSystem, subspace: Subspace, boundary: Boundaries = Boundary
    ) -> list[Limit]:
        """A limit for each choice of exponents. Their ranks add up to that of the system."""
        limits = [cls.of(source)]
        for plane in subspace.hyperplanes:
            limits = [
                cls.of(source, (*limit.classes, stage))
                for limit in limits
                for stage in boundary(limit.system, plane).classes()
            ]
        if sum(limit.system.rank for limit in limits) != source.rank:
            raise CertificateError("the ranks of the classes do not add up")
        return limits

    def values(self, rows: Matrix) -> Matrix:
        """The constant terms of rows·F, as rows for J."""
        for stage in self.classes:
            rows = stage.coefficient(rows, 0)
        return rows @ self.frame

    def in_basis(self, values: Matrix) -> Limit:
        """The same solutions, with `values`·J as the new J."""
        return replace(
            self, system=self.system.in_basis(values), frame=self.frame @ values.inverse()
        )

    def obeying(self, relations: Matrix) -> Limit:
        """The solutions with `relations`·J = 0. Derivatives must not add to these rows."""
        kept, free = kernel_columns(relations)
        matrices = {name: q.select(free) @ kept for name, q in self.system.matrices.items()}
        for name, q in self.system.matrices.items():
            if kept.diff(name) + kept @ matrices[name] != q @ kept:
                raise CertificateError(f"the relations are not kept by the derivative in {name}")
        system = PfaffianSystem(self.system.field, matrices, len(free))
        return replace(self, system=system, frame=self.frame @ kept)

    def leading_powers(self) -> list[Powers]:
        """For each component, the powers whose coefficient is its limit.

        That is the constant term, unless the component has a pole. For an exponent other than 0
        the power is only a convention, so a zero that all solutions share is divided out too.
        """
        identity = Matrix.identity(self.source.field, self.source.rank)
        for component in range(len(self._leading), self.source.rank):
            row, powers = identity.select([component]), []
            for stage in self.classes:
                power = stage.leading_power(row)
                powers.append(power)
                row = stage.coefficient(row, power)
            self._leading.append(tuple(powers))
        return self._leading

    def leading(self) -> Matrix:
        """The rows that stand for the limits of the components."""
        field = self.source.field
        local = [field(stage.plane.coordinate) for stage in self.classes]
        scales = (prod(map(pow, local, p), start=field.one) for p in self.leading_powers())
        return Matrix.diagonal(field, [scale.inverse() for scale in scales])

    def spanning(self) -> Matrix:
        """Rows that determine a solution: coefficients of its components."""
        field = self.source.field
        rows = exact = Matrix.identity(field, self.source.rank)
        for stage in self.classes:
            short = stage.spanning()
            rows = short.substitute({}, field) @ exact
            # The next class speaks of this one's own J.
            if stage is not self.classes[-1]:
                exact = stage.coefficient(short, 0).inverse().substitute({}, field) @ rows
        return rows

    def series(self, last: int) -> dict[Powers, Matrix]:
        """The nonzero Cₐ in F = Σ Cₐ·tᵃ·t^A·J, with every power up to `last`."""
        terms: dict[Powers, Matrix] = {(): Matrix.identity(self.source.field, self.source.rank)}
        for stage in self.classes:
            terms = {
                (*powers, power): part
                for powers, rows in terms.items()
                for power, part in stage.coefficients(rows, last).items()
            }
        framed = ((powers, part @ self.frame) for powers, part in terms.items())
        return {powers: part for powers, part in framed if not part.is_zero()}

    @cached_property
    def nilpotents(self) -> list[Matrix]:
        """For each hyperplane, the N by which exp(N·log t) acts on J."""
        return self._carried([stage.nilpotent for stage in self.classes])

    @cached_property
    def residues(self) -> list[Matrix]:
        """For each hyperplane, the A by which t^A acts on J."""
        return self._carried([stage.residue for stage in self.classes])

    def _carried(self, maps: Sequence[Matrix]) -> list[Matrix]:
        """Each class's map sends solutions to solutions, so it acts on the later classes too."""
        carried = []
        for depth, matrix in enumerate(maps, 1):
            later = Limit.of(self.classes[depth - 1].system, self.classes[depth:])
            rows = later.spanning()
            before, after = (later.values(r) @ self.frame for r in (rows, rows @ matrix))
            if (moved := before.solve(after)) is None:
                raise CertificateError("a residue does not act on the limit")
            carried.append(moved)
        return carried

    def logarithms(self) -> dict[Powers, Matrix]:
        """The nonzero products of Nᵇ/b!, by the powers b of the logarithms."""
        found: dict[Powers, Matrix] = {(): Matrix.identity(self.system.field, self.system.rank)}
        for nilpotent in self.nilpotents:
            found = {
                (*powers, power): term
                for powers, start in found.items()
                for power, term in enumerate(_exponential_terms(start, nilpotent))
            }
        return found


def keeps_first_holomorphic(system: PfaffianSystem, subspace: Subspace) -> bool:
    """Whether the first component of every solution in the limit is provably holomorphic.

    That holds if no other singular hypersurface contains the subspace, and none of the
    hyperplanes alone gives the component a pole.
    """
    field = system.field
    straight = system.substitute(subspace.images(), field)
    origin = dict.fromkeys(subspace.eliminated, 0)
    for factor, _ in straight.denominator().factors():
        if len(factor.numerator) > 1 and not factor.substitute(origin):
            return False
    first = Matrix.identity(field, system.rank).select([0])
    for name in subspace.eliminated:
        stage = Boundary(straight, Hyperplane(field, name, field.zero)).holomorphic()
        if not all(part.is_zero() for part in stage.coefficients(first, -1).values()):
            return False
    return True


def independent_rows(matrix: Matrix) -> tuple[int, ...]:
    """The rows that are not combinations of those above them."""
    return matrix.transpose().rref()[1]


def _exponential_terms(term: Matrix, nilpotent: Matrix) -> Iterator[Matrix]:
    for power in count(1):
        if term.is_zero():
            return
        yield term
        term = term @ nilpotent * term.field(power).inverse()

"""A system as diagonal blocks in constant frames, and its exponents modulo the integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.extensions import adjoined
from dmodbridge.algebra.rational import Exponents
from dmodbridge.connections.normal_form import fuchsian_form
from dmodbridge.connections.spectrum import Conjugates, diagonal_blocks, plus_scalar, spectrum
from dmodbridge.expansions.frames import Frame, constant_frame, require_no_tie
from dmodbridge.expansions.weights import Weight


@dataclass(frozen=True)
class Block:
    """θᵢG = `frame.thetas[i]`·G + Σ `couplings[b][i]`·(G of the earlier block b).

    The couplings may have poles: a gauge that removed them would cost more than the series.
    """

    frame: Frame
    tie_break: Weight
    components: Sequence[int]
    """The unknown functions that `frame.unknowns` gives."""
    couplings: dict[int, list[Matrix]]

    @cached_property
    def residues(self) -> list[Matrix]:
        field = self.frame.system.field
        constants = field.without(field.variables)
        return [m.substitute({}, constants) for m in self.frame.limit(self.tie_break).thetas]


def blocks_of(frame: Frame, weight: Weight) -> list[Block]:
    """The diagonal blocks of a system. Raises `IrregularError` or `NotGenericError`."""
    system, field = frame.system, frame.system.field
    if not system.rank:
        return []
    if frame.unknowns != Matrix.identity(field, system.rank):
        return [Block(*constant_frame(frame, weight), range(frame.unknowns.height), {})]
    thetas, span = frame.thetas, range(system.rank)
    support = Matrix(field, ([int(any(m[i, j] for m in thetas)) for j in span] for i in span))
    blocks: list[Block] = []
    for rows in diagonal_blocks(support):
        own = {name: matrix.select(rows, rows) for name, matrix in system.matrices.items()}
        inner, tie_break = _inner_frame(PfaffianSystem(field, own), weight)
        back = inner.unknowns.inverse()
        couplings = {
            number: [back @ m.select(rows, b.components) @ b.frame.unknowns for m in thetas]
            for number, b in enumerate(blocks)
            if any(support[i, j] for i in rows for j in b.components)
        }
        blocks.append(Block(inner, tie_break, rows, couplings))
    matrices = (m for block in blocks for coupling in block.couplings.values() for m in coupling)
    require_no_tie([entry for matrix in matrices for entry in matrix.entries()], weight)
    return blocks


def _inner_frame(system: PfaffianSystem, weight: Weight) -> tuple[Frame, Weight]:
    """In one variable Moser's gauge will do, and it stays far smaller."""
    if len(weight) > 1 or weight[0] <= 0:
        return constant_frame(Frame.of_system(system), weight)
    ((name, matrix),) = system.matrices.items()
    gauged = fuchsian_form(matrix, name)
    return Frame(PfaffianSystem(system.field, {name: gauged.matrix}), gauged.gauge), weight


@dataclass(frozen=True)
class _Exponent:
    """A joint eigenvalue, whose `combination` with powers of `base` is one of the `roots`."""

    point: tuple[RationalFunction, ...]
    mean: tuple[RationalFunction, ...]
    roots: Conjugates
    base: int


@dataclass(frozen=True)
class ExponentGroup:
    """The exponents that differ from one of them by integers. Conjugates are left out."""

    first: _Exponent
    members: list[tuple[int, Exponents]]
    """Each block that has such an exponent, with its difference from the first."""

    @property
    def exponent(self) -> tuple[RationalFunction, ...]:
        return self.first.point

    @property
    def roots(self) -> Conjugates:
        """Past degree 1, the last parameter of the exponent's field is one of these."""
        return self.first.roots


def families_of(blocks: Sequence[Block]) -> list[ExponentGroup]:
    families: list[ExponentGroup] = []
    for number, block in enumerate(blocks):
        for exponent in _exponents(block.residues):
            for family in families:
                if (shift := _shift(family.first, exponent, block.residues)) is not None:
                    family.members.append((number, shift))
                    break
            else:
                families.append(ExponentGroup(exponent, [(number, (0,) * len(exponent.point))]))
    return families


def _shift(first: _Exponent, other: _Exponent, residues: Sequence[Matrix]) -> Exponents | None:
    """The integers that take the first exponent to a conjugate of the other, if there are any."""
    gaps = [b - a for a, b in zip(first.mean, other.mean, strict=True)]
    if not all(gap.is_constant() and gap.denominator.is_one() for gap in gaps):
        return None
    shift, field = tuple(int(gap.as_fraction()) for gap in gaps), first.point[0].field
    point = [a + p for a, p in zip(first.point, shift, strict=True)]
    mixed = sum((a * other.base**i for i, a in enumerate(point)), field.zero)
    roots = replace(other.roots, lower=tuple(map(field, other.roots.lower)))
    if not roots.at(Matrix(field, [[mixed]])).is_zero():
        return None
    shifted = (
        plus_scalar(r.substitute({}, field), -a) for r, a in zip(residues, point, strict=True)
    )
    stacked = Matrix(field, (row for matrix in shifted for row in matrix))
    return shift if stacked.rank() < stacked.width else None


def _exponents(residues: Sequence[Matrix]) -> list[_Exponent]:
    """One from each set of conjugates, through a combination that tells them all apart."""
    for base in count(1):
        mixed = sum((r * base**i for i, r in enumerate(residues[1:], 1)), residues[0])
        found = [_exponent(residues, mixed, roots, base) for roots in spectrum(mixed)]
        if all(found):
            break
    return [exponent for exponent in found if exponent]


def _exponent(
    residues: Sequence[Matrix], mixed: Matrix, roots: Conjugates, base: int
) -> _Exponent | None:
    field, root = mixed.field, roots.mean
    if roots.degree > 1:
        field = adjoined(field, name := field.fresh_name("root"), roots.lower)
        root = field(name)
    point = tuple(_traces(residues, plus_scalar(mixed.substitute({}, field), -root)))
    if len(point) < len(residues):
        return None
    mean = tuple(_mean(action) for action in _actions(residues, roots.at(mixed)))
    return _Exponent(point, mean, roots, base)


def _traces(residues: Sequence[Matrix], singular: Matrix) -> Iterator[RationalFunction]:
    """The eigenvalue of each residue on the kernel, for as long as it has only one."""
    for action in _actions(residues, singular):
        rest = plus_scalar(action, -_mean(action))
        for _ in range((action.height - 1).bit_length()):
            rest = rest @ rest
        if not rest.is_zero():
            return
        yield _mean(action)


def _actions(residues: Sequence[Matrix], singular: Matrix) -> list[Matrix]:
    space, pivots = singular.transpose().kernel().rref()
    field: FunctionField = singular.field
    return [space @ r.substitute({}, field).select(range(r.height), pivots) for r in residues]


def _mean(matrix: Matrix) -> RationalFunction:
    return sum((matrix[i, i] for i in range(matrix.height)), matrix.field.zero) / matrix.height

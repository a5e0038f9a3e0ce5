"""The normal form at the zero of one variable (arXiv:2305.01585, appendix B).

Everything is over Q(other variables, parameters). A gauge G means F = G·F′. To work elsewhere,
first move the place to 0 with `PfaffianSystem.substitute`.

The diagonal blocks are taken one after the other: Moser reduction, then shearing, then the poles of
the block's couplings.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.extensions import bound_symbols
from dmodbridge.algebra.matrices import Vector
from dmodbridge.connections.hyperplanes import Hyperplane
from dmodbridge.connections.laurent import coefficient, pole_order
from dmodbridge.connections.moser import lower_pole
from dmodbridge.connections.shearing import Shearing
from dmodbridge.connections.spectrum import (
    Conjugates,
    diagonal_blocks,
    eigenspace_equations,
    in_order,
    plus_scalar,
    solve_sylvester,
    spectrum,
)
from dmodbridge.errors import CertificateError, LimitError, NoAnswerError

LARGEST_SHIFT = 1000


class IrregularError(NoAnswerError):
    """No rational gauge gives a simple pole."""

    def __init__(self, place: str, order: int):
        super().__init__(place, order)
        self.place, self.order = place, order

    def __str__(self) -> str:
        return (
            f"the system is irregular at {self.place}: "
            f"the lowest pole order that a gauge can reach is {self.order}"
        )


@dataclass(frozen=True)
class Gauged:
    """A gauge G of Laurent polynomials, its inverse, and the matrix G⁻¹(P·G − ∂G)."""

    matrix: Matrix
    gauge: Matrix
    inverse: Matrix


@dataclass(frozen=True)
class LocalForm:
    """A system with a simple pole in one matrix, no pole in the others, and no resonance."""

    variable: str
    system: PfaffianSystem
    gauge: Matrix
    inverse: Matrix
    exponents: Mapping[Conjugates, int]
    """The eigenvalues of the residue, with multiplicities. Each has integer part 0."""

    @property
    def residue(self) -> Matrix:
        return coefficient(self.system.matrices[self.variable], self.variable, -1)


def moser_reduce(matrix: Matrix, variable: str) -> Gauged:
    """The matrix with the lowest pole order that any gauge gives, or at most 1.

    >>> from dmodbridge.algebra import FunctionField
    >>> x = FunctionField(("x",))("x")
    >>> moser_reduce(Matrix(x.field, [[0, 1 / x**3], [x, 0]]), "x").matrix
    [[0, 1/x],
     [1/x, -2/x]]
    """
    shearing = Shearing(matrix, variable)
    lower_pole(shearing)
    return _gauged(matrix, variable, shearing.gauge, shearing.inverse)


def fuchsian_form(matrix: Matrix, variable: str) -> Gauged:
    """The matrix with at most a simple pole. Raises `IrregularError`."""
    shearing = Shearing(matrix, variable)
    _make_fuchsian([shearing], variable)
    return _gauged(matrix, variable, shearing.gauge, shearing.inverse)


def nonresonant_form(matrix: Matrix, variable: str) -> tuple[Gauged, dict[Conjugates, int]]:
    """The normal form of one matrix, and its exponents. Raises `IrregularError`.

    Each exponent is shifted until its constant term is in (−½, ½], so none differ by integers.
    """
    return _normalise(matrix, variable, ())


def local_form(system: PfaffianSystem, variable: str) -> LocalForm:
    """The certified normal form of an integrable system. Raises `IrregularError`."""
    others = [name for name in system.field.variables if name != variable]
    gauged, exponents = _normalise(system.matrices[variable], variable, others)
    gauge, inverse = gauged.gauge, gauged.inverse
    moved = {name: _transformed(p, name, gauge, inverse) for name, p in system.matrices.items()}
    if inverse @ gauge != Matrix.identity(system.field, system.rank):
        raise CertificateError("the gauge does not match its inverse")
    for name, matrix in moved.items():
        if pole_order(matrix, variable) > (name == variable):
            raise CertificateError(f"the matrix of {name} keeps a pole in normal form")
    normal = PfaffianSystem(system.field, moved, system.rank)
    form = LocalForm(variable, normal, gauge, inverse, exponents)
    if _exponents(form.residue, others) != exponents:
        raise CertificateError("the exponents are not the eigenvalues of the residue")
    return form


def _make_fuchsian(blocks: Sequence[Shearing], variable: str) -> None:
    """Powers of the variable can scale all other blocks down, so the diagonal ones decide."""
    if (order := max(map(lower_pole, blocks), default=0)) > 1:
        raise IrregularError(f"{variable} = 0", order)


def _normalise(
    matrix: Matrix, variable: str, absent: Sequence[str]
) -> tuple[Gauged, dict[Conjugates, int]]:
    """Diagonal block by diagonal block, each joined to those before it.

    Then every intermediate result is a part of the final one, and nothing swells.
    """
    field, blocks = matrix.field, diagonal_blocks(matrix)
    shearings = [Shearing(matrix.select(block, block), variable) for block in blocks]
    _make_fuchsian(shearings, variable)
    done, order = Gauged(*[Matrix(field, [])] * 3), list[int]()
    residue, exponents = Matrix(field, []), Counter[Conjugates]()
    for block, shearing in zip(blocks, shearings, strict=True):
        gauge, inverse, more = _shift_exponents(shearing, absent)
        own = _transformed(matrix.select(block, block), variable, gauge, inverse)
        own_residue = coefficient(own, variable, -1)
        coupling = inverse @ matrix.select(block, order) @ done.gauge
        polar = Matrix.zeros(field, *coupling.shape)
        while (power := pole_order(coupling, variable) - 1) > 0:
            known = -coefficient(coupling, variable, -power - 1)
            step = solve_sylvester(plus_scalar(own_residue, power), residue, known, exponents)
            step *= field(variable) ** -power
            coupling += own @ step - step @ done.matrix - step.diff(variable)
            polar += step
        done = Gauged(
            _bordered(done.matrix, coupling, own),
            _bordered(done.gauge, gauge @ polar, gauge),
            _bordered(done.inverse, -polar @ done.inverse, inverse),
        )
        residue = _bordered(residue, coefficient(coupling, variable, -1), own_residue)
        order += block
        exponents.update(more)
    back = sorted(range(len(order)), key=order.__getitem__)
    parts = (part.select(back, back) for part in (done.matrix, done.gauge, done.inverse))
    return Gauged(*parts), in_order(exponents)


def _bordered(corner: Matrix, below: Matrix, diagonal: Matrix) -> Matrix:
    zeros = (corner.field.zero,) * diagonal.width
    lower = (left + right for left, right in zip(below, diagonal, strict=True))
    return Matrix(corner.field, (*(row + zeros for row in corner), *lower))


def require_near(integer_parts: Iterable[int]) -> None:
    if abs(far := max(integer_parts, key=abs)) > LARGEST_SHIFT:
        raise LimitError(f"an exponent must be shifted by {-far}, but the limit is {LARGEST_SHIFT}")


def _shift_exponents(
    shearing: Shearing, absent: Sequence[str]
) -> tuple[Matrix, Matrix, dict[Conjugates, int]]:
    """A shear lowers by 1 the exponents of the eigenspaces not kept (arXiv:2305.01585, B.7)."""
    exponents = _exponents(shearing.residue, absent)
    parts = [roots.integer_part() for roots in exponents]
    require_near(parts)
    least, steps = min(parts), max(parts) - min(parts)
    for _ in range(steps):
        residue = shearing.residue
        following: Counter[Conjugates] = Counter()
        kept: list[Vector] = []
        for roots, count in exponents.items():
            if roots.integer_part() == least:
                kept.extend(eigenspace_equations(residue, roots, count)[0].kernel().rows)
                following[roots] += count
            else:
                following[roots.shifted(-1)] += count
        shearing.keep(Matrix(shearing.field, kept))
        exponents = following
    lowered = {roots.shifted(-least): count for roots, count in exponents.items()}
    scale = shearing.field(shearing.variable) ** least
    return shearing.gauge * scale, shearing.inverse * scale.inverse(), lowered


def _exponents(residue: Matrix, absent: Sequence[str]) -> dict[Conjugates, int]:
    """Integrability keeps the other variables out of the eigenvalues, so any values will do."""
    chance, bound = Random(0), bound_symbols(residue.field)
    absent = [name for name in absent if name not in bound]
    while True:
        try:
            return spectrum(residue.substitute({name: chance.randint(2, 999) for name in absent}))
        except ZeroDivisionError:
            continue


def _gauged(matrix: Matrix, variable: str, gauge: Matrix, inverse: Matrix) -> Gauged:
    return Gauged(_transformed(matrix, variable, gauge, inverse), gauge, inverse)


def _transformed(matrix: Matrix, variable: str, gauge: Matrix, inverse: Matrix) -> Matrix:
    if gauge == Matrix.identity(gauge.field, gauge.height):
        return matrix
    return inverse @ (matrix @ gauge - gauge.diff(variable))


def form_at(system: PfaffianSystem, plane: Hyperplane) -> LocalForm:
    """The normal form in the hyperplane's local coordinate. Raises `IrregularError`."""
    try:
        return local_form(plane.local_system(system), plane.variable)
    except IrregularError as error:
        raise IrregularError(str(plane), error.order) from None

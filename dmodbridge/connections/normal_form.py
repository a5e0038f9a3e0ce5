"""The normal form at the zero of one variable ([R] appendix B).

Everything is over Q(other variables, parameters). A gauge G means F = G·F′. To work elsewhere,
first move the place to 0 with `PfaffianSystem.substitute`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.matrices import Vector
from dmodbridge.connections.laurent import coefficient, pole_order
from dmodbridge.connections.moser import lower_pole
from dmodbridge.connections.shearing import Shearing
from dmodbridge.connections.spectrum import Conjugates, eigenspace_equations, in_order, spectrum
from dmodbridge.errors import CertificateError, LimitError, NoAnswerError

MOST_SHEARS = 1000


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
    """`matrix` = G⁻¹(P·G − ∂G). The entries of G and G⁻¹ are Laurent polynomials."""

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
    _make_fuchsian(shearing)
    return _gauged(matrix, variable, shearing.gauge, shearing.inverse)


def nonresonant_form(matrix: Matrix, variable: str) -> tuple[Gauged, dict[Conjugates, int]]:
    """The normal form of one matrix, and its exponents. Raises `IrregularError`.

    Each exponent is shifted until its constant term is in (−½, ½], so none differ by integers.
    """
    gauge, inverse, exponents = _normalise(Shearing(matrix, variable), ())
    return _gauged(matrix, variable, gauge, inverse), exponents


def local_form(system: PfaffianSystem, variable: str) -> LocalForm:
    """The certified normal form of an integrable system. Raises `IrregularError`."""
    others = [name for name in system.field.variables if name != variable]
    shearing = Shearing(system.matrices[variable], variable, [*system.matrices.values()])
    gauge, inverse, exponents = _normalise(shearing, others)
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


def _make_fuchsian(shearing: Shearing) -> None:
    if (order := lower_pole(shearing)) > 1:
        raise IrregularError(f"{shearing.variable} = 0", order)


def _normalise(
    shearing: Shearing, absent: Sequence[str]
) -> tuple[Matrix, Matrix, dict[Conjugates, int]]:
    """A shear lowers by 1 the exponents whose eigenspace it does not keep ([R] B.7)."""
    _make_fuchsian(shearing)
    exponents = _exponents(shearing.residue, absent)
    parts = [roots.integer_part() for roots in exponents] or [0]
    least, steps = min(parts), max(parts) - min(parts)
    if steps > MOST_SHEARS:
        raise LimitError(f"two exponents are {steps} apart, but the limit is {MOST_SHEARS}")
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
    return shearing.gauge * scale, shearing.inverse * scale.inverse(), in_order(lowered)


def _exponents(residue: Matrix, absent: Sequence[str]) -> dict[Conjugates, int]:
    """Integrability keeps the other variables out of the eigenvalues, so any values will do."""
    chance = Random(0)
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

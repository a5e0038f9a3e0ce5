"""The restriction of an ideal to an irreducible hypersurface, in all the variables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random

from dmodbridge.algebra import LeftIdeal, Operator, PfaffianSystem
from dmodbridge.algebra.rational import Exponents
from dmodbridge.errors import NoAnswerError
from dmodbridge.ideals.bases import require_basis
from dmodbridge.ideals.macaulay import pfaffian_of_ideal
from dmodbridge.restriction.hypersurfaces import Hypersurface
from dmodbridge.restriction.macaulay import RestrictedMacaulay
from dmodbridge.restriction.rank import extent_by_exponents


def system_on(
    surface: Hypersurface,
    ideal: LeftIdeal,
    basis: tuple[Operator, ...] | None,
    seed: int,
    report: Callable[[], None],
) -> tuple[PfaffianSystem, tuple[Operator, ...]]:
    """The matrices modulo the polynomial, in this basis or else in one of derivatives.

    `report` is called once the rank is known.
    """
    random, (generic, derivatives) = Random(seed), pfaffian_of_ideal(ideal, seed)
    extent = extent_by_exponents(generic, derivatives, surface, random)
    assert extent is not None
    report()
    macaulay = RestrictedMacaulay(surface, ideal.generators, extent.order, random)
    chosen = macaulay.basis(extent.rank)
    if basis is None:
        basis = tuple(Operator(ideal.field, {m: 1}) for m in chosen)
        system = macaulay.system(chosen)
    else:
        system = _in_basis(macaulay, chosen, basis)
    poles = [factor for factor, _ in generic.denominator().factors()]
    matrices = {
        name: matrix.map(lambda entry: surface.with_few_poles(entry, poles))
        for name, matrix in system.matrices.items()
    }
    return PfaffianSystem(ideal.field, matrices, extent.rank), basis


def _in_basis(
    macaulay: RestrictedMacaulay, known: Sequence[Exponents], wanted: Sequence[Operator]
) -> PfaffianSystem:
    """No gauge will do: the matrices across the hypersurface need the new basis off it."""
    surface, field = macaulay.locus, macaulay.locus.field
    try:
        rows = macaulay.coordinates(wanted, known)
    except ZeroDivisionError:
        raise NoAnswerError("not a basis: an element has a pole on the hypersurface") from None
    require_basis(rows, wanted)
    try:
        inverse = rows.inverse().map(surface.restricted)
    except ZeroDivisionError:
        raise NoAnswerError("not a basis: its elements are dependent on the hypersurface") from None
    matrices = {}
    for name in field.variables:
        derived = [Operator.derivative(field, name) * element for element in wanted]
        matrices[name] = (macaulay.coordinates(derived, known) @ inverse).map(surface.simplified)
    return PfaffianSystem(field, matrices, len(wanted))

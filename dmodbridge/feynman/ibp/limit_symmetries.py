"""The symmetries that a family has in a limit, as combinations that vanish there."""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.connections.hyperplanes import Subspace
from dmodbridge.feynman.dimensions import GenericDimension, has_special_dimension
from dmodbridge.feynman.ibp.relations import relations_of
from dmodbridge.feynman.ibp.symmetries import automorphisms
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.sampling import Sampling


def vanishing_sums(
    family: FeynmanIntegral, subspace: Subspace, sampling: Sampling
) -> list[IntegralSum]:
    """The differences of integrals that become equal, at integer indices."""
    there = GenericDimension(_in_limit(family, subspace)).family
    one, count = family.field.one, len(family.propagators)
    with relations_of(there, sampling) as relations:
        pairs = relations.equalities
    return [IntegralSum(((one, a[:count]), (-sign * one, b[:count]))) for a, b, sign in pairs]


def vanishing_factors(
    family: FeynmanIntegral, subspace: Subspace, basis: Sequence[RationalFunction]
) -> tuple[RationalFunction, ...]:
    """The same at generic indices, for these factors of the integrand."""
    there, integral = _in_limit(family, subspace), family.euler_integral()
    field, x = integral.factor_field, integral.over
    labels = list(there.terms.values())
    terms = {powers: labels.index(c) for powers, c in there.terms.items()}
    # At generic indices a sign would be a phase, so a symmetry keeps each line's i0 too.
    lines = Prescriptions(there)
    pairs = zip(there.euler_integral().beta[1:], there.denominators, strict=True)
    kinds = [(exponent, lines.colours[j], lines.signs[j]) for exponent, j in pairs]
    differences = dict.fromkeys(
        factor - factor.substitute({x[a]: field(x[b]) for a, b in renaming.items()})
        for renaming in automorphisms(terms, list(map(kinds.index, kinds)))
        for factor in basis
    )
    return tuple(filter(None, differences))


def _in_limit(family: FeynmanIntegral, subspace: Subspace) -> FeynmanIntegral:
    """The family on the hyperplanes, as far as the holomorphic limit is that family's integral."""
    for plane in subspace.hyperplanes:
        if plane.value is None:
            break
        try:
            values = {plane.variable: plane.remaining(plane.value)}
            smaller = family.in_field(plane.remaining, values)
            is_degenerate = smaller.terms.keys() != family.terms.keys()
        except ZeroDivisionError:
            break
        # At such a dimension, other regions than the hard one have whole exponents too.
        if is_degenerate and has_special_dimension(family):
            break
        family = smaller
    return family

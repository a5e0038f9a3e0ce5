"""Operators of the Weyl closure, by an ansatz, until an ideal of finite rank is holonomic.

An ideal and its closure have the same power series solutions, but only a holonomic one is sure to
have a b-function.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain, count, takewhile
from math import comb

from flint import fmpz_mat

from dmodbridge.algebra import LeftIdeal, Operator, PfaffianSystem, monomials
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.weyl_groebner import GLANCE, TooMuchWorkError, WeylGroebner
from dmodbridge.errors import UnsettledError

MOST_UNKNOWNS = 1000
_FEW_UNKNOWNS = 350


def made_holonomic(
    ideal: LeftIdeal, system: PfaffianSystem, groebner: Callable[[LeftIdeal], Sequence[Operator]]
) -> LeftIdeal:
    """A holonomic ideal with the same system, without parameters.

    `groebner` gives degrevlex bases.
    """
    field, size = ideal.field, 2 * len(ideal.field.variables)
    basis = _first_basis(ideal, system, groebner)
    for degree in count(1):
        leading = (g.leading_weyl_term() for g in basis)
        supports = {frozenset(i for i, k in enumerate(a + b) if k) for a, b, _ in leading}
        if not _is_hit(sorted(supports, key=len), size // 2 - 1):
            break
        if comb(degree + size, size) > MOST_UNKNOWNS:
            raise UnsettledError(
                "the ideal is not holonomic, and singular hypersurfaces meet there; "
                "restrict its `weyl-closure`, or use Singular"
            )
        if found := annihilators(system, degree):
            basis = groebner(LeftIdeal(field, [*found, *basis]))
    return LeftIdeal(field, basis)


def _first_basis(
    ideal: LeftIdeal, system: PfaffianSystem, groebner: Callable[[LeftIdeal], Sequence[Operator]]
) -> Sequence[Operator]:
    """Apparent singularities make a basis dear, and the closure's short operators remove them."""
    field, size = ideal.field, 2 * len(ideal.field.variables)
    degrees = takewhile(lambda degree: comb(degree + size, size) <= _FEW_UNKNOWNS, count(1))
    for found in chain([[]], filter(None, (annihilators(system, degree) for degree in degrees))):
        larger = LeftIdeal(field, [*found, *ideal.generators])
        with suppress(TooMuchWorkError):
            return WeylGroebner(larger, share=GLANCE).degrevlex
    return groebner(larger)


def annihilators(system: PfaffianSystem, degree: int) -> list[Operator]:
    """The operators up to a total degree that kill the first component, as a vector space.

    >>> from dmodbridge.algebra import FunctionField, Matrix
    >>> field = FunctionField(("x",))
    >>> system = PfaffianSystem(field, {"x": Matrix(field, [[3 / field("x")]])})
    >>> [operator.monic() for operator in annihilators(system, 2)]
    [x*dx - 3]
    """
    field, n = system.field, len(system.field.variables)
    terms = [m for k in range(degree + 1) for m in monomials.of_degree(2 * n, k)]
    derivatives = list(dict.fromkeys(m[n:] for m in terms))
    rows = system.coordinates(Operator(field, {m: 1}) for m in derivatives)
    cleared = dict(zip(derivatives, rows * common_denominator(field, rows.entries()), strict=True))
    equations: dict[object, list[int]] = {}
    for column, m in enumerate(terms):
        for component, entry in enumerate(cleared[m[n:]]):
            for powers, number in entry.numerator.terms():
                key = component, monomials.times(powers, m[:n])
                if key not in equations:
                    equations[key] = [0] * len(terms)
                equations[key][column] = int(number)
    kernel, nullity = fmpz_mat(list(equations.values())).nullspace()
    return [
        Operator.from_weyl_terms(field, ((m[:n], m[n:], kernel[i, j]) for i, m in enumerate(terms)))
        for j in range(nullity)
    ]


def _is_hit(supports: Sequence[frozenset[int]], most: int) -> bool:
    """Whether all these monomials vanish when at most so many variables do."""
    if not supports or most <= 0:
        return not supports
    return any(_is_hit([s for s in supports if i not in s], most - 1) for i in supports[0])

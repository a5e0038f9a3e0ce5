"""Scalar products above the line, as sums of integrals with lower indices."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import prod
from operator import sub

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.extensions import with_roots
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, in_member, member_of
from dmodbridge.algebra.rational import Exponents
from dmodbridge.errors import InputError
from dmodbridge.euler.integrals import accumulate
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.feynman.momenta import Linear
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats import caps
from dmodbridge.formats.integral_names import MAX_INDEX

Shifts = dict[IntegerVector, RationalFunction]
"""A coefficient for each amount by which the indices are lowered."""


class Numerators:
    """Multiplies out monomials in some scalar products, each of which has a loop momentum."""

    def __init__(
        self, family: FeynmanIntegral, products: Sequence[tuple[str, ...]], name: str
    ) -> None:
        self._family, self._products, self._name = family, products, name or "the family"
        self._linear = cache(self._by_lines)
        self.size = len(family.momenta.forms)
        self._known: dict[Exponents, Shifts] = {
            (0,) * len(products): {(0,) * self.size: family.field.one}
        }

    def _by_lines(self, number: int) -> Linear:
        """One of the products, by the propagators."""
        family, pair = self._family, self._products[number]
        wide = family.propagators[0].field
        for name in pair:
            if name not in wide.variables:
                raise InputError(f"{self._name} has no momentum {name}")
        product = wide(pair[0]) * wide(pair[1])
        if not family.momenta.reaches(product):
            raise InputError(
                f"the propagators of {self._name} cannot express {'*'.join(pair)}; add "
                f"({' + '.join(pair)})^2 to its numerators"
            )
        return family.momenta.by_propagators(family.momenta.linear(product))

    def shifts(self, powers: Exponents) -> Shifts:
        if powers not in self._known:
            caps.enforce("the number of scalar products in a term", sum(powers), MAX_INDEX)
            number = next(k for k, power in enumerate(powers) if power)
            fewer = self.shifts(tuple(n - (k == number) for k, n in enumerate(powers)))
            total: Shifts = {}
            for place, c in enumerate(self._linear(number)):
                for shift, value in fewer.items() if c else ():
                    accumulate(
                        total, tuple(n + (j == place) for j, n in enumerate(shift)), c * value
                    )
            caps.enforce(
                "the number of integrals that a term stands for", len(total), caps.TERMS // 10
            )
            self._known[powers] = total
        return self._known[powers]

    def lowered(self, indices: Sequence[int], shift: IntegerVector) -> IntegerVector:
        return tuple(map(sub, (*indices, *[0] * (self.size - len(indices))), shift))


def multiplied_out(family: AnyFamily, amplitude: Amplitude) -> IntegralSum:
    """The same sum with no scalar product, and each integral once."""
    field, count, members = family.field, len(amplitude.products), members_of(family)
    if amplitude.field.roots:
        field = with_roots(field, amplitude.field)
        parts = amplitude.root_parts().items()
        return IntegralSum.of(
            (prod(map(field, roots), start=field.one), multiplied_out(family, part))
            for roots, part in parts
        )
    if not count:
        return IntegralSum.of((field(weight), nu) for weight, nu in amplitude.terms)
    numerators = cache(lambda name: Numerators(members[name], amplitude.products, name))
    wide, terms = FunctionField(amplitude.field.symbols[:count], field.symbols), []
    for weight, indices in amplitude.terms:
        name = member_of(indices)
        for powers, value in wide(weight).coefficients().items():
            for shift, c in numerators(name).shifts(powers).items():
                terms.append(
                    (c * field(value), in_member(name, numerators(name).lowered(indices, shift)))
                )
    return IntegralSum.of(terms)


def idle_symbols(family: AnyFamily) -> list[str]:
    """The symbols that only weights can have, such as colour factors."""
    used = [family.dimension]
    for member in members_of(family).values():
        used += [*member.propagators, *member.auxiliary, *(value for _, value in member.kinematics)]
    present = set[str]().union(*(value.free_symbols() for value in used))
    return [name for name in family.field.symbols if name not in present]

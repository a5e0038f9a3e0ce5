"""Sums of integrals, split by family, with each family cut down to what its part needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from operator import or_
from typing import NamedTuple

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, member_of
from dmodbridge.algebra.square_roots import free_field, square_roots_of, with_named_roots
from dmodbridge.errors import InputError
from dmodbridge.euler.integrals import Summands, accumulate
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.numerators import multiplied_out
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import sector_of
from dmodbridge.modular.sampling import Sampling

_MOST_TERMS_UNREDUCED = 200


class SumPart(NamedTuple):
    """The terms of one sum that are in one family, and have the roots of these radicands."""

    number: int
    radicands: tuple[RationalFunction, ...]
    terms: Summands


@dataclass(frozen=True)
class MemberSums:
    """A family whose dimension is a number minus 2ε, and whose other symbols are all variables.

    Its ε is `speed` times the user's, which is the one in the weights of the `parts`.
    """

    family: FeynmanIntegral
    speed: Fraction
    parts: Sequence[SumPart]

    def reduced(
        self, basis: Sequence[Summands], field: FunctionField, sampling: Sampling
    ) -> list[list[RationalFunction]]:
        """Each part as a row in a basis, in the user's symbols."""
        own, parameter = self.family.field, self.family.field.parameters[0]
        inwards, outwards = (
            {parameter: own(parameter) / self.speed},
            {parameter: field(parameter) * self.speed},
        )
        targets: dict[object, Summands] = {}
        recipes: list[list[tuple[RationalFunction, object]]] = []
        for number, (_, _, terms) in enumerate(self.parts):
            if len(terms) > 1 and all(w.free_symbols() <= {*own.symbols} for w in terms.values()):
                targets[number] = {nu: w.substitute(inwards, own) for nu, w in terms.items()}
                recipes.append([(field.one, number)])
            else:
                targets |= {nu: {nu: own.one} for nu in terms}
                recipes.append([(weight, nu) for nu, weight in terms.items()])
        with reducer_of(self.family, sampling) as reducer:
            matrix = reducer.reduce(list(targets.values()), basis)
        rows = dict(zip(targets, matrix.substitute(outwards, field), strict=True))
        return [
            [field.dot((w, rows[key][j]) for w, key in each) for j in range(len(basis))]
            for each in recipes
        ]


def _short(
    family: AnyFamily, parts: Sequence[IntegralSum], sampling: Sampling
) -> list[IntegralSum]:
    """The sums without scalar products. Long ones are reduced to the masters."""
    if (
        sum(len(part.terms) for part in parts if isinstance(part, Amplitude))
        <= _MOST_TERMS_UNREDUCED
    ):
        return [multiplied_out(family, p) if isinstance(p, Amplitude) else p for p in parts]
    with reducer_of(family, sampling) as reducer:
        if not reducer.masters:
            return [IntegralSum(()) for _ in parts]
        rows = reducer.sums([Amplitude(part.terms) for part in parts]).matrix(sampling)
        return [IntegralSum.of(zip(row, reducer.masters, strict=True)) for row in rows]


def with_imaginary_units(
    sums: Sequence[IntegralSum], names: Sequence[str]
) -> Sequence[IntegralSum]:
    """The sums in which these symbols of the weights have become the root of −1."""
    if not names:
        return sums
    found = []
    for each in sums:
        base, radicands = free_field(each.field).without(names), square_roots_of(each.field)
        roots = {name: base(radicand) for name, radicand in radicands.items()}
        field = with_named_roots(base, {**roots, names[0]: base(-1)})
        found.append(each.substitute(dict.fromkeys(names, field(names[0])), field))
    return found


def member_sums(
    family: AnyFamily,
    sums: Sequence[IntegralSum],
    names: Sequence[str],
    symbols: FunctionField,
    parameter: str,
    sampling: Sampling,
) -> list[MemberSums]:
    """The parts of the sums in each family that has any.

    The kinematics have the `names`, and the weights have the `symbols`.
    """
    pieces = [
        (number, tuple(square_roots_of(each.field)[r] for r in sorted(roots)), part)
        for number, each in enumerate(sums)
        for roots, part in each.root_parts().items()
    ]
    by_member: dict[str, list[SumPart]] = {}
    members = members_of(family)
    for (number, radicands, _), part in zip(
        pieces, _short(family, [p for _, _, p in pieces], sampling), strict=True
    ):
        own: dict[str, Summands] = {}
        for weight, indices in part.terms:
            accumulate(own.setdefault(member_of(indices), {}), tuple(indices), symbols(weight))
        for name, terms in own.items():
            if terms := {nu: w for nu, w in terms.items() if _may_have_value(members[name], nu)}:
                by_member.setdefault(name, []).append(SumPart(number, radicands, terms))
    speed = -family.dimension.diff(parameter).as_fraction() / 2
    if len({(len(members[name].loops), len(members[name].cuts)) for name in by_member}) > 1:
        raise InputError(
            "the integrals differ in their numbers of loops or of cut lines, so they share no "
            "prefactor; solve them apart, with --family or --integrals"
        )
    field = FunctionField(tuple(names), (parameter,))
    values = {parameter: field(parameter) / speed}
    return [
        MemberSums(_cut_down(members[n], parts, field, values), speed, parts)
        for n, parts in by_member.items()
    ]


def _may_have_value(family: FeynmanIntegral, indices: Sequence[int]) -> bool:
    return bool(sector_of(indices)) and all(indices[j] > 0 for j in family.cuts)


def _cut_down(
    family: FeynmanIntegral,
    parts: Sequence[SumPart],
    field: FunctionField,
    values: Mapping[str, RationalFunction],
) -> FeynmanIntegral:
    """The family in which the lines that no integral divides by are only numerators."""
    sector = reduce(or_, (sector_of(nu) for part in parts for nu in part.terms))
    marked = tuple(j for j in range(len(family.propagators)) if not sector >> j & 1)
    return replace(family.with_masters("auto"), marked=marked).in_field(field, values)

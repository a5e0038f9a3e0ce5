"""Long sums at given points, as short sums of masters whose weights depend on ε alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, general_indices
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.separation import FactorKey, Separation
from dmodbridge.errors import InputError, NoAnswerError, UnsettledError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.dimensions import GenericDimension
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.numerators import multiplied_out
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import IMAGINARY, LINE
from dmodbridge.values.plans import WeightedIntegrals
from dmodbridge.values.points import SymbolValues

_MOST_TERMS_UNREDUCED = 200


@dataclass(frozen=True)
class ShortSums:
    """For each point, the terms of each part. A sum is its parts times their `factors`."""

    family: AnyFamily
    points: Sequence[SymbolValues]
    parts: Sequence[Sequence[WeightedIntegrals]]
    factors: Sequence[Sequence[RationalFunction]]


def short_sums(
    family: AnyFamily,
    sums: Sequence[IntegralSum],
    points: Sequence[SymbolValues],
    kept: Sequence[str],
    sampling: Sampling,
) -> ShortSums:
    """Long sums are reduced first. The `kept` symbols go into the factors."""
    amplitudes = [each for each in sums if isinstance(each, Amplitude)]
    length = sum(len(each.terms) * (10 if each.products else 1) for each in amplitudes)
    # Integrals with general indices are reduced later, in a family for each set of shifts.
    is_short = length <= _MOST_TERMS_UNREDUCED or bool(general_indices(sums))
    if is_short:
        merged = [
            multiplied_out(family, each) if isinstance(each, Amplitude) else each for each in sums
        ]
        if not kept:
            parts = [[each.terms for each in merged]] * len(points)
            return ShortSums(family, points, parts, [[family.field.one]] * len(sums))
    generic = GenericDimension(family).family
    imaginary = generic.field.fresh_name("i")
    staying = [*sorted(generic.dimension.free_symbols()), *kept]
    field = FunctionField((), (*staying, imaginary))
    more = {imaginary: IMAGINARY}
    if generic is not family:
        more[generic.field.parameters[-1]] = LINE(family.dimension)
    places = [
        {
            n: field(n) if n in staying else point[n].substitute({"i": field(imaginary)}, field)
            for n in generic.field.symbols
        }
        for point in points
    ]
    if is_short:
        found = [[_at(each, place, field) for each in merged] for place in places]
    else:
        found = _reduced(generic, sums, places, field, sampling)
    apart = Separation(field, list(map(field.index, kept)))
    factors, by_sum = zip(
        *(in_parts(each, apart, kept, field) for each in zip(*found, strict=True)), strict=True
    )
    parts = [[part for each in at_point for part in each] for at_point in zip(*by_sum, strict=True)]
    return ShortSums(generic, [{**point, **more} for point in points], parts, factors)


def _at(total: IntegralSum, place: SymbolValues, field: FunctionField) -> WeightedIntegrals:
    try:
        return total.substitute(place, field).terms if total.terms else ()
    except ZeroDivisionError:
        raise InputError("--to: a weight has a pole there") from None


def _reduced(
    family: AnyFamily,
    sums: Sequence[IntegralSum],
    places: Sequence[SymbolValues],
    field: FunctionField,
    sampling: Sampling,
) -> list[list[WeightedIntegrals]]:
    """The elimination is learned once, and run at each point."""
    targets = [each if isinstance(each, Amplitude) else Amplitude(each.terms) for each in sums]
    with reducer_of(family.with_masters("auto"), sampling) as reducer:
        learned, masters = reducer.sums(targets), reducer.masters
    found = []
    for place in places:
        try:
            found.append(_terms(learned.at(list(place.values()), sampling), masters))
        except (UnsettledError, ZeroDivisionError):
            found.append(_reduced_anew(family, targets, place, field, sampling))
    return found


def _terms(rows: Matrix, masters: Sequence[IntegerVector]) -> list[WeightedIntegrals]:
    return [
        [(weight, nu) for weight, nu in zip(row, masters, strict=True) if weight] for row in rows
    ]


def _reduced_anew(
    family: AnyFamily,
    targets: Sequence[Amplitude],
    place: SymbolValues,
    field: FunctionField,
    sampling: Sampling,
) -> list[WeightedIntegrals]:
    """At a special point, where the families may have other identities and fewer masters."""
    if any(field.parameters[-1] in value.free_symbols() for value in place.values()):
        raise NoAnswerError("the reduction of the sum divides by zero at this complex point")
    moved = []
    for each in targets:
        wide = FunctionField(each.field.symbols[: len(each.products)], field.parameters)
        values = {name: wide(value) for name, value in place.items()}
        weights = {id(weight): weight for weight, _ in each.terms}
        try:
            weights = {key: weight.substitute(values, wide) for key, weight in weights.items()}
        except ZeroDivisionError:
            raise InputError("--to: a weight has a pole there") from None
        moved.append(Amplitude(tuple((weights[id(weight)], nu) for weight, nu in each.terms)))
    with reducer_of(family.with_masters("auto").substitute(place, field), sampling) as reducer:
        return _terms(reducer.sums(moved).matrix(sampling), reducer.masters)


def in_parts(
    by_point: Sequence[WeightedIntegrals],
    apart: Separation,
    kept: Sequence[str],
    field: FunctionField,
) -> tuple[list[RationalFunction], list[list[WeightedIntegrals]]]:
    """The independent factors of one sum, and at each point the terms that each multiplies."""
    below = common_denominator(field, (weight for terms in by_point for weight, _ in terms))
    common = field.one
    for factor, power in below.factors() if kept else ():
        if (names := factor.free_symbols()) <= {*kept}:
            common *= factor**power
        elif names & {*kept}:
            name = min(names & {*kept})
            raise InputError(
                f"{name} cannot stay a symbol in the denominator {factor}; give it a value"
            )
    found: list[dict[FactorKey, list[tuple[RationalFunction, IntegerVector]]]] = []
    for terms in by_point:
        found.append(defaultdict(list))
        for weight, indices in terms:
            tops, bottom = apart.parts(weight * common)
            for key, top in tops.items():
                found[-1][key].append(
                    (field.fraction(*map(field.ring.from_dict, (top, bottom))), indices)
                )
    keys = sorted(set[FactorKey]().union(*found) or {apart.plain}, reverse=True)
    return [apart.factor(key) / common for key in keys], [
        [each[key] for key in keys] for each in found
    ]

"""Proofs that functions in normal form are linearly independent over the rational functions.

Roots, logarithms and exponentials are independent by construction. Special functions are so by
differential Galois theory (Kolchin, Ostrowski), and constants by Lindemann's and Baker's theorems.
Each test errs only towards "not proven".
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.functions.branches import PI, POSITIVE, logarithm_argument
from dmodbridge.functions.normal_forms import (
    Elementary,
    TermShape,
    Transcendent,
    number_part,
    varies,
)
from dmodbridge.functions.origins import (
    EllipticOrigin,
    EquationOrigin,
    ExponentialOrigin,
    PolylogOrigin,
    is_integer,
)
from dmodbridge.functions.root_towers import is_irreducible


def are_independent(functions: Sequence[Elementary]) -> bool:
    """True only if they are. They must be independent combinations of shapes, by constants."""
    if not _special_functions_are_free({s for function in functions for s in function.terms}):
        return False
    # A relation has no part in a group of shapes that is independent. That leaves fewer to test.
    while functions:
        shapes = {shape for function in functions for shape in function.terms}
        if (certain := _certain_shapes(shapes)) == shapes:
            break
        span, left = Echelon(), []
        for number, function in enumerate(functions):
            part = {shape: value for shape, value in function.terms.items() if shape in certain}
            if (lower := span.add(number, part)) is not None:
                left.append(function - sum(functions[k] * value for k, value in lower.items()))
        if len(left) == len(functions):
            return False
        functions = left
    return True


def allow_values(shapes: Collection[TermShape], fixed: Collection[str]) -> bool:
    """Whether independent shapes stay so when these parameters become the numbers of their names.

    They do for one transcendental number, if no other constant tells two of them apart.
    """
    if len(fixed) > 1 or not {*fixed} <= {"pi", "Pi", "π", "E"}:
        return False
    constants = (f for shape in shapes for f, _ in shape.factors if not (f.slope or f.degree))
    if any(_symbols(*constant.arguments) & {*fixed} for constant in constants):
        return False
    return len({*map(_varying_part, shapes)}) == len({_split(shape, ()) for shape in shapes})


def _special_functions_are_free(shapes: Collection[TermShape]) -> bool:
    origins = {factor.origin for shape in shapes for factor, _ in shape.factors}
    solutions = [o for o in origins if isinstance(o, EquationOrigin)]
    elliptic = [o for o in origins if isinstance(o, EllipticOrigin)]
    exponential = [o for o in origins if isinstance(o, ExponentialOrigin)]
    return (
        all(s.is_large and (s.order == 2 or max(_degrees(s, shapes)) < 2) for s in solutions)
        and all(
            _are_apart(*two) or _is_free_pair(*two, shapes) for two in combinations(solutions, 2)
        )
        and not any(_may_be_alike(*two) for two in combinations(exponential, 2))
        and _polylogs_are_free([o for o in origins if isinstance(o, PolylogOrigin)])
        and _elliptic_are_free(elliptic, solutions)
    )


def _degrees(solution: EquationOrigin, shapes: Collection[TermShape]) -> list[int | Fraction]:
    return [sum(k for factor, k in shape.factors if factor.origin == solution) for shape in shapes]


def _gradient(value: Elementary) -> list[Elementary]:
    return [value.diff(name) for name in value.field.variables]


def _are_unrelated(first: Elementary, second: Elementary) -> bool:
    """Whether neither is a function of the other."""
    pairs = combinations(zip(_gradient(first), _gradient(second), strict=True), 2)
    return any(a * d - b * c for (a, b), (c, d) in pairs)


def _symbols(*values: Elementary) -> set[str]:
    return {name for value in values for name in _symbols_of(value)}


def _symbols_of(value: Elementary) -> Iterator[str]:
    for shape, coefficient in value.terms.items():
        parts = [coefficient, shape.growth, *(part for pair in shape.powers for part in pair)]
        parts += [base for base, _ in shape.logs]
        yield from (name for part in parts for name in part.free_symbols())
        yield from _symbols(*(a for factor, _ in shape.factors for a in factor.arguments))
        yield from _symbols(Elementary(value.field, shape.exponent)) if shape.exponent else ()


def _are_apart(one: EquationOrigin, other: EquationOrigin) -> bool:
    """Whether their equations differ by more than a gauge and a factor."""
    if _are_unrelated(one.argument, other.argument):
        return True
    if one.order > 2 or other.order > 2:
        return False
    for first, second in ((one, other), (other, one)):
        if _symbols(*first.parameters) - _symbols(*second.parameters, second.argument):
            return True
    phases = [s.phase and [s.phase * u * u for u in _gradient(s.argument)] for s in (one, other)]
    if phases[0] != phases[1]:
        return True
    if one.argument != other.argument or not all("bessel" in s.name for s in (one, other)):
        return False
    [mu], [nu] = one.parameters, other.parameters
    return not (is_integer(mu - nu) or is_integer(mu + nu))


def _is_free_pair(
    one: EquationOrigin, other: EquationOrigin, shapes: Collection[TermShape]
) -> bool:
    """Whether they are two solutions of one equation, whose Wronskian relates no shapes."""
    if one.name == other.name == "elliptic":
        is_pair = not one.argument + other.argument - 1
    else:
        is_alike = one.name[:4] == other.name[:4] in ("bess", "airy")
        is_pair = is_alike and one.argument == other.argument
    origins = {factor.origin for shape in shapes for factor, _ in shape.factors} - {one, other}
    third = any(isinstance(o, EquationOrigin) and not _are_apart(one, o) for o in origins)
    degrees = set(zip(_degrees(one, shapes), _degrees(other, shapes), strict=True))
    return is_pair and not third and len({a - b for a, b in degrees}) == len(degrees)


def _may_be_alike(one: ExponentialOrigin, other: ExponentialOrigin) -> bool:
    """Whether their integrands may differ by no more than an algebraic factor."""
    difference = one.argument - other.argument
    return not difference.varies() and (bool(difference) or is_integer(one.power - other.power))


def _polylogs_are_free(polylogs: Sequence[PolylogOrigin]) -> bool:
    """They are if the products log(z) ∧ log(1 − z) are linearly independent."""
    span = Echelon()
    for polylog in polylogs:
        first, second = (
            [(s.key, v) for s, v in log.terms.items() if Elementary.of_shape(s).varies()]
            for log in (polylog.first, polylog.second)
        )
        wedge: dict[tuple[str, str], RationalFunction] = {}
        for a, u in first:
            for b, v in second:
                wedge[a, b] = u * v + wedge.get((a, b), 0)
                wedge[b, a] = -u * v + wedge.get((b, a), 0)
        if span.add(polylog, wedge) is not None:
            return False
    return True


def _elliptic_are_free(
    integrals: Sequence[EllipticOrigin], solutions: Sequence[EquationOrigin]
) -> bool:
    """They are on one curve and with one end, if that end and the pole move freely on it."""
    if not integrals:
        return True
    ends = {(integral.sine, integral.modulus) for integral in integrals}
    poles = {integral.characteristic for integral in integrals} - {None}
    sine, m = ends.pop()
    others = [s for s in solutions if s.phase is None or s.order > 2]
    if ends or len(poles) > 1 or any((s.name, s.argument) != ("elliptic", m) for s in others):
        return False

    def moves(value: Elementary, *fixed: Elementary) -> bool:
        return bool(_symbols(value) - _symbols(*fixed))

    if not all(pole and moves(pole, m, sine) for pole in poles) or m.number() in (0, 1):
        return False
    return sine.number() == 1 or moves(sine, m) or _are_unrelated(sine, m)


class _Constants(NamedTuple):
    """The constant factors of a shape that may have relations, other than algebraic numbers."""

    exponential: frozenset[Hashable]
    """The terms of an algebraic number under exp."""
    logarithms: frozenset[tuple[Hashable, int | Fraction]]
    """The powers of π and of logarithms of primes."""
    unknown: frozenset[tuple[object, object]]


def _certain_shapes(shapes: Collection[TermShape]) -> set[TermShape]:
    """Those that have no relation with the shapes that differ from them only in constants."""
    gammas = {f for shape in shapes for f, _ in shape.factors if f.name == "gamma"}
    free = _free_gammas(gammas)
    alike: dict[Hashable, list[TermShape]] = {}
    for shape in shapes:
        alike.setdefault(_varying_part(shape), []).append(shape)
    certain: list[Collection[TermShape]] = []
    for members in alike.values():
        groups: dict[Hashable, dict[TermShape, _Constants]] = {}
        for shape in members:
            rest, constants = _split(shape, free)
            groups.setdefault(rest, {})[shape] = constants
        # An unknown function of the parameters may be any other such function in disguise.
        unknown = {c.unknown for group in groups.values() for c in group.values()}
        if len({frozenset(u for u in each if _has_symbols(u)) for each in unknown}) == 1:
            certain += (
                group
                for group in groups.values()
                if _constants_are_free({*group.values()}) or _differ_by_zeta_3(group)
            )
    return {
        shape
        for group in certain
        for shape in group
        if all(count < 0 or _is_nonzero(factor) for factor, count in shape.factors)
    }


def _differ_by_zeta_3(group: Collection[TermShape]) -> bool:
    """Whether they are two shapes whose quotient is ζ(3), which is irrational (Apéry)."""
    if len(group) != 2:
        return False
    one, other = map(Elementary.of_shape, group)
    three = Elementary.of(one.field(3))
    zeta = Elementary.named(one.field, Transcendent("zeta", (three,)))
    return one == other * zeta or other == one * zeta


def _varying_part(shape: TermShape) -> Hashable:
    """The same for shapes whose quotient is a constant times an algebraic function."""
    inner = Elementary(shape.growth.field, shape.exponent) + shape.growth
    powers = ((b, e - number_part(e)) for b, e in shape.powers if varies(b) and not e.is_constant())
    return (
        *_gradient(inner),
        frozenset(powers),
        frozenset(pair for pair in shape.logs if varies(pair[0])),
        frozenset(pair for pair in shape.factors if pair[0].slope and not pair[0].degree),
    )


def _has_symbols(constant: tuple[object, object]) -> bool:
    """Whether an unknown constant, with its count or coefficient, depends on a parameter."""
    for part in constant:
        if isinstance(part, Transcendent) and _symbols(*part.arguments):
            return True
        if isinstance(part, TermShape) and _symbols(Elementary.of_shape(part)):
            return True
        if isinstance(part, RationalFunction) and not part.is_constant():
            return True
    return False


def _is_nonzero(factor: Transcendent) -> bool:
    """False for the value of a special function at a number, which may be a zero of it."""
    if factor.slope or factor.degree or factor.name in (*POSITIVE, "gamma", "log"):
        return True
    if factor.name == "value":
        return are_independent([Elementary.of_shape(shape) for shape in factor.arguments[0].terms])
    return bool(_symbols(*factor.arguments))


def _free_gammas(gammas: Collection[Transcendent]) -> set[Transcendent]:
    """Those of linear forms in the parameters whose poles are parallel to those of no other."""
    directions: dict[tuple[RationalFunction, ...], list[Transcendent]] = {}
    for gamma in gammas:
        if (value := gamma.arguments[0].rational()) is None:
            return set()
        slopes = [value.diff(name) for name in value.field.parameters]
        if not all(slope.is_constant() for slope in slopes):
            return set()
        if first := next(filter(None, slopes), None):
            directions.setdefault(tuple(slope / first for slope in slopes), []).append(gamma)
    return {found[0] for found in directions.values() if len(found) == 1}


def _split(shape: TermShape, free: Collection[Transcendent]) -> tuple[Hashable, _Constants]:
    """The transcendental factors that are known to be independent, and the other constants."""
    number = number_part(shape.growth)
    known: list[Hashable] = [shape.growth - number]
    exponential: list[Hashable] = [number]
    logarithms: list[tuple[Hashable, int | Fraction]] = []
    unknown: list[tuple[object, object]] = []
    for base, power in shape.powers:
        part = number_part(power)
        if not is_irreducible(base):
            unknown.append((base, power))
            continue
        if base == -1 and part % Fraction(1, 2):
            unknown.append((base, part % Fraction(1, 2)))
        if power != part:
            known.append(("power", base, power - part))
    for base, count in shape.logs:
        if not base.is_constant():
            known.append(("log", base, count))
        else:
            (logarithms if is_irreducible(base) else unknown).append((base, count))
    for inner, value in shape.exponent:
        part, whole = number_part(value), Elementary.of_shape(inner)
        if inner.is_algebraic and not _symbols(whole):
            known += [(inner, value - part)] * (value != part)
            exponential += [(inner, part)] * bool(part)
        elif inner.is_algebraic or whole.varies() or varies(value):
            (unknown if part and logarithm_argument(inner) else known).append((inner, value))
        else:
            unknown.append((inner, value))
    for factor, times in shape.factors:
        if not factor.degree:
            is_known = factor.slope or factor in free
            (known if is_known else logarithms if factor == PI else unknown).append((factor, times))
    constants = _Constants(frozenset(exponential), frozenset(logarithms), frozenset(unknown))
    return frozenset(known), constants


def _constants_are_free(group: Collection[_Constants]) -> bool:
    """Whether different products of constants are independent over the algebraic numbers."""
    if len({constants.unknown for constants in group}) > 1:
        return False
    counts = [dict(logarithms) for logarithms in {constants.logarithms for constants in group}]
    if len(counts) == 1:
        return True
    if len({constants.exponential for constants in group}) > 1:
        return False
    least = {log: min(c.get(log, 0) for c in counts) for count in counts for log in count}
    excess = [[k for log in least if (k := c.get(log, 0) - least[log])] for c in counts]
    changing = [log for log in least if any(c.get(log, 0) != least[log] for c in counts)]
    return len(changing) == 1 or all(powers in ([], [1]) for powers in excess)

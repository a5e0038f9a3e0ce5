"""Powers, logarithms and exponentials within one formula, on their principal branches.

A root or logarithm of a sum is written through the earlier ones where it can be. The identity is
exact. Its sign, or its multiple of 2πi, is taken from ball arithmetic at one very small point.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import ceil, floor, lcm, prod

from flint import fmpz

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.rational import Scalar, common_denominator
from dmodbridge.errors import InputError
from dmodbridge.functions.normal_forms import (
    Elementary,
    ElementaryTerm,
    TermShape,
    Transcendent,
    is_whole,
    number_part,
    split_bases,
    varies,
)
from dmodbridge.functions.root_towers import RootTower, in_square_roots, inverse
from dmodbridge.functions.small_values import is_negative, winding

PI = Transcendent("pi")
POSITIVE = {"pi", "EulerGamma", "Catalan", "zeta"}
"""The names of the constants that are known to be positive."""
_NEEDS_A_PARAMETER = (
    "the operators of this would hold a constant such as log(2) or gamma(a); declare a parameter "
    "in its place,"
)


class ConstantInOperatorsError(InputError):
    """A function whose operators have a constant that is not rational among their coefficients."""


class NotHolonomicFunctionError(InputError):
    """A function that solves no linear differential equation, or in general none."""


class Branches:
    """Operations that leave the holonomic functions raise `InputError`.

    Each root and logarithm of a sum is compared with the earlier ones, and is kept by name only if
    it is independent of them.

    >>> field = FunctionField(("x",))
    >>> within = Branches(field)
    >>> root = within.sqrt(Elementary.of(field("x")))
    >>> (within.sqrt(1 - 2 * root + field("x")) + root).rational()
    1
    """

    def __init__(
        self,
        field: FunctionField,
        simple: Mapping[RationalFunction, int] | None = None,
        fixed: Collection[str] = (),
    ):
        """`simple` has the roots known in advance, and `fixed` the parameters that are numbers."""
        self.field, self.tower, self._fixed = field, RootTower(field, simple or {}, fixed), fixed
        self.pi = Elementary.named(field, PI)
        self._logs: list[Elementary] = []
        self._known_logs: dict[Elementary, Elementary] = {}

    def of(self, value: Scalar) -> Elementary:
        return Elementary.of(self.field(value))

    @property
    def i(self) -> Elementary:
        return self.sqrt(self.of(-1))

    def sqrt(self, value: Elementary) -> Elementary:
        return self.power(value, Fraction(1, 2))

    def inverse(self, value: Elementary) -> Elementary:
        return self.power(value, -1)

    def power(self, value: Elementary, exponent: Elementary | Scalar) -> Elementary:
        given = exponent if isinstance(exponent, Elementary) else self.of(exponent)
        if (power := given.rational()) is None or varies(power):
            return self.exp(given * self.log(value))
        if _is_plain(value):
            [(shape, factor)] = value.terms.items()
            bases = self._bases(shape, factor)
            found = Elementary.product(shape.growth * power, ((b, e * power) for b, e in bases))
            return self.tower.noted(found)
        if is_whole(power) and power.as_fraction() >= 0:
            return value ** int(power.as_fraction())
        if not value and power.is_constant() and power.as_fraction() > 0:
            return value
        if value and value.is_algebraic:
            return self._algebraic_power(in_square_roots(value), power)
        unit, rest = self._unit_and_rest(value, "a negative or fractional power")
        return self.exp(self._log_of_unit(unit) * power) * self.power(rest, power)

    def _bases(
        self, shape: TermShape, factor: RationalFunction
    ) -> list[tuple[RationalFunction, RationalFunction]]:
        """The positive bases of a plain term with their powers, and the principal power of −1."""
        field, bases = self.field, [*shape.powers]
        for base, count in split_bases(factor):
            is_turned = base.free_symbols() & {*self._fixed} and is_negative(base, self._fixed)
            bases += [(-base, count), (field(-1), count)] if is_turned else [(base, count)]
        turn = sum((power for base, power in bases if base == -1), field.zero)
        if turn.is_constant():
            turn -= 2 * ceil((turn.as_fraction() - 1) / 2)
        return [pair for pair in bases if pair[0] != -1] + [(field(-1), turn)] * bool(turn)

    def _algebraic_power(self, value: Elementary, power: RationalFunction) -> Elementary:
        number = number_part(power)
        whole, root = floor(number), value
        found = value**whole if whole >= 0 else inverse(value) ** -whole
        for prime, count in fmpz(number.denominator).factor():
            for _ in range(count):
                if _is_plain(root):
                    root = in_square_roots(self.power(root, Fraction(1, int(prime))))
                else:
                    root = self.tower.root(root, int(prime))
        found *= root ** (number - whole).numerator
        return found if power == number else found * self.exp(self.log(value) * (power - number))

    def log(self, value: Elementary) -> Elementary:
        if _is_plain(value):
            [(shape, factor)] = value.terms.items()
            return self._logs_of(self._bases(shape, factor)) + shape.growth
        if value and value.is_algebraic:
            if value not in self._known_logs:
                self._known_logs[value] = self._algebraic_log(in_square_roots(value))
            return self._known_logs[value]
        unit, rest = self._unit_and_rest(value, "the logarithm")
        return self._log_of_unit(unit) + self.log(rest)

    def _logs_of(self, bases: Iterable[tuple[RationalFunction, RationalFunction]]) -> Elementary:
        zero, terms = self.field.zero, list[ElementaryTerm]()
        for base, power in bases:
            if base == -1:
                terms += (self.i * self.pi * power).terms.items()
            else:
                terms.append((TermShape(zero, logs=frozenset({(base, 1)})), power))
        return Elementary(self.field, terms)

    def _named_log(self, value: Elementary) -> Elementary:
        slope = cache(lambda variable: value.diff(variable) * inverse(value))
        log = Transcendent("log", (value,), slope if value.varies() else None)
        return Elementary.named(self.field, log)

    def _algebraic_log(self, value: Elementary) -> Elementary:
        if not value.varies():
            return self._constant_log(value)
        if (relation := _log_relation(value, self._logs)) is None:
            self._logs.append(value)
            return self._named_log(value)
        scale = lcm(*(weight.denominator for _, weight in relation))
        counts = [(scale, value), *((-int(weight * scale), u) for u, weight in relation)]
        constant = prod((self.power(u, count) for count, u in counts), start=self.of(1))
        turns = winding([*counts, (-1, constant)], self._fixed)
        total = self.log(constant) - sum(self.log(u) * count for count, u in counts[1:])
        return (total + self.i * self.pi * (2 * turns) if turns else total) * Fraction(1, scale)

    def _constant_log(self, value: Elementary) -> Elementary:
        """A power of it may have a simpler logarithm, as that of 1 + i has."""
        power = value
        for count in range(2, 13 if len(value.terms) <= 4 else 0):
            if _is_plain(power := power * value):
                turns = winding([(count, value), (-1, power)], self._fixed)
                return (self.log(power) + self.i * self.pi * (2 * turns)) * Fraction(1, count)
        return self._named_log(value)

    def _unit_and_rest(self, value: Elementary, what: str) -> tuple[TermShape, Elementary]:
        """The value as exponentials and constants, times an algebraic function."""
        if not value:
            raise ZeroDivisionError
        field, first = self.field, min(value.terms, key=lambda shape: shape.key)
        powers = frozenset((b, e - number_part(e)) for b, e in first.powers if not e.is_constant())
        factors = frozenset((f, count) for f, count in first.factors if f.name in POSITIVE)
        unit = TermShape(first.growth, powers, exponent=first.exponent, factors=factors)
        others = in_square_roots(value * self.exp(-self._log_of_unit(unit)))
        if others.is_algebraic:
            return unit, others
        if not value.varies():
            return self._named_constant(value), self.of(1)
        # What is left may be a constant of unknown sign times an algebraic function.
        groups: dict[TermShape, list[ElementaryTerm]] = {}
        for shape, factor in others.terms.items():
            algebraic, transcendental = _parts(shape)
            groups.setdefault(transcendental, []).append((algebraic, factor))
        rest = Elementary(field, groups[min(groups, key=lambda shape: shape.key)])
        if _is_plain(rest):
            [term] = rest.terms.items()
            rest = Elementary.product(field.zero, (p for p in self._bases(*term) if varies(p[0])))
        if (constant := others * inverse(rest)).varies():
            if not any(Elementary.of_shape(shape).varies() for shape in groups):
                raise ConstantInOperatorsError(_NEEDS_A_PARAMETER)
            raise NotHolonomicFunctionError(
                f"{what} of such a sum, or of a logarithm or special function, is in general not "
                "holonomic,"
            )
        if not _is_plain(rest):
            raise InputError(f"write the constant factor outside {what} of this sum,")
        return replace(unit, factors=factors | self._named_constant(constant).factors), rest

    def _named_constant(self, value: Elementary) -> TermShape:
        """A constant as one factor that can be divided by. A power of that is the principal one."""
        [(shape, factor), *more] = value.terms.items()
        is_named = shape == TermShape(self.field.zero, factors=shape.factors)
        if is_named and not more and factor == 1 and _counts(shape.factors) == [1]:
            return shape
        return TermShape(self.field.zero, factors=frozenset({(Transcendent("value", (value,)), 1)}))

    def _log_of_unit(self, unit: TermShape) -> Elementary:
        logs = (self._named_log(Elementary.named(self.field, f)) * k for f, k in unit.factors)
        inner = Elementary(self.field, unit.exponent) + unit.growth
        return sum(logs, inner + self._logs_of(unit.powers))

    def exp(self, value: Elementary) -> Elementary:
        field, zero = self.field, self.field.zero
        _require_algebraic_slopes(value := in_square_roots(value))
        half_turn = TermShape(zero, frozenset({(field(-1), field.one / 2)}), factors=_ONE_PI)
        growth, powers, others, found = zero, [], [], self.of(1)
        for shape, factor in value.terms.items():
            if shape == TermShape(zero):
                growth = factor
            elif shape == half_turn:
                powers.append((field(-1), factor))
            elif shape == TermShape(zero, logs=shape.logs) and _counts(shape.logs) == [1]:
                powers += [(base, factor) for base, _ in shape.logs]
            elif (argument := logarithm_argument(shape)) and (number := number_part(factor)):
                others.append((shape, factor - number))
                found *= self._power_under_log(argument, number)
            else:
                others.append((shape, factor))
        exponent = frozenset(Elementary(field, others).terms.items())
        found *= Elementary.of_shape(TermShape(zero, exponent=exponent))
        return self.tower.noted(found * Elementary.product(growth, powers))

    def _power_under_log(self, argument: Elementary, power: Fraction) -> Elementary:
        if argument.is_algebraic:
            return self.power(argument, power)
        [shape] = argument.terms
        [(constant, _)] = shape.factors
        return Elementary.named(self.field, constant, power)


_ONE_PI: frozenset[tuple[Transcendent, int | Fraction]] = frozenset({(PI, 1)})


def _counts(pairs: Iterable[tuple[object, int | Fraction]]) -> list[int | Fraction]:
    return [count for _, count in pairs]


def logarithm_argument(shape: TermShape) -> Elementary | None:
    """The u, if the shape is a named factor log(u) and nothing else."""
    if shape != TermShape(shape.growth * 0, factors=shape.factors) or _counts(shape.factors) != [1]:
        return None
    [(factor, _)] = shape.factors
    return factor.arguments[0] if factor.name == "log" else None


def _is_plain(value: Elementary) -> bool:
    """Whether it is one product of powers and an exponential of rational functions."""
    return len(value.terms) == 1 and not any(s.logs or s.exponent or s.factors for s in value.terms)


def _parts(shape: TermShape) -> tuple[TermShape, TermShape]:
    """The algebraic factor of a shape, and the rest."""
    powers = frozenset(pair for pair in shape.powers if pair[1].is_constant())
    roots = frozenset(pair for pair in shape.factors if pair[0].degree)
    rest = replace(shape, powers=shape.powers - powers, factors=shape.factors - roots)
    return TermShape(shape.growth * 0, powers, factors=roots), rest


def _require_algebraic_slopes(value: Elementary) -> None:
    """exp(value) is holonomic exactly if the derivatives of the value are algebraic."""
    slopes = [value.diff(name) for name in value.field.variables]
    if not all(slope.is_algebraic for slope in slopes):
        raise refusal_of(slopes)


def refusal_of(values: Sequence[Elementary]) -> InputError:
    """Why values that are not all algebraic cannot stand where they do."""
    rests = (Elementary.of_shape(_parts(shape)[1]) for value in values for shape in value.terms)
    if any(rest.varies() for rest in rests):
        return NotHolonomicFunctionError(
            "this is not holonomic: it solves no linear differential equation,"
        )
    return ConstantInOperatorsError(_NEEDS_A_PARAMETER)


def _log_relation(
    value: Elementary, earlier: Sequence[Elementary]
) -> list[tuple[Elementary, Fraction]] | None:
    """Weights with log(value) = Σ weight·log(u) + constant, for earlier u and for polynomials."""
    field = value.field

    def form(u: Elementary) -> dict[tuple[str, TermShape], RationalFunction]:
        below = inverse(u)
        slopes = {name: u.diff(name) * below for name in field.variables}
        return {(name, s): v for name, slope in slopes.items() for s, v in slope.terms.items()}

    forms = {u: form(u) for u in (*earlier, value)}
    scale = common_denominator(field, (v for entries in forms.values() for v in entries.values()))
    poles = [Elementary.of(base) for base, _ in split_bases(scale) if varies(base)]
    span = Echelon()

    def numbers(entries: Mapping[tuple[str, TermShape], RationalFunction]) -> Sparse:
        cleared = ((key, v * scale) for key, v in entries.items())
        return {(key, m): Fraction(int(n)) for key, v in cleared for m, n in v.numerator.terms()}

    for u in (*poles, *earlier):
        span.add(u, numbers(forms.get(u) or form(u)))
    weights = span.express(numbers(forms[value]))
    return None if weights is None else list(weights.items())

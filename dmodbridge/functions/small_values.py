"""Algebraic functions as numbers at small positive symbols, to tell their branches apart."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from math import prod

from flint import acb, arb, ctx, fmpz_mpoly

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.functions.normal_forms import Elementary

_MOST_BITS = 2**21
NAMED_NUMBERS: Mapping[str, Callable[[], arb]] = {
    **dict.fromkeys(("pi", "Pi", "π"), arb.pi),
    "E": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
}
"""The constants that can stand as parameters. Those that do are `fixed`: they are not small."""


def winding(logarithms: Sequence[tuple[int, Elementary]], fixed: Collection[str]) -> int:
    """The k with Σ count·arg(value) = 2π·k, for algebraic values that have a whole one."""
    point = _SmallPoint([value for _, value in logarithms], fixed)
    for bits in point.precisions():
        with ctx.workprec(bits):
            numbers = [(count, point.off_the_cut(point.value(u))) for count, u in logarithms]
            if all(number.rel_accuracy_bits() > 30 for _, number in numbers):
                with ctx.workprec(128):
                    turns = sum(count * number.arg() for count, number in numbers) / (2 * arb.pi())
                    if (found := turns.unique_fmpz()) is not None:
                        return int(found)
    raise InputError("the branch of this root or logarithm cannot be told,")


def is_negative(polynomial: RationalFunction, fixed: Collection[str]) -> bool:
    """Whether a polynomial in some `fixed` constants is negative at small positive symbols."""
    return winding([(2, Elementary.of(polynomial))], fixed) != 0


def is_nonzero(value: Elementary) -> bool:
    """True only if an algebraic value is certainly not 0."""
    point = _SmallPoint([value], ())
    for bits in point.precisions():
        with ctx.workprec(bits):
            if not point.value(value).contains(0):
                return True
    return False


class _SmallPoint:
    """Variables are far smaller than parameters, and later symbols smaller than earlier ones."""

    def __init__(self, values: Sequence[Elementary], fixed: Collection[str]):
        field, parts = values[0].field, list(_rational_parts(values))
        numbers = (n for f in parts for p in (f.numerator, f.denominator) for n in p.coeffs())
        step = 32 + 4 * max((number.bit_length() for number in numbers), default=0)
        present = {name for part in parts for name in part.free_symbols()} - {*fixed}
        used = [name for name in field.symbols if name in present]
        unit = 2 * step * len(used) ** 2
        ratio = 1 if present <= {*field.variables} else 16
        self._bits = [
            unit * (ratio if name in field.variables else 1) + step * used.index(name) ** 2
            if name in present
            else 0
            for name in field.symbols
        ]
        self._enough = min(_MOST_BITS, 16 * max(*self._bits, step))
        self._is_last = False
        self._numbers = [NAMED_NUMBERS[name] if name in fixed else None for name in field.symbols]

    def precisions(self) -> Iterator[int]:
        bits = 128
        while bits < self._enough:
            yield bits
            bits *= 8
        self._is_last = True
        yield self._enough

    def off_the_cut(self, number: acb) -> acb:
        """A number that no precision tells from a negative one is taken to be one."""
        is_on_it = self._is_last and number.real < 0 and number.imag.contains(0)
        return acb(number.real) if is_on_it else number

    def value(self, value: Elementary) -> acb:
        total = acb(0)
        for shape, coefficient in value.terms.items():
            term = acb(self._rational(coefficient))
            for base, power in shape.powers:
                exponent = power.as_fmpq()
                if base == -1:
                    term *= acb(exponent).exp_pi_i()
                else:
                    term *= self._rational(base).root(int(exponent.q)) ** int(exponent.p)
            for root, count in shape.factors:
                radicand = self.off_the_cut(self.value(root.arguments[0]))
                number = radicand.sqrt() if root.degree == 2 else radicand.root(root.degree)
                term *= number ** int(count)
            total += term
        return total

    def _rational(self, value: RationalFunction) -> arb:
        return self._polynomial(value.numerator) / self._polynomial(value.denominator)

    def _polynomial(self, polynomial: fmpz_mpoly) -> arb:
        pairs = zip(self._numbers, self._bits, strict=True)
        point = [number() if number else arb((1, -bits)) for number, bits in pairs]
        terms = (
            prod(map(pow, point, map(int, powers)), start=arb(n))
            for powers, n in polynomial.terms()
        )
        return sum(terms, arb(0))


def _rational_parts(values: Iterable[Elementary]) -> Iterator[RationalFunction]:
    for value in values:
        for shape, coefficient in value.terms.items():
            yield coefficient
            yield from (base for base, _ in shape.powers)
            yield from _rational_parts(root.arguments[0] for root, _ in shape.factors)

"""The factor outside a formula: the option `--times`, e^(−loops·γ·ε), and the power of a scale.

What has an exact series with constant coefficients is multiplied into the formula. The rest is
written in front of it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.closed_forms.formula_parts import FormulaParts, function_of
from dmodbridge.closed_forms.positive_powers import PositivePowers
from dmodbridge.formats.syntax import Node
from dmodbridge.numerics.formulas import Formula
from dmodbridge.numerics.lines import EPS, LINE
from dmodbridge.polylogs.gamma_products import EpsLinear, GammaProduct, exponential, product_series
from dmodbridge.polylogs.terms import EULER, ClosedForm, applied

_ZERO, _ONE = ClosedForm.of(0), ClosedForm.of(1)
_PROBE_BITS = 512


class _UnitSeries(NamedTuple):
    """A power of a series that starts with 1: of a polynomial, or of sin(c·ε)/(c·ε) or cos(c·ε)."""

    power: int
    coefficients: Mapping[int, ClosedForm]
    function: str | None = None

    def series(self, terms: int) -> list[ClosedForm]:
        """Miller's recurrence gives the power."""
        own = [self.coefficients.get(k, _ZERO) for k in range(terms)]
        if self.function:
            square, odd = -(self.coefficients[1] ** 2), self.function == "sin"
            own = [
                square ** (k // 2) * Fraction(1 - k % 2, factorial(k + odd)) for k in range(terms)
            ]
        found = [_ONE]
        for k in range(1, terms):
            weights = ((j, Fraction((self.power + 1) * j - k, k)) for j in range(1, k + 1))
            found.append(ClosedForm.sum(own[j] * found[k - j] * weight for j, weight in weights))
        return found


@dataclass(frozen=True)
class OuterFactor:
    """The product of `rational`, `prefactor`, and a `series` in ε with constant coefficients."""

    rational: RationalFunction
    prefactor: ClosedForm
    shift: int
    """The power of ε with which `prefactor` starts."""
    region: tuple[RationalFunction, ...]
    """The product is right where all of these are positive."""
    _constant: ClosedForm
    _gammas: GammaProduct
    _exponent: Mapping[int, ClosedForm]
    _units: Sequence[_UnitSeries]

    def series(self, terms: int) -> list[ClosedForm]:
        """So many coefficients from ε⁰ on, of which the first is not 0."""
        first, exponent = self._gammas.logarithm(terms)
        exponent = [each + self._exponent.get(k, 0) for k, each in enumerate(exponent)]
        found = [each * first * self._constant for each in exponential(exponent, _ONE)[:terms]]
        for unit in self._units:
            found = product_series(found, unit.series(terms))
        return found


def outer_factor(
    times: Formula | None,
    values: Mapping[str, RationalFunction],
    field: FunctionField,
    parameter: str,
    point: Mapping[str, Fraction],
    loops: int | Fraction,
    scale: RationalFunction | None,
    scale_power: Fraction,
    measure: Sequence[tuple[int, EpsLinear]] = (),
) -> OuterFactor:
    """The product times · e^(−loops·γ·ε) · scale^(scale_power·ε), with principal values.

    Each pair (n, a) of the `measure` is a further factor (n·π)^a.
    `values` has each symbol of `times` in the field, and `scale` is positive at the point. Raises
    `InputError` if `times` is 0, or no Laurent series in ε.
    """
    known = {name: field(values[name]) for name in times.symbols} if times else {}
    product = _Collector(FormulaParts(known, field, parameter), point)
    product.exponent[1] = EULER * -loops
    for number, exponent in measure:
        product.powers.multiply(field(number), exponent, 1)
    shift = 0
    if times:
        # This refuses what `evaluate` refuses.
        _lowest_power(times, known, point, parameter)
        product.multiply(times.tree, 1)
        for node, power in product.whole:
            shift += power * _lowest_power(replace(times, tree=node), known, point, parameter)
    if scale is not None and scale != 1 and scale_power:
        product.powers.multiply_by_scale(
            field(scale), EpsLinear(Fraction(0), Fraction(scale_power))
        )
    return product.finished(shift)


def _lowest_power(
    formula: Formula,
    values: Mapping[str, RationalFunction],
    point: Mapping[str, Fraction],
    parameter: str,
) -> int:
    """It is taken beside the point, where nothing vanishes by chance."""
    near = {}
    for name, value in values.items():
        generic = {
            symbol: LINE(point.get(symbol, 1) + Fraction(1, 100_003 + 2 * k))
            for k, symbol in enumerate(value.field.symbols)
        }
        near[name] = value.substitute({**generic, parameter: EPS}, LINE)
    with working_precision(_PROBE_BITS):
        return formula.series(near, 1).lowest


class _Collector:
    """It takes the factors of a formula one by one, and sorts them by how they are expanded."""

    def __init__(self, parts: FormulaParts, point: Mapping[str, Fraction]) -> None:
        self._parts, self._field, self._eps = parts, parts.field, parts.field(parts.parameter)
        self._gammas = GammaProduct(self._field.one, parts.parameter, i0=1)
        self._constant, self._front = _ONE, _ONE
        self._units: list[_UnitSeries] = []
        self.powers = PositivePowers(self._field, parts.parameter, point)
        #: The series of a logarithm, and the factors that stay as they are.
        self.exponent: dict[int, ClosedForm] = {}
        self.whole: list[tuple[Node, int]] = []

    def multiply(self, node: Node, power: int) -> None:
        """Take a whole power of a node."""
        if (value := self._parts.rational(node)) is not None:
            self._gammas = self._gammas.times(value**power)
        elif node.kind in ("product", "negative", "reciprocal"):
            self._gammas = self._gammas.times(-1 if node.kind == "negative" and power % 2 else 1)
            for child in node.children:
                self.multiply(child, -power if node.kind == "reciprocal" else power)
        elif node.kind == "power" and (n := self._parts.whole(node.children[1])) is not None:
            self.multiply(node.children[0], power * n)
        elif not (self._take_polynomial(node, power) or self._take_function(node, power)):
            self._front *= self._parts.written(node) ** power
            self.whole.append((node, power))

    def _take_polynomial(self, node: Node, power: int) -> bool:
        if not (terms := self._parts.polynomial(node)) or len(terms[min(terms)].terms) > 1:
            return False
        lowest = min(terms)
        self._take_term(terms[lowest], lowest, power)
        if len(terms) > 1:
            inverse = terms[lowest] ** -1
            self._units.append(_UnitSeries(power, {k - lowest: terms[k] * inverse for k in terms}))
        return True

    def _take_term(self, constant: ClosedForm, degree: int, power: int) -> None:
        self._constant *= constant**power
        self._gammas = self._gammas.times(self._eps ** (degree * power))

    def _take_function(self, node: Node, power: int) -> bool:
        function, last = function_of(node), node.children[-1] if node.children else node
        if function == "sqrt":
            return self._take_power(last, EpsLinear(Fraction(power, 2), Fraction(0)))
        value = self._parts.rational(last)
        linear = None if value is None else EpsLinear.of(value, self._parts.parameter)
        if function == "gamma" and linear and linear.is_half_whole:
            self._gammas = self._gammas.times_gamma(linear, power)
            return True
        terms = self._parts.polynomial(last)
        if node.kind == "power" and self._parts.constant_name(node.children[0]) == "E":
            function = "exp"
        if function == "exp" and terms is not None and min(terms, default=1) > 0:
            self._take_exponent({k: each * power for k, each in terms.items()})
            return True
        if function in ("sin", "cos") and terms and [*terms] == [1] and len(terms[1].terms) == 1:
            self._take_term(terms[1], 1, power if function == "sin" else 0)
            self._units.append(_UnitSeries(power, terms, function))
            return True
        if node.kind == "power" and linear:
            return self._take_power(node.children[0], EpsLinear(*(x * power for x in linear)))
        return False

    def _take_exponent(self, terms: Mapping[int, ClosedForm]) -> None:
        self.exponent |= {k: each + self.exponent.get(k, 0) for k, each in terms.items()}

    def _take_power(self, node: Node, exponent: EpsLinear) -> bool:
        """The base may be a rational function times powers of π and of e^γ, which are positive."""
        base, pis, eulers = self._field.one, 0, Fraction(0)
        for factor, count in _factors(node, 1):
            terms = function_of(factor) == "exp" and self._parts.polynomial(factor.children[0])
            if (value := self._parts.rational(factor)) is not None:
                base *= value**count
            elif self._parts.constant_name(factor) == "pi":
                pis += count
            elif terms and [*terms] == [0] and (n := (terms[0] * EULER**-1).number):
                eulers += n * count
            else:
                return False
        sign = self.powers.sign(base)
        if not sign or (eulers and exponent.constant) or not (sign > 0 or exponent.is_half_whole):
            return False
        self._take_exponent({1: EULER * (eulers * exponent.slope)})
        self._gammas = self._gammas.times_power(self._field(sign), exponent)
        self.powers.multiply(base * sign, exponent, pis)
        return True

    def finished(self, shift: int) -> OuterFactor:
        self._gammas, front = self.powers.parted(self._gammas)
        self._front *= front
        slope = self._gammas.logarithm(2)[1][1] + self.exponent[1]
        if euler := slope.terms.get(next(iter(EULER.terms))):
            self._take_exponent({1: EULER * -euler})
            self._front *= applied("call", EULER * ClosedForm.of(self._eps) * euler, name="exp")
        expanded = (self._constant, self._gammas, self.exponent, self._units)
        return OuterFactor(self._gammas.rational, self._front, shift, self.powers.region, *expanded)


def _factors(node: Node, count: int) -> list[tuple[Node, int]]:
    """The factors of a product or quotient, each with the power 1 or −1."""
    if node.kind == "reciprocal":
        return _factors(node.children[0], -count)
    if node.kind == "product":
        return [pair for child in node.children for pair in _factors(child, count)]
    return [(node, count)]

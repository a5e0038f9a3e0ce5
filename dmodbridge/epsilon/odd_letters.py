"""A letter (p + q·√R)/(p − q·√R) with given zeros and poles (arXiv:1907.00491).

On the line, p + q·√R must vanish on one sheet over some letters, which is a linear problem. Then
p² − q²·R is a known product of letters, and that takes p and q from the line to all variables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, combinations
from math import prod

from flint.utils.flint_exceptions import DomainError

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.square_roots import exact_root
from dmodbridge.algebra.univariate import degree, quotient_of
from dmodbridge.epsilon.lines import BaseLine
from dmodbridge.epsilon.poles import Roots
from dmodbridge.epsilon.residues import Twist

AT_INFINITY = -1
Zeros = Mapping[int, tuple[int, RationalFunction]]
"""By the number of a letter: the order, and the value of √R on the sheet that has the zero.

At infinity that value is the leading coefficient.
"""
_Pair = tuple[RationalFunction, RationalFunction]


@dataclass(frozen=True, eq=False)
class OddLetter:
    """(p + q·√R)/(p − q·√R), where R is `number` times the letters of the twist."""

    p: RationalFunction
    q: RationalFunction
    radicand: RationalFunction
    number: RationalFunction

    def slope(
        self, index: int, restricted: Callable[[RationalFunction], RationalFunction] = lambda f: f
    ) -> RationalFunction:
        """√R times the derivative of the logarithm."""
        p, q, square = map(restricted, (self.p, self.q, self.radicand))
        above = 2 * square * (p * q.diff(index) - p.diff(index) * q) + p * q * square.diff(index)
        return above / (p * p - q * q * square)


def odd_letter(
    line: BaseLine, twist: Twist, number: RationalFunction, zeros: Zeros
) -> OddLetter | None:
    """The odd letter with these zeros, or None. `number` is free of the variables."""

    def product(powers: Mapping[int, int]) -> RationalFunction:
        return prod((line.letters[k] ** n for k, n in powers.items()), start=line.space.one)

    radicand = product(dict.fromkeys(twist, 1)) * number
    norm = product({k: order for k, (order, _) in zeros.items() if k != AT_INFINITY})
    # Some factors of R may divide p. Then they divide the norm as well.
    for shared in chain(*(combinations(sorted(twist), k) for k in range(len(twist) + 1))):
        first = product(dict.fromkeys(shared, 1))
        for on_line in _on_line(line, first, radicand, norm, zeros):
            if found := _lifted(line, on_line, (first, radicand / first), norm):
                p, q = _primitive(found[0] * first, found[1])
                if not (twist or line.is_everything):
                    p, q = _shortest_multiple(p, q, number)
                return OddLetter(p, q, radicand, number)
    return None


def _primitive(p: RationalFunction, q: RationalFunction) -> _Pair:
    scale = common_denominator(p.field, (p, q))
    scale /= p.field((p * scale).numerator.gcd((q * scale).numerator))
    return p * scale, q * scale


def _shortest_multiple(p: RationalFunction, q: RationalFunction, number: RationalFunction) -> _Pair:
    """With the root of a number, p + q·√R is fixed only up to a constant that holds that root."""
    field, evens, odds, multiples = p.field, p.coefficients(), q.coefficients(), []
    for powers in sorted({*evens, *odds}, reverse=True):
        a, b = (field(part.get(powers, 0)) for part in (evens, odds))
        multiples.append(_primitive(p * a - q * b * number, q * a - p * b))

    def length(pair: _Pair) -> tuple[int, int]:
        numbers = [abs(int(c)) for part in pair for c in part.numerator.coeffs()]
        return len(numbers), sum(numbers)

    return min(multiples, key=length)


def _on_line(
    line: BaseLine,
    first: RationalFunction,
    radicand: RationalFunction,
    norm: RationalFunction,
    zeros: Zeros,
) -> Iterator[_Pair]:
    """The a and b, if there are any, for which first·a + b·√R has these zeros."""
    field, t = line.field, line.field.monomial([1])
    first, radicand, norm = map(line.restricted.function, (first, radicand, norm))
    total = degree((first * norm).numerator) + zeros.get(AT_INFINITY, (0,))[0]
    width = degree(radicand.numerator)
    if total % 2 and not width % 2:
        return
    unknowns = [(0, k) for k in range(total // 2 - degree(first.numerator) + 1)]
    unknowns += [(1, k) for k in range((total - width) // 2 + 1)]
    images: dict[tuple[int, int], Sparse] = {unknown: {} for unknown in unknowns}
    for number, (order, sheet) in zeros.items():
        if number == AT_INFINITY:
            flip = {field.variables[0]: 1 / t}
            place, square = Roots(t), radicand.substitute(flip) * t**width
            powers = total // 2, (total - width) // 2
            terms = [
                ((first, field.one)[i] * t**k).substitute(flip) * t ** powers[i]
                for i, k in unknowns
            ]
        else:
            place, square = line.roots[number], radicand
            terms = [(first, field.one)[i] * t**k for i, k in unknowns]
        modulus, step = place.vanishing**order, place.value(1 / (2 * sheet))
        for _ in range(order - 1):
            sheet = _remainder(sheet - (sheet * sheet - square) * step, modulus)
        for unknown, term in zip(unknowns, terms, strict=True):
            rest = _remainder(term * sheet ** unknown[0], modulus)
            images[unknown] |= {(number, power): c for power, c in rest.coefficients().items()}
    span = Echelon()
    for unknown, image in images.items():
        if (used := span.add(unknown, image)) is not None:
            a, b = _polynomials(field, {unknown: -1, **used})
            if a and b:
                yield a, b
            return


def _remainder(above: RationalFunction, below: RationalFunction) -> RationalFunction:
    return above - quotient_of(above, below) * below


def _polynomials(field: FunctionField, numbers: Sparse) -> _Pair:
    """Two polynomials in the first variable, from their coefficients by (0 or 1, power)."""
    a, b = (
        field.dot((field(c), field.monomial([k])) for (i, k), c in numbers.items() if i == side)
        for side in (0, 1)
    )
    return a, b


def _lifted(line: BaseLine, on_line: _Pair, weights: _Pair, norm: RationalFunction) -> _Pair | None:
    """The a and b in all variables for which w₁·a² − w₂·b² is a multiple of the norm."""
    if line.is_everything:
        return on_line
    there, signed = line.restricted.function, (weights[0], -weights[1])
    scale = sum(there(w) * f * f for w, f in zip(signed, on_line, strict=True)) / there(norm)
    assert isinstance(scale, RationalFunction)
    if line.field.variables[0] in scale.free_symbols():
        return None
    norm *= line.space(scale)
    for known, other in ((1, 0), (0, 1)):
        if factors := _in_letters(line, on_line[known]):
            with suppress(DomainError, ValueError):
                root = exact_root((norm - signed[known] * factors**2) / signed[other])
                root = root if there(root) == on_line[other] else -root
                return (root, factors) if known else (factors, root)
    return _by_hensel(line, on_line, signed, norm)


def _in_letters(line: BaseLine, polynomial: RationalFunction) -> RationalFunction | None:
    """The product of letters that is this polynomial on the line."""
    found = line.space.one
    for letter in line.letters:
        while (smaller := polynomial / line.restricted.function(letter)).is_polynomial():
            polynomial, found = smaller, found * letter
    return None if degree(polynomial.numerator) else found * line.space(polynomial)


def _by_hensel(
    line: BaseLine, on_line: _Pair, weights: _Pair, norm: RationalFunction
) -> _Pair | None:
    """Order by order in the distance from the line, with the first variable along it."""
    space, t = line.space, line.field.variables[0]
    x, *others = space.variables
    steps = list(zip(space.variables, line.base, line.direction, strict=True))
    away = {name: b + v * space(x) + (space(name) if name != x else 0) for name, b, v in steps}
    present = set().union(*(f.free_symbols() for f in (*weights, norm)))
    away |= {name: space.zero for name in others if name not in present}
    goal, *moved = (f.substitute(away) for f in (norm, *weights))
    found = [f.substitute({t: space(x)}, space) for f in on_line]
    span, flat = Echelon(), dict.fromkeys(others, 0)
    # On the line, one of the two may have a lower degree than it has in all variables.
    widths = [degree(line.restricted.function(weight).numerator) for weight in weights]
    total = max(2 * degree(f.numerator) + width for f, width in zip(found, widths, strict=True))
    bounds = [(total - width) // 2 for width in widths]
    for side, start in enumerate(found):
        for power in range(bounds[side]):
            image = 2 * moved[side].substitute(flat) * start * space(x) ** power
            span.add((side, power), {e[0]: c for e, c in image.coefficients().items()})
    for distance in range(1, max(bounds) + 1):
        errors: dict[Sequence[int], Sparse] = {}
        rest = goal - moved[0] * found[0] ** 2 - moved[1] * found[1] ** 2
        for (power, *across), number in rest.coefficients().items():
            if sum(across) == distance:
                errors.setdefault((0, *across), {})[power] = number
        for exponents, error in errors.items():
            if (used := span.express(error)) is None:
                return None
            more = _polynomials(space, used)
            found = [f + g * space.monomial(exponents) for f, g in zip(found, more, strict=True)]
    along = (space(x) - line.base[0]) / line.direction[0]
    back = {name: space(name) - b - v * along for name, b, v in steps} | {x: along}
    a, b = (f.substitute(back) for f in found)
    return (a, b) if weights[0] * a * a + weights[1] * b * b == norm else None

"""The special functions that need more than a formula: their derivatives and their recurrences.

Each is reduced to named factors whose parameters are as simple as its recurrences allow. Names and
conventions are SymPy's.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from math import factorial, floor, prod

from flint import fmpq

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.functions.branches import Branches, NotHolonomicFunctionError, refusal_of
from dmodbridge.functions.normal_forms import Elementary, TermShape, Transcendent, number_part
from dmodbridge.functions.origins import (
    EllipticOrigin,
    EquationOrigin,
    ExponentialOrigin,
    PolylogOrigin,
    has_large_group,
    is_integer,
)
from dmodbridge.functions.root_towers import in_square_roots

HALF = Fraction(1, 2)
_MOST_STEPS = 200
Partials = Callable[[], Sequence[tuple[Elementary, Elementary]]]
"""Gives each argument of a function, with the partial derivative by it."""


class SpecialFunctions(Branches):
    """A method for each function. Its arguments are algebraic, and its parameters constant too."""

    def _named(
        self,
        name: str,
        arguments: Sequence[Elementary],
        partials: Partials | None = None,
        origin: object = None,
    ) -> Elementary:
        if partials is None or not any(argument.varies() for argument in arguments):
            return Elementary.named(self.field, Transcendent(name, tuple(arguments)))
        pairs = cache(partials)
        slope = cache(lambda x: sum((u.diff(x) * rate for u, rate in pairs()), self.of(0)))
        return Elementary.named(self.field, Transcendent(name, tuple(arguments), slope, 0, origin))

    def constant(self, name: str) -> Elementary:
        return self._named(name, ())

    def _solution(
        self, origin: EquationOrigin, matrix: Callable[[], Sequence[Sequence[Elementary]]]
    ) -> list[Elementary]:
        """A column Y of functions of z with dY/dz = matrix·Y."""
        z, rows = origin.argument, cache(matrix)
        _require_arguments(origin.parameters, z)

        def partials(k: int) -> list[tuple[Elementary, Elementary]]:
            return [(z, sum(map(Elementary.__mul__, rows()[k], column), self.of(0)))]

        column = [
            self._named(f"{origin.name}_{k}", (*origin.parameters, z), partial(partials, k), origin)
            for k in range(origin.order)
        ]
        return column

    def _second_order(
        self, origin: EquationOrigin, row: Callable[[], Sequence[Elementary]]
    ) -> list[Elementary]:
        """The y and y′ with y″ = row·(y, y′)."""
        return self._solution(origin, lambda: [[self.of(0), self.of(1)], row()])

    def turn(self, angle: Elementary) -> Elementary:
        """exp(i·angle)."""
        return in_square_roots(self.exp(self.i * angle))

    def gamma(self, a: Elementary) -> Elementary:
        _require_constant(a)
        low, steps = _reduced(a)
        if not low:
            if steps <= 0:
                raise InputError("this is a pole of gamma,")
            return self.of(factorial(steps - 1))
        start = self.sqrt(self.pi) if low.number() == HALF else self._named("gamma", [low])
        return start * self.rf(low, self.of(steps))

    def rf(self, a: Elementary, count: Elementary) -> Elementary:
        """The rising factorial."""
        _require_constant(count)
        rest, steps = _reduced(count)
        if rest:
            return self.gamma(a + count) * self.inverse(self.gamma(a))
        found = prod((a + k for k in range(min(steps, 0), max(steps, 0))), start=self.of(1))
        return found if steps >= 0 else self.inverse(found)

    def zeta(self, s: Elementary) -> Elementary:
        _require_constant(s)
        rest, n = _reduced(s)
        if rest or (n > 1 and n % 2):
            return self._named("zeta_at" if rest else "zeta", [s])
        if n == 1:
            raise InputError("this is the pole of zeta,")
        if n <= 0:
            return self.of(fmpq.bernoulli(1 - n) * (-1) ** -n / (1 - n))
        return self.pi**n * (abs(fmpq.bernoulli(n)) * 2 ** (n - 1) / factorial(n))

    def erf(self, z: Elementary) -> Elementary:
        _require_arguments((), z)
        if not z:
            return z
        if (-z).key > z.key:
            return -self.erf(-z)
        rate = 2 * self.power(self.pi, -HALF) * self.exp(-z * z)
        origin = ExponentialOrigin(z * z, self.of(HALF))
        return self._named("erf", [z], lambda: [(z, rate)], origin)

    def ein(self, z: Elementary) -> Elementary:
        """The entire function with the derivative (1 − exp(−z))/z that vanishes at 0."""
        _require_arguments((), z)
        if not z:
            return z
        rate = (1 - self.exp(-z)) * self.inverse(z)
        return self._named("ein", [z], lambda: [(z, rate)], ExponentialOrigin(z, self.of(0)))

    def lowergamma(self, a: Elementary, z: Elementary) -> Elementary:
        _require_arguments([a], z)
        low, steps = _reduced(a)
        if not low:
            return self.gamma(a) - self.uppergamma(a, z)
        if low.number() == HALF:
            return self._raised(self.sqrt(self.pi) * self.erf(self.sqrt(z)), low, steps, z, -1)
        rate, origin = self.power(z, low - 1) * self.exp(-z), ExponentialOrigin(z, low)
        start = self._named("lowergamma", [low, z], lambda: [(z, rate)], origin)
        return self._raised(start, low, steps, z, -1)

    def uppergamma(self, a: Elementary, z: Elementary) -> Elementary:
        _require_arguments([a], z)
        low, steps = _reduced(a)
        if low:
            return self.gamma(a) - self.lowergamma(a, z)
        if steps > 0:
            return self._raised(self.exp(-z), self.of(1), steps - 1, z, 1)
        start = self.ein(z) - self.log(z) - self.constant("EulerGamma")
        return self._raised(start, low, steps, z, 1)

    def _raised(
        self, value: Elementary, a: Elementary, steps: int, z: Elementary, sign: int
    ) -> Elementary:
        """An incomplete gamma function at a + steps, from its value at a."""
        for k in range(steps):
            value = (a + k) * value + sign * self.power(z, a + k) * self.exp(-z)
        for k in range(-1, steps - 1, -1):
            value = (value - sign * self.power(z, a + k) * self.exp(-z)) * self.inverse(a + k)
        return value

    def polylog(self, s: Elementary, z: Elementary) -> Elementary:
        rest, n = _reduced(s)
        if not (s.varies() or z.varies()) and (rest or not z.is_algebraic):
            return self._named("polylog", [s, z])
        if rest:
            raise NotHolonomicFunctionError("polylog is holonomic only for a whole index,")
        _require_arguments((), z)
        if not z:
            return z
        if n <= 0:
            line = FunctionField(("z",))
            value = line("z") / (1 - line("z"))
            for _ in range(-n):
                value = line("z") * value.diff("z")
            above = (value * (1 - line("z")) ** (1 - n)).coefficients()
            terms = (z**k * number.as_fmpq() for (k,), number in above.items())
            return sum(terms, self.of(0)) * self.power(1 - z, n - 1)
        if n > 1 and (number := z.number()) in (1, -1):
            return self.zeta(s) * (1 if number == 1 else Fraction(2, 2**n) - 1)
        if n == 1:
            return -self.log(1 - z)
        rate = self.polylog(s - 1, z) * self.inverse(z)
        origin = PolylogOrigin(self.log(z), self.log(1 - z))
        return self._named("polylog", [s, z], lambda: [(z, rate)], origin)

    def airy(self, name: str, order: int, z: Elementary) -> Elementary:
        origin = EquationOrigin(name, (), z, phase=4 * z)
        return self._second_order(origin, lambda: [z, self.of(0)])[order]

    def bessel(self, kind: str, nu: Elementary, z: Elementary) -> Elementary:
        """J, Y, I or K, through those of the orders ν and ν + 1 for a ν between 0 and 1."""
        _require_arguments([nu], z)
        if not z:
            if kind in "yk" or (order := nu.number()) is None or (order < 0 and order % 1):
                raise InputError("this Bessel function has no value at 0,")
            return self.of(int(not order))
        if kind == "k" and _reduced(-nu)[0].key > _reduced(nu)[0].key:
            nu = -nu
        low, steps = _reduced(nu)
        # The derivative of C(ν) is ν·C(ν)/z + up·C(ν + 1), and down·C(ν − 1) − ν·C(ν)/z.
        up, down = {"j": (-1, 1), "y": (-1, 1), "i": (1, 1), "k": (-1, -1)}[kind]
        below = self.inverse(z)
        if low.number() == HALF:
            low, steps, (this, above) = low - 1, steps + 1, self._half_orders(kind, z)
        else:
            origin = EquationOrigin(f"bessel{kind}", (low,), z, phase=self.of(4 * up * down))
            rows = [[low * below, self.of(up)], [self.of(down), -(low + 1) * below]]
            this, above = self._solution(origin, lambda: rows)
        for k in range(1, steps + 1):
            this, above = above, (down * this - 2 * (low + k) * below * above) * up
        for k in range(0, steps, -1):
            this, above = (up * above + 2 * (low + k) * below * this) * down, this
        return this

    def _half_orders(self, kind: str, z: Elementary) -> tuple[Elementary, Elementary]:
        """A Bessel function at the orders −1/2 and 1/2."""
        scale = self.sqrt(2 * self.inverse(self.pi)) * self.power(z, -HALF) * HALF
        if kind == "k":
            return (scale * self.pi * self.exp(-z),) * 2
        if kind == "i":
            return scale * (self.exp(z) + self.exp(-z)), scale * (self.exp(z) - self.exp(-z))
        ahead, back = scale * self.turn(z), scale * self.turn(-z)
        cosine, sine = ahead + back, (back - ahead) * self.i
        return (cosine, sine) if kind == "j" else (sine, -cosine)

    def hyper(
        self,
        upper: Sequence[Elementary],
        lower: Sequence[Elementary],
        z: Elementary,
    ) -> Elementary:
        if (polynomial := self._terminating(upper, lower, z)) is not None:
            return polynomial
        tops, bottoms = sorted(upper, key=_key), sorted(lower, key=_key)
        for a in upper:
            if a in bottoms:
                tops.remove(a)
                bottoms.remove(a)
        if not bottoms and len(tops) < 2:
            return self.power(1 - z, -tops[0]) if tops else self.exp(z)
        if (excess := len(bottoms) + 1 - len(tops)) < 0:
            raise InputError("this hypergeometric series diverges,")
        if not z:
            return self.of(1)
        order = len(bottoms) + 1

        def matrix() -> list[list[Elementary]]:
            """For the powers of θ, from θ·Π(θ + b − 1) = z·Π(θ + a)."""
            left = self._expanded([self.of(0), *(b - 1 for b in bottoms)])
            right = [*self._expanded(tops), *[self.of(0)] * excess]
            below = self.inverse(z)
            scale = below * self.inverse(1 - z * right[order])
            rows = [[below * int(j == k) for j in range(order)] for k in range(1, order)]
            return [*rows, [(z * right[j] - left[j]) * scale for j in range(order)]]

        phase = None if not excess else self.of(1) if tops else 4 * self.inverse(z)
        large = has_large_group(tops, [*bottoms, self.of(1)])
        name = f"hyper{len(tops)}f{len(bottoms)}"
        origin = EquationOrigin(name, (*tops, *bottoms), z, order, large, phase)
        return self._solution(origin, matrix)[0]

    def _expanded(self, shifts: Sequence[Elementary]) -> list[Elementary]:
        """The coefficients of Π(θ + shift), from the constant up."""
        found, zero = [self.of(1)], self.of(0)
        for shift in shifts:
            found = [a + shift * b for a, b in zip([zero, *found], [*found, zero], strict=True)]
        return found

    def _terminating(
        self, upper: Sequence[Elementary], lower: Sequence[Elementary], z: Elementary
    ) -> Elementary | None:
        """The sum of a series that ends. Refuses one that divides by zero first."""
        for parameter in (*upper, *lower):
            _require_constant(parameter)
        ends, poles = (
            [int(-n) for a in side if (n := a.number()) is not None and n <= 0 and not n % 1]
            for side in (upper, lower)
        )
        if poles and (not ends or min(poles) < min(ends)):
            raise InputError("a lower parameter of this series is 0 or a negative integer,")
        if not ends:
            return None
        caps.enforce("the degree", min(ends), caps.ORDER)
        total = term = self.of(1)
        for k in range(min(ends)):
            below = prod((b + k for b in lower), start=self.of(k + 1))
            term = prod((a + k for a in upper), start=term * z) * self.inverse(below)
            total += term
        return total

    def hyperu(self, a: Elementary, b: Elementary, z: Elementary) -> Elementary:
        for top, other in ((a, a - b + 1), (a - b + 1, a)):
            if is_integer(top) and (top.number() or 0) <= 0:
                return self.power(z, -a) * self.hyper([top, other], [], -self.inverse(z))
        below, large = self.inverse(z), not (is_integer(a) or is_integer(b - a))
        origin = EquationOrigin("hyperu", (a, b), z, 2, large, self.of(1))
        return self._second_order(origin, lambda: [a * below, 1 - b * below])[0]

    def hermite(self, n: Elementary, z: Elementary) -> Elementary:
        rest, degree = _reduced(n)
        if rest or degree < 0:
            origin = EquationOrigin("hermite", (n,), z, 2, bool(rest), 4 * z * z)
            return self._second_order(origin, lambda: [-2 * n, 2 * z])[0]
        before, this = self.of(0), self.of(1)
        for k in range(degree):
            before, this = this, 2 * z * this - 2 * k * before
        return this

    def complete_elliptic(self, kind: str, m: Elementary) -> Elementary:
        """K or E."""
        if not m:
            return self.pi * HALF
        if m.number() == 1:
            if kind == "k":
                raise InputError("elliptic_k is infinite at 1,")
            return m

        def matrix() -> list[list[Elementary]]:
            half = self.inverse(2 * m)
            return [[-half, half * self.inverse(1 - m)], [-half, half]]

        return self._solution(EquationOrigin("elliptic", (), m), matrix)["ke".index(kind)]

    def incomplete_elliptic(
        self, kind: str, phi: Elementary, m: Elementary, n: Elementary | None = None
    ) -> Elementary:
        """F, E or Π. The amplitude must have an algebraic sine."""
        arguments = [phi, m] if n is None else [n, phi, m]
        is_complete = phi == self.pi * HALF
        if is_complete and n is None:
            return self.complete_elliptic("k" if kind == "f" else kind, m)
        if not phi or (not m and n is None):
            return phi
        if n is not None and not n:
            return self.incomplete_elliptic("f", phi, m)
        if not any(argument.varies() for argument in arguments):
            return self._named(f"elliptic_{kind}", arguments)
        ahead, back = self.turn(phi), self.turn(-phi)
        if not ahead.is_algebraic:
            raise NotHolonomicFunctionError(
                "an incomplete elliptic integral is holonomic only if its amplitude has an "
                "algebraic sine, as asin(x) has,"
            )
        sine, cosine = (back - ahead) * self.i * HALF, (ahead + back) * HALF
        for argument in (m, *arguments[:-2]):
            _require_arguments((), argument)
        over = self.inverse
        # The complete integral has no terms from its end, and so needs no root.
        delta = self.of(1) if is_complete else self.sqrt(1 - m * sine * sine)
        edge = sine * cosine * over(delta)
        if not (1 - m) and (n is not None and n.varies()):
            raise InputError("this elliptic integral is degenerate; write it with logarithms,")
        if n is not None and (not 1 - n or not n - m):
            raise InputError("elliptic_pi is degenerate here; write it with elliptic_e,")

        def partials() -> list[tuple[Elementary, Elementary]]:
            f, e = (self.incomplete_elliptic(other, phi, m) for other in "fe")
            rates: list[Callable[[], Elementary]]
            if n is not None:
                pole = 1 - n * sine * sine
                by_n = e * n + (m - n) * f + (n * n - m) * found
                rates = [
                    lambda: (
                        (by_n - n * n * delta * sine * cosine * over(pole))
                        * over(2 * n * (m - n) * (n - 1))
                    ),
                    lambda: over(pole * delta),
                    lambda: ((e - m * edge) * over(m - 1) + found) * over(2 * (n - m)),
                ]
            elif kind == "e":
                rates = [lambda: delta, lambda: (e - f) * over(2 * m)]
            else:
                rates = [
                    lambda: over(delta),
                    lambda: (e - (1 - m) * f - m * edge) * over(2 * m * (1 - m)),
                ]
            return [(u, rate()) for u, rate in zip(arguments, rates, strict=True) if u.varies()]

        origin = EllipticOrigin(sine, m, n)
        found = self._named(f"elliptic_{kind}", arguments, partials, origin)
        return found


def _key(value: Elementary) -> str:
    return value.key


def _reduced(value: Elementary) -> tuple[Elementary, int]:
    """A constant less a whole number, so that its rational part is from 0 to below 1, and that."""
    field = value.field
    steps = floor(number_part(value.terms.get(TermShape(field.zero), field.zero)))
    caps.enforce("the size of a parameter of a special function", abs(steps), _MOST_STEPS)
    return value - steps, steps


def _require_constant(parameter: Elementary) -> None:
    if parameter.varies():
        raise NotHolonomicFunctionError(
            "this is not holonomic, since an index or parameter of it depends on a variable,"
        )


def _require_arguments(parameters: Sequence[Elementary], z: Elementary) -> None:
    for parameter in parameters:
        _require_constant(parameter)
    if z.varies() and not all(value.is_algebraic for value in (*parameters, z)):
        if isinstance(error := refusal_of([*parameters, z]), NotHolonomicFunctionError):
            raise NotHolonomicFunctionError(
                "a special function of an argument that is not algebraic is in general not "
                "holonomic,"
            )
        raise error

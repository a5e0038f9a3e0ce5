"""Numbers that are algebraic over Q(parameters): the exponents and coefficients of series."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from itertools import product
from math import prod
from operator import add
from typing import Any

from flint import acb, acb_poly, ctx, fmpq, fmpq_poly

from dmodbridge.algebra import monomials
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.factored import (
    Factored,
    Rational,
    as_constant,
    expanded,
    factored,
    rational_sum,
)
from dmodbridge.algebra.notation import LatexNotation, MathematicaNotation, Notation, Printable
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.rational import Exponents, FunctionField, RationalFunction
from dmodbridge.errors import InputError

ParameterValues = Mapping[str, Any]
"""A `Fraction` for each parameter, or a ball for one that is a root."""


@dataclass(frozen=True)
class Root:
    """A root of an irreducible polynomial in the one variable of its field.

    A quadratic must be z² − D, and its root is the principal `sqrt(D)`. Past degree 2, `index`
    counts from 0: the real roots upwards, then the others by real part, then by imaginary part.
    """

    polynomial: RationalFunction
    index: int = 0

    @cached_property
    def rule(self) -> tuple[Rational, ...]:
        """z to the degree, as coefficients of 1, z, z², ..."""
        given = self.polynomial.coefficients()
        top, zero = max(given), self.polynomial.field.zero
        return tuple(factored(-given.get((k,), zero) / given[top]) for k in range(top[0]))

    @property
    def degree(self) -> int:
        return len(self.rule)

    def ball(self, values: ParameterValues) -> acb:
        numbers = tuple(rational_value(coefficient, values) for coefficient in self.rule)
        if self.degree == 2:
            return acb(numbers[0]).sqrt()
        if any(isinstance(number, acb) for number in numbers):
            return _in_order(ball_roots([*(-number for number in numbers), 1]))[self.index]
        return _sorted_roots(numbers, ctx.prec)[self.index]

    def render(self, notation: Notation) -> str:
        if self.degree == 2:
            return notation.call("sqrt", expanded(self.rule[0]).render(notation))
        text = self.polynomial.render(notation)
        if not isinstance(notation, MathematicaNotation):
            return notation.call("RootOf", text, str(self.index))
        function = f"Function[{notation.symbol(self.polynomial.field.variables[0])}, {text}]"
        if self._has_parameters():
            return f"Root[{function}, {self.index + 1}]"
        # Mathematica may number the complex roots differently, so it is told where the root is.
        with working_precision(128):
            near = self.ball({})
        parts = (part.mid().str(30, radius=False).replace("e", "*^") for part in _parts(near))
        return "Root[{{{}, {} + ({}) I}}]".format(function, *parts)

    def _has_parameters(self) -> bool:
        return any(isinstance(coefficient, Factored) for coefficient in self.rule)

    @cached_property
    def as_sympy(self) -> Any:
        import sympy

        if self.degree == 2:
            return sympy.sqrt(expanded(self.rule[0]).to_sympy())
        if self._has_parameters():
            return sympy.Function("RootOf")(self.polynomial.to_sympy(), self.index)
        near = complex(self.ball({}))
        roots = (sympy.CRootOf(self.polynomial.to_sympy(), k) for k in range(self.degree))
        return min(roots, key=lambda root: abs(complex(root.eval_approx(20)) - near))


def _parts(number: acb) -> tuple[Any, Any]:
    return number.real, number.imag


@lru_cache(maxsize=64)
def _sorted_roots(rule: tuple[fmpq, ...], precision: int) -> list[acb]:
    polynomial: Any = fmpq_poly([*(-coefficient for coefficient in rule), 1])
    with working_precision(max(precision, 128)):
        roots = [root for root, count in polynomial.complex_roots() for _ in range(count)]
    return _in_order(roots)


def _in_order(roots: Iterable[acb]) -> list[acb]:
    # Rounding to doubles makes the real parts of conjugates equal at every precision.
    return sorted(roots, key=lambda z: (not z.imag.contains(0), *map(rounded, _parts(z))))


def ball_roots(ascending: Sequence[Any]) -> list[acb]:
    """Those of a polynomial whose coefficients are balls, nearly to the current precision."""
    polynomial: Any = acb_poly(list(ascending))
    try:
        roots = list(polynomial.roots(tol=acb(2).real ** (32 - ctx.prec), maxprec=4 * ctx.prec))
    except ValueError:
        raise InputError("the values make two roots of a polynomial meet") from None
    if not all(acb(coefficient).imag.is_zero() for coefficient in ascending):
        return roots
    # A real root must be exactly real, or a square root of it would straddle the branch cut.
    mirrored = ([other for other in roots if other.overlaps(z.conjugate())] for z in roots)
    return [
        acb(z.real) if len(found) == 1 and found[0] is z else z
        for z, found in zip(roots, mirrored, strict=True)
    ]


def rounded(number: Any) -> float:
    """A real ball as a sort key, on which balls around the same number tie."""
    return 0.0 if number.contains(0) else float(f"{float(number):.13e}")


class AlgebraicNumber(Printable):
    """A polynomial over Q(parameters) in roots that generate a field of the full degree.

    Arithmetic takes numbers with the same roots, and gives a rational result as such.

    >>> z = FunctionField(("z",))("z")
    >>> 1 / generator([Root(z**2 - 2)], 0)
    sqrt(2)/2
    """

    __slots__ = ("_roots", "_terms")

    def __init__(self, roots: tuple[Root, ...], terms: Mapping[Exponents, Rational]):
        self._roots = roots
        self._terms = terms

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AlgebraicNumber) and self._named() == other._named()

    def __hash__(self) -> int:
        return hash(self._named())

    def _named(self) -> frozenset[Any]:
        return frozenset(
            (tuple((root, k) for root, k in zip(self._roots, powers, strict=True) if k), value)
            for powers, value in self._terms.items()
        )

    def _terms_of(self, other: Any) -> Mapping[Exponents, Rational]:
        if isinstance(other, AlgebraicNumber):
            if other._roots is not self._roots and other._roots != self._roots:
                raise InputError(f"{self} and {other} are written in different roots")
            return other._terms
        return {(0,) * len(self._roots): as_constant(other)}

    def __neg__(self) -> AlgebraicNumber:
        return AlgebraicNumber(self._roots, {m: -value for m, value in self._terms.items()})

    def __add__(self, other: Any) -> Any:
        return _collected(self._roots, [*self._terms.items(), *self._terms_of(other).items()])

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        return _collected(
            self._roots,
            (
                (powers, left * right * number)
                for a, left in self._terms.items()
                for b, right in self._terms_of(other).items()
                for powers, number in _reduced(self._roots, monomials.times(a, b)).items()
            ),
        )

    __rmul__ = __mul__

    def __rtruediv__(self, other: Any) -> Any:
        multiples = Echelon()
        for powers in product(*(range(root.degree) for root in self._roots)):
            multiple = self * AlgebraicNumber(self._roots, {powers: fmpq(1)})
            multiples.add(powers, self._terms_of(multiple))
        return _collected(self._roots, (multiples.express(self._terms_of(other)) or {}).items())

    def __truediv__(self, other: Any) -> Any:
        return self * (1 / as_constant(other))

    def __complex__(self) -> complex:
        return complex(to_ball(self, {}))

    def render(self, notation: Notation) -> str:
        return notation.sum(signed_terms(self, notation))

    def to_sympy(self) -> Any:
        return image(self, _rational_to_sympy, lambda root: root.as_sympy)


Constant = Any
"""An `fmpq`, a `Factored` or an `AlgebraicNumber`: always the first of these that can hold it."""


def generator(roots: Sequence[Root], position: int) -> AlgebraicNumber:
    return AlgebraicNumber(tuple(roots), {monomials.unit(len(roots), position): fmpq(1)})


def as_public(value: Constant, field: FunctionField) -> RationalFunction | AlgebraicNumber:
    return value if isinstance(value, AlgebraicNumber) else expanded(value, field)


def roots_in(values: Iterable[Constant]) -> tuple[Root, ...]:
    return next((value._roots for value in values if isinstance(value, AlgebraicNumber)), ())


def total(values: Sequence[Constant]) -> Constant:
    """A sum, factored once at the end."""
    if len(values) == 1:
        return values[0]
    kinds = set(map(type, values))
    if len(kinds) == 1 and fmpq in kinds:
        return reduce(add, values)
    if AlgebraicNumber in kinds:
        first = next(value for value in values if isinstance(value, AlgebraicNumber))
        return _collected(first._roots, (t for v in values for t in first._terms_of(v).items()))
    return rational_sum(values) if Factored in kinds else sum(values, fmpq())


def conjugations(roots: Sequence[Root]) -> list[Callable[[Constant], Constant]]:
    """A function for each embedding of the field that the roots generate."""

    def conjugation(choice: tuple[int, ...]) -> Callable[[Constant], Constant]:
        pairs = list(zip(roots, choice, strict=True))
        moved = tuple(root if root.degree == 2 else replace(root, index=k) for root, k in pairs)
        flipped = [i for i, (root, k) in enumerate(pairs) if root.degree == 2 and k]

        def conjugate(value: Constant) -> Constant:
            if not isinstance(value, AlgebraicNumber):
                return value
            signed = {m: c * (-1) ** sum(m[i] for i in flipped) for m, c in value._terms.items()}
            return AlgebraicNumber(moved, signed)

        return conjugate

    return list(map(conjugation, product(*(range(root.degree) for root in roots))))


def image(
    value: Constant, of_rational: Callable[[Any], Any], of_root: Callable[[Root], Any]
) -> Any:
    """The value under the ring map that is given on Q(parameters) and on the roots."""
    if not isinstance(value, AlgebraicNumber):
        return of_rational(value)
    roots = list(map(of_root, value._roots))
    return sum(prod(map(pow, roots, m), start=of_rational(c)) for m, c in value._terms.items())


def rational_value(value: Rational, values: ParameterValues) -> Any:
    """The number at values of the parameters: an `fmpq`, unless it holds a root."""
    if isinstance(value, fmpq):
        return value
    number = value.number
    for factor, power in value.powers.items():
        if missing := sorted(factor.value.free_symbols() - values.keys()):
            raise InputError(f"the parameter {missing[0]} needs a value")
        there = _value_at(factor.value, values)
        if there == 0 and power < 0:
            raise InputError(f"the values make the denominator {factor.value} vanish")
        number *= there**power
    return number


def _value_at(polynomial: RationalFunction, values: ParameterValues) -> Any:
    if not any(isinstance(values[name], acb) for name in polynomial.free_symbols()):
        return as_constant(polynomial.substitute(values, FunctionField(())))
    point = [acb(as_constant(values.get(name, 0))) for name in polynomial.field.symbols]
    return sum(prod(map(pow, point, m), start=acb(c)) for m, c in polynomial.numerator.terms())


def to_ball(value: Constant, values: ParameterValues) -> acb:
    """A ball at FLINT's current precision, given rational values of the parameters."""
    return image(value, lambda c: acb(rational_value(c, values)), lambda root: root.ball(values))


def constant_to_sympy(value: Constant) -> Any:
    return value.to_sympy() if isinstance(value, AlgebraicNumber) else _rational_to_sympy(value)


def _rational_to_sympy(value: Rational) -> Any:
    import sympy

    if isinstance(value, fmpq):
        return sympy.Rational(int(value.p), int(value.q))
    factors = (factor.value.to_sympy() ** power for factor, power in value.powers.items())
    return sympy.Mul(_rational_to_sympy(value.number), *factors)


def signed_terms(
    value: Constant, notation: Notation, above: Sequence[str] = (), below: Sequence[str] = ()
) -> list[str]:
    """The terms of the value times the factors `above`, over those `below`."""
    if type(value) is AlgebraicNumber:
        names = [root.render(notation) for root in value._roots]
        if isinstance(notation, LatexNotation):
            names = [f"{{{name}}}" for name in names]
        return [
            term
            for m, part in sorted(value._terms.items(), key=lambda t: (sum(t[0]), t[0][::-1]))
            for term in signed_terms(part, notation, [*notation.powers(names, m), *above], below)
        ]
    if isinstance(value, Factored):
        upper, lower = value.render_factors(notation)
        value, above, below = value.number, [*upper, *above], [*lower, *below]
    top, bottom = str(value.p), str(value.q)
    sign, top = ("-", top[1:]) if top[0] == "-" else ("", top)
    above = above if top == "1" else [top, *above]
    return [sign + notation.quotient(above, below if bottom == "1" else [bottom, *below])]


def _collected(roots: tuple[Root, ...], terms: Iterable[tuple[Exponents, Rational]]) -> Constant:
    groups: dict[Exponents, list[Rational]] = {}
    for powers, value in terms:
        groups.setdefault(powers, []).append(value)
    sums = {powers: value for powers, group in groups.items() if (value := total(group))}
    return (
        AlgebraicNumber(roots, sums) if any(map(any, sums)) else next(iter(sums.values()), fmpq())
    )


def _reduced(roots: tuple[Root, ...], powers: Exponents) -> dict[Exponents, Rational]:
    """A product of powers of the roots, in powers below their degrees."""
    terms: dict[Exponents, Rational] = {(): fmpq(1)}
    for root, power in zip(roots, powers, strict=True):
        rest: list[Any] = [fmpq()] * power + [fmpq(1)]
        while len(rest) > root.degree:
            top = rest.pop()
            for k, coefficient in enumerate(root.rule, len(rest) - root.degree):
                rest[k] = rest[k] + top * coefficient
        terms = {(*m, k): a * b for m, a in terms.items() for k, b in enumerate(rest) if b}
    return terms

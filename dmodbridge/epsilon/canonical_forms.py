"""An ε-form as it is given out: with its roots named, and a constant matrix for each letter."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.notation import Notation
from dmodbridge.algebra.polynomials import simplicity
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.square_roots import odd_factors, with_square_roots
from dmodbridge.epsilon.alphabet import Alphabet, Spelling
from dmodbridge.epsilon.odd_letters import OddLetter
from dmodbridge.epsilon.residues import Residues, SparseMatrix, Twist, by_entry, dense


class RootQuotient(RationalFunction):
    """(even − odd)/(even + odd), where `odd` is a multiple of a root. It is printed that way."""

    __slots__ = ("even", "odd", "slopes")

    def __init__(self, even: RationalFunction, odd: RationalFunction):
        value = (even - odd) ** 2 / (even**2 - odd**2)
        super().__init__(even.field, value.numerator, value.denominator)
        self.even, self.odd = even, odd
        self.slopes: dict[str, RationalFunction] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return RootQuotient, (self.even, self.odd)

    def render(self, notation: Notation) -> str:
        start = self.even.render_terms(notation)
        above, below = (
            notation.group(notation.sum([*start, part.render_product(notation)]))
            for part in (-self.odd, self.odd)
        )
        return notation.quotient([above], [below])


def log_slope(letter: RationalFunction, name: str) -> RationalFunction:
    """The derivative of the letter's logarithm."""
    if not isinstance(letter, RootQuotient):
        return letter.diff(name) / letter
    if name not in letter.slopes:
        even, odd, square = letter.even, letter.odd, letter.odd**2
        above = 2 * even.diff(name) * square - even * square.diff(name)
        letter.slopes[name] = above / (even**2 - square) / square * odd
    return letter.slopes[name]


@dataclass(frozen=True)
class CanonicalForm:
    """F = gauge·H with a rational gauge, and the new components are F′ᵢ = rootsᵢ·Hᵢ.

    `forms` are the f with f·dx that are no dlog over Q, in one variable.
    """

    gauge: Matrix
    letters: dict[RationalFunction, Matrix]
    forms: dict[RationalFunction, Matrix]
    roots: tuple[RationalFunction, ...] = dataclasses.field(repr=False)
    """They lie in the field of the letters and their matrices, and most are 1."""

    @property
    def field(self) -> FunctionField:
        """That of the gauge, with the roots."""
        return self.roots[0].field if self.roots else self.gauge.field

    @property
    def whole_gauge(self) -> Matrix:
        """The G with F = G·F′."""
        if not (over := self.field).roots:
            return self.gauge
        scale = Matrix.diagonal(over, [root.inverse() for root in self.roots])
        return self.gauge.map(over, over) @ scale


def canonical_form(
    alphabet: Alphabet,
    gauge: Matrix,
    residues: Residues,
    twists: Sequence[Twist],
    keep_forms: bool,
    taken: Collection[str],
    radicands: Sequence[RationalFunction],
) -> CanonicalForm:
    """With `keep_forms`, forms without a twist stay as they are.

    The `radicands` get the first roots, and no root gets a `taken` name.
    """
    line, size = alphabet.line, gauge.height
    kept = {f: m for f, m in residues.items() if keep_forms and f.power >= 0 and not f.twist}
    sums = by_entry({form: m for form, m in residues.items() if form not in kept})
    alphabet.learn(sums.values())
    spellings = {place: alphabet.spelled(parts) for place, parts in sorted(sums.items())}
    letters = list(dict.fromkeys(letter for each in spellings.values() for letter in each))
    odd = [letter for letter in letters if isinstance(letter, OddLetter)]

    def product(twist: Twist) -> RationalFunction:
        return prod((line.letters[number] for number in twist), start=line.space.one)

    numbers = _numbers_under_roots(line.space, spellings, size)
    squares = [number * product(twist) for number, twist in zip(numbers, twists, strict=True)]
    spare = [
        numbers[i] * numbers[j] * _number_of(letter, line.space)
        for (i, j), spelling in spellings.items()
        for letter in spelling
    ]
    # A root of a number gets a name of its own if a matrix holds it.
    wanted = [
        *radicands,
        *(prod(odd_factors(n), start=line.space.one) for n in dict.fromkeys(spare)),
    ]
    wanted += sorted(set(squares), key=_plainness)
    wanted = list(dict.fromkeys([*wanted, *(letter.radicand for letter in odd)]))
    over, found = with_square_roots(line.space, wanted, taken)
    root_of = dict(zip(wanted, found, strict=True))
    roots = tuple(root_of[square] for square in squares)

    shown: dict[int | OddLetter, tuple[RationalFunction, RationalFunction]] = {
        letter: _quotient(letter, root_of[letter.radicand])
        if isinstance(letter, OddLetter)
        else (over(line.letters[letter]), over.one)
        for letter in letters
    }
    matrices: dict[int | OddLetter, SparseMatrix] = {letter: {} for letter in letters}
    factors: dict[object, RationalFunction] = {}
    for (i, j), spelling in spellings.items():
        for letter, weight in spelling.items():
            root = shown[letter][1]
            if (key := (twists[i], numbers[i], twists[j], numbers[j], id(root))) not in factors:
                factors[key] = roots[i] * root / (roots[j] * over(product(twists[i] - twists[j])))
            matrices[letter][i, j] = factors[key] * over(weight)
    even = sorted(letter for letter in letters if isinstance(letter, int))
    order: list[int | OddLetter] = [*even, *sorted(odd, key=_length)]
    scale = Matrix.diagonal(over, roots)
    return CanonicalForm(
        gauge,
        {shown[letter][0]: dense(over, matrices[letter], size, size) for letter in order},
        {
            over(line.form(form)): scale @ dense(over, entries, size, size) @ scale.inverse()
            for form, entries in sorted(kept.items())
            if entries
        },
        roots,
    )


def _plainness(square: RationalFunction) -> tuple[Any, ...]:
    return square.numerator.total_degree(), simplicity(square.numerator)


def _length(letter: OddLetter) -> tuple[Any, ...]:
    return _plainness(letter.radicand), letter.p.size() + letter.q.size(), str(letter.p)


def _number_of(letter: int | OddLetter, space: FunctionField) -> RationalFunction:
    return letter.number if isinstance(letter, OddLetter) else space.one


def _numbers_under_roots(
    space: FunctionField, spellings: dict[tuple[int, int], Spelling], size: int
) -> list[RationalFunction]:
    """A number for each component's root, so that the matrices are rational if they can be."""
    links: list[dict[int, RationalFunction]] = [{} for _ in range(size)]
    for (i, j), spelling in spellings.items():
        links[i][j] = links[j][i] = _number_of(next(iter(spelling)), space)
    numbers: dict[int, RationalFunction] = {}
    for start in range(size):
        waiting = [] if start in numbers else [start]
        numbers.setdefault(start, space.one)
        while waiting:
            for other, number in links[here := waiting.pop()].items():
                if other not in numbers:
                    numbers[other] = prod(odd_factors(number * numbers[here]), start=space.one)
                    waiting.append(other)
    return [numbers[i] for i in range(size)]


def _quotient(
    letter: OddLetter, root: RationalFunction
) -> tuple[RationalFunction, RationalFunction]:
    """The letter as it is shown, and its `slope` over that of the logarithm of what is shown."""
    over = root.field
    even, odd = over(letter.p), over(letter.q) * root
    scale = common_denominator(over, (even, odd))
    scale /= over((even * scale).numerator.gcd((odd * scale).numerator))
    signs = [
        1 if (part * scale).numerator.leading_coefficient() > 0 else -1 for part in (even, odd)
    ]
    shown = RootQuotient(even * scale * signs[0], odd * scale * signs[1])
    return shown, root * -(signs[0] * signs[1])

"""Series of periods of a product of powers and an exponential, with no reduction at all.

Some independent terms of the polynomials lead near x = 0 or infinity. The others are expanded, and
each monomial is integrated by Γ functions. These are the series of Gelfand, Kapranov and
Zelevinsky. With one leading term in a denominator, it is the residue on a torus.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate, product
from math import floor, prod
from operator import mul

from flint import fmpq_mat, fmpz_mat, nmod, nmod_mpoly, nmod_mpoly_ctx

from dmodbridge.algebra import Operator, RationalFunction, monomials
from dmodbridge.euler.lattices import Configuration, IntegerVector, dot, integer_rows, primitive

PeriodSeries = dict[Fraction, nmod]
"""The coefficients by the power of x. Powers are counted from the point, so they rise."""
_MOST_FACES, _FACES_TRIED = 2_000, 200
# Work is counted in products of two terms. Integrating a term costs as much as many of those.
_WORK_OF_A_TRIAL, _MOST_WORK, _WORK_OF_AN_INTEGRAL = 200_000, 30_000_000, 3_000


@dataclass(frozen=True)
class Hyperexponential:
    """weight·Π base^exponent·exp(growth), without parameters. Its last variable is x.

    The weight and the growth are Laurent polynomials, and the bases are polynomials.
    """

    weight: RationalFunction
    powers: Mapping[RationalFunction, Fraction]
    growth: RationalFunction


@dataclass(frozen=True)
class PeriodExpansion:
    """Periods near x = 0 (`side` 1) or infinity (−1). Each is complete below the power `end`."""

    side: int
    series: Sequence[PeriodSeries]
    end: Fraction

    @property
    def most_terms(self) -> int:
        return max(map(len, self.series), default=0)

    def is_killed_by(self, operator: Operator, prime: int) -> bool:
        """The operator has polynomial coefficients in x alone."""
        terms = [
            (self.side * (a - b), b, _residue(value.as_fraction(), prime))
            for (a,), (b,), value in operator.weyl_terms()
        ]
        end = self.end + min(shift for shift, _, _ in terms)
        for series in self.series:
            start, image = min(series), defaultdict[int, nmod](lambda: nmod(0, prime))
            for power, value in series.items():
                exponent, place = _residue(self.side * power, prime), int(power - start)
                factors = (exponent - k for k in range(operator.order))
                derivatives = list(accumulate(factors, mul, initial=value))
                for shift, order, coefficient in terms:
                    image[place + shift] += coefficient * derivatives[order]
            if any(value != 0 for place, value in image.items() if start + place < end):
                return False
        return True


def expansions(function: Hyperexponential, orders: int, prime: int) -> Iterator[PeriodExpansion]:
    """The expansions that give a period other than 0, the quickest first.

    Each goes to so many orders in x, or to fewer where it grows too large.
    """
    faces = [face for side in (1, -1) for face in _Terms(function, side).faces()]
    tried = sorted(faces, key=lambda face: face.cost)[:_FACES_TRIED]
    counts = {face: face.expansion(orders, prime, _WORK_OF_A_TRIAL).most_terms for face in tried}
    for face in sorted(filter(counts.get, tried), key=lambda face: -counts[face]):
        yield face.expansion(orders, prime, _MOST_WORK)


class _Terms:
    """The terms of all bases and of the growth, as columns.

    A column says which base the term is in, then its powers of the variables, and last that of x.
    """

    def __init__(self, function: Hyperexponential, side: int) -> None:
        self.side = side
        bases = {base: e for base, e in function.powers.items() if len(base.numerator) > 1}
        self.exponents = list(bases.values())
        self.coefficients: dict[IntegerVector, Fraction] = {}
        for number, polynomial in enumerate([*bases, function.growth]):
            mark = tuple(int(number == i) for i in range(len(bases)))
            self.coefficients |= {
                mark + p: c for p, c in self._laurent(polynomial) if any(mark + p)
            }
        self.columns = list(self.coefficients)
        shift = [Fraction(1)] * (len(function.weight.field.variables) - 1) + [Fraction(0)]
        for base, exponent in function.powers.items():
            if base not in bases:
                [(powers, _)] = self._laurent(base)
                shift = [s + exponent * power for s, power in zip(shift, powers, strict=True)]
        #: For each term of the weight, what the chosen terms must add up to, and its coefficient.
        self.goals = [
            ((*self.exponents, *(-s - p for s, p in zip(shift, powers, strict=True))), value)
            for powers, value in self._laurent(function.weight)
        ]

    def _laurent(self, value: RationalFunction) -> Iterator[tuple[IntegerVector, Fraction]]:
        [(below, scale)] = value.denominator.terms()
        for above, number in value.numerator.terms():
            *powers, last = (int(a - b) for a, b in zip(above, below, strict=True))
            yield (*powers, self.side * last), Fraction(int(number), int(scale))

    def faces(self) -> list[_Face]:
        """The sets of independent columns that lead for some scaling of the variables with x."""
        size = len(self.goals[0][0])
        up = monomials.unit(size, size - 1)
        spanning = [*self.columns, up]
        spanning += Configuration(spanning).completion()
        normals = Configuration(spanning).facets
        facets = [frozenset(c for c in spanning if not dot(normal, c)) for normal in normals]
        found, new = set[frozenset[IntegerVector]](), {f for f in facets if up not in f}
        # The terms that lead without any scaling often give the shortest way.
        lowest = frozenset(c for c in self.columns if c[-1] == self._least_power(c))
        unscaled = frozenset(spanning).intersection(*(f for f in facets if lowest <= f))
        new |= {unscaled} if up not in unscaled else set()
        while new and len(found) < _MOST_FACES:
            found |= new
            dependent = [face for face in new if not _is_independent(face)]
            new = {face & facet for face in dependent for facet in facets} - found
        faces = []
        for face in filter(_is_independent, found):
            members = sorted(face.intersection(self.columns))
            tight = [n for n, facet in zip(normals, facets, strict=True) if face <= facet]
            is_full = all(any(c[i] for c in members) for i in range(len(self.exponents)))
            if is_full and self._may_reach_a_goal(tight):
                normal = primitive(list(map(sum, zip(*tight, strict=True))))
                faces.append(_Face(self, members, normal))
        return sorted(faces, key=lambda face: face.members)

    def _may_reach_a_goal(self, normals: Sequence[IntegerVector]) -> bool:
        """The terms off a face lead only inwards from its walls, whatever the power of x is."""
        walls = [normal for normal in normals if not normal[-1]]
        return any(all(_dot(wall, goal) >= 0 for wall in walls) for goal, _ in self.goals)

    def _least_power(self, column: IntegerVector) -> int:
        """The least power of x in this column's base. In the growth, only x⁰ can lead."""
        mark = column[: len(self.exponents)]
        return min(c[-1] for c in self.columns if c[: len(mark)] == mark) if any(mark) else 0


def _is_independent(face: frozenset[IntegerVector]) -> bool:
    return not face or bool(fmpz_mat(list(face)).rank() == len(face))


class _Face:
    """Some leading terms. `normal` gives them the height 0, and the others and x a positive one."""

    def __init__(self, terms: _Terms, members: list[IntegerVector], normal: IntegerVector) -> None:
        self._terms, self.members, self._normal = terms, members, normal
        self._others = [column for column in terms.columns if column not in members]
        least = min((dot(normal, column) for column in self._others), default=1)
        self.cost = (Fraction(normal[-1], least), -len(members))

    def expansion(self, orders: int, prime: int, most_work: int) -> PeriodExpansion:
        terms, count = self._terms, len(self.members)
        # The new coordinates lie across the face, then along its members, and last along x.
        known = [*self.members, monomials.unit(len(self._normal), len(self._normal) - 1)]
        inverse, below = (
            fmpq_mat(fmpz_mat([*Configuration(known).completion(), *known])).inv().numer_denom()
        )
        axes, scale = integer_rows(inverse.transpose()), int(below)
        across = len(axes) - count - 1
        steps = {c: tuple(dot(axis, c) for axis in axes) for c in self._others}
        low = [min([0, *(step[i] for step in steps.values())]) for i in range(len(axes))]
        goals = [([_dot(axis, goal) for axis in axes], value) for goal, value in terms.goals]
        goals = [g for g in goals if all(entry.denominator == 1 for entry in g[0][:across])]
        if not goals:
            return PeriodExpansion(terms.side, [], Fraction())
        sums: dict[object, PeriodSeries] = defaultdict(lambda: defaultdict(lambda: nmod(0, prime)))
        integrate = cache(lambda powers: [*self._integrals(powers, prime)])
        work, start, reached = 0, 0, 0
        for height, (part, products) in enumerate(self._exponential(steps, low, prime)):
            for goal, value in goals:
                moved = [entry - height * least for entry, least in zip(goal, low, strict=True)]
                for powers, number in _terms_starting_with(part, moved[:across]):
                    *own, x = ((g - k) / scale for g, k in zip(moved, powers, strict=True))
                    for contour, integral in integrate(tuple(own[across:])):
                        sums[contour, x % 1][-x] += integral * _residue(value, prime) * number
                    work += _WORK_OF_AN_INTEGRAL
            work, reached = work + products + _WORK_OF_AN_INTEGRAL, height + 1
            if not any(value != 0 for series in sums.values() for value in series.values()):
                start = reached
            if reached - start > orders * self._normal[-1] or work > most_work:
                break
        # A term of height h, for some goal, stands at the power (h − normal·goal)/normal[-1].
        end = min(reached - _dot(self._normal, goal) for goal, _ in terms.goals) / self._normal[-1]
        series = ({k: c for k, c in each.items() if k < end and c != 0} for each in sums.values())
        return PeriodExpansion(terms.side, list(filter(None, series)), end)

    def _exponential(
        self, steps: Mapping[IntegerVector, IntegerVector], low: Sequence[int], prime: int
    ) -> Iterator[tuple[nmod_mpoly, int]]:
        """exp(the other terms), height by height, with the work that the next height takes.

        The exponents of each height are raised by so many times −low.
        """
        ring = nmod_mpoly_ctx.get(("z", len(low)), modulus=prime, ordering="lex")
        parts: dict[int, nmod_mpoly] = defaultdict(lambda: ring.constant(0))
        for column, step in steps.items():
            height, value = dot(self._normal, column), self._terms.coefficients[column]
            powers = tuple(entry - height * least for entry, least in zip(step, low, strict=True))
            parts[height] += ring.from_dict({powers: int(_residue(value * height, prime))})
        found = [ring.constant(1)]
        while True:
            pairs = [
                (part, found[-height]) for height, part in parts.items() if height <= len(found)
            ]
            yield found[-1], sum(len(left) * len(right) for left, right in pairs)
            total = sum((left * right for left, right in pairs), ring.constant(0))
            found.append(total * pow(len(found), -1, prime))

    def _integrals(self, powers: Sequence[Fraction], prime: int) -> Iterator[tuple[object, nmod]]:
        """The integral of the members to these powers, up to a constant, on each contour.

        A denominator with whole powers needs a member around which the contour goes.
        """
        choices: list[Sequence[int | None]] = []
        for base, exponent in enumerate(self._terms.exponents):
            places = [place for place, member in enumerate(self.members) if member[base]]
            is_pole = exponent < 0 and all(powers[place].denominator == 1 for place in places)
            choices.append(places if is_pole else [None])
        for encircled in product(*choices):
            factors = [
                _leading_factor(self._terms.coefficients[member], power, place in encircled, prime)
                for place, (member, power) in enumerate(zip(self.members, powers, strict=True))
            ]
            yield (encircled, *(power % 1 for power in powers)), prod(factors, start=nmod(1, prime))


@lru_cache(4096)
def _leading_factor(coefficient: Fraction, power: Fraction, is_pole: bool, prime: int) -> nmod:
    """c^v/Γ(1 + v), over its value at the fractional part of v. At a pole, (−c)^v·Γ(−v)."""
    whole, part = floor(power), power % 1
    upward = prod((part + k for k in range(1, whole + 1)), start=Fraction(1))
    downward = prod((part - k for k in range(is_pole, -whole)), start=Fraction(1))
    return _residue(coefficient**whole * downward / upward, prime)


def _terms_starting_with(
    polynomial: nmod_mpoly, start: Sequence[Fraction]
) -> Iterator[tuple[IntegerVector, int]]:
    """In the lexicographic order they stand together."""

    def negated_start(place: int) -> list[int]:
        return [-int(power) for power in polynomial.monomial(place)[: len(start)]]

    places, wanted = range(len(polynomial)), [-int(power) for power in start]
    first = bisect_left(places, wanted, key=negated_start)
    for place in range(first, bisect_right(places, wanted, first, key=negated_start)):
        yield tuple(map(int, polynomial.monomial(place))), int(polynomial.coefficient(place))


def _dot(normal: IntegerVector, point: Sequence[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(normal, point, strict=True)), Fraction())


def _residue(number: Fraction, prime: int) -> nmod:
    return nmod(number.numerator % prime, prime) / nmod(number.denominator % prime, prime)

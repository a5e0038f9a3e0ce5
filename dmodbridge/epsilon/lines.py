"""A system on a line through a base point, and the way back to all variables.

A gauge to ε-form is finite and invertible wherever the system is finite. So it restricts to every
such line, and an obstacle on one line is a proof for the whole system.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from random import Random

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.polynomials import factorise
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import degree, monic_scale, quotient_of, without_factor
from dmodbridge.epsilon.charts import AlongVariable, Substitution
from dmodbridge.epsilon.obstacles import Obstacle, PoleOrInfinity
from dmodbridge.epsilon.poles import Infinity, PolePlace, Roots
from dmodbridge.epsilon.residues import Form, FormSum, Residues, Twist, constant
from dmodbridge.epsilon.twists import Branching
from dmodbridge.modular.sampling import Unlucky

_MOVING = "solutions branch at {points}, which moves with {eps}"


class BaseLine(AlongVariable):
    """x = base + t·direction, which meets each pole of the system in one place of its own.

    In one variable it is the whole space, and t is that variable.
    """

    index = 0

    def __init__(
        self,
        space: FunctionField,
        letters: Sequence[RationalFunction],
        parameter: str,
        rng: Random,
        reach: int,
    ):
        self.space, self.letters, self.parameter = space, letters, parameter
        self.is_everything = len(self.space.variables) == 1
        if self.is_everything:
            self.field, self.base, self.direction = self.space, [0], [1]
            self.restricted = Substitution(self.field, None)
            self.roots = list(map(Roots, self.letters))
        else:
            self.field = FunctionField((self.space.fresh_name("t"),), self.space.parameters)
            while not self._draw(rng, reach):
                reach += 1
        self.places: list[PolePlace] = [*self.roots, Infinity(self.field)]
        self._forms: dict[Form, RationalFunction] = {}

    def _draw(self, rng: Random, reach: int) -> bool:
        ring, count = self.field.ring, len(self.space.variables)
        self.base = [rng.randint(2, reach) * rng.choice((1, -1)) for _ in range(count)]
        self.direction = [rng.randint(1, reach) for _ in range(count)]
        images = [a + v * ring.gen(0) for a, v in zip(self.base, self.direction, strict=True)]
        images += ring.gens()[1:]
        self.restricted = Substitution(self.field, lambda part: part.compose(*images, ctx=ring))
        self.roots = []
        for letter in self.letters:
            there = self.restricted.function(letter).numerator
            total = max(sum(powers[:count]) for powers in letter.numerator.monoms())
            if degree(there) != total or there.subs({0: 0}).is_zero():
                return False
            [(factor, power), *more] = factorise(there)[1]
            if more or power > 1 or any(factor == r.vanishing.numerator for r in self.roots):
                return False
            self.roots.append(Roots(self.field(factor)))
        return True

    def pulled_back(self, matrices: Iterable[Matrix]) -> Matrix:
        """The matrix of t, from those of the variables."""
        pairs = zip(matrices, self.direction, strict=True)
        first, *rest = (self.restricted(m) * v if v != 1 else self.restricted(m) for m, v in pairs)
        return sum(rest, first)

    def point(self, point: PoleOrInfinity) -> PoleOrInfinity:
        """The hypersurface that meets the line there."""
        pairs = zip(self.letters, self.roots, strict=True)
        return next((letter for letter, place in pairs if place.vanishing == point), None)

    def denominator(self, matrix: Matrix) -> RationalFunction:
        """That of a matrix in all variables, from its restriction."""
        rest, found = common_denominator(self.field, matrix.entries()).numerator, self.space.one
        for letter, place in zip(self.letters, self.roots, strict=True):
            rest, power = without_factor(rest, place.vanishing.numerator)
            found *= letter**power
        return found * self.space(self.field(rest.primitive()[1]))

    def twist(self, branching: Branching) -> Twist:
        """The letters that meet the line in these polynomials."""
        found = [k for k, place in enumerate(self.roots) if place.vanishing in branching]
        for number in found:
            self._require_fixed(number)
        return frozenset(found)

    def order_of(self, twist: Twist, place: PolePlace) -> int:
        """The order to which the product of these letters vanishes there."""
        if isinstance(place, Infinity):
            return -sum(self.roots[number].degree for number in twist)
        return sum(self.roots[number] is place for number in twist)

    def form(self, form: Form) -> RationalFunction:
        """The form over dt, times the root of its twist."""
        if form not in self._forms:
            below = self.roots[form.letter].vanishing if form.letter >= 0 else self.field.one
            above = below.diff(0) if form.power < 0 else self.field.monomial([form.power])
            self._forms[form] = above / below
        return self._forms[form]

    def one_form(self, parts: FormSum) -> RationalFunction:
        return self.field.dot((self.field(value), self.form(f)) for f, value in parts.items())

    def residues(self, matrix: Matrix, rows: Sequence[Twist], columns: Sequence[Twist]) -> Residues:
        """The constant matrices of a `coupling` with simple poles."""
        found: Residues = {}
        for i, row in enumerate(matrix):
            for j, entry in enumerate(row):
                if entry:
                    function = entry * (self.product(rows[i] - columns[j]) / self.eps)
                    for form, value in self._parts(function, rows[i] ^ columns[j]):
                        found.setdefault(form, {})[i, j] = constant(self.space(value))
        for number in {form.letter for form in found} - {-1}:
            self._require_fixed(number)
        return dict(sorted(found.items()))

    def _require_fixed(self, number: int) -> None:
        if self.parameter in self.letters[number].free_symbols():
            raise Obstacle(_MOVING, (self.roots[number].vanishing,))

    def _parts(
        self, function: RationalFunction, twist: Twist
    ) -> Iterable[tuple[Form, RationalFunction]]:
        places = [self.places[-1]]
        rest = function.denominator
        for place in self.roots:
            if (parts := divmod(rest, place.vanishing.numerator))[1].is_zero():
                rest = parts[0]
                places.append(place)
        if degree(rest) > 0 or any(
            2 * place.excess(function) + self.order_of(twist, place) > 0 for place in places
        ):
            raise Unlucky("a pole is left that is not simple")
        label = tuple(sorted(twist))
        whole = quotient_of(self.field(function.numerator), self.field(function.denominator))
        for (power,), value in whole.coefficients().items():
            yield Form(-1, power, label), value
        for number, place in enumerate(self.roots):
            if place not in places:
                continue
            residue = place.leading(function)
            if twist or degree(residue.numerator) > 0:
                slope = place.vanishing.diff(0)
                above = place.value(residue * slope)
                has_dlog = not twist and degree(above.numerator) == place.degree - 1
                residue = monic_scale(slope) / monic_scale(above) if has_dlog else self.field.zero
                for (power,), value in (above - residue * slope).coefficients().items():
                    yield Form(number, power, label), value
            if residue:
                yield Form(number), residue

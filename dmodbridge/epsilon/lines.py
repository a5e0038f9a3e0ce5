"""A system on a line through a base point, and the way back to all variables.

A gauge to ε-form is finite and invertible wherever the system is finite. So it restricts to every
such line, and an obstacle on one line is a proof for the whole system.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from random import Random

from flint import fmpz_mpoly

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.polynomials import factorise
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import degree, monic_scale, without_factor
from dmodbridge.epsilon.obstacles import Obstacle, PoleOrInfinity
from dmodbridge.epsilon.poles import Infinity, PolePlace, Roots, pole_factors
from dmodbridge.epsilon.residues import Form, Residues, constant
from dmodbridge.modular.sampling import Unlucky


class Substitution:
    """Puts polynomials for symbols in functions. Each function is worked on only once."""

    def __init__(self, target: FunctionField, image: Callable[[fmpz_mpoly], fmpz_mpoly] | None):
        self._target, self._image = target, image
        self._known: dict[int, tuple[RationalFunction, RationalFunction]] = {}

    def function(self, value: RationalFunction) -> RationalFunction:
        if self._image is None:
            return value
        if not value:
            return self._target.zero
        if id(value) not in self._known:
            parts = self._image(value.numerator), self._image(value.denominator)
            self._known[id(value)] = value, self._target.fraction(*parts)
        return self._known[id(value)][1]

    def __call__(self, matrix: Matrix) -> Matrix:
        return matrix if self._image is None else matrix.map(self.function, self._target)


class BaseLine:
    """x = base + t·direction, which meets each pole of the system in one place of its own.

    In one variable it is the whole space, and t is that variable.
    """

    def __init__(self, system: PfaffianSystem, parameter: str, rng: Random, reach: int):
        self.space, self.parameter = system.field, parameter
        entries = (entry for matrix in system.matrices.values() for entry in matrix.entries())
        self.letters = list(map(self.space, pole_factors(self.space, entries)))
        self.is_everything = len(self.space.variables) == 1
        if self.is_everything:
            self.field, self.direction = self.space, [1]
            self.restricted = Substitution(self.field, None)
            self.roots = list(map(Roots, self.letters))
        else:
            self.field = FunctionField((self.space.fresh_name("t"),), self.space.parameters)
            while not self._draw(rng, reach):
                reach += 1
        self.places: list[PolePlace] = [*self.roots, Infinity(self.field)]
        self.forms: dict[Form, RationalFunction] = {}
        t = self.field(self.field.variables[0])
        for number, place in enumerate(self.roots):
            self.forms[Form(number)] = place.vanishing.diff(0) / place.vanishing
            for power in range(place.degree - 1):
                self.forms[Form(number, power)] = t**power / place.vanishing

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

    def residues(self, matrix: Matrix, any_forms: bool) -> Residues:
        """The constant matrices of one with simple poles, divided by ε."""
        found: Residues = {}
        for i, row in enumerate(matrix):
            for j, entry in enumerate(row):
                for form, value in self._parts(entry / self.field(self.parameter)):
                    found.setdefault(form, {})[i, j] = constant(self.space(value))
        for form in found:
            point = (self.roots[form.letter].vanishing,)
            if self.parameter in self.letters[form.letter].free_symbols():
                raise Obstacle("solutions branch at {points}, which moves with {eps}", point)
            if form.power >= 0 and not (any_forms and self.is_everything):
                reason = "the residues differ among the roots of {points}, so no letter is over Q"
                raise Obstacle(reason, point, irrational=True)
        return dict(sorted(found.items()))

    def _parts(self, entry: RationalFunction) -> Iterable[tuple[Form, RationalFunction]]:
        if entry and any(place.excess(entry) > 0 for place in self.places):
            raise Unlucky("a pole is left that is not simple")
        for number, place in enumerate(self.roots if entry else ()):
            residue = place.leading(entry)
            if degree(residue.numerator) > 0:
                slope = place.vanishing.diff(0)
                above = place.value(residue * slope)
                is_full = degree(above.numerator) == place.degree - 1
                residue = monic_scale(slope) / monic_scale(above) if is_full else self.field.zero
                for (power,), value in (above - residue * slope).coefficients().items():
                    yield Form(number, power), value
            if residue:
                yield Form(number), residue

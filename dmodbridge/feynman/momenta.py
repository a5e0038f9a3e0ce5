"""A family's propagators as linear functions of the scalar products of its loop momenta."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement
from typing import Protocol

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.feynman.kinematics import Products, quadratic_form

Linear = list[RationalFunction]
"""The coefficients of the scalar products, or of the propagators, and then a constant."""


class HasPropagators(Protocol):
    @property
    def field(self) -> FunctionField: ...
    @property
    def loops(self) -> tuple[str, ...]: ...
    @property
    def externals(self) -> tuple[str, ...]: ...
    @property
    def propagators(self) -> tuple[RationalFunction, ...]: ...
    @property
    def auxiliary(self) -> tuple[RationalFunction, ...]: ...
    @property
    def products(self) -> Products: ...


class Momenta:
    """The loop momenta, then a basis of the external ones with a Gram matrix that is regular.

    An integral sees the external momenta only through their scalar products. So a combination
    that is orthogonal to all of them is set to zero, which plain identities would not find out.
    """

    def __init__(self, family: HasPropagators) -> None:
        self.field = field = family.field
        self._family, self.loops = family, len(family.loops)
        given = [*family.propagators, *family.auxiliary]
        span = self._span(given)
        gram = Matrix(field, ([family.products.of(a, b) for b in span] for a in span), len(span))
        chosen = gram.rref()[1]
        self.externals = [span[i] for i in chosen]
        self.gram = gram.select(chosen, chosen)
        self.inverse_gram = self.gram.inverse()
        self.size = self.loops + len(chosen)
        #: The scalar products, as the places of their two momenta.
        self.pairs = [
            pair
            for pair in combinations_with_replacement(range(self.size), 2)
            if pair[0] < self.loops
        ]
        self._places = {pair: place for place, pair in enumerate(self.pairs)}
        self.forms = list(map(self.linear, given))
        #: The numerators that were added to reach every scalar product.
        self.completion = self._complete(given)
        self.propagators = (*given, *self.completion)
        self._inverse, self.dependencies = self._solve()

    def shifts(self, propagator: RationalFunction) -> list[Vector]:
        """For each loop momentum, the external momentum that it is multiplied by."""
        terms, count = quadratic_form(propagator, self.field)[0], len(self._family.externals)
        return [
            tuple(terms.get((i, self.loops + a), self.field.zero) for a in range(count))
            for i in range(self.loops)
        ]

    def _span(self, propagators: Sequence[RationalFunction]) -> list[Vector]:
        shifts = [shift for propagator in propagators for shift in self.shifts(propagator)]
        reduced, pivots = Matrix(self.field, shifts, len(self._family.externals)).rref()
        return list(reduced.rows[: len(pivots)])

    def reaches(self, product: RationalFunction) -> bool:
        """Whether the loop momenta in it meet only external momenta that the lines have."""
        return len(self._span([*self.propagators, product])) == len(self._span(self.propagators))

    def linear(self, propagator: RationalFunction) -> Linear:
        """A quadratic form in the momenta, by the scalar products."""
        terms, constant = quadratic_form(propagator, self.field)
        products, loops = self._family.products, self.loops
        outer = {(a - loops, b - loops): c for (a, b), c in terms.items() if a >= loops}
        form = [terms.get(pair, self.field.zero) for pair in self.pairs]
        for i, shift in enumerate(self.shifts(propagator)):
            overlaps = [products.of(shift, external) for external in self.externals]
            for a, value in enumerate(self.inverse_gram.combine_rows(overlaps), loops):
                form[self._places[i, a]] = value
        return [*form, constant + products.value(outer)]

    def _complete(self, given: Sequence[RationalFunction]) -> tuple[RationalFunction, ...]:
        width = len(self.pairs)
        if Matrix(self.field, (form[:-1] for form in self.forms), width).rank() == width:
            return ()
        candidates = list(dict.fromkeys(self._candidates(given)))
        forms = [*self.forms, *map(self.linear, candidates)]
        pivots = Matrix(self.field, (form[:-1] for form in forms)).transpose().rref()[1]
        added = [place for place in pivots if place >= len(given)]
        self.forms += [forms[place] for place in added]
        return tuple(candidates[place - len(given)] for place in added)

    def _candidates(self, given: Sequence[RationalFunction]) -> Iterator[RationalFunction]:
        """Squares of momenta. Those like the family's own come first, for short identities."""
        wide: FunctionField = given[0].field
        loops, externals = (
            list(map(wide, n)) for n in (self._family.loops, self._family.externals)
        )

        def momentum(vector: Sequence[RationalFunction]) -> RationalFunction:
            return wide.dot(zip(map(wide, vector), externals, strict=True))

        signs, offsets = {0: 1}, [wide.zero]
        forms = [quadratic_form(propagator, self.field)[0] for propagator in given]
        for _ in loops:
            for i, j in combinations(range(self.loops), 2):
                mixed = next((f[i, j] for f in forms if (i, j) in f), None)
                if mixed is not None and (i in signs) != (j in signs):
                    known, new = (i, j) if i in signs else (j, i)
                    signs[new] = -signs[known] if mixed == 2 else signs[known]
        for form, propagator in zip(forms, given, strict=True):
            inner = [pair for pair in form if pair[1] < self.loops]
            if len(inner) == 1 and (i := inner[0][0]) == inner[0][1]:
                offset = momentum(self.shifts(propagator)[i]) / wide(2 * form[i, i])
                offsets.append(offset * signs.get(i, 1))
        for offset in [*offsets, *map(momentum, self.externals)]:
            yield from ((k + offset * signs.get(i, 1)) ** 2 for i, k in enumerate(loops))
        for i, j in combinations(range(self.loops), 2):
            yield (loops[i] - loops[j] * signs.get(i, 1) * signs.get(j, 1)) ** 2

    def _solve(self) -> tuple[Matrix, list[Linear]]:
        """The scalar products by the first independent propagators, and the relations among all."""
        count, width, field = len(self.forms), len(self.pairs), self.field
        # The columns of the propagators are reversed, so that the last ones are eliminated.
        rows = (
            [*form[:-1], *(field(-int(j == k)) for k in reversed(range(count))), form[-1]]
            for j, form in enumerate(self.forms)
        )
        reduced = Matrix(field, rows).rref()[0]
        tails = [[*reversed(row[width:-1]), row[-1]] for row in reduced]
        return -Matrix(field, tails[:width]), tails[width:]

    def product(self, a: int, b: int) -> Linear:
        """The scalar product of two of the momenta."""
        form, (a, b) = [self.field.zero] * (len(self.pairs) + 1), sorted((a, b))
        if a < self.loops:
            form[self._places[a, b]] = self.field.one
        else:
            form[-1] = self.gram[a - self.loops, b - self.loops]
        return form

    def by_propagators(self, form: Linear) -> Linear:
        *weights, constant = self._inverse.combine_rows(form[:-1])
        return [*weights, constant + form[-1]]

"""Families of Feynman integrals, and their Symanzik and Lee-Pomeransky polynomials."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.euler.integrals import EulerIntegral, numbered_names
from dmodbridge.euler.lattices import Vector

REGULATOR = "delta"


@dataclass(frozen=True)
class FeynmanIntegral:
    """The family ∫ Π dᵈk/(iπ^(d/2)) Π Dⱼ^(−νⱼ).

    Propagators are polynomials in the loop and external momenta, in which a product of two is
    their scalar product. `kinematics` pairs products of external momenta with their values.
    Without `masters`, every index is 1 + `regulator`.
    """

    field: FunctionField
    loops: tuple[str, ...]
    externals: tuple[str, ...]
    propagators: tuple[RationalFunction, ...]
    kinematics: tuple[tuple[RationalFunction, RationalFunction], ...]
    dimension: RationalFunction
    masters: tuple[Vector, ...] | None = None
    regulator: RationalFunction | None = None

    @cached_property
    def parametric_field(self) -> FunctionField:
        """The field with a Feynman parameter for each propagator as its variables."""
        names = numbered_names("xay", len(self.propagators), self.field.symbols)
        return FunctionField(names, self.field.symbols)

    @property
    def U(self) -> RationalFunction:
        """The first Symanzik polynomial."""
        return self._symanzik[0]

    @property
    def F(self) -> RationalFunction:
        """The second Symanzik polynomial, which is positive in the Euclidean region."""
        return self._symanzik[1]

    @property
    def G(self) -> RationalFunction:
        """The Lee-Pomeransky polynomial U + F."""
        return self.U + self.F

    @cached_property
    def _symanzik(self) -> tuple[RationalFunction, RationalFunction]:
        wide, loops = self.parametric_field, len(self.loops)
        size = loops + len(self.externals)
        # Σ xⱼDⱼ = Σ form[a][b] qₐ·q_b + constant, over all momenta q.
        form = [[wide.zero] * size for _ in range(size)]
        constant = wide.zero
        for name, propagator in zip(wide.variables, self.propagators, strict=True):
            for exponents, coefficient in propagator.coefficients().items():
                term = wide(name) * wide(coefficient)
                if not any(exponents):
                    constant += term
                    continue
                a, b = _pair(exponents)
                form[a][b] += term / 2
                form[b][a] += term / 2
        # Fraction-free elimination of the loop momenta leaves U times the form in the others.
        first = wide.one
        for k in range(loops):
            pivot = next((i for i in range(k, loops) if form[i][k]), None)
            if pivot is None:
                return wide.zero, wide.zero
            if pivot != k:
                form[k], form[pivot] = form[pivot], [-entry for entry in form[k]]
            for i in range(k + 1, size):
                form[i] = [
                    (form[k][k] * entry - form[i][k] * above) / first
                    for entry, above in zip(form[i], form[k], strict=True)
                ]
            first = form[k][k]
        weights = {
            (a, b): form[a][b] * (1 + (a != b))
            for a, b in combinations_with_replacement(range(loops, size), 2)
        }
        return first, -first * constant - self._evaluate(weights)

    def _evaluate(self, weights: dict[tuple[int, int], RationalFunction]) -> RationalFunction:
        """A combination of scalar products of external momenta, by the kinematics."""
        wide, pairs = self.parametric_field, list(weights)
        rows = []
        for product, value in self.kinematics:
            terms = {_pair(m): c for m, c in product.coefficients().items()}
            rows.append([*(self.field(terms.get(pair, 0)) for pair in pairs), value])
        reduced, pivots = Matrix(self.field, rows, len(pairs) + 1).rref()
        if len(pairs) in pivots:
            raise InputError("feynman.kinematics: the scalar products contradict each other")
        total, left = wide.zero, list(weights.values())
        for row, pivot in zip(reduced, pivots, strict=False):
            weight = left[pivot]
            total += weight * wide(row[-1])
            left = [w - weight * wide(c) if c else w for w, c in zip(left, row, strict=False)]
        momenta = self.loops + self.externals
        missing = [f"{momenta[a]}*{momenta[b]}" for (a, b), w in zip(pairs, left, strict=True) if w]
        if missing:
            raise InputError(
                f"feynman.kinematics: a value is missing for the scalar product"
                f"{'s' * (len(missing) > 1)} {', '.join(missing)}"
            )
        return total

    @property
    def numerators(self) -> tuple[int, ...]:
        """The places of the propagators that are only there to write numerators with.

        No master has them as denominators, and either one has a negative index for them or they
        complete a multi-loop family's scalar products.
        """
        if not self.masters:
            return ()
        loops = len(self.loops)
        products = loops * (loops + 1) // 2 + loops * len(self.externals)
        completed = loops > 1 and len(self.propagators) == products
        return tuple(
            place
            for place, indices in enumerate(zip(*self.masters, strict=True))
            if max(indices) <= 0 and (completed or min(indices) < 0)
        )

    def euler_integral(self) -> EulerIntegral:
        """∫ G^(−d/2) Π x^(1 + δ) dx/x. With `masters`, δ is a further, last parameter."""
        return self._euler_integral

    @cached_property
    def _euler_integral(self) -> EulerIntegral:
        field, regulator = self.field, self.regulator
        if regulator is None:
            name = field.fresh_name(REGULATOR)
            field = FunctionField(field.variables, (*field.parameters, name))
            regulator = field(name)
        names = self.parametric_field.variables
        dropped = dict.fromkeys((names[place] for place in self.numerators), 0)
        over = tuple(name for name in names if name not in dropped)
        polynomial = self.G.substitute(dropped, FunctionField(over, field.symbols))
        beta = (-field(self.dimension) / 2, *(-1 - regulator for _ in over))
        return EulerIntegral(field, polynomial, beta)

    def with_masters(self, masters: Sequence[Sequence[int]]) -> FeynmanIntegral:
        """The same family with these index vectors as its basis, and no regulator."""
        count = len(self.propagators)
        if not isinstance(masters, Sequence) or not all(
            isinstance(indices, Sequence) and all(isinstance(index, int) for index in indices)
            for indices in masters
        ):
            raise InputError(f"masters: expected lists of whole numbers, but found {masters!r}")
        for indices in masters:
            if len(indices) != count:
                raise InputError(f"{list(indices)} needs one index for each of {count} propagators")
        if not any(index > 0 for indices in masters for index in indices):
            raise InputError("at least one master with a positive index is needed")
        family = replace(self, masters=tuple(map(tuple, masters)), regulator=None)
        used = (*self.propagators, *(value for _, value in self.kinematics), self.dimension)
        if str(self.regulator) != REGULATOR or any(REGULATOR in u.free_symbols() for u in used):
            return family
        return family._over(self.field.without([REGULATOR]), {})

    def ideal(self) -> LeftIdeal:
        """The rescaled GKZ ideal of the Lee-Pomeransky polynomial."""
        return self.euler_integral().ideal()

    def substitute(self, values: Mapping[str, RationalFunction]) -> FeynmanIntegral:
        return self._over(self.field.without(values), values)

    def in_dimension(self, dimension: RationalFunction) -> FeynmanIntegral:
        """The family in another dimension, whose field may have further parameters."""
        return replace(self._over(dimension.field, {}), dimension=dimension)

    def _over(
        self, field: FunctionField, values: Mapping[str, RationalFunction]
    ) -> FeynmanIntegral:
        """The family with these values, and its other symbols taken by name into `field`."""
        momenta = FunctionField(self.loops + self.externals, field.symbols)
        return replace(
            self,
            field=field,
            propagators=tuple(p.substitute(values, momenta) for p in self.propagators),
            kinematics=tuple(
                (product.substitute(values, momenta), value.substitute(values, field))
                for product, value in self.kinematics
            ),
            dimension=self.dimension.substitute(values, field),
            regulator=None if self.regulator is None else self.regulator.substitute(values, field),
        )

    def file_entries(self) -> dict[str, Any]:
        entries: dict[str, Any] = {
            "loops": list(self.loops),
            "externals": list(self.externals),
            "dimension": str(self.dimension),
            "propagators": list(map(str, self.propagators)),
        }
        if self.masters:
            entries["masters"] = list(map(list, self.masters))
        elif str(self.regulator) != REGULATOR:
            entries[REGULATOR] = str(self.regulator)
        entries["kinematics"] = {str(product): str(value) for product, value in self.kinematics}
        return {"feynman": entries}


def _pair(exponents: Vector) -> tuple[int, int]:
    a, b = (place for place, exponent in enumerate(exponents) for _ in range(exponent))
    return a, b

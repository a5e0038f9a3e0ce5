"""A family and its sums in just the variables that move, and their equations there."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb
from typing import NamedTuple

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.connections.laurent import valuation
from dmodbridge.errors import InputError, NoAnswerError, UnsupportedError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.dimensions import mass_dimensions
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.numerators import idle_symbols
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import EPS, LINE
from dmodbridge.values.joined_lines import IntegralList, masters_reached
from dmodbridge.values.plans import PLAIN_DENOMINATOR, real_exponent
from dmodbridge.values.points import SymbolValues
from dmodbridge.values.positivity import RationalVector

# The estimate is a few times too high. Past this, deriving and storing the equations is too dear.
_MOST_TERMS = 2_500_000


class LongEquationsError(UnsupportedError):
    """Equations in all variables would cost more than those on a line for each point."""


class FlatSpace(NamedTuple):
    """The points of some symbols that differ from `base` by combinations of the directions.

    The directions are in reduced echelon form. A symbol with a pivot is a variable of the space.
    """

    symbols: tuple[str, ...]
    base: RationalVector
    directions: Sequence[RationalVector]

    @property
    def pivots(self) -> list[int]:
        return [next(k for k, x in enumerate(direction) if x) for direction in self.directions]

    def images(self, field: FunctionField) -> dict[str, RationalFunction]:
        """Each symbol in terms of the variables, which `field` has."""
        found = list(map(field, self.base))
        for pivot, direction in zip(self.pivots, self.directions, strict=True):
            step = field(self.symbols[pivot]) - self.base[pivot]
            found = [x + step * d for x, d in zip(found, direction, strict=True)]
        return dict(zip(self.symbols, found, strict=True))


class FamilyEquations(NamedTuple):
    """The masters that some sums need, their system, and the sums as rows in them."""

    masters: tuple[IntegerVector, ...]
    system: PfaffianSystem
    rows: Matrix


@dataclass(frozen=True)
class FlatFamily:
    """The parameters of its field are ε, if it has one, and the symbols that only weights have."""

    family: AnyFamily
    sums: tuple[Amplitude, ...]
    eps: str | None

    @classmethod
    def of(
        cls, family: AnyFamily, sums: Sequence[IntegralSum], space: FlatSpace, point: SymbolValues
    ) -> FlatFamily:
        """The other symbols of the lines and of the dimension keep their values at `point`.

        If that fixes the dimension at a plain number, ε is a regulator, as in `family_plan`.
        """
        if any(type(n) is not int for each in sums for _, nu in each.terms for n in nu):
            raise UnsupportedError("an index is no integer")
        family, idle = family.with_masters("auto"), idle_symbols(family)
        weights = {id(weight): weight for each in sums for weight, _ in each.terms}
        named = {name for weight in weights.values() for name in weight.free_symbols()}
        point, dimension = dict(point), real_exponent(family.dimension, point)
        if dimension == EPS:
            raise InputError(f"the dimension {family.dimension} needs a value")
        if dimension.is_constant() and dimension.as_fraction().denominator < PLAIN_DENOMINATOR:
            if len(shared := named & family.dimension.free_symbols()) > 1:
                raise UnsupportedError("the weights have two symbols of the dimension")
            point |= {name: point[name] + EPS for name in shared}
            dimension = real_exponent(family.dimension, point) if shared else dimension - 2 * EPS
        eps = None
        if not dimension.is_constant():
            taken = FunctionField((*family.loops, *family.externals), family.field.symbols)
            eps = next((n for n, x in point.items() if x == EPS), taken.fresh_name("regulator"))
        variables = tuple(space.symbols[k] for k in space.pivots)
        field = FunctionField(variables, (*filter(None, [eps]), *(n for n in idle if n in named)))
        back = {"eps": field(eps)} if eps else {}
        images = space.images(field)
        for name in family.field.symbols:
            if name not in (*images, *field.symbols):
                if "i" in point[name].free_symbols() and name not in idle:
                    raise UnsupportedError(f"{name} is complex")
                images[name] = field.zero if name in idle else point[name].substitute(back, field)
        try:
            moved = family.substitute(images, field).in_dimension(dimension.substitute(back, field))
            found = cls(moved, tuple(_moved(each, images, field) for each in sums), eps)
        except ZeroDivisionError:
            raise NoAnswerError("the family or a weight has a pole at these points") from None
        for member in members_of(moved).values():
            for powers, value in member.terms.items():
                is_in_u = sum(powers) == len(member.loops)
                if eps in value.free_symbols() or (is_in_u and not value.is_constant()):
                    raise UnsupportedError("a line changes with eps, or its loop momenta change")
        return found._trimmed()

    def _trimmed(self) -> FlatFamily:
        """Without the lines that no integral divides by, so that there are fewer masters."""
        family, used = self.family, list({nu: 0 for each in self.sums for _, nu in each.terms})
        if not isinstance(family, FeynmanIntegral) or family.cuts:
            return self
        if all(any(nu[j] > 0 for nu in used) for j in family.denominators):
            return self
        lines = family.momenta.propagators
        padded = [(*nu, *[0] * (len(lines) - len(nu))) for nu in used]
        fewer = IntegralList.of(family, lines, padded)
        if not (fewer.family.propagators and fewer.family.U and fewer.family.F):
            return self
        new = dict(zip(used, fewer.indices, strict=True))
        sums = (Amplitude(tuple((w, new[nu]) for w, nu in each.terms)) for each in self.sums)
        return replace(self, family=fewer.family, sums=tuple(sums))

    @property
    def field(self) -> FunctionField:
        return self.family.field

    @cached_property
    def _weights(self) -> list[RationalFunction]:
        return list({id(w): w for each in self.sums for w, _ in each.terms if w}.values())

    @cached_property
    def weight_poles(self) -> list[RationalFunction]:
        """The factors of the denominators of the weights, as the user wrote them."""
        field = self.field
        below = {str(w.denominator): w.field(w.denominator) for w in self._weights}
        product = common_denominator(field, (1 / field(each) for each in below.values()))
        return [factor for factor, _ in product.factors()]

    @property
    def lowest(self) -> int:
        """The deepest pole in ε that the sums are expected to have."""
        power = min((valuation(w, self.eps) for w in self._weights), default=0) if self.eps else 0
        return power - 2 * max(len(each.loops) for each in members_of(self.family).values())

    def _expected_terms(self, sampling: Sampling) -> float:
        """About how many terms the equations will have, judged by their degrees on one line."""
        field, count = self.field, len(self.field.variables)
        line = FunctionField(field.variables[:1], field.parameters)
        x = line(field.variables[0])
        images = {name: x * (2 * k + 1) + 3**k + 7 * k for k, name in enumerate(field.variables)}
        sums = tuple(_moved(each, images, line) for each in self.sums)
        _, system, rows = FlatFamily(
            self.family.substitute(images, line), sums, self.eps
        ).equations(sampling)
        # Without a fixed scale the polynomials are homogeneous, which is as one variable fewer.
        free = count - all(map(any, map(mass_dimensions, members_of(self.family).values())))

        def terms(entries: Iterable[RationalFunction]) -> float:
            sizes = ((len(e.numerator), int(e.numerator.degrees()[0])) for e in entries if e)
            return sum(size / (d + 1) * comb(d + free, free) for size, d in sizes)

        return count * terms(system.matrices[field.variables[0]].entries()) + terms(rows.entries())

    def equations(self, sampling: Sampling) -> FamilyEquations:
        """The one reduction that serves all points. Raises `LongEquationsError`."""
        sampling.report("the equations in all variables")
        field = self.field
        if len(field.variables) > 2 and self._expected_terms(sampling) > _MOST_TERMS:
            raise LongEquationsError(
                f"the equations in {len(field.variables)} variables would have millions of terms; "
                "--set some of the variables"
            )
        with reducer_of(self.family, sampling) as reducer:
            if not reducer.masters:
                none = PfaffianSystem(field, dict.fromkeys(field.variables, Matrix(field, [])), 0)
                return FamilyEquations((), none, Matrix.zeros(field, len(self.sums), 0))
            rows, masters = reducer.sums(self.sums).matrix(sampling), reducer.masters
            system = (
                reducer.system() if field.variables else PfaffianSystem(field, {}, len(masters))
            )
        kept = sorted(masters_reached(rows, system))
        matrices = {name: matrix.select(kept, kept) for name, matrix in system.matrices.items()}
        return FamilyEquations(
            tuple(masters[j] for j in kept),
            PfaffianSystem(field, matrices, len(kept)),
            rows.select(range(rows.height), kept),
        )

    def at(self, coordinates: RationalVector) -> SymbolValues:
        """A real point, as the plans of single points take it."""
        others = {name: EPS if name == self.eps else LINE.one for name in self.field.parameters}
        return dict(zip(self.field.variables, map(LINE, coordinates), strict=True)) | others


def _moved(
    total: IntegralSum, images: Mapping[str, RationalFunction], field: FunctionField
) -> Amplitude:
    """The sum with these values, and with its scalar products as they are."""
    if not total.terms:
        return Amplitude(())
    products = (name for name in total.field.symbols if "." in name)
    wide = FunctionField((*products, *field.variables), field.parameters)
    values = {name: wide(image) for name, image in images.items()}
    weights = {id(weight): weight for weight, _ in total.terms}
    weights = {key: weight.substitute(values, wide) for key, weight in weights.items()}
    return Amplitude(tuple((weights[id(weight)], nu) for weight, nu in total.terms))

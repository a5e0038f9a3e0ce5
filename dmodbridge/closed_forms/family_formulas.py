"""Sums of a family's integrals as formulas: the region, the prefactor, and the way to the rest."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.closed_forms.assembly import Assembly, names_in_series, rational_part
from dmodbridge.closed_forms.basis_sums import BasisSums, MemberForm
from dmodbridge.closed_forms.cut_families import cut_region, measure_powers, with_real_prefactor
from dmodbridge.closed_forms.default_points import usual_point
from dmodbridge.closed_forms.dlog_systems import singular_functions
from dmodbridge.closed_forms.expansions import PureParts, PureValue
from dmodbridge.closed_forms.factors import outer_factor
from dmodbridge.closed_forms.family_setting import FamilySetting, SumFunctions
from dmodbridge.closed_forms.member_sums import MemberSums
from dmodbridge.closed_forms.one_scale_sums import with_one_scale
from dmodbridge.closed_forms.physical_sheet import coefficients_of
from dmodbridge.closed_forms.real_points import RealPoint, generic_near
from dmodbridge.closed_forms.regions import stated_region
from dmodbridge.closed_forms.results import Solved
from dmodbridge.closed_forms.scales import leading_scale, masses_of, only_scale
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats.expressions import located
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.formulas import Formula
from dmodbridge.polylogs.recognition import RECOGNISED
from dmodbridge.polylogs.terms import ClosedForm


@dataclass(frozen=True)
class FamilyFormulas:
    """The formulas of `count` sums near a point, or in a usual region if none is `given`.

    `times` multiplies them, and has the `values` for its symbols. `form_of` gives a family's
    ε-form, or None if it is scaleless.
    """

    members: Sequence[MemberSums]
    count: int
    field: FunctionField
    order: int
    given: RealPoint | None
    times: Formula | None
    values: Mapping[str, RationalFunction]
    form_of: Callable[[FeynmanIntegral], MemberForm | None]
    sampling: Sampling
    taken: Collection[str]
    walls: Sequence[RationalFunction] = ()
    """Functions that bound the region, whatever the formulas are."""

    def results(self, with_symbol: bool) -> Iterator[Solved]:
        """The result, and then if there is one, a second that rests on no boundary conditions."""
        if not self.members[0].family.cuts:
            return self._results(with_symbol)
        region = cut_region([member.family for member in self.members], self.given)
        kept = [m for m, is_open in zip(self.members, region.are_open, strict=True) if is_open]
        inside = replace(self, given=region.near, walls=region.walls)
        found = replace(inside, members=kept)._results(with_symbol) if kept else [inside._zeros()]
        return (with_real_prefactor(replace(s, notes=(*region.notes, *s.notes))) for s in found)

    def _zeros(self) -> Solved:
        near, (parameter,) = (
            self._generic(self.given or {}, []),
            self.members[0].family.field.parameters,
        )
        zeros = tuple({self.order: ClosedForm.of(0)} for _ in range(self.count))
        with working_precision(256):
            region = stated_region(self.walls, {}, self.field, near)
        return Solved(self.field, parameter, ClosedForm.of(1), zeros, dict(near), region)

    def _results(self, with_symbol: bool) -> Iterator[Solved]:
        families = [member.family for member in self.members]
        field, coefficients = families[0].field, [c for f in families for c in coefficients_of(f)]
        near = self.given or usual_point(
            dict.fromkeys(coefficients), field.variables, masses_of(families)
        )
        if (scale := only_scale(families, near)) is not None:
            near = self._generic(near, [scale])
            setting = self._setting(near, only_scale(families, near))
            yield self._solved(setting, with_one_scale(setting), with_symbol)
            return
        forms = list(map(self.form_of, families))
        walls = [
            w for form in filter(None, forms) for w in singular_functions([*form.residues], field)
        ]
        near = self._generic(near, walls)
        setting = self._setting(near, leading_scale(families, near))
        sums = BasisSums(setting, forms)
        for uses_conditions in (False,) if families[0].cuts else (True, False):
            yield self._solved(setting, sums.functions(uses_conditions), with_symbol)

    @property
    def _radicands(self) -> list[RationalFunction]:
        return [r for member in self.members for part in member.parts for r in part.radicands]

    def _generic(self, near: RealPoint, walls: Sequence[RationalFunction]) -> RealPoint:
        """The point with a value for every symbol but ε, off the walls and the weights' roots."""
        (parameter,) = self.members[0].family.field.parameters
        others = {name: Fraction(1) for name in self.field.symbols if name != parameter}
        point = {name: near.get(name, value) for name, value in others.items()}
        return generic_near(point, [*walls, *self.walls, *self._radicands])

    def _setting(self, near: RealPoint, scale: RationalFunction | None) -> FamilySetting:
        first = self.members[0]
        slope, (parameter,) = len(first.family.loops) * first.speed, first.family.field.parameters
        place = self.field, parameter, near
        measure, size = measure_powers(first.family, first.speed), scale and self.field(scale)
        with located("--times"):
            outer = outer_factor(self.times, self.values, *place, slope, size, -slope, measure)
        sums = self.members, self.count, self.field, self.order - outer.shift
        return FamilySetting(*sums, near, scale, outer, self.sampling, self.taken)

    def _solved(self, setting: FamilySetting, found: SumFunctions, with_symbol: bool) -> Solved:
        speed, outer = self.members[0].speed, setting.outer

        def parts(value: PureValue, series: Sequence[ClosedForm]) -> list[PureParts]:
            return found.expansions.pure_parts(lambda n, row: value(n, row) * speed**n, series)

        formulas, symbols = parts(found.values, found.outer_series), None
        if with_symbol:
            symbols = parts(found.symbols(), [*map(rational_part, found.outer_series)])
        place = self.field, setting.parameter, setting.order, setting.near
        walls = [*self._radicands, *filter(None, [setting.scale]), *outer.region, *found.walls]
        walls += self.walls
        solved = Assembly(*place, found.path, found.letters, setting.kinematics.variables).solved(
            formulas, symbols, walls, outer.prefactor * found.factor
        )
        used = names_in_series(solved)
        named = {name: digits for name, digits in found.named.items() if name in used}
        notes = (*[RECOGNISED] * found.is_recognised, *solved.notes)
        return replace(solved, constants=named, notes=notes)

"""A family's canonical basis, as the search for formulas needs it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from flint import acb, arb

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.closed_forms.cut_families import without_measure
from dmodbridge.closed_forms.dlog_systems import DlogSystem
from dmodbridge.closed_forms.physical_sheet import SectorCoefficients, coefficients_of
from dmodbridge.closed_forms.real_points import PrincipalRoot, RealPoint
from dmodbridge.euler.integrals import Summands
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import sector_of
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import EPS, LINE
from dmodbridge.values import laurent
from dmodbridge.values.anchors import without_anchors
from dmodbridge.values.plans import family_plan
from dmodbridge.values.samples import samples_of

BallSeries = dict[int, acb]
"""The coefficient of each power of ε. One that is missing is 0."""


def times_exponential(series: Mapping[int, acb], slope: acb, order: int) -> BallSeries:
    """The series times exp(slope·ε), through ε^order."""
    return {
        n: sum(
            (c * slope ** (n - k) / arb.fac_ui(n - k) for k, c in series.items() if k <= n), acb(0)
        )
        for n in range(min(series, default=order + 1), order + 1)
    }


@dataclass(frozen=True)
class FamilyBasis:
    """The elements rootsᵢ·sumsᵢ, with e^(γε) for each loop. The dimension is a number minus 2ε.

    A cut family's elements are taken without the measure of its phase space.
    """

    family: FeynmanIntegral
    sums: Sequence[Summands]
    roots: Sequence[PrincipalRoot]
    system: DlogSystem

    @property
    def parameter(self) -> str:
        return min(self.family.dimension.free_symbols())

    @property
    def dimension(self) -> int:
        """The dimension at ε = 0."""
        return int(self.family.dimension.substitute({self.parameter: 0}).as_fraction())

    @cached_property
    def coefficients(self) -> SectorCoefficients:
        return coefficients_of(self.family)

    @cached_property
    def sectors(self) -> list[int]:
        """For each element, all lines that its integrals divide by."""
        return [reduce(or_, map(sector_of, each)) for each in self.sums]

    def evaluated(
        self, numbers: Sequence[int], point: RealPoint, order: int, digits: int, sampling: Sampling
    ) -> list[BallSeries]:
        """Some of the sums at a point, by the method of `evaluate`."""
        terms = [[(w, nu) for nu, w in self.sums[k].items()] for k in numbers]
        place: dict[str, RationalFunction] = {name: LINE(x) for name, x in point.items()}
        sampling = without_anchors(sampling)
        plan = family_plan(self.family, [terms], [{**place, self.parameter: EPS}], sampling)
        label = repr((self.family.file_entries(), terms, sorted(point.items())))
        chain = without_measure(plan.chain, self.family)
        with samples_of(chain, sampling, f"boundary {label}") as samples:
            fit = laurent.fitted(samples, plan.shape, order, digits)
        with working_precision(4 * digits + 64):
            rows = (dict(enumerate(row, fit.lowest)) for row in fit.coefficients)
            slope = acb(arb.const_euler() * len(self.family.loops))
            return [times_exponential(row, slope, order) for row in rows]

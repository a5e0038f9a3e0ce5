"""The equations of a family along any straight line, from identities that are learned only once.

The direction of the line enters as further symbols, in the weights of the derivatives. So a new
line needs no elimination, but only a reconstruction in its own coordinate.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.integrals import Summands, accumulate, numbered_names
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.reducer import Reducer
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.coordinates import Coordinates, stacked_system
from dmodbridge.modular.memory import Weighed
from dmodbridge.modular.points import random_points
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.sampling import Sampling, Unlucky
from dmodbridge.modular.univariate import over_common_denominator


class DirectionalEquations(Weighed):
    """For a family whose variables all move along the line, and some of its integrals."""

    def __init__(
        self, family: FeynmanIntegral, integrals: Sequence[IntegerVector], sampling: Sampling
    ) -> None:
        self._field = field = family.field
        speeds = numbered_names("v", len(field.variables), field.symbols)
        wider = FunctionField(field.variables, (*field.parameters, *speeds))
        reducer = Reducer(family.in_field(wider, {}), sampling)
        #: They have an index for each of `lines`.
        self.masters, self.lines = reducer.masters, family.momenta.propagators
        if not self.masters:
            raise UnsettledError("the family has no master")
        basis, slopes = reducer.elements(), list[Summands]()
        for element in basis:
            slopes.append(total := Summands())
            for speed, slope in zip(speeds, reducer.relations.derivatives([element]), strict=True):
                for indices, weight in slope.items():
                    accumulate(total, indices, weight * wider(speed))
        targets = [*slopes, *reducer.elements(integrals)]
        self._box = reducer.relations.coordinates(basis, targets, reducer.needs_symmetries())

    def footprint(self) -> int:
        return self._box.replay.program.footprint()

    def along(
        self, line: Sequence[RationalFunction], sampling: Sampling
    ) -> tuple[PfaffianSystem, Matrix]:
        """The system of the masters, and the integrals as rows in them.

        `line` has a linear function of one new variable for each of the family's. Raises
        `UnsettledError` if it lies where the learned elimination divides by zero.
        """
        field, rank = line[0].field, len(self.masters)
        box = self._on(line, list(map(field, self._field.parameters)))
        rows = box.matrix(field, rank, sampling, "")
        return stacked_system(rows.select(range(rank))), rows.select(range(rank, rows.height))

    def work_along(self, line: Sequence[RationalFunction]) -> float:
        """The entries of that system times the square of their degree, found at one value of ε."""
        field = FunctionField(line[0].field.variables)
        values, prime = next(random_points(FunctionField(self._field.parameters), "work"))
        box = self._on(list(map(field, line)), list(map(field, values)))
        try:
            with Sampler(box, Sampling(), None) as sampler:
                entries, below = over_common_denominator(sampler, prime)
        except Unlucky:
            return inf
        return len(entries) * below.degree() ** 2

    def _on(
        self, line: Sequence[RationalFunction], parameters: Sequence[RationalFunction]
    ) -> Coordinates:
        return self._box.composed([*line, *parameters, *(x.diff(0) for x in line)])

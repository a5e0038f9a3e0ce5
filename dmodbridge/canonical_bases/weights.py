"""The weights, free of ε, with which some sums of integrals add up to another."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from flint import nmod_mat

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.matrices import pivot_columns
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.reconstruction import reconstruct_packed
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Sampling
from dmodbridge.modular.scaling import reconstruct_scaled

_VALUES_OF_EPSILON = 20


class WeightBox:
    """The weights, free of ε, with which the other targets of `box` add up to the last.

    The `ignored` columns need not match.


    As a black box, it gives the first `count` weights at values of the symbols but ε.
    """

    def __init__(
        self,
        box: Coordinates,
        ignored: Collection[int],
        field: FunctionField,
        parameter: str,
        count: int,
    ):
        self._box, self._field, self._count = box, field, count
        self._symbols, self._place = field.without([parameter]), field.index(parameter)
        places, targets = box.places(), range(len(box.replay.supports))
        columns = sorted({column for _, column in places} - set(ignored))
        rng = seeded("weights")
        self._values = [rng.getrandbits(45) for _ in range(_VALUES_OF_EPSILON)]
        #: Each equation has a value of ε, by its number, and a function for each target.
        self._equations = [
            (step, [places.get((target, column), -1) for target in targets])
            for step in range(_VALUES_OF_EPSILON)
            for column in columns
        ]

    def exactly(self, seed: int) -> list[RationalFunction] | None:
        """The exact weights, or None if there are none or several sets of them."""
        prime, rng, symbols = (
            next(random_primes("weights", seed)),
            seeded("weights", seed),
            self._symbols,
        )
        [matrix] = self._matrices([tuple(rng.randrange(prime) for _ in symbols.symbols)], prime)
        if matrix is None or pivot_columns(matrix) != list(range(matrix.ncols() - 1)):
            return None
        self._equations = [self._equations[k] for k in pivot_columns(matrix.transpose())]
        self._values = self._values[: self._equations[-1][0] + 1]
        scaling = [w for k, w in enumerate(self._box.weights) if k != self._place]
        found = reconstruct_scaled(self, symbols.ring, scaling, Sampling(seed), "")
        found = found or reconstruct_packed(self, symbols.ring, Sampling(seed), None)
        return [self._field(RationalFunction(symbols, *each.polynomials())) for each in found]

    def __call__(self, points: Sequence[SamplePoint], prime: int, /) -> list[list[int] | None]:
        return [None if m is None else self._solved(m) for m in self._matrices(points, prime)]

    def _solved(self, matrix: nmod_mat) -> list[int] | None:
        reduced, last = matrix.rref()[0], matrix.nrows()
        if not reduced[last - 1, last - 1]:
            return None
        return [int(reduced[k, last]) for k in range(self._count)]

    def _matrices(self, points: Sequence[SamplePoint], prime: int) -> list[nmod_mat | None]:
        place, steps, found = self._place, len(self._values), list[nmod_mat | None]()
        whole = [(*p[:place], eps, *p[place:]) for p in points for eps in self._values]
        samples = list(self._box(whole, prime))
        for start in range(0, len(samples), steps):
            values = [[*each, 0] for each in samples[start : start + steps] if each is not None]
            rows = ([values[step][k] for k in numbers] for step, numbers in self._equations)
            found.append(nmod_mat(list(rows), prime) if len(values) == steps else None)
        return found

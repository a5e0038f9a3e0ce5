"""An integral's GKZ ideal at a random point, as the drivers in integrals.rr take it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import comb

from flint import fmpz

from dmodbridge.algebra import Matrix, Operator, RationalFunction
from dmodbridge.engines.asir.script import vector, weyl_script
from dmodbridge.engines.routes import Context
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import UnsupportedError
from dmodbridge.euler.embedding import Embedding, embed
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.modular.primes import seeded

_USUAL_TIMEOUT = 60


def require_affordable(integral: EulerIntegral, order: int, context: Context) -> None:
    """Decline if derivatives up to this order would take far longer than the time allowed."""
    free = len(integral.terms) - integral.configuration.rank
    # mt_mm's matrices are dense, with a column for each monomial in the derivatives.
    seconds = round((comb(free + order, order) / 500) ** 3)
    if seconds > max(context.timeout or 0, _USUAL_TIMEOUT):
        raise UnsupportedError(
            f"mt_mm would need about {seconds:,} s for a GKZ ideal in {free} variables; "
            "raise --timeout above that to try"
        )


def random_point(symbols: Sequence[str], seed: int) -> dict[str, Fraction]:
    """Values with distinct primes as denominators, so that no simple combination is an integer."""
    random = seeded("asir", seed)
    primes = (n for n in count(random.randrange(2**13, 2**14)) if fmpz(n).is_prime())
    return {
        name: Fraction(random.randrange(2**10, below), below)
        for name, below in zip(symbols, primes, strict=False)
    }


@dataclass(frozen=True)
class GKZPoint:
    integral: EulerIntegral
    values: dict[str, Fraction]
    embedding: Embedding

    @classmethod
    def of(
        cls,
        integral: EulerIntegral,
        basis: Sequence[RationalFunction | Operator],
        values: dict[str, Fraction],
    ) -> GKZPoint:
        try:
            return cls(integral, values, embed(integral, basis, values))
        except ZeroDivisionError:
            raise UnsupportedError("the random point is a pole; change --seed") from None

    @property
    def targets(self) -> list[Operator]:
        """The basis, and then its derivatives by each variable."""
        slopes = self.embedding.derivatives.values()
        return [*self.embedding.basis, *(slope for group in slopes for slope in group)]

    def rank_script(self) -> str:
        return self._script("dmb_integral_rank")

    def macaulay_script(self, rank: int) -> str:
        """Only the basis and the Macaulay matrix, which is the part that the paper times."""
        return self._script("dmb_integral_macaulay", *self._directions(), str(rank))

    def pfaffian_script(self) -> str:
        texts, rank = list(map(self._at_point, self.targets)), len(self.embedding.basis)
        lists = (vector(part, ",\n   ") for part in (texts[:rank], texts[rank:]))
        return self._script("dmb_integral_pfaffian", *self._directions(), *lists)

    def _script(self, function: str, *arguments: str) -> str:
        ideal, point = self.embedding.ideal, self.embedding.point
        place = vector(point[name].as_fraction() for name in ideal.field.variables)
        return weyl_script(ideal, function, place, *arguments, driver="integrals.rr")

    def _directions(self) -> tuple[str, str]:
        """How the integral's variables move the point, in echelon form, and the pivots' names.

        Derivatives in other directions would need a Macaulay matrix of a higher degree.
        """
        field, names = self.embedding.ideal.field, self.embedding.system.field.variables
        coefficients = dict(zip(names, self.integral.terms.values(), strict=True))
        # Late variables are preferred for the basis, so the pivots should be late ones too.
        rows = [
            [coefficients[name].diff(v).substitute(self.values) for name in field.variables[::-1]]
            for v in self.integral.field.variables
        ]
        if not any(map(any, rows)):
            # mt_mm needs some direction.
            rows = [[self.integral.field.one] * len(field.variables)]
        reduced, pivots = Matrix(self.integral.field, rows).rref()
        axes = vector(Wire(field).variables[-1 - pivot] for pivot in pivots)
        directions = reduced.rows[: len(pivots)]
        return axes, vector(vector(e.as_fraction() for e in row[::-1]) for row in directions)

    def _at_point(self, target: Operator) -> str:
        field, point = self.embedding.ideal.field, self.embedding.point
        terms = (
            f"({value.substitute(point).as_fraction()})*"
            + Wire(field).operator(Operator(field, {orders: 1}))
            for orders, value in sorted(target.terms.items())
        )
        return " + ".join(terms) or "0"

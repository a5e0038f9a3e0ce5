"""The side on which the i0 passes a wall, from a linear deformation of the contour.

Let F have the coefficient c of the monomial m. Move the point by i·η·δ, turn each Feynman parameter
by the angle η·θ, and turn all of F by η·λ. Then c gains i·η·(∇c·δ + c·(λ + m·θ)). If that is in
the lower half-plane for every monomial, the integral near the point is the boundary value of one
analytic function, from the direction δ. Linear programming finds such a δ or shows there is none.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpq, fmpq_poly

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.values.many_points.polynomials import NOUGHT, ExactPoint, PointPolynomial, roots_of
from dmodbridge.values.positivity import dot, shortest

_ONE = fmpq(1)


class Deformations:
    """The coefficients of F in some families, signed so that the i0 lowers them all.

    `images` gives the families' symbols as variables of `field`.
    """

    def __init__(
        self,
        members: Sequence[FeynmanIntegral],
        field: FunctionField,
        images: Mapping[str, RationalFunction],
    ) -> None:
        places: dict[RationalFunction, int] = {}
        self._monomials: list[list[tuple[tuple[int, ...], int]]] = []
        #: False if the lines have no common i0, as when some are cut. No wall is crossed then.
        self.exist = True
        for member in members:
            prescriptions, loops = Prescriptions(member), len(member.loops)
            self.exist &= not member.cuts and prescriptions.senses in ({1}, {-1})
            sign = min(prescriptions.senses, default=1) ** loops or 1
            second = ((m, c) for m, c in prescriptions.terms.items() if sum(m) > loops)
            terms = ((m, sign * c.substitute(images, field)) for m, c in second)
            self._monomials.append([(m, places.setdefault(c, len(places))) for m, c in terms])
        self.coefficients = list(places)
        self._quotients = [
            (PointPolynomial(field(c.numerator)), PointPolynomial(field(c.denominator)))
            for c in places
        ]

    def direction(self, points: Sequence[ExactPoint]) -> list[fmpq] | None:
        """A δ that serves at all of some real points close together, or None if none is found."""
        try:
            jets = [self._jets(point) for point in points] if self.exist else []
        except ZeroDivisionError:
            return None
        # Mostly the Feynman parameters need not turn, which leaves a far smaller program.
        for turns in (False, True) if jets and jets[0] else ():
            first, *others = map(self._full_rows, jets) if turns else jets
            found = shortest([[-x for x in row] for row in first], [_ONE] * len(first))
            if found and all(2 * dot(row, found) < -1 for rows in others for row in rows):
                return found[: len(points[0].re)]
        return None

    def _jets(self, point: ExactPoint) -> list[list[fmpq]]:
        """The gradient of each coefficient, followed by its value."""
        found = []
        for above, below in self._quotients:
            value = above.at(point)[0] / (divisor := below.at(point)[0])
            slopes = zip(above.gradient_at(point), below.gradient_at(point), strict=True)
            found.append([*((a - value * b) / divisor for a, b in slopes), value])
        return found

    def _full_rows(self, jets: list[list[fmpq]]) -> list[list[fmpq]]:
        """Each family has its own θ. F is homogeneous, so θ does the work of λ too."""
        widths = [len(own[0][0]) if own else 0 for own in self._monomials]
        return [
            [
                *jets[k][:-1],
                *[NOUGHT] * sum(widths[:n]),
                *(jets[k][-1] * power for power in m),
                *[NOUGHT] * sum(widths[n + 1 :]),
            ]
            for n, own in enumerate(self._monomials)
            for m, k in own
        ]

    def is_euclidean(self, point: ExactPoint) -> bool:
        """Whether all coefficients are positive at the point."""
        values = (above.at(point)[0] * below.at(point)[0] for above, below in self._quotients)
        return point.is_real and all(value > 0 for value in values)

    def stay_below(self, start: ExactPoint, end: ExactPoint) -> bool:
        """Whether no coefficient gets a positive imaginary part on a complex segment."""
        return self.exist and all(
            _is_nowhere_positive(above.along(start, end) * below.along(start, end).conjugate())
            for above, below in self._quotients
        )


def _is_nowhere_positive(polynomial: Gaussian) -> bool:
    """For the imaginary part, between 0 and 1. A zero inside counts as a change of sign."""
    part = polynomial.im
    if any(part(x) > 0 for x in (NOUGHT, _ONE / 2, _ONE)):
        return False
    if part.degree() <= 1:
        return True
    for end in (0, 1):
        while not part(end):
            part //= fmpq_poly([-end, 1])
    return all(x.real < 0 or x.real > 1 for x, _ in roots_of(part) if x.imag.is_zero())

"""The exponents of a simple pole, which an ε-form needs to be n + m·ε with whole n."""

from __future__ import annotations

from fractions import Fraction

from dmodbridge.algebra.extensions import shifted
from dmodbridge.connections.spectrum import Conjugates
from dmodbridge.epsilon.obstacles import Obstacle, misshapen
from dmodbridge.epsilon.poles import Roots


def offset_of(roots: Conjugates, place: Roots, parameter: str) -> Fraction:
    """The n of n + m·ε. Raises `Obstacle` for exponents of another shape.

    The name of the parameter is empty for a system without ε.
    """
    field = place.field
    if not parameter:
        if roots.degree == 1 and roots.mean.is_constant():
            return roots.mean.as_fraction()
        raise Obstacle("an exponent at {points} is no rational number", (place.vanishing,))
    eps = field(parameter)
    offset = roots.mean - eps * roots.mean.diff(parameter)
    if offset.is_constant():
        centred = shifted(roots.lower, -offset)
        slopes = (number / eps ** (roots.degree - k) for k, number in enumerate(centred))
        if not any(parameter in slope.free_symbols() for slope in slopes):
            return offset.as_fraction()
    shown = f"the exponent {roots.mean}" if roots.degree == 1 else "an algebraic exponent"
    raise misshapen(shown, place.vanishing)

"""Propagators as physicists write them: a square, and the rest."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.notation import TEXT, Notation, Printable


def completed_square(
    propagator: RationalFunction,
) -> tuple[RationalFunction, RationalFunction, RationalFunction] | None:
    """A weight w, a momentum q and a rest r with propagator = w·q² + r, if it holds a square."""
    for name in propagator.field.variables:
        if weight := propagator.diff(name).diff(name) / 2:
            momentum = propagator.diff(name) / (2 * weight)
            return weight, momentum, propagator - weight * momentum**2
    return None


@dataclass(frozen=True, repr=False)
class Squared(Printable):
    """A propagator that prints as a square and a rest.

    >>> from dmodbridge import load
    >>> list(map(Squared, load("examples/feynman_sunrise.toml").propagators[1:]))
    [k2^2 - z2, (k1 + k2 + p)^2 - z3]
    """

    propagator: RationalFunction

    def render(self, notation: Notation) -> str:
        is_shorter = len(self._as_square(TEXT)) <= len(str(self.propagator))
        return self._as_square(notation) if is_shorter else self.propagator.render(notation)

    def _as_square(self, notation: Notation) -> str:
        if (parts := completed_square(self.propagator)) is None:
            return self.propagator.render(notation)
        weight, momentum, rest = parts
        square = notation.power(notation.group(momentum.render(notation)), "2")
        terms = [weight.render_product(notation, [square])]
        return notation.sum(terms + [rest.render(notation)] * bool(rest))

    def to_sympy(self) -> Any:
        return self.propagator.to_sympy()

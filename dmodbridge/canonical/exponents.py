"""The exponents of a simple pole, which an ε-form needs to be n + m·ε with whole n."""

from __future__ import annotations

from fractions import Fraction

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.canonical.obstacles import misshapen
from dmodbridge.canonical.places import Roots, degree
from dmodbridge.connections.spectrum import Conjugates, plus_scalar


def eigenvalues(residue: Matrix, place: Roots) -> list[Conjugates]:
    """Those at all the roots, each once."""
    field = residue.field
    name = field.fresh_name("s")
    wider = FunctionField((name,), field.symbols)
    polynomial = wider.zero
    for number in _characteristic(residue, place):
        polynomial = polynomial * wider(name) + wider(number)
    if field.variables[0] in polynomial.free_symbols():
        variable = wider.ring.names()[1]
        polynomial = wider(
            polynomial.numerator.resultant(wider(place.vanishing).numerator, variable)
        )
    found = []
    for factor, _ in polynomial.factors():
        if name in factor.free_symbols():
            terms = {power: field(number) for (power,), number in factor.coefficients().items()}
            top = degree(factor.numerator)
            lower = (terms.get(k, field.zero) / terms[top] for k in range(top))
            found.append(Conjugates(tuple(lower)))
    return found


def _characteristic(matrix: Matrix, place: Roots) -> list[RationalFunction]:
    """Coefficients from the leading 1 down, by Faddeev and LeVerrier, up to factors s but one."""
    field, size = matrix.field, matrix.height
    found, power = [field.one], matrix
    for k in range(1, size + 1):
        found.append(-sum((power[i, i] for i in range(size)), field.zero) / k)
        if k == size or power.is_zero():
            break
        power = place.product(matrix, plus_scalar(power, found[-1]))
    return found


def offset_of(roots: Conjugates, place: Roots, parameter: str) -> Fraction:
    """The n of n + m·ε. Raises `Obstacle` for exponents of another shape."""
    field = place.field
    eps = field(parameter)
    offset = roots.mean - eps * roots.mean.diff(parameter)
    if offset.is_constant():
        centred = [*roots.lower, field.one]
        for start in range(roots.degree):
            for k in reversed(range(start, roots.degree)):
                centred[k] += offset * centred[k + 1]
        slopes = (number / eps ** (roots.degree - k) for k, number in enumerate(centred))
        if not any(parameter in slope.free_symbols() for slope in slopes):
            return offset.as_fraction()
    shown = f"the exponent {roots.mean}" if roots.degree == 1 else "an algebraic exponent"
    raise misshapen(shown, place.vanishing)

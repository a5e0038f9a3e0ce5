"""From equations such as x = y + 1 or x² + 1 = 0 to hyperplanes, one inside the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.extensions import (
    Monic,
    adjoined,
    bound_symbols,
    irreducible_factors,
    plain,
    polynomials_of,
    with_roots,
)
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.connections.hyperplanes import Hyperplane, Subspace
from dmodbridge.errors import InputError
from dmodbridge.formats.documents import brief


def subspace_from(whole: FunctionField, planes: tuple[Hyperplane, ...]) -> Subspace:
    """The hyperplanes in turn, each over a field that has the roots of all."""
    if not planes or not (last := planes[-1].field).roots:
        return Subspace(whole, planes)
    wider = [with_roots(plane.field, last) for plane in planes]
    lifted = (
        replace(plane, field=field, value=None if plane.value is None else field(plane.value))
        for plane, field in zip(planes, wider, strict=True)
    )
    return Subspace(wider[0], tuple(lifted))


def field_left_by(plane: Hyperplane) -> FunctionField:
    for polynomial in polynomials_of(plane.field).values():
        if plane.variable in polynomial.free_symbols():
            raise InputError(
                f"an earlier root depends on {plane.variable}, so give this equation first"
            )
    return plane.remaining


def plane_at_infinity(named: RationalFunction, field: FunctionField) -> Hyperplane:
    for name in field.variables:
        if named == named.field(name):
            return Hyperplane(field, name, None)
    raise InputError("only a variable that is still free can go to infinity")


def equation_inside(equation: RationalFunction, planes: Sequence[Hyperplane]) -> RationalFunction:
    if not equation.is_polynomial():
        raise InputError("both sides must be polynomials in the variables")
    for plane in planes:
        if plane.value is None and plane.variable in equation.free_symbols():
            raise InputError(f"{plane.variable} has already gone to infinity")
        equation = equation.substitute({plane.variable: plane.value or 0}, plane.remaining)
    return equation.field(equation.numerator)


def flat_plane(equation: RationalFunction, preferred: frozenset[str]) -> Hyperplane | None:
    field = equation.field
    variables = set(field.variables)
    if not equation.free_symbols() & variables:
        if equation.free_symbols() & set(field.roots) and bound_symbols(field) & variables:
            raise InputError("it fixes what an earlier root depends on, so give it first")
        raise InputError("it already holds" if not equation else "it leaves no variable to fix")
    for name in sorted(field.variables, key=lambda name: name not in preferred):
        parts = powers_of(equation, name)
        if len(parts) == 2 and not parts[1].free_symbols() & variables:
            return Hyperplane(field, name, -parts[0] / parts[1])
    return None


def curved_plane(
    equation: RationalFunction,
    preferred: frozenset[str],
    earlier: Sequence[Hyperplane],
    names: Sequence[str],
) -> Hyperplane:
    """The zeros of an irreducible polynomial, as values of the variable of least degree.

    A new root gets none of the `names`.
    """
    field = equation.field
    present = (name for name in field.variables if name in equation.free_symbols())
    name = min(present, key=lambda name: (len(powers_of(equation, name)), name not in preferred))
    *rest, top = powers_of(equation, name)
    lower = tuple(part / top for part in rest)
    _require_irreducible(equation, name, lower, earlier)
    if len(lower) == 1:
        return Hyperplane(field, name, -lower[0])
    taken = FunctionField((*names, *field.roots))
    root = taken.fresh_name(f"{name}_0" if name[-1].isdigit() else f"{name}0")
    wider = adjoined(field, root, lower)
    return Hyperplane(wider, name, wider(root), root)


def _require_irreducible(
    equation: RationalFunction, name: str, lower: Monic, earlier: Sequence[Hyperplane]
) -> None:
    field, x = equation.field, equation.field(name)
    factors = [pair for pair in equation.factors() if pair[0].free_symbols() & {*field.variables}]
    if field.roots and [power for _, power in factors] == [1]:
        factors = [
            (x ** len(factor) + sum(c * x**k for k, c in enumerate(factor)), power)
            for factor, power in irreducible_factors(lower).items()
        ]
    if len(factors) > 1 or factors[0][1] > 1:
        # Users know an earlier root by the name of its variable.
        known = plain(with_roots(earlier[0].field, field)) if earlier else field
        back = {plane.root: known(plane.variable) for plane in earlier if plane.root}
        names = ", ".join(brief(factor.substitute(back, known)) for factor, _ in factors)
        raise InputError(f"the polynomial is not irreducible; choose a factor: {names}")

"""Notes on how a family's lines were understood, where a user may have meant something else."""

from __future__ import annotations

from collections.abc import Iterator

from dmodbridge.algebra import RationalFunction
from dmodbridge.feynman.kinematics import MissingProductError, quadratic_form
from dmodbridge.feynman.prescriptions import Prescriptions, pinch_cause
from dmodbridge.feynman.propagators import SIGNS, FeynmanIntegral
from dmodbridge.feynman.squares import Squared, completed_square


def i0_notes(family: FeynmanIntegral) -> Iterator[str]:
    """On prescriptions that differ though none was stated, and on lines that pinch."""
    prescriptions = Prescriptions(family)
    signs = {j: prescriptions.signs[j] for j in family.denominators if j not in family.cuts}
    if family.i0 is None and len({*signs.values()}) > 1:
        listed = "; ".join(
            f"{Squared(family.propagators[j])} {SIGNS[sign]} i0" for j, sign in signs.items()
        )
        yield (
            f"warning: the lines have different prescriptions, which were not stated: {listed}. "
            'State them in [feynman], with i0 = "+", "-" or a list with a sign for each propagator'
        )
    for lines in prescriptions.pinches if family.has_integer_indices else ():
        cause = pinch_cause([j + 1 for j in lines])
        yield f"{cause}; so no integral divides by all of them, and they have no partial fraction"


def squared_mass(family: FeynmanIntegral, line: RationalFunction) -> RationalFunction | None:
    """The m² of a multiple of q² − m², and None for a line of another kind."""
    if (parts := completed_square(line)) is None:
        return None
    weight, momentum, rest = parts
    loops = len(family.loops)
    terms, constant = quadratic_form(rest, family.field)
    if not momentum.free_symbols() & {*family.loops} or any(a < loops for a, _ in terms):
        return None
    try:
        outer = family.products.value({(a - loops, b - loops): c for (a, b), c in terms.items()})
    except MissingProductError:
        return None
    return -(constant + outer) / family.field(weight)

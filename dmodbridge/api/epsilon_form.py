"""The ε-form."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from dmodbridge.api.arguments import Expression, Integrals
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.epsilon_form import EpsilonForm


def epsilon_form(
    problem: ProblemLike,
    *,
    parameter: Expression | None = None,
    forms: bool = False,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> EpsilonForm:
    """A gauge F = G·F′ with dF′ = ε·Σ residuesₖ·dlog(lettersₖ)·F′, where ε is `parameter`.

    >>> from dmodbridge import ideal
    >>> epsilon_form(ideal("theta_x^2 - x*(theta_x + eps)*(theta_x + 2*eps)", "x", "eps")).letters
    (x, x - 1)
    """
    return compute(
        "epsilon-form",
        problem,
        parameter=parameter,
        forms=forms,
        masters=masters,
        no_symmetries=no_symmetries,
        **common,
    )

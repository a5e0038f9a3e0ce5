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
    roots: bool = False,
    from_system: bool = False,
    **common: Unpack[Common],
) -> EpsilonForm:
    """Find a canonical basis F′, which obeys dF′ = ε·Σ Mₖ·dlog(Lₖ)·F′ with constant matrices Mₖ.

    The old basis is F = G·F′ for a matrix G, the gauge. The Lₖ are the letters.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        parameter: The name of ε. The default is `eps`, or else `ε`, `epsilon` or `ep`. For a
            system in the dimension d, pass `change="d=4-2*eps"`.
        forms: In one variable: whether to allow one-forms that are no dlog over Q, such as
            dx/(x² + 1), or with `roots` dx/√(x³ − x).
        masters: For a family: the old basis F, as for `reduce`. The default is "auto" if the family
            lists no masters and gives `delta` no value.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        roots: Whether to allow square roots. A system without ε then gets a dlog form.
        from_system: For a family: whether to transform the system of its masters. That is slower,
            and gives a long basis that is fixed only up to a factor in ε.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `EpsilonForm` with the `gauge`, the new `basis`, the `letters` and their `residues`,
        and the radicand of each of the `roots`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If there is no ε-form. It is an `UnsettledError` if that is not proven.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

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
        roots=roots,
        from_system=from_system,
        **common,
    )

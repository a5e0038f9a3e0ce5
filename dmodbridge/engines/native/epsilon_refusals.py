"""The message that says why there is no ε-form, and what may help."""

from __future__ import annotations

from collections.abc import Callable

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.engines.routes import Context
from dmodbridge.epsilon.block_by_block import FormSearch
from dmodbridge.epsilon.obstacles import Obstacle, listed
from dmodbridge.epsilon.rationalising import advice, is_worth_trying
from dmodbridge.errors import NoAnswerError, UnsettledError
from dmodbridge.formats.documents import brief, to_text
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.epsilon_form import FORMS, ROOTS

_FORMS_HINT = f"{FORMS.flag} allows one-forms that are no dlog over Q"
_LONGEST_NAMES, _LONGEST_CHANGE = 120, 200


def refusal(
    obstacle: Obstacle,
    basis: Basis,
    search: FormSearch,
    context: Context,
    system: Callable[[], PfaffianSystem | None],
) -> NoAnswerError:
    """The error that explains an obstacle, and says what may help.

    `system` gives the system to try changes of variables on, or None if it is not at hand.
    """
    form = "ε-form" if search.parameter else "nilpotent dlog form"
    form = f"{form} with square roots" if search.roots else f"rational {form}"
    verdict = (
        f"there is no {form} (proven)" if obstacle.proven else f"no {form} was found (not proven)"
    )
    parts = [f"{verdict}: {_about_block(obstacle, basis, search.parameter)}"]
    if not search.roots and (obstacle.irrational or {*obstacle.ramified.values()} == {2}):
        parts.append(f"{ROOTS.flag} allows square roots")
    if obstacle.ramified and search.parameter and (given := system()) and is_worth_trying(given):
        context.progress("trying changes of variables", 0, None)
        parts += _advice(given, obstacle, basis, search)
    elif obstacle.irrational and not search.any_forms and _has_one_variable(obstacle):
        parts.append(_FORMS_HINT)
    return (NoAnswerError if obstacle.proven else UnsettledError)(". ".join(parts))


def _has_one_variable(obstacle: Obstacle) -> bool:
    return all(len(point.field.variables) == 1 for point in obstacle.points if point is not None)


def _about_block(obstacle: Obstacle, basis: Basis, parameter: str) -> str:
    elements = (basis[i] for i in obstacle.block)
    names = (f"j({','.join(map(str, e))})" if type(e) is tuple else to_text(e) for e in elements)
    numbers = brief(", ".join(str(i + 1) for i in obstacle.block))
    listing = brief(", ".join(names), _LONGEST_NAMES)
    block = f"row{'s' * (len(obstacle.block) > 1)} {numbers} ({listing})"
    return f"in the block of {block}, {obstacle.explained(parameter or 'ε')}"


def _advice(
    system: PfaffianSystem, obstacle: Obstacle, basis: Basis, search: FormSearch
) -> list[str]:
    found = advice(system, search)
    if found is None:
        if len(system.field.variables) > 1 or not obstacle.all_ramified:
            return []
        return [
            "No change of variables was found that makes all exponents whole. All blocks together "
            f"have fractions at {listed(obstacle.all_ramified)}; on a line, four such points are "
            "too many"
        ]
    text = ",".join(f"{name}={value}" for name, value in found.change.items()).replace(" ", "")
    if len(text) > _LONGEST_CHANGE:
        return []
    if found.remaining is None:
        return [f'Adding --change "{text}" gives one; that was tried']
    then = _about_block(found.remaining, basis, search.parameter)
    hint = [_FORMS_HINT] * (found.remaining.irrational and len(system.field.variables) == 1)
    return [f'Adding --change "{text}" makes the exponents whole, but then, {then}', *hint]

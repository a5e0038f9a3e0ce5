"""Which tasks take a system with square roots, and what becomes of roots that are tied."""

from __future__ import annotations

from dataclasses import replace

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.algebra.radicals import spelled_root
from dmodbridge.algebra.square_roots import free_field, root_relations
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.formats.documents import brief
from dmodbridge.formats.root_signs import spelled_ties, tied, usual_ties
from dmodbridge.tasks.questions import Question

# These can leave the sign between two roots open.
_TAKE_ANY_ROOTS = ("rank", "singular-locus", "pfaffian")
_NEED_A_FIELD = ("epsilon-form", "solve", "picard-fuchs")


def takes_roots(task: str) -> bool:
    return task in (*_TAKE_ANY_ROOTS, *_NEED_A_FIELD, "evaluate")


def with_settled_roots(question: Question) -> Question:
    """The question for a system that its task can take. A note names each sign that is chosen."""
    system, options = question.problem, question.options
    if not (isinstance(system, PfaffianSystem) and system.roots):
        return question
    if question.task == "evaluate" and "start" in options and "on" not in options:
        # The first point of the path decides the signs.
        return question
    if root_relations(system.roots):
        settled = _with_usual_signs(question, system)
    elif takes_roots(question.task) and question.task != "evaluate":
        return question
    else:
        settled = _about(question, tied(system, {}))
    if not settled.problem.field.roots or question.task in _NEED_A_FIELD:
        return settled
    if question.task in _TAKE_ANY_ROOTS:
        return question
    roots = brief(", ".join(map(spelled_root, system.roots.values())), 200)
    is_evaluation = question.task == "evaluate"
    what = "evaluate with --weight or --on, or without --from," if is_evaluation else question.task
    raise UnsupportedError(
        f"{what} cannot take square roots, but the matrices hold {roots}; "
        "a --change of variables that makes each radicand a square removes them"
    )


def _about(question: Question, system: PfaffianSystem) -> Question:
    declared = question.declared if system.roots else free_field(question.declared)
    return replace(question, problem=system, declared=declared, original=None)


def _with_usual_signs(question: Question, system: PfaffianSystem) -> Question:
    if (found := usual_ties(system)) is None:
        raise InputError("no signs of the square roots were found that make the system integrable")
    settled, ties, point = found
    where = f" at {point}; in another region a sign may differ" if point else ""
    note = (
        f"{'warning: ' * bool(point)}this takes {spelled_ties(system.field, ties)}, "
        f"as for the principal values{where}"
    )
    return _about(question, settled).noting(note)

"""A question for the kind of problem that a task or a route needs."""

from __future__ import annotations

from typing import assert_never

from dmodbridge.algebra import LeftIdeal, PfaffianSystem
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.functions.problem import Function
from dmodbridge.problems import Integral, WithOperators
from dmodbridge.tasks.questions import Question


def as_ideal(question: Question) -> Question:
    """For tasks on ideals: a GKZ system is its ideal, and an integral stands for its GKZ ideal.

    Matrices stand for the operators of a cyclic vector.
    """
    match problem := question.problem:
        case LeftIdeal():
            if not problem.field.variables:
                raise InputError(f"{question.task} needs a variable, but none is left")
            return question
        case PfaffianSystem():
            return _through_cyclic_vector(question, problem)
        case GKZSystem() | Function():
            return question.about(problem.ideal(), *problem.notes)
        case EulerIntegral() | FeynmanIntegral():
            ideal = problem.ideal()
            free = ", ".join(ideal.field.variables)
            note = f"this is about the integral's GKZ ideal, whose coefficients are free: {free}"
            return question.about(ideal, note)
        case FamilySet():
            raise needs_one_family(question.task, problem)
    assert_never(problem)


def require_integrable(system: PfaffianSystem) -> None:
    """Refuse matrices that do not fit together, as tested at a random point."""
    from dmodbridge.modular.integrability import non_integrable_pair_at_random

    if pair := non_integrable_pair_at_random(system, 0):
        raise InputError(f"the system is not integrable: see the matrices of {' and '.join(pair)}")


def _through_cyclic_vector(question: Question, system: PfaffianSystem) -> Question:
    from dmodbridge.connections.components import Components, symbols_for
    from dmodbridge.ideals.least_operators import cyclic_vector, ideal_of_row

    if not system.field.variables:
        raise InputError(f"{question.task} needs a variable, but none is left")
    require_integrable(system)
    row = cyclic_vector(system)
    name = Components(system, symbols_for(system)).name(row)
    subject = "the integrand is" if question.task == "integrate" else "this is about"
    notes = [f"{subject} the function {name}, whose derivatives give all components"]
    if question.task not in ("weyl-closure", "integrate"):
        notes.append("it depends on our choice of its operators; `weyl-closure` gives them all")
    return question.about(ideal_of_row(system, row), *notes)


def gkz_as_ideal(question: Question) -> Question:
    """For tasks that also take integrals and Pfaffian systems as they are."""
    return as_ideal(question) if isinstance(question.problem, WithOperators) else question


def integral_of(question: Question) -> EulerIntegral:
    if not isinstance(question.problem, Integral):
        raise UnsupportedError(f"this route for {question.task} needs an integral")
    return question.problem.euler_integral()


def family_of(question: Question) -> FeynmanIntegral:
    if not isinstance(question.problem, FeynmanIntegral):
        raise UnsupportedError(f"{question.task} needs a family: a [feynman] or [graph] problem")
    return question.problem


def any_family(question: Question) -> AnyFamily:
    """The question's family, or its set of several."""
    return question.problem if isinstance(question.problem, FamilySet) else family_of(question)


def needs_one_family(task: str, families: FamilySet) -> InputError:
    names = list(families.families)
    shown = ", ".join(names[:30]) + ", …" * (len(names) > 30)
    return InputError(
        f"{task} takes one family, but there are {len(names)}; choose one with --family: {shown}"
    )


def has_integer_indices(question: Question) -> bool:
    return isinstance(question.problem, AnyFamily) and question.problem.has_integer_indices

"""The annihilator: all operators with polynomial coefficients that kill a function."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from dmodbridge.algebra import Operator
from dmodbridge.errors import CertificateError, UnsupportedError
from dmodbridge.formats.documents import brief
from dmodbridge.functions.problem import Function, FunctionIdeal
from dmodbridge.tasks.answers.ideals import IdealAnswer
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task

_KILLS = "certified: each operator kills the function"
NONE_IS_MISSING = f"{_KILLS}, and the exponents at the singular points show that none is missing"
_LEAST = "`picard-fuchs` gives the one operator of least order"


@dataclass(frozen=True)
class Annihilator(IdealAnswer):
    """All operators with polynomial coefficients that kill the function."""


def function_of(question: Question) -> Function:
    """The function behind a prepared question."""
    assert isinstance(question.problem, FunctionIdeal)
    return question.problem.function


def _prepare(question: Question) -> Question:
    if not isinstance(question.problem, Function):
        raise UnsupportedError(
            "annihilator needs a `function`; for operators, `weyl-closure` gives all that vanish "
            "on their solutions"
        )
    return as_ideal(question)


def require_killing(operators: Iterable[Operator], function: Function) -> None:
    for operator in operators:
        if not function.is_killed_by(operator):
            raise CertificateError(f"{brief(operator, 200)} does not kill the function")


def _certify(question: Question, answer: Annihilator) -> Annihilator:
    function = function_of(question)
    require_killing(answer.operators, function)
    if function.may_have_relations:
        answer = answer._noting(_KILLS)
    elif NONE_IS_MISSING not in answer.notes:
        answer = answer._noting(f"{_KILLS}; that none is missing rests on the engine")
    return answer._noting(_LEAST) if len(answer.variables) == 1 else answer


TASK = Task(
    "annihilator",
    "annihilator examples/cusp_power.toml",
    _prepare,
    finish=_certify,
    cheap=lambda question: isinstance(question.problem, Function),
)

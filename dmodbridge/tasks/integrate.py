"""The equations of an integral: (I + Σ ∂ₜ·D) ∩ Dₓ, for the ideal I of its integrand."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import UnsupportedError
from dmodbridge.formats.documents import Document
from dmodbridge.ideals.functions import Function
from dmodbridge.problems import Integral
from dmodbridge.tasks.answers.answer import counted, value_difference
from dmodbridge.tasks.answers.ideals import IdealAnswer
from dmodbridge.tasks.kinds import as_ideal, has_integer_indices
from dmodbridge.tasks.options.over import OVER, domain_of, over_of  # noqa: F401
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task

CONTOURS = (
    "these equations hold for contours without boundary terms: closed ones, or those at whose "
    "ends the integrand vanishes fast enough"
)


@dataclass(frozen=True)
class Integration(IdealAnswer):
    """The operators that turn the integrand into a total derivative."""

    rank: int | None

    def _entries(self) -> Document:
        return {**super()._entries(), "rank": self.rank}

    def _shown(self) -> Document:
        return {**super()._shown(), "rank": self.rank}

    def _summary(self) -> str:
        return f"rank {self.rank}, {counted(len(self.operators), 'operator')}"

    def _difference(self, other: Any) -> str | None:
        return value_difference("rank", self.rank, other.rank) or super()._difference(other)

    def to_toml(self) -> str:
        return f"# {CONTOURS}\n{super().to_toml()}"


def integrand_of(integral: Any) -> Function:
    """g^β₀·x^(−β−1), of an Euler integral."""
    field, (first, *others) = integral.field, integral.beta
    factors = (f"{x}^({-beta - 1})" for x, beta in zip(integral.over, others, strict=True))
    return Function(
        FunctionField((*integral.over, *field.variables), field.parameters),
        "*".join([f"({integral.polynomial})^({first})", *factors]),
    )


def _prepare(question: Question) -> Question:
    problem = question.problem
    if isinstance(problem, Integral):
        if has_integer_indices(question):
            raise UnsupportedError(
                "at integer indices a Feynman integral has boundary terms; use `pfaffian`"
            )
        integral = problem.euler_integral()
        question = replace(
            question.about(integrand_of(integral)),
            options={OVER.name: ",".join(integral.over), **question.options},
        )
    question = as_ideal(question)
    if domain_of(question).ranges:
        raise UnsupportedError("integrate takes no limits")
    return question


def _finish(question: Question, answer: Integration) -> Integration:
    if answer.ideal.generators == (1,):
        answer = answer._noting("the integrand is a total derivative: only boundary terms remain")
    return answer._noting(CONTOURS)


TASK = Task(
    "integrate",
    "integrate examples/gauss_integrand.toml --over t",
    _prepare,
    options=(OVER,),
    finish=_finish,
    cheap=lambda question: question.has(OVER),
)

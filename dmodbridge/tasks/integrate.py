"""The equations of an integral: (I + Σ ∂ₜ·D) ∩ Dₓ, for the ideal I of its integrand."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import UnsupportedError
from dmodbridge.formats.documents import Document
from dmodbridge.formats.values import split_list
from dmodbridge.functions.problem import Function, FunctionIdeal
from dmodbridge.integration.divergences import (
    outside_by_parameters,
    require_convergence,
    require_no_modulus,
)
from dmodbridge.integration.domains import IntegrationDomain
from dmodbridge.problems import Integral
from dmodbridge.tasks.answers.answer import counted, value_difference
from dmodbridge.tasks.answers.ideals import IdealAnswer
from dmodbridge.tasks.kinds import as_ideal, has_integer_indices
from dmodbridge.tasks.options.flags import TextOption
from dmodbridge.tasks.options.over import OVER, domain_of, with_constants_of_ends
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task

CONTOURS = (
    "these equations hold for contours without boundary terms: closed ones, or those at whose "
    "ends the integrand vanishes fast enough"
)
_OUTSIDE = TextOption("outside", "")
_TOTAL_DERIVATIVE = "the integrand is a total derivative: only boundary terms remain"
_VANISHES = "the integral is 0 wherever it converges"
_LEAST_AMONG_THESE = "`picard-fuchs` with the same --over gives their one operator of least order"
_LEAST_ORDER = (
    "`picard-fuchs` with the same --over gives the one operator of least order, often far sooner"
)


@dataclass(frozen=True)
class Integration(IdealAnswer):
    """Operators that kill an integral. Its notes say over which contours or limits."""

    rank: int | None
    """The holonomic rank of the operators, or None if it is infinite."""
    _assumptions: tuple[str, ...] = field(default=(CONTOURS,), kw_only=True, compare=False)

    def _entries(self) -> Document:
        return {**super()._entries(), "rank": self.rank}

    def _shown(self) -> Document:
        return {**super()._shown(), "rank": self.rank}

    def _summary(self) -> str:
        return f"rank {self.rank}, {counted(len(self.operators), 'operator')}"

    def _difference(self, other: Any) -> str | None:
        return value_difference("rank", self.rank, other.rank) or super()._difference(other)

    def to_toml(self) -> str:
        return "".join(f"# {line}\n" for line in self._assumptions) + super().to_toml()


def integrand_of(integral: Any) -> Function:
    """g^β₀·x^(−β−1), of an Euler integral."""
    symbols, (first, *others) = integral.field, integral.beta
    factors = (f"{x}^({-beta - 1})" for x, beta in zip(integral.over, others, strict=True))
    return Function(
        FunctionField((*integral.over, *symbols.variables), symbols.parameters),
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
    question = as_ideal(with_constants_of_ends(question))
    domain, ideal = domain_of(question), question.ideal
    if domain.ranges and isinstance(ideal, FunctionIdeal):
        require_no_modulus(ideal.function, domain)
        require_convergence(ideal.function, domain)
    question = with_outside_noted(question)
    is_one_left = len(ideal.field.variables) == len(domain.names) + 1
    advice = _LEAST_AMONG_THESE if domain.ranges else _LEAST_ORDER
    return question.noting(advice) if is_one_left else question


def with_outside_noted(question: Question) -> Question:
    """The question with a list of the singularities that its parameters keep outside the region."""
    domain = domain_of(question)
    if domain.ranges and (outside := outside_by_parameters(as_ideal(question).ideal, domain)):
        listed = {_OUTSIDE.name: ",".join(map(str, outside))}
        return replace(question, options={**question.options, **listed})
    return question


def kept_outside(question: Question) -> list[RationalFunction]:
    """In `check`, what symbolic parameters keep outside the region, at their random values.

    Those values may move it inside, but all routes must answer for the same integral.
    """
    if question.problem.field.parameters:
        return []
    return question.read(_OUTSIDE, lambda text: [*map(question.function, split_list(text))]) or []


def assumptions(domain: IntegrationDomain) -> tuple[str, ...]:
    """When the equations of an integral over this domain hold, as notes."""
    if not domain.ranges:
        return (CONTOURS,)
    limits = ", ".join(map(str, domain.ranges))
    if len(domain.ranges) == 1:
        converges = "converges"
        analytic = "along the path, which may pass a singular point on either side"
    else:
        converges, analytic = (
            "converges absolutely",
            "inside the region, except where it is singular",
        )
    notes = [
        f"these equations hold for the integral over {limits}, boundary terms included, wherever "
        f"it {converges}, locally uniformly; that it does is assumed",
        f"the integrand is taken as one analytic branch {analytic}",
    ]
    if domain.unlimited:
        notes.append(f"in {', '.join(domain.unlimited)}, {CONTOURS}")
    return tuple(notes)


def _finish(question: Question, answer: Integration) -> Integration:
    domain = domain_of(question)
    if answer.ideal.generators == (1,):
        answer = answer._noting(_VANISHES if domain.ranges else _TOTAL_DERIVATIVE)
    answer = replace(answer, _assumptions=assumptions(domain))
    return answer._noting(*answer._assumptions)


TASK = Task(
    "integrate",
    "integrate examples/gauss_integrand.toml --over t",
    _prepare,
    options=(OVER, _OUTSIDE),
    finish=_finish,
    cheap=lambda question: question.has(OVER),
)

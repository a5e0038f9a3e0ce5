"""The Bernstein-Sato polynomial: the least b with P·f^(s+1) = b(s)·f^s for an operator P(s)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.notation import TEXT
from dmodbridge.errors import CertificateError, InputError, UnsupportedError
from dmodbridge.formats.documents import Document, brief
from dmodbridge.functions.normal_forms import varies
from dmodbridge.functions.problem import Function
from dmodbridge.problems import AnyProblem, Integral
from dmodbridge.tasks.answers.answer import Answer, value_difference
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task

IN_S = FunctionField(("s",))


@dataclass(frozen=True)
class BernsteinSato(Answer):
    """The Bernstein-Sato polynomial, and its roots."""

    polynomial: RationalFunction
    """The monic b of least degree with P·f^(s+1) = b(s)·f^s. Its variable is always `s`."""

    @property
    def roots(self) -> tuple[RationalFunction, ...]:
        """The roots, which are rational, from the largest down and each as often as it occurs."""
        linear = ((f, k) for f, k in self.polynomial.factors() if f.diff("s").is_constant())
        found = [IN_S("s") - f / f.diff("s") for f, count in linear for _ in range(count)]
        return tuple(sorted(found, key=RationalFunction.as_fraction, reverse=True))

    def _entries(self) -> Document:
        return {"polynomial": self.polynomial, "roots": self.roots}

    def _summary(self) -> str:
        return self.polynomial.render_product(TEXT)

    def _difference(self, other: Self) -> str | None:
        return value_difference("polynomial", self._summary(), other._summary())


def polynomial_of(question: Question) -> RationalFunction:
    """The polynomial of a prepared question, with integer coefficients."""
    assert isinstance(question.problem, Function)
    value = question.problem.value.rational()
    assert value is not None
    return value.field(value.numerator)


def _given_polynomial(problem: AnyProblem) -> tuple[RationalFunction, tuple[str, ...]]:
    if isinstance(problem, Integral):
        own = problem.euler_integral().polynomial
        return own, (f"this is about the integral's polynomial, in {_names(own)}",)
    if not isinstance(problem, Function):
        raise UnsupportedError(
            "bernstein-sato needs a polynomial as `function`, or an integral; for operators, "
            "see `b-function`"
        )
    if (value := problem.value.rational()) is not None:
        return value, ()
    if (value := problem.base()) is None:
        raise InputError("bernstein-sato needs a polynomial, or one polynomial to a power")
    return value, (f"this is about the polynomial {brief(value, 200)}",)


def _names(value: RationalFunction) -> str:
    return ", ".join(value.field.variables)


def _prepare(question: Question) -> Question:
    value, notes = _given_polynomial(question.problem)
    if not (value.is_polynomial() and varies(value)):
        raise InputError(f"bernstein-sato needs a polynomial that depends on {_names(value)}")
    value = value.field(value.numerator)
    field = value.field.without(set(value.field.symbols) - value.free_symbols())
    return question.about(Function(field, str(value)), *notes)


def _finish(question: Question, answer: BernsteinSato) -> BernsteinSato:
    """The roots are rational, negative and at least −n (Kashiwara, Saito), and −1 is one."""
    coefficients = answer.polynomial.coefficients()
    roots = [root.as_fraction() for root in answer.roots] if coefficients else []
    least = -len(question.problem.field.variables)
    if -1 not in roots or (len(roots),) != max(coefficients) or roots[0] >= 0 or roots[-1] < least:
        raise CertificateError(f"{answer.polynomial} cannot be a Bernstein-Sato polynomial")
    return replace(answer, polynomial=answer.polynomial / coefficients[max(coefficients)])


def _is_cheap(question: Question) -> bool:
    value = question.problem.value.rational() if isinstance(question.problem, Function) else None
    return value is not None and value.is_polynomial() and varies(value)


TASK = Task(
    "bernstein-sato",
    "bernstein-sato examples/cusp_power.toml",
    _prepare,
    finish=_finish,
    cheap=_is_cheap,
)

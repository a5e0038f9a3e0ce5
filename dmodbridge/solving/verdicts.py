"""What the answers to one question confirm, taken two at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product

from dmodbridge.algebra import LeftIdeal, PfaffianSystem
from dmodbridge.engines import BACKENDS
from dmodbridge.errors import CertificateError, NoAnswerError
from dmodbridge.feynman.conformal import ConformalSystem
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.formats.documents import brief
from dmodbridge.functions.problem import Function
from dmodbridge.problems import WithOperators
from dmodbridge.solving.attempts import Attempt
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.kinds import any_family, has_integer_indices
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.questions import Question

WHOLE = "the answer"
_LISTS = ("integrals", "masters", "basis")


@dataclass(frozen=True)
class Confirmation:
    """Two routes with no step in common gave the same."""

    routes: tuple[str, str]
    """The names of the two routes."""
    what: str
    """What they compared: "the answer", or a description of a part of it."""
    at_random_values: bool
    """Whether they were compared only at random values of the parameters."""


@dataclass
class Comparison:
    """There is no vote: one difference, or one failed certificate, is a disagreement."""

    differences: list[str] = field(default_factory=list)
    confirmed: list[Confirmation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, attempts: Sequence[Attempt]) -> Comparison:
        answered = [attempt for attempt in attempts if attempt.answer is not None]
        found = cls([str(a.error) for a in attempts if isinstance(a.error, CertificateError)])
        found.differences += [
            f"{one.name} has an answer, but {other.name} finds none: {brief(other.error, 200)}"
            for one, other in product(answered, attempts)
            if one.is_main and other.is_main and isinstance(other.refusal, NoAnswerError)
        ]
        if sampled := [attempt for attempt in answered if attempt.sampled]:
            who = ", ".join(a.name for a in sampled) + (" were" if sampled[1:] else " was")
            values = ", ".join(f"{name}={value}" for name, value in sampled[0].sampled.items())
            found.notes.append(f"{who} compared at the random values {values}")
        # An answer that only confirms others knows how to compare itself, so it goes first.
        answered.sort(key=lambda attempt: not _only_confirms(attempt))
        for first, second in combinations(answered, 2):
            if not _only_confirms(second):
                found._compare(first, second)
        return found

    @property
    def verdict(self) -> str:
        return "disagree" if self.differences else "agree" if self.confirmed else "unchecked"

    def _compare(self, first: Attempt, second: Attempt) -> None:
        names = f"{first.name} and {second.name}"
        try:
            one, other = _at_common_values(first, second), _at_common_values(second, first)
        except ZeroDivisionError:
            self.notes.append(f"{names} were not compared: the values hit a pole; change --seed")
            return
        if not (one._comparable(other) and (_only_confirms(first) or other._comparable(one))):
            self.notes.append(f"{names} were not compared: their answers need not agree")
        elif difference := one._difference(other):
            where = ", at random values of the parameters" * bool(first.sampled or second.sampled)
            self.differences.append(f"{names}: {difference}{where}")
        elif not first.sources & second.sources:
            limits = (attempt.route.confirms for attempt in (first, second) if attempt.route)
            what, sampled = next(filter(None, limits), WHOLE), bool(first.sampled or second.sampled)
            self.confirmed.append(Confirmation((first.name, second.name), what, sampled))


def _only_confirms(attempt: Attempt) -> bool:
    return attempt.route is not None and attempt.route.checks_only


def _at_common_values(attempt: Attempt, other: Attempt) -> Answer:
    assert attempt.answer is not None
    needs_values = other.sampled and not attempt.sampled
    return attempt.answer._at(other.sampled) if needs_values else attempt.answer


def shared_steps(attempts: Sequence[Attempt]) -> dict[str, tuple[str, ...]]:
    """Each step or engine that several answers rest on, with the routes that gave them."""
    answered = [attempt for attempt in attempts if attempt.answer is not None]
    users = {
        step: [attempt for attempt in answered if step in attempt.sources]
        for step in sorted({step for attempt in answered for step in attempt.sources})
    }
    # That an engine's routes all use that engine goes without saying.
    return {
        step: tuple(attempt.name for attempt in using)
        for step, using in users.items()
        if len(using) > 1 and (step not in BACKENDS or any(a.backend != step for a in using))
    }


def assumptions(asked: Question, prepared: Question) -> Iterator[str]:
    """What we work out before the routes part or after they meet, so that none can confirm it."""
    problem = asked.problem
    if not isinstance(problem, LeftIdeal | PfaffianSystem):
        if isinstance(prepared.problem, LeftIdeal):
            yield (
                "the derivatives of the function"
                if isinstance(problem, Function)
                else "the GKZ ideal"
            )
        if isinstance(problem, AnyFamily):
            yield "the family's polynomial G"
    if isinstance(problem, ConformalSystem):
        yield "the conformal operators"
    if isinstance(problem, PfaffianSystem) and isinstance(prepared.problem, LeftIdeal):
        yield "the operators of the cyclic vector"
    if prepared.task == "picard-fuchs" and isinstance(problem, Function):
        yield "the derivatives of the function"
    if has_integer_indices(prepared):
        yield from _family_assumptions(prepared)
    if ".." in str(prepared.options.get("over", "")):
        yield "the substitutions that cut the integrand off at its limits"
    if prepared.task == "evaluate":
        from dmodbridge.tasks.options.evaluation import is_from_nothing

        if is_from_nothing(prepared):
            yield "the Γ function that ends both routes, and the side of i0"
            if isinstance(problem, AnyFamily) and any(f.cuts for f in members_of(problem).values()):
                yield "the measure of the cut, and the flow of a sector with a single uncut line"
    if prepared.task == "solve":
        yield (
            "the boundary values, which `evaluate` also gives to the formulas, and the side of i0"
            if isinstance(prepared.problem, AnyFamily)
            else "that the formulas solve the equations, which only their certificate shows"
        )
    places = prepared.options.get("at", ())
    equations = ",".join(places).split(",") if isinstance(places, tuple) and places else []
    if not all(_is_at_zero(equation, prepared) for equation in equations):
        yield "the move of --at to the origin"
    if prepared.has(BASIS) and isinstance(prepared.problem, WithOperators):
        yield "the change to --basis"


def _family_assumptions(prepared: Question) -> Iterator[str]:
    family = any_family(prepared)
    yield "each line's i0, and which sectors are scaleless or pinched"
    if named := [f"--{name}" for name in _LISTS if name in prepared.options]:
        yield f"the reading of {' and '.join(named)}, and the numerators that complete the family"
    if prepared.task in ("evaluate", "solve"):
        yield "the identities that reduce integrals, and the weights of sums"
    elif family.symmetries:
        yield "the search for symmetries" + " within a family" * isinstance(family, FamilySet)


def _is_at_zero(equation: str, question: Question) -> bool:
    *names, value = map(str.strip, equation.split("="))
    return value == "0" and set(names) <= set(question.problem.field.variables)

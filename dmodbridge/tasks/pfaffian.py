"""The Pfaffian system of an ideal or an integral, in a basis."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.connections.bases import certify_presentation, change_basis
from dmodbridge.errors import InputError
from dmodbridge.formats.documents import Document, SymbolName, to_text
from dmodbridge.tasks.answers import Answer, WithSystem, brief, value_difference
from dmodbridge.tasks.questions import BASIS, Question, Task, gkz_as_ideal


@dataclass(frozen=True)
class Pfaffian(WithSystem, Answer):
    """∂F = P·F for each variable, where F is the basis applied to a solution."""

    system: PfaffianSystem
    basis: tuple[Any, ...]
    """Operators; for an integral also factors of the integrand, or index vectors."""

    def _entries(self) -> Document:
        return system_entries(self.system, self.basis)

    def _problem(self) -> PfaffianSystem:
        return self.system

    def _summary(self) -> str:
        return f"{self.rank}×{self.rank} in the basis {brief(to_text(self.basis), 300)}"

    def _difference(self, other: Self) -> str | None:
        if self.rank != other.rank:
            return value_difference("rank", self.rank, other.rank)
        if self.basis == other.basis:
            return matrix_difference(self.matrices, other.matrices)
        for known, wanted in ((self, other), (other, self)):
            if known.basis[0] == 1 and all(
                isinstance(b, Operator) for b in known.basis + wanted.basis
            ):
                rows = known.system.coordinates(wanted.basis)
                if rows.rank() < self.rank:
                    return f"{to_text(wanted.basis)} is a basis for only one of them"
                moved = known.system.in_basis(rows).matrices
                pair = (moved, other.matrices) if known is self else (self.matrices, moved)
                return matrix_difference(*pair)
        return "their bases cannot be related"


def system_entries(system: PfaffianSystem, basis: Any) -> Document:
    """The keys that every answer with a Pfaffian system has."""
    return {
        "rank": system.rank,
        "variables": list(map(SymbolName, system.field.variables)),
        "parameters": list(map(SymbolName, system.field.parameters)),
        "basis": basis,
        "matrices": {SymbolName(name): matrix for name, matrix in system.matrices.items()},
    }


def matrix_difference(first: Mapping[str, Matrix], second: Mapping[str, Matrix]) -> str | None:
    """The shortest pair of unequal entries, in matrices of the same shape."""
    unequal = [
        (a.size() + b.size(), name, *divmod(position, matrix.width), a, b)
        for name, matrix in first.items()
        for position, (a, b) in enumerate(
            zip(matrix.entries(), second[name].entries(), strict=True)
        )
        if a != b
    ]
    if not unequal:
        return None
    _, name, row, column, a, b = min(unequal, key=lambda found: found[0])
    return f"matrix {name}, row {row + 1}, column {column + 1}: {brief(a)} against {brief(b)}"


def _prepare(question: Question) -> Question:
    question = gkz_as_ideal(question)
    if isinstance(question.problem, LeftIdeal | PfaffianSystem):
        basis = question.operator_basis
        if basis is not None and not all(basis):
            raise InputError("--basis: 0 cannot be part of a basis")
    return question


def _finish(question: Question, answer: Pfaffian) -> Pfaffian:
    """Routes for ideals answer in a basis that starts with 1, so that it can be certified."""
    if isinstance(question.problem, LeftIdeal):
        certify_presentation(question.problem, answer.system, answer.basis)
        answer = answer._noting("certified: the system is integrable and kills the generators")
    elif not isinstance(question.problem, PfaffianSystem):
        return answer
    if (wanted := question.operator_basis) is None:
        return answer
    return replace(answer, system=change_basis(answer.system, wanted), basis=wanted)


TASK = Task(
    "pfaffian",
    "pfaffian examples/appell_f2.toml --basis 1,theta_x,theta_y,theta_x*theta_y",
    _prepare,
    options=(BASIS,),
    finish=_finish,
    cheap=lambda question: not isinstance(question.problem, PfaffianSystem),
)

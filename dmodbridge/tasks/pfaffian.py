"""The Pfaffian system of an ideal or an integral, in a basis."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from dmodbridge.algebra import LeftIdeal, Matrix, PfaffianSystem
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.connections.components import Components
from dmodbridge.errors import InputError
from dmodbridge.formats.documents import Document, SymbolName, brief, in_line
from dmodbridge.ideals.bases import certify_presentation, change_basis, require_basis
from dmodbridge.tasks.answers.answer import (
    Answer,
    Basis,
    WithSystem,
    as_operators,
    root_entries,
    value_difference,
)
from dmodbridge.tasks.answers.families import family_entries, named_families
from dmodbridge.tasks.kinds import gkz_as_ideal
from dmodbridge.tasks.options.bases import chosen_components
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.integral_lists import MASTERS, NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_chosen_masters
from dmodbridge.tasks.options.places import AT, ON
from dmodbridge.tasks.options.root_bases import has_root_basis, in_root_basis
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task

UNRELATED = "their bases cannot be related"
# The key under which a basis with square roots passes the routes by.
_LATER_BASIS = "later basis"
_BASIS_OF_SYSTEM = replace(
    BASIS,
    help="The entries of F. For operators: any that form a basis, such as 1,dx,dy, with rational "
    "coefficients and with or without 1; the default starts with 1 and prefers mixed "
    "derivatives. For matrices: combinations such as F1,x*F2. For an Euler integral: factors "
    "of the integrand. For a family: sums of integrals such as s*j(2,1).",
)


@dataclass(frozen=True)
class Pfaffian(WithSystem, Answer):
    """The first-order system ∂F = P·F, with a matrix P for each variable."""

    system: PfaffianSystem
    """The matrices as a `PfaffianSystem`."""
    basis: Basis
    """What the entries of F are.

    They are operators to apply to a solution, factors of an integrand, combinations of components,
    or integrals by their indices.
    """

    @property
    def families(self) -> tuple[str | None, ...]:
        """The name of the family of each element of the basis, if the problem has several."""
        return named_families(self.basis)

    def _entries(self) -> Document:
        return system_entries(self.system, self.basis)

    def _shown(self) -> Document:
        return {key: value for key, value in self._entries().items() if key != "families"}

    def _problem(self) -> PfaffianSystem | None:
        return self.system if self.variables else None

    def _summary(self) -> str:
        return f"{self.rank}×{self.rank} in the basis {brief(in_line(*self.basis), 300)}"

    def _difference(self, other: Self) -> str | None:
        if self.rank != other.rank:
            return value_difference("rank", self.rank, other.rank)
        if self.basis == other.basis:
            return matrix_difference(self.matrices, other.matrices)
        return gauged_difference(self, other, Pfaffian._rows_of, UNRELATED)

    def _rows(self) -> list[Vector]:
        return [row for matrix in self.matrices.values() for row in matrix]

    def _rows_of(self, other: Self) -> Matrix | None:
        ours, theirs = as_operators(self.basis), as_operators(other.basis)
        return self.system.coordinates(theirs) if ours and theirs and ours[0] == 1 else None


def gauged_difference(
    first: Any, second: Any, rows_of: Callable[[Any, Any], Matrix | None], unrelated: str | None
) -> str | None:
    """Compare two systems in the basis of one, which `rows_of` expresses through the other's."""
    for known, wanted in ((first, second), (second, first)):
        if (rows := rows_of(known, wanted)) is not None:
            if rows.rank() < known.rank:
                return f"{in_line(*wanted.basis)} is a basis for only one of them"
            moved = known.system.in_basis(rows).matrices
            pair = (moved, second.matrices) if known is first else (first.matrices, moved)
            return matrix_difference(*pair)
    return unrelated


def system_entries(system: PfaffianSystem, basis: Any) -> Document:
    """The keys that every answer with a Pfaffian system has."""
    return {
        "rank": system.rank,
        "variables": list(map(SymbolName, system.field.variables)),
        "parameters": list(map(SymbolName, free_field(system.field).parameters)),
        **root_entries(system.field),
        "basis": basis,
        **family_entries(basis or ()),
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
    question = gkz_as_ideal(with_chosen_masters(question))
    if has_root_basis(question):
        options = dict(question.options)
        options[_LATER_BASIS] = options.pop(BASIS.name)
        return replace(question, options=options)
    if isinstance(question.problem, LeftIdeal):
        basis = question.operator_basis
        if basis is not None and not all(basis):
            raise InputError("--basis: 0 cannot be part of a basis")
    return question


def _finish(question: Question, answer: Pfaffian) -> Pfaffian:
    answer = _in_rational_basis(question, answer)
    if (text := question.options.get(_LATER_BASIS)) is None:
        return answer
    system, basis = in_root_basis(question, str(text), answer.system, answer.basis)
    return replace(answer, system=system, basis=basis)


def _in_rational_basis(question: Question, answer: Pfaffian) -> Pfaffian:
    """Routes for ideals answer in a basis that starts with 1, so that it can be certified."""
    if isinstance(question.problem, PfaffianSystem):
        return _in_chosen_components(question, answer)
    if not isinstance(question.problem, LeftIdeal):
        return answer
    operators = as_operators(answer.basis) or ()
    certificate = certify_presentation(question.problem, answer.system, operators, quick=True)
    answer = answer._noting(certificate)
    if (wanted := question.operator_basis) is None:
        return answer
    return replace(answer, system=change_basis(answer.system, wanted), basis=wanted)


def _in_chosen_components(question: Question, answer: Pfaffian) -> Pfaffian:
    if (chosen := chosen_components(Components(answer.system, answer.basis), question)) is None:
        return answer
    names, rows = chosen
    require_basis(rows, names)
    return replace(answer, system=answer.system.in_basis(rows), basis=names)


def _is_cheap(question: Question) -> bool:
    """With a place to restrict to, --basis is meant for the restriction."""
    taken = question.has(BASIS) and question.has(AT, ON)
    return not (taken or isinstance(question.problem, PfaffianSystem))


TASK = Task(
    "pfaffian",
    "pfaffian examples/appell_f2.toml --basis 1,theta_x,theta_y,theta_x*theta_y",
    _prepare,
    options=(_BASIS_OF_SYSTEM, MASTERS, NO_SYMMETRIES),
    finish=_finish,
    takes_families=True,
    cheap=_is_cheap,
)

"""Integrals with dots and numerators, in terms of masters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.radicals import spelled_root
from dmodbridge.algebra.square_roots import square_roots_of
from dmodbridge.errors import InputError
from dmodbridge.feynman.squares import Squared
from dmodbridge.formats.documents import Document, in_line
from dmodbridge.formats.integral_names import Indices
from dmodbridge.formats.rules import ReductionRule, form_statements, mathematica_rules
from dmodbridge.tasks.answers.answer import Answer, counted, root_entries, value_difference
from dmodbridge.tasks.answers.families import (
    FamilyLines,
    family_entries,
    named_families,
    shown_lines,
)
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.integral_lists import (
    INTEGRALS,
    MASTERS,
    NO_SYMMETRIES,
    has_integral_basis,
)
from dmodbridge.tasks.options.master_choice import with_integer_indices
from dmodbridge.tasks.options.sums import asked_integrals, notes_on_sums
from dmodbridge.tasks.pfaffian import matrix_difference
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True, repr=False)
class _Sum(IntegralSum):
    """A sum whose masters may be sums themselves."""

    terms: Any


@dataclass(frozen=True)
class Reduction(Answer):
    """The answer of `reduce`. Each integral is its row of `coefficients` times the masters."""

    integrals: tuple[Indices | IntegralSum, ...]
    """The index vectors and sums that were reduced."""
    masters: tuple[Indices | IntegralSum, ...]
    """The basis: an index vector for each master, or the sums that were given in their place."""
    coefficients: Matrix
    """A matrix with a row for each of `integrals` and a column for each of `masters`.

    Square roots appear under the names in `roots`, in FORM's output too. A result of over 20,000
    terms is printed with its numerators multiplied out, and only its denominators factored.
    """
    propagators: tuple[RationalFunction, ...]
    """The propagator or numerator that belongs to each index.

    With several families it is empty, and the JSON key holds `family_propagators`.
    """
    _several: FamilyLines = field(default=(), compare=False)

    @property
    def families(self) -> tuple[str | None, ...]:
        """The name of each master's family, if the problem has several."""
        return named_families(self.masters)

    @property
    def integral_families(self) -> tuple[str | None, ...]:
        """The name of each integral's family, or None for a sum over several families."""
        return named_families(self.integrals)

    @property
    def family_propagators(self) -> dict[str, tuple[RationalFunction, ...]]:
        """The propagators and numerators of each family, if the problem has several."""
        return dict(self._several)

    @property
    def roots(self) -> dict[str, RationalFunction]:
        """The radicand of each square root in the coefficients, by the root's name."""
        return square_roots_of(self.coefficients.field)

    def _entries(self) -> Document:
        return {
            **self._names(),
            **family_entries(self.masters),
            "integrals": self.integrals,
            **(family_entries(self.integrals, "integral_families") if self._several else {}),
            **root_entries(self.coefficients.field),
            "coefficients": self.coefficients,
        }

    def _names(self) -> Document:
        return {
            "propagators": shown_lines(self.propagators, self._several),
            "masters": self.masters,
        }

    def _shown(self) -> Document:
        one = self.coefficients.field.one
        sums = {
            IntegralSum(((one, item),)) if isinstance(item, tuple) else item: _Sum(terms)
            for item, terms in self._rules()
        }
        return {**self._names(), "integrals": sums}

    def _rules(self) -> Iterator[ReductionRule]:
        masters = [m if isinstance(m, tuple) else list(m.terms) for m in self.masters]
        zero = self.coefficients.field.zero
        for item, row in zip(self.integrals, self.coefficients, strict=True):
            yield (
                item,
                tuple((w, m) for w, m in zip(row, masters, strict=True) if w is not zero and w),
            )

    def _remarks(self) -> list[str]:
        lines = [(f" of {name}", own) for name, own in self._several] or [("", self.propagators)]
        listed = (
            f"propagators{of}: {', '.join(str(Squared(p)) for p in own)}" for of, own in lines
        )
        return [*listed, *self.notes]

    def to_mathematica(self) -> str:
        """A list of Mathematica rules, one for each integral or sum.

        Integrals are spelled as they were in the options, and bare indices as `j[1, 1, 2]`. If no
        option lists any integral, they take the name in the family's file.
        """
        symbols = self.coefficients.field
        return mathematica_rules(self._rules(), symbols, self._integral_name, self._remarks())

    def to_form(self) -> str:
        """FORM's `id` statements, with each coefficient as `rat(numerator, denominator)`.

        Integrals and roots are named as in the other formats, and a sum becomes `Local amp = …;`.
        A comment has the declarations that FORM needs.
        """
        symbols = self.coefficients.field
        roots = [f"{name} stands for {spelled_root(r)}" for name, r in self.roots.items()]
        remarks = [*self._remarks(), *roots]
        return form_statements(self._rules(), symbols, self._integral_name, remarks)

    def _rows(self) -> list[Vector]:
        return list(self.coefficients)

    def _summary(self) -> str:
        return (
            f"{counted(len(self.integrals), 'integral')} in {counted(len(self.masters), 'master')}"
        )

    def _difference(self, other: Self) -> str | None:
        name = "of coefficients"
        return value_difference(
            "masters", in_line(*self.masters), in_line(*other.masters)
        ) or matrix_difference({name: self.coefficients}, {name: other.coefficients})


def _prepare(question: Question) -> Question:
    question = with_integer_indices(question)
    if question.has(BASIS) and not has_integral_basis(question):
        raise InputError(f"{BASIS.flag}: expected sums of integrals, such as s*j(1,2)")
    if not asked_integrals(question):
        raise InputError(f'reduce needs {INTEGRALS.flag}, such as "1,1,2,-1;2,1,1,0" or a file')
    return question.noting(*notes_on_sums(question))


_BASIS = replace(BASIS, help='Sums of integrals to reduce to, such as "eps*j(2,0), s*j(2,1)".')

TASK = Task(
    "reduce",
    'reduce examples/feynman_bubble.toml --integrals "2,1;3,-1"',
    _prepare,
    options=(INTEGRALS, _BASIS, MASTERS, NO_SYMMETRIES),
    takes_families=True,
    cheap=lambda question: question.has(INTEGRALS) and "to" not in question.options,
)

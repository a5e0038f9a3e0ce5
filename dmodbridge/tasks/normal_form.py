"""A gauge to a simple pole without resonance, along one hyperplane."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Self

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.connections.hyperplanes import Hyperplane
from dmodbridge.connections.normal_form import LocalForm
from dmodbridge.connections.spectrum import Conjugates, in_order
from dmodbridge.errors import DmodbridgeError, InputError
from dmodbridge.formats.documents import Document, to_text
from dmodbridge.tasks.answers.answer import (
    Answer,
    Basis,
    Place,
    WithPlace,
    WithRoots,
    WithSystem,
    root_notes,
    value_difference,
)
from dmodbridge.tasks.kinds import gkz_as_ideal
from dmodbridge.tasks.options.integral_lists import MASTERS, NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_chosen_masters
from dmodbridge.tasks.options.places import AT, subspace_of
from dmodbridge.tasks.pfaffian import system_entries
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class ExponentsModuloIntegers(Answer):
    """The exponents modulo the integers, which no gauge changes."""

    _spectrum: Mapping[Conjugates, int] = field(compare=False, repr=False)
    _field: FunctionField = field(repr=False)

    @property
    def exponents(self) -> tuple[Any, ...]:
        """The eigenvalues of the residue, each as often as it occurs.

        Each is shifted by an integer so that its constant term is above −1/2 and at most 1/2.
        Irrational ones are written with `sqrt` or `RootOf`, which no matrix contains.
        """
        classes = Counter[Conjugates]()
        for roots, count in self._spectrum.items():
            classes[roots.shifted(-roots.integer_part())] += count
        return tuple(
            root
            for roots, count in in_order(classes).items()
            for root in roots_of(roots, self._field)
            for _ in range(count)
        )

    def _entries(self) -> Document:
        return {"exponents": self.exponents}

    def _summary(self) -> str:
        return "exponents " + (", ".join(map(to_text, self.exponents)) or "none")

    def _difference(self, other: Self) -> str | None:
        ours, theirs = (Counter(map(str, answer.exponents)) for answer in (self, other))
        only = (", ".join((a - b).elements()) for a, b in ((ours, theirs), (theirs, ours)))
        return value_difference("modulo the integers, the exponents", *only)

    def _at(self, values: Mapping[str, Fraction]) -> Any:
        found, target = Counter[Conjugates](), self._field.without(values)
        for roots, count in self._spectrum.items():
            for factor, power in roots.substitute(values, target).items():
                found[factor] += count * power
        return ExponentsModuloIntegers(found, target)


@dataclass(frozen=True)
class NormalForm(WithPlace, WithRoots, WithSystem, ExponentsModuloIntegers):
    """A gauge F = G·F′ to a simple pole without resonance, and the system ∂F′ = P′·F′."""

    system: PfaffianSystem
    """The system for F′, in the problem's own variables."""
    original_basis: Basis
    """What the entries of F are, before the gauge."""
    gauge: Matrix
    """The matrix G. It keeps a block triangular shape.

    Its entries are Laurent polynomials in the local coordinate.
    """
    inverse_gauge: Matrix
    """The inverse of G, whose entries are Laurent polynomials too."""
    residue: Matrix
    """The residue of P′ in the local coordinate, which is x − value, or 1/x at infinity."""
    _place: Place

    @classmethod
    def of(cls, plane: Hyperplane, form: LocalForm, basis: Basis) -> NormalForm:
        """The answer in the user's variables."""
        return cls(
            form.exponents,
            plane.field,
            plane.global_system(form.system),
            basis,
            plane.global_matrix(form.gauge),
            plane.global_matrix(form.inverse),
            form.residue,
            (plane.assignment,),
            notes=(
                *root_notes(plane.field),
                "certified: the gauge leaves only a simple pole, with these exponents",
            ),
        )

    def _entries(self) -> Document:
        entries = dict(system_entries(self.system, self.original_basis))
        return {
            **self._place_entries(),
            **self._root_entries(),
            "original_basis": entries.pop("basis"),
            **entries,
            "gauge": self.gauge,
            "inverse_gauge": self.inverse_gauge,
            "residue": self.residue,
            "exponents": self.exponents,
        }

    def _problem(self) -> PfaffianSystem | None:
        return self.system if self.rank and not self.root_of else None


def roots_of(roots: Conjugates, target: FunctionField) -> list[Any]:
    """The exponents as an answer shows them."""
    if roots.degree == 1:
        return [target(roots.mean)]
    from dmodbridge.expansions.exponents import algebraic_roots

    return algebraic_roots(roots, target)


def hyperplane_of(question: Question) -> Hyperplane:
    planes = subspace_of(question).hyperplanes
    if len(planes) != 1:
        raise InputError(f"--at: give one hyperplane, such as x=0, not {len(planes)}")
    return planes[0]


def _prepare(question: Question) -> Question:
    question = gkz_as_ideal(with_chosen_masters(question))
    hyperplane_of(question)
    return question


def _is_at_one_hyperplane(question: Question) -> bool:
    try:
        return len(subspace_of(gkz_as_ideal(question)).hyperplanes) == 1
    except DmodbridgeError:
        return False


TASK = Task(
    "normal-form",
    "normal-form examples/bhabha_box.toml --at z1=0",
    _prepare,
    options=(AT, MASTERS, NO_SYMMETRIES),
    cheap=_is_at_one_hyperplane,
    second_to="restrict",
)

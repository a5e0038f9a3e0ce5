"""The singular locus: where the characteristic variety leaves the zero section."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import reduce
from math import prod
from typing import Self

from dmodbridge.algebra import PfaffianSystem, PolynomialIdeal, RationalFunction
from dmodbridge.algebra.notation import TEXT
from dmodbridge.errors import CertificateError, InputError
from dmodbridge.formats.documents import Document, brief
from dmodbridge.problems import Integral, WithOperators
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class SingularLocus(Answer):
    """The set on which solutions may be singular."""

    ideal: PolynomialIdeal
    """An ideal of polynomials whose common zeros are the singular locus."""

    @property
    def hypersurfaces(self) -> tuple[RationalFunction, ...]:
        """The polynomials of the components of codimension one, irreducible over Q(parameters)."""
        if not self.ideal.generators:
            return ()
        common = reduce(lambda a, b: a.gcd(b), (g.numerator for g in self.ideal.generators))
        return _distinct_factors(self.ideal.field(common))

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the real points of the locus into a file. There must be two variables.

        This needs the extra `[plot]`.
        """
        from dmodbridge.numerics.proven.pictures import draw_curves

        field, generators = self.ideal.field, self.ideal.generators
        if len(field.variables) != 2 or not generators:
            raise InputError("--plot draws curves, so it needs two variables and a finite rank")
        if free := sorted(
            set().union(*(g.free_symbols() for g in generators)) - {*field.variables}
        ):
            raise InputError(f"--plot: the curves depend on {', '.join(free)}; use --set")
        common = prod(self.hypersurfaces, start=field.one)
        draw_curves(self.hypersurfaces, [g / common for g in generators], field.variables, path)

    def _entries(self) -> Document:
        return {"ideal": self.ideal, "hypersurfaces": self.hypersurfaces}

    def _shown(self) -> Document:
        # A principal ideal is only the product of its hypersurfaces, multiplied out.
        principal = len(self.ideal.generators) == 1
        return {"hypersurfaces": self.hypersurfaces} if principal else self._entries()

    def _summary(self) -> str:
        if self.ideal.is_unit():
            return "empty"
        return ", ".join(g.render_product(TEXT) for g in self.ideal.generators) or "everywhere"

    def _difference(self, other: Self) -> str | None:
        for one, another, side in ((self, other, "first"), (other, self, "second")):
            for surface in one.hypersurfaces:
                if surface not in another.hypersurfaces and another.ideal.generators:
                    return f"only the {side} has the hypersurface {brief(surface, 200)}"
        for one, another, side in ((self, other, "first"), (other, self, "second")):
            for generator in one.ideal.generators:
                if not another.ideal.radical_contains(generator):
                    return f"{brief(generator, 200)} vanishes only on the {side}"
        return None


def _distinct_factors(polynomial: RationalFunction) -> tuple[RationalFunction, ...]:
    variables = set(polynomial.field.variables)
    return tuple(factor for factor, _ in polynomial.factors() if factor.free_symbols() & variables)


def _without_repeated_factors(question: Question, answer: SingularLocus) -> SingularLocus:
    ideal = answer.ideal
    while True:
        simple = [prod(_distinct_factors(g), start=ideal.field.one) for g in ideal.generators]
        if not any(map(ideal.normal_form, simple)):
            break
        ideal = PolynomialIdeal(ideal.field, simple)
    if any(map(ideal.normal_form, answer.ideal.generators)) or not (
        ideal is answer.ideal or all(map(answer.ideal.radical_contains, ideal.generators))
    ):
        raise CertificateError("the locus changed when repeated factors were dropped")
    return replace(answer, ideal=ideal)


def _prepare(question: Question) -> Question:
    if isinstance(question.problem, PfaffianSystem):
        return question
    if not isinstance(question.problem, Integral):
        return as_ideal(question)
    moved = as_ideal(question)
    return moved.about(
        moved.problem, "`landau` gives the singularities in your own variables, and is far quicker"
    )


TASK = Task(
    "singular-locus",
    "singular-locus examples/appell_f4.toml",
    _prepare,
    finish=_without_repeated_factors,
    cheap=lambda question: isinstance(question.problem, WithOperators),
    plot_help="Draw the real curves, for two variables.",
)

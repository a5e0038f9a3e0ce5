"""The JSON keys of solved formulas, as attributes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from dmodbridge.closed_forms.results import Solved
from dmodbridge.errors import WrongAttributeError
from dmodbridge.polylogs.dialects import GinacSpeller
from dmodbridge.polylogs.terms import ClosedForm
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.answers.families import named_families
from dmodbridge.tasks.answers.formula_listing import (
    ITERATED,
    ComplexDecimal,
    FormulaListing,
    RegionInequality,
)
from dmodbridge.tasks.evaluate import value_labels


class WithFormulas:
    """The attributes of an answer that holds solved formulas."""

    _solved: Solved
    integrals: Basis
    basis: Basis
    _is_system: bool
    notes: tuple[str, ...]

    @cached_property
    def _listing(self) -> FormulaListing:
        count, size = len(self._solved.series), max(1, len(self.basis))
        if self.integrals:
            noun, labels = "integral", value_labels(self.integrals, 1, "")
        elif self.parameter:
            noun, names = "component", value_labels(self.basis, 1, "")
            labels = ("solution",) if count == 1 else tuple(f"{noun} {name}" for name in names)
        else:
            noun = "solution"
            labels = value_labels(self.basis if self._has_lists else (), count // size, noun)
        labels = labels or tuple(f"{noun} {k + 1}" for k in range(count))
        return FormulaListing(self._solved, labels, noun, self.notes)

    @property
    def _has_lists(self) -> bool:
        return self._is_system or len(self.basis) > 1

    def _by_solution(self, items: Sequence[Any]) -> tuple[Any, ...]:
        size = max(1, len(self.basis))
        lists = (tuple(items[k : k + size]) for k in range(0, len(items), size))
        return tuple(lists if self._has_lists else items)

    def _shaped(self, found: Sequence[Mapping[int, Any]]) -> tuple[Any, ...]:
        return tuple(found) if self.parameter else self._by_solution([each[0] for each in found])

    @property
    def parameter(self) -> str | None:
        """The name of ε, if there is one."""
        return self._solved.parameter

    @property
    def prefactor(self) -> ClosedForm:
        """The factor that multiplies every expansion. Without ε it is 1.

        For a family it has e^(−γε) for each loop, the power of a scale if all symbols have a mass
        dimension, and any rational function or root that all terms share. For a cut integral it
        has the measure of the phase space too.
        """
        return self._listing.prefactor

    @property
    def expansions(self) -> tuple[Mapping[int, ClosedForm], ...]:
        """For each integral or component, a dictionary from the powers of ε to their formulas.

        In JSON it is a list of terms, each with a `power` and a `formula`.
        """
        if self.parameter is None:
            raise WrongAttributeError("this answer is no series, as there is no ε; see `solutions`")
        return self._shaped(self._listing.series)

    @property
    def solutions(self) -> tuple[Any, ...]:
        """Without ε: a formula for each solution, or for matrices a tuple of its components."""
        if self.parameter:
            raise WrongAttributeError(f"this is a series in {self.parameter}; see `expansions`")
        return self._shaped(self._listing.series)

    @property
    def symbols(self) -> tuple[Any, ...]:
        """With `--symbol`: the symbol of each formula in the `letters`, laid out as they are.

        The innermost letter comes first. Constants with a weight, such as π, drop out.
        """
        return self._shaped(self._listing.symbols)

    @property
    def where(self) -> dict[str, ClosedForm]:
        """Each new variable of the formulas, written in the symbols of the problem."""
        return dict(self._solved.where)

    @property
    def region(self) -> tuple[RegionInequality, ...]:
        """The inequalities under which the formulas hold."""
        return self._listing.region

    @property
    def near(self) -> dict[str, Fraction]:
        """A point that obeys the inequalities of `region`."""
        return dict(self._solved.near)

    @property
    def constants(self) -> dict[str, ComplexDecimal]:
        """The digits of each constant that was not recognised. `complex` converts them."""
        return dict(self._listing.constants)

    @property
    def free_constants(self) -> tuple[str, ...]:
        """For a system with ε: the names of the boundary constants, which stay symbols.

        `c2_1` belongs to the second element of the ε-form at ε¹. Those elements start at ε⁰.
        """
        return self._solved.free_constants

    @property
    def letters(self) -> tuple[ClosedForm, ...]:
        """The letters of the symbols and iterated integrals, which refer to them as 1, 2, …."""
        return self._listing.letters

    @property
    def base_point(self) -> dict[str, Fraction]:
        """The point at which iterated integrals start."""
        return dict(self._solved.base_point)

    @property
    def definition(self) -> str | None:
        """The definition of an iterated integral in words, if the formulas have any."""
        return None if self.is_ginac else ITERATED

    @property
    def is_ginac(self) -> bool:
        """Whether GiNaC can evaluate the formulas. It cannot if they are iterated integrals."""
        return not self._listing.has_iterated

    @property
    def renamed(self) -> dict[str, str]:
        """The names that GiNaC cannot take, such as `I` or `G`, with their spellings in JSON."""
        return GinacSpeller(self._listing.names).renamed

    @property
    def families(self) -> tuple[str | None, ...]:
        """The name of each integral's family, if the problem has several."""
        return named_families(self.integrals)

"""The answer of `solve`: formulas in polylogarithms, which can evaluate themselves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

from flint import acb

from dmodbridge.algebra.notation import Notation, Printable
from dmodbridge.closed_forms.digits import values_at
from dmodbridge.closed_forms.results import Solved
from dmodbridge.formats import documents
from dmodbridge.formats.documents import Document
from dmodbridge.polylogs.dialects import GinacSpeller, MathematicaSpeller
from dmodbridge.polylogs.spelling import Speller
from dmodbridge.polylogs.sympy_forms import SympyForms
from dmodbridge.polylogs.terms import ClosedForm
from dmodbridge.tasks.answers import formula_pages, formula_scripts
from dmodbridge.tasks.answers.answer import _LONGEST_FORMULA, Answer, Basis, counted
from dmodbridge.tasks.answers.families import family_entries
from dmodbridge.tasks.answers.formula_keys import WithFormulas
from dmodbridge.tasks.answers.formula_listing import FormulaSeriesList
from dmodbridge.tasks.options.formula_points import digits_in, point_in


@dataclass(frozen=True, repr=False)
class _Verbatim(Printable):
    """Text that is already in the language of its document."""

    text: str

    def render(self, notation: Notation) -> str:
        return self.text

    def to_sympy(self) -> Any:
        return self.text


@dataclass(frozen=True, eq=False)
class Formulas(Answer, WithFormulas):
    """The answer of `solve`. An integral is `prefactor` times the sum of ε^power·formula.

    Each formula prints as text, and has `to_latex`, `to_mathematica` and `to_sympy`. In JSON it is
    text for GiNaC's `ginsh`, such as `G({0,-1},z) + Pi^2/6*log(2)`.
    """

    _solved: Solved
    integrals: Basis = ()
    """For a family: the integrals and sums that were asked for."""
    basis: Basis = ()
    """For operators or matrices: the name of each component of a solution."""
    _is_system: bool = field(default=False, kw_only=True)
    """Whether a solution is a list of components even if it has only one."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(dict.fromkeys((*self._solved.notes, *self.notes))))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formulas) and self._entries() == other._entries()

    def __hash__(self) -> int:
        return hash((self._solved.prefactor, self._listing.labels))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_listing"}

    def evaluate(self, point: Any = "", digits: int = 15) -> tuple[Any, ...]:
        """The values of the formulas at a point of the region.

        Args:
            point: Rational values for the symbols and the free constants, as "s=-3,t=-1/2" or a
                dictionary.
            digits: How many digits to get right.

        Returns:
            For each integral or component a dictionary from the powers of ε to python-flint balls,
            with the series of the prefactor multiplied in. Without ε, balls in the shape of
            `solutions`. Their radii are estimates. They are wider than `digits` asks only if
            the digits of the `constants` run out.

        Raises:
            InputError: If the point is malformed, or outside the region.
            NoAnswerError: If a term of a formula is singular at the point.
        """
        found = values_at(self._solved, point_in(self._solved, point), digits_in(digits))
        return self._shaped(found if self.parameter else [each or {0: acb(0)} for each in found])

    def _keys(self, write: Callable[[ClosedForm], Any], name: Callable[[str], Any]) -> Document:
        """The JSON keys, with these spellings of formulas and of names."""
        listing = self._listing

        def formulas(found: FormulaSeriesList) -> Any:
            if self.parameter is None:
                return self._by_solution([write(series[0]) for series in found])
            return [[{"power": k, "formula": write(f)} for k, f in s.items()] for s in found]

        keys = {
            "prefactor": write(self.prefactor),
            "parameter": self.parameter and name(self.parameter),
            "where": {name(new): write(form) for new, form in self.where.items()},
            "region": [write(ClosedForm.of(function)) for function in self._solved.region],
            "near": {name(symbol): value for symbol, value in self.near.items()},
            **({"integrals": self.integrals} if self.integrals else {"basis": self.basis}),
            **family_entries(self.integrals),
            "expansions" if self.parameter else "solutions": formulas(listing.series),
            "constants": {name(constant): value for constant, value in self.constants.items()},
            "free_constants": [*map(name, self.free_constants)],
        }
        if self._solved.symbol is not None:
            keys["symbols"] = formulas(listing.symbols)
        if self._solved.symbol is not None or listing.has_iterated:
            keys["letters"] = [*map(write, self.letters)]
        if listing.has_iterated:
            keys["base_point"] = {name(symbol): x for symbol, x in self.base_point.items()}
            keys["definition"] = self.definition
        return {key: value for key, value in keys.items() if value is not None}

    def _spelled(self, speller: Speller) -> Document:
        keys = self._keys(
            lambda form: _Verbatim(speller.line(form)), lambda name: _Verbatim(speller.symbol(name))
        )
        return {**keys, "region": [_Verbatim(f"{side} > 0") for side in keys["region"]]}

    def _entries(self) -> Document:
        keys = self._keys(lambda form: form, documents.SymbolName)
        return {**keys, "region": self.region, "is_ginac": self.is_ginac}

    def _document(self) -> Document:
        speller = GinacSpeller(self._listing.names)
        facts = {"renamed": speller.renamed, "is_ginac": self.is_ginac, "notes": self.notes}
        return {**self._spelled(speller), **facts}

    def __str__(self) -> str:
        return formula_pages.as_page(self._listing)

    def to_latex(self) -> str:
        """The aligned lines that `--format latex` prints."""
        return formula_pages.as_latex(self._listing)

    def _repr_latex_(self) -> str | None:
        caveats = [note for note in self.notes if not note.startswith("certified")]
        formula = formula_pages.as_latex(self._listing, caveats)
        return f"$${formula}$$" if len(formula) <= _LONGEST_FORMULA else None

    def to_mathematica(self) -> str:
        """The text that `--format mathematica` prints, for the packages HPL and PolyLogTools."""
        speller = MathematicaSpeller(self._listing.names)
        spelled = {name: speller.symbol(name) for name in self._listing.names}
        remark = "HPL and MZV are those of the package HPL, and G is that of PolyLogTools"
        keys = {**self._spelled(speller), "notes": self.notes}
        return documents.to_mathematica(keys, self._integral_name, [remark], spelled)

    def to_sympy(self) -> dict[str, Any]:
        """The JSON keys with SymPy values. H, G and MZV are undefined functions."""
        keys = self._keys(SympyForms(), documents.SymbolName)
        return dict(documents.to_sympy({**keys, "region": self.region, "is_ginac": self.is_ginac}))

    def to_sympy_text(self) -> str:
        """The Python text that `--format sympy` prints."""
        return formula_scripts.sympy_script(self._listing)

    def to_ginac(self) -> str:
        """The script for ginsh that `--format ginac` prints. Iterated integrals have none."""
        return formula_scripts.ginsh_script(self._listing)

    def to_form(self) -> str:
        """The declarations and expressions that `--format form` prints."""
        return formula_scripts.form_script(self._listing)

    def _summary(self) -> str:
        if self.parameter is None:
            return f"{counted(len(self.solutions), 'solution')} in closed form"
        listing = self._listing
        terms = sum(len(form.terms) for series in listing.series for form in series.values())
        return f"{counted(len(listing.series), listing.noun)} in {counted(terms, 'term')}"

    def _difference(self, other: Self) -> str | None:
        ours, theirs = self._entries(), other._entries()
        keys = (key for key in ours if ours[key] != theirs.get(key))
        return next((f"their `{key}` are written differently" for key in keys), None)

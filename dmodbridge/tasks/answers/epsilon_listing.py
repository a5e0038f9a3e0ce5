"""An ε-form as a paper lists it: the basis, the letters and the sparse matrices, one to a line."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.notation import LatexNotation, Notation, Printable
from dmodbridge.formats.documents import Document, SymbolName

_TERMS_IN_A_LINE = 8


@dataclass(frozen=True, repr=False)
class SparseSum(Printable):
    """A matrix as a sum of multiples of E(i, j), which has a single 1 in row i and column j."""

    matrix: Matrix

    def render(self, notation: Notation) -> str:
        is_latex = isinstance(notation, LatexNotation)
        terms = [
            entry.render_product(notation, [f"E_{{{i},{j}}}" if is_latex else f"E({i},{j})"])
            for i, row in enumerate(self.matrix, 1)
            for j, entry in enumerate(row, 1)
            if entry
        ]
        if not is_latex or len(terms) <= _TERMS_IN_A_LINE:
            return notation.sum(terms)
        starts = range(0, len(terms), _TERMS_IN_A_LINE)
        first, *rest = (notation.sum(terms[k : k + _TERMS_IN_A_LINE]) for k in starts)
        lines = [first, *(line if line[0] == "-" else f"+{line}" for line in rest)]
        return "\\begin{aligned}[t]\n&" + " \\\\\n&".join(lines) + "\n\\end{aligned}"

    def to_sympy(self) -> Any:
        return self.matrix.to_sympy()


@dataclass(frozen=True, repr=False)
class _Equation(Printable):
    parameter: str | None
    has_forms: bool

    def render(self, notation: Notation) -> str:
        factor = [notation.symbol(self.parameter)] if self.parameter else []
        if isinstance(notation, LatexNotation):
            terms = [r"\sum_k M_k\, d\log W_k", r"\sum_k N_k f_k\, dx"]
        else:
            terms = ["sum of Mk*dlog(Wk)", "sum of Nk*fk*dx"]
        total = notation.group(notation.sum(terms[: 1 + self.has_forms]))
        return f"dg = {notation.product([*factor, total, 'g'])}"

    def to_sympy(self) -> str:
        return str(self)


def _numbered(letter: str, items: Iterable[Any]) -> Document:
    return {SymbolName(f"{letter}{number}"): item for number, item in enumerate(items, 1)}


def listing(
    basis: Sequence[Any],
    letters: Sequence[RationalFunction],
    residues: Sequence[Matrix],
    forms: Sequence[RationalFunction],
    form_residues: Sequence[Matrix],
    parameter: str | None,
) -> Document:
    document: dict[str, Any] = {
        "equation": _Equation(parameter, bool(forms)),
        "basis": _numbered("g", basis),
        "letters": _numbered("W", letters),
        "residues": _numbered("M", map(SparseSum, residues)),
    }
    if forms:
        document["forms"] = _numbered("f", forms)
        document["form_residues"] = _numbered("N", map(SparseSum, form_residues))
    return {**document, "E(i,j)": "the matrix with a single 1, in row i and column j"}

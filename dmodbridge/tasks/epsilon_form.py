"""A gauge to dF′ = ε·Σ Mₖ·dlog(letterₖ)·F′ with constant matrices."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.algebra.square_roots import radicands_of
from dmodbridge.connections.components import Components, symbols_for
from dmodbridge.epsilon.canonical_forms import log_slope
from dmodbridge.epsilon.certificate import POINTS, certify
from dmodbridge.epsilon.residues import dense, sparse
from dmodbridge.errors import CertificateError, InputError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats import documents
from dmodbridge.formats.documents import Document, SymbolName, brief, in_line
from dmodbridge.formats.syntax import normal_name
from dmodbridge.tasks.answers.answer import (
    Answer,
    Basis,
    WithSystem,
    basis_difference,
    root_entries,
)
from dmodbridge.tasks.answers.epsilon_listing import listing
from dmodbridge.tasks.answers.families import family_entries, named_families
from dmodbridge.tasks.kinds import gkz_as_ideal
from dmodbridge.tasks.options.flags import Switch, TextOption
from dmodbridge.tasks.options.integral_lists import MASTERS, NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_chosen_masters, with_integer_indices
from dmodbridge.tasks.pfaffian import system_entries
from dmodbridge.tasks.questions import Question, read_once
from dmodbridge.tasks.task import Task

PARAMETER = TextOption(
    "parameter", "The name of ε. Default: eps, or else ε, epsilon or ep.", "NAME"
)
FORMS = Switch(
    "forms", "In one variable, also allow one-forms that are no dlog over Q, such as dx/(x^2+1)."
)
ROOTS = Switch("roots", "Allow square roots. A system without ε gets a dlog form.")
FROM_SYSTEM = Switch(
    "from_system",
    "For a family: transform the system of its masters. That is slower, and gives a long basis.",
)
GAUGE_CERTIFIED = "the gauge is invertible and gives these matrices"
FORMS_CAVEAT = "the equation holds the forms besides the letters: they are no dlog over Q"


@dataclass(frozen=True)
class EpsilonForm(WithSystem, Answer):
    """The answer of `epsilon-form`: a basis F′ with dF′ = ε·Σ residuesₖ·dlog(lettersₖ)·F′.

    `matrices` is the system of F′, so this answer and its JSON are problems for other tasks.
    Square roots appear under the names in `roots`, except in `basis`, which has `sqrt`. The JSON
    has the key `roots` only if a root is needed.
    """

    parameter: str | None
    """The name of ε, or None for the dlog form of a system without ε."""
    letters: tuple[RationalFunction, ...]
    """The alphabet: irreducible polynomials over Q, and with `--roots` quotients with roots."""
    residues: tuple[Matrix, ...]
    """The constant matrix of each letter.

    It holds other parameters only if no gauge was found that removes them.
    """
    gauge: Matrix | None
    """The matrix G with F = G·F′, where F is `original_basis`.

    For a family with `--roots`, it is None where it would be huge, and a note says so.
    """
    original_basis: Basis
    """The basis F that the problem came in, such as the masters of a family."""
    _original: PfaffianSystem | None = field(compare=False)
    forms: tuple[RationalFunction, ...] = ()
    """With `--forms`: the function f of each further one-form f·dx in the equation."""
    form_residues: tuple[Matrix, ...] = ()
    """With `--forms`: the constant matrix of each of `forms`."""
    _seed: int = field(default=0, compare=False)
    _sums: tuple[IntegralSum, ...] = ()
    """A family's short basis, which was found and certified without the original system."""
    _inverse: Matrix | None = field(default=None, compare=False)

    @property
    def _field(self) -> FunctionField:
        return self._sums[0].field if self.gauge is None else self.gauge.field

    @cached_property
    def system(self) -> PfaffianSystem:  # type: ignore[override]
        """The Pfaffian system that the new basis obeys."""
        over, size, matrices = self._field, len(self.original_basis), {}
        eps = over(self.parameter) if self.parameter else over.one
        terms: dict[tuple[int, int], list[tuple[int, RationalFunction]]] = {}
        for number, matrix in enumerate((*self.residues, *self.form_residues)):
            for place, entry in sparse(matrix).items():
                terms.setdefault(place, []).append((number, over(entry)))
        for name in over.variables:
            forms = [eps * f for f in (*(log_slope(f, name) for f in self.letters), *self.forms)]
            entries = {at: over.dot((c, forms[k]) for k, c in each) for at, each in terms.items()}
            matrices[name] = dense(over, dict(entries), size, size)
        return PfaffianSystem(over, matrices, size)

    @cached_property
    def inverse_gauge(self) -> Matrix | None:
        """The matrix G⁻¹, which gives F′ = G⁻¹·F. It is None if `gauge` is."""
        return self._inverse if self._sums or self.gauge is None else self.gauge.inverse()

    @cached_property
    def basis(self) -> Basis:
        """The new basis F′, as operators or as sums of integrals.

        For a problem that is given as matrices, the JSON leaves it out, as it is `inverse_gauge`.
        """
        if self._original is None or self.inverse_gauge is None:
            return self._sums
        names = Components(self._original, self.original_basis).names(self.inverse_gauge)
        one = self._field.one
        # Bare indices among sums could not be pasted into `--basis`.
        return tuple(IntegralSum(((one, n),)) if isinstance(n, tuple) else n for n in names)

    @property
    def families(self) -> tuple[str | None, ...]:
        """The name of the family of each of `original_basis`, if the problem has several."""
        return named_families(self.original_basis)

    def _entries(self) -> Document:
        """Components without a name of their own need no `basis`: it is `inverse_gauge`."""
        named = self._original is None or self.original_basis != symbols_for(self._original)
        entries = dict(system_entries(self.system, self.basis if named else None))
        matrices, basis = entries.pop("matrices"), entries.pop("basis")
        entries |= family_entries(self.original_basis)
        return {
            **entries,
            "parameter": self.parameter and SymbolName(self.parameter),
            "letters": self.letters,
            "residues": self.residues,
            **({"forms": self.forms, "form_residues": self.form_residues} if self.forms else {}),
            "original_basis": self.original_basis,
            **({"basis": basis} if named else {}),
            **({"gauge": self.gauge, "inverse_gauge": self.inverse_gauge} if self.gauge else {}),
            "matrices": matrices,
        }

    def _listing(self) -> Document:
        parts = self.basis, self.letters, self.residues, self.forms, self.form_residues
        return {**root_entries(self._field), **listing(*parts, self.parameter)}

    def to_latex(self) -> str:
        """The basis, the letters and the residues as a list for a paper."""
        return documents.to_latex(self._listing())

    def _shown(self) -> Document:
        if self._sums:
            return {"rank": len(self._sums), **self._listing()}
        hidden = ("parameter", "inverse_gauge", "matrices", "families")
        return {key: value for key, value in self._entries().items() if key not in hidden}

    def _problem(self) -> PfaffianSystem | None:
        return self.system if self.rank else None

    def _summary(self) -> str:
        return f"{self.rank}×{self.rank} with the letters {brief(in_line(*self.letters), 300)}"

    def _comparable(self, other: Self) -> bool:
        """A constant matrix may lie between two right answers, but their letters are the same."""
        return self.letters != other.letters or self == other

    def _difference(self, other: Self) -> str | None:
        return basis_difference("letters", self.letters, other.letters)


@read_once
def parameter_of(question: Question) -> str:
    """The name of ε. It is empty where `--roots` asks for the dlog form of a system without ε."""
    usual = (name for name in ("eps", "ε", "epsilon", "ep") if name in question.declared.parameters)
    name = question.read(PARAMETER, lambda text: normal_name(text.strip())) or next(usual, "eps")
    known = question.problem.field.parameters
    if name in known:
        return name
    # A parameter d is far more likely to be a dimension that was not replaced.
    is_without = not question.has(PARAMETER) and "d" not in known
    if is_without and question.has(ROOTS):
        return ""
    if name in question.values:
        raise InputError(f"epsilon-form needs {name} as a symbol, so --set cannot give it a value")
    hint = "name it with --parameter" + ', or use --change "d=4-2*eps"' * ("d" in known)
    have = f"the parameters are {', '.join(known)}; {hint}" if known else "the problem has none"
    have += f". For a system without ε, {ROOTS.flag} looks for a dlog form" * is_without
    raise InputError(f"epsilon-form needs the parameter {brief(name)}, but {have}")


def _prepare(question: Question) -> Question:
    problem = question.problem
    # With the default regulator, exponents hold delta, so there would never be an ε-form.
    is_regulated = isinstance(problem, FeynmanIntegral) and str(problem.regulator) == "delta"
    choose = with_integer_indices if is_regulated else with_chosen_masters
    question = gkz_as_ideal(choose(question))
    parameter_of(question)
    if not question.problem.field.variables:
        raise InputError("epsilon-form needs a variable, but none is left")
    return question


def _finish(question: Question, answer: EpsilonForm) -> EpsilonForm:
    constants = (
        e for matrix in (*answer.residues, *answer.form_residues) for e in matrix.entries()
    )
    barred = {answer.parameter, *answer._field.variables}
    squares = radicands_of(answer._field).items()
    barred |= {name for name, square in squares if square.free_symbols() & barred}
    if any(entry and entry.free_symbols() & barred for entry in constants):
        raise CertificateError("a residue is not constant")
    if any(answer.parameter in f.free_symbols() for f in (*answer.letters, *answer.forms)):
        raise CertificateError(f"a letter depends on {answer.parameter}")
    if answer._original is None or answer.gauge is None:
        return answer
    exact = certify(answer._original, answer.gauge, answer.system, answer._seed)
    how = "exactly" if exact else f"at {POINTS} random points modulo 63-bit primes"
    return answer._noting(f"certified {how}: {GAUGE_CERTIFIED}")


TASK = Task(
    "epsilon-form",
    "epsilon-form examples/feynman_double_box.toml",
    _prepare,
    options=(PARAMETER, FORMS, ROOTS, MASTERS, NO_SYMMETRIES, FROM_SYSTEM),
    takes_families=True,
    finish=_finish,
)

"""What all answers can do: be shown, compared and given parameter values."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any, Self

from dmodbridge.algebra import FunctionField, Matrix, Operator, PfaffianSystem, RationalFunction
from dmodbridge.algebra.extensions import polynomials_of
from dmodbridge.algebra.notation import Printable
from dmodbridge.algebra.square_roots import free_field, square_roots_of
from dmodbridge.formats import documents
from dmodbridge.formats.documents import Document, SymbolName, brief
from dmodbridge.formats.integral_names import IntegralName
from dmodbridge.formats.problem_file import problem_text
from dmodbridge.problems import AnyProblem

# A notebook shows a longer answer as text, since typesetting it would freeze the browser.
_LONGEST_FORMULA = 50_000
Basis = tuple[Printable | tuple[int, ...], ...]
"""Operators, factors of an integrand, combinations of components, or integrals by their indices."""
Place = tuple[tuple[str, RationalFunction | str], ...]


class Result(ABC):
    """Whatever a command returns. Its attributes are named as its JSON keys are."""

    def __init_subclass__(cls) -> None:
        # Or `dataclass` would write one that shows the private fields.
        setattr(cls, "__repr__", Result.__repr__)  # noqa: B010

    @abstractmethod
    def _entries(self) -> Document:
        """The JSON keys, with IR values."""

    def _shown(self) -> Document:
        """The entries for people to read: as text and as LaTeX."""
        return self._entries()

    def _document(self) -> Document:
        return self._entries()

    @property
    def exit_code(self) -> int:
        """The exit code of the command that gives this result."""
        return 0

    def _complaint(self) -> str | None:
        """What is wrong with the input, if the result came out all the same."""
        return None

    def _pieces(self, format: str) -> Iterator[str] | None:
        """The whole output in a format bit by bit, if the result may be too long for one text."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """The JSON data."""
        return dict(documents.to_plain(self._document()))

    def to_json(self) -> str:
        """The text that `--format json` prints."""
        return documents.to_json(self._document())

    def to_latex(self) -> str:
        """The text that `--format latex` prints."""
        return documents.to_latex(self._shown())

    def to_mathematica(self) -> str:
        """The text that `--format mathematica` prints."""
        return documents.to_mathematica(self._document())

    def to_sympy(self) -> dict[str, Any]:
        """The JSON keys with SymPy values."""
        return dict(documents.to_sympy(self._entries()))

    def to_toml(self) -> str:
        """A problem file if this is a system of equations; else the JSON keys as TOML."""
        return documents.to_toml(self._document())

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        return documents.to_text(self._shown())


@dataclass(frozen=True)
class Answer(Result):
    """The answer to a task. Methods with an underscore are for the package, not for users."""

    notes: tuple[str, ...] = field(default=(), kw_only=True, compare=False)
    """What was certified, and what rests on chance."""
    _integral_name: IntegralName | None = field(default=None, kw_only=True, compare=False)
    """How the user writes a family's integrals."""

    @abstractmethod
    def _summary(self) -> str:
        """A few words for the table of `check`."""

    @abstractmethod
    def _difference(self, other: Self) -> str | None:
        """The smallest visible difference, or None if the answers are the same."""

    def _comparable(self, other: Self) -> bool:
        """False where two right answers need not be the same."""
        return True

    def _problem(self) -> AnyProblem | None:
        """The answer as a new problem, if it is a system of equations."""
        return None

    def _noting(self, *notes: str) -> Self:
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes)))) if notes else self

    def _at(self, values: Mapping[str, Fraction]) -> Self:
        """The answer at values of the parameters."""
        changed = {f.name: _substituted(getattr(self, f.name), values) for f in fields(self)}
        return replace(self, **changed)

    def _document(self) -> Document:
        return {**self._entries(), "notes": self.notes}

    def to_mathematica(self) -> str:
        return documents.to_mathematica(self._document(), self._integral_name)

    def _repr_latex_(self) -> str | None:
        caveats = [note for note in self.notes if not note.startswith("certified")]
        notes = {f"note {number}": note for number, note in enumerate(caveats, 1)}
        formula = documents.to_latex({**self._shown(), **notes})
        return f"$${formula}$$" if len(formula) <= _LONGEST_FORMULA else None

    def to_toml(self) -> str:
        problem = self._problem()
        if problem is None:
            return super().to_toml()
        return _comment(self._entries(), problem) + problem_text(problem)

    def __str__(self) -> str:
        return super().__str__() + "".join(f"\nnote: {note}" for note in self.notes)


class WithSystem:
    """The keys of an answer that holds a Pfaffian system, as attributes."""

    system: PfaffianSystem

    @property
    def rank(self) -> int:
        """The number of components of the system."""
        return self.system.rank

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, each of which has a matrix."""
        return self.system.field.variables

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the other symbols."""
        return free_field(self.system.field).parameters

    @property
    def roots(self) -> dict[str, RationalFunction]:
        """The radicand of each square root in the matrices, by the root's name."""
        return square_roots_of(self.system.field)

    @property
    def matrices(self) -> Mapping[str, Matrix]:
        """The matrix P of ∂F = P·F, for each variable."""
        return self.system.matrices


class WithPlace:
    """The key of an answer that holds on hyperplanes."""

    _place: Place

    @property
    def at(self) -> dict[str, RationalFunction | str]:
        """The variables that were fixed, in turn, with their values."""
        return dict(self._place)

    def _place_entries(self) -> Document:
        return {"at": {SymbolName(name): v for name, v in self._place}} if self._place else {}


def _comment(entries: Document, problem: AnyProblem) -> str:
    """The basis, without which the matrices in a problem file would mean little."""
    if "basis" not in entries or "matrices" not in problem.file_entries():
        return ""
    text = documents.to_text({"basis": entries["basis"]})
    return "".join(f"# {line}\n" for line in text.splitlines())


def _substituted(value: Any, values: Mapping[str, Fraction]) -> Any:
    if isinstance(value, Answer):
        return value._at(values)
    if isinstance(value, tuple) and not isinstance(value, Printable):
        return tuple(_substituted(item, values) for item in value)
    if isinstance(value, Mapping):
        return {key: _substituted(item, values) for key, item in value.items()}
    if hasattr(value, "substitute"):
        return value.substitute(values, value.field.without(values))
    return value


def as_operators(basis: Basis) -> tuple[Operator, ...] | None:
    """The basis, if all its elements are operators."""
    operators = tuple(element for element in basis if isinstance(element, Operator))
    return operators if len(operators) == len(basis) else None


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def value_difference(what: str, first: object, second: object) -> str | None:
    return None if first == second else f"{what} {brief(first)} against {brief(second)}"


def basis_difference(what: str, first: Sequence[object], second: Sequence[object]) -> str | None:
    """The shortest element that one reduced basis has and the other lacks."""
    extra = [(str(item), "first") for item in first if item not in second]
    extra += [(str(item), "second") for item in second if item not in first]
    if not extra:
        return None
    text, side = min(extra, key=lambda pair: len(pair[0]))
    return f"only the {side} has {brief(text, 200)} in its {what}"


class WithRoots:
    """The key of an answer at the roots of polynomials."""

    @property
    def _root_field(self) -> FunctionField:
        return self.system.field  # type: ignore[attr-defined]

    @property
    def root_of(self) -> dict[str, RationalFunction]:
        """Each symbol that stands for any one root of a polynomial, with that polynomial."""
        return polynomials_of(self._root_field)

    def _root_entries(self) -> Document:
        named = {SymbolName(name): polynomial for name, polynomial in self.root_of.items()}
        return {"root_of": named} if named else {}


def root_entries(field: FunctionField) -> Document:
    """The key `roots`, if the field has square roots."""
    named = {SymbolName(name): radicand for name, radicand in square_roots_of(field).items()}
    return {"roots": named} if named else {}


def root_notes(field: FunctionField) -> list[str]:
    return [
        f"{name} stands for any one root of {polynomial} = 0"
        for name, polynomial in polynomials_of(field).items()
    ]

"""Options that name a family's integrals, and those that choose its masters."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.text import read_text
from dmodbridge.formats.values import as_list, split_list, whole_number
from dmodbridge.tasks.answers import brief
from dmodbridge.tasks.components import Combination
from dmodbridge.tasks.questions import BASIS, Option, OptionValue, Question

if TYPE_CHECKING:
    from dmodbridge.feynman.propagators import FeynmanIntegral

Indices = tuple[int, ...]
_MAX_INDEX = 100
_INDICES = r"\s*[-+]?\s*[0-9]+(?:\s*,\s*[-+]?\s*[0-9]+)*\s*"
# As Kira, FIRE, LiteRed and FORM write an integral: top[1,1], G[1,{1,1}], j[top,1,1], j(1,1).
_NAMED = re.compile(
    rf"(?<!\w)[^\W\d]\w*\s*[\[(]\s*(?:\w+\s*,\s*\{{({_INDICES})\}}\s*|(?:[^\W\d]\w*\s*,)?({_INDICES}))[\])]"
)


class _ListOption(Option):
    """A file's integrals are put into the text, so that a record holds them."""

    def normalised(self, value: Any, field: FunctionField) -> OptionValue:
        with located(self.flag):
            if isinstance(value, os.PathLike) or (isinstance(value, str) and _names_file(value)):
                text = read_text(Path(value))
                with located(os.fspath(value)):
                    return _spelled(parse_integrals(text))
            if isinstance(value, str):
                return value
            items = as_list(value.tolist() if hasattr(value, "tolist") else value)
            if not items:
                raise InputError(f"expected lists of indices, but found {value!r}")
            rows = [items] if all(as_list(item) is None for item in items) else items
            return _spelled([tuple(map(whole_number, as_list(row) or [row])) for row in rows])


INTEGRALS = _ListOption("integrals", "Indices such as 1,1,2,-1;2,1,1,0, or a file of them.", "LIST")
MASTERS = _ListOption("masters", "The masters of a family: auto, a list, or a file.", "auto|LIST")
NO_SYMMETRIES = Option("no_symmetries", "Use no symmetry of the family.", kind="switch")


def _names_file(text: str) -> bool:
    looks_like_one = not re.search(r"[\[({,;]", text) and not re.fullmatch(r"[-+\d\s]*", text)
    return text != "auto" and (looks_like_one or (len(text) < 250 and os.path.isfile(text)))


def _spelled(integrals: list[Indices]) -> str:
    return ";".join(",".join(map(str, indices)) for indices in integrals)


def _indices(text: str) -> Indices:
    indices = tuple(whole_number(re.sub(r"[\s+]", "", item)) for item in text.split(","))
    caps.enforce("the size of an index", max(map(abs, indices)), _MAX_INDEX)
    return indices


def parse_integrals(text: str) -> list[Indices]:
    """Index vectors, between semicolons, on lines or in brackets, with a name in front or not.

    >>> parse_integrals("1,2,-1; 0 1 1"), parse_integrals("{G[1, {1,2}], box[2,0]}  # two")
    ([(1, 2, -1), (0, 1, 1)], [(1, 2), (2, 0)])
    """
    text = re.sub(r"(?s:\(\*.*?\*\))|#.*", "", text).replace("−", "-")
    text = _NAMED.sub(lambda match: f"[{match[1] or match[2]}]", text)
    text = re.sub(rf"[\[({{]({_INDICES})[\])}}]", lambda m: f";{''.join(m[1].split())};", text)
    found = []
    for item in re.split(r"[;\r\n]", text):
        if item := item.strip(" \t,[](){}"):
            spaced = item if "," in item else ",".join(item.split())
            if not re.fullmatch(_INDICES, spaced):
                raise InputError(f"expected indices such as 1,2,-1, but found {brief(item)!r}")
            found.append(_indices(spaced))
    if not found:
        raise InputError("no integral is named")
    return found


def has_integer_indices(question: Question) -> bool:
    return getattr(question.problem, "has_integer_indices", False)


def family_of(question: Question) -> FeynmanIntegral:
    from dmodbridge.feynman.propagators import FeynmanIntegral

    if not isinstance(question.problem, FeynmanIntegral):
        raise UnsupportedError(f"{question.task} needs a family: a [feynman] or [graph] problem")
    return question.problem


def integrals_of(question: Question) -> list[Indices] | None:
    """Those of `--integrals`, as they were written."""
    return question.read(INTEGRALS, lambda text: _checked(question, parse_integrals(text)))


def _checked(question: Question, integrals: list[Indices]) -> list[Indices]:
    family = family_of(question)
    for indices in integrals:
        family.require_indices(indices, family.numerators)
    return integrals


def has_integral_basis(question: Question) -> bool:
    text = str(question.options.get(BASIS.name, ""))
    return hasattr(question.problem, "with_masters") and bool(_NAMED.search(text))


def integral_basis(question: Question) -> tuple[Combination, ...] | None:
    """The sums of integrals in `--basis`."""

    def elements(text: str) -> tuple[Combination, ...]:
        text, found = text.strip(), []
        is_wrapped = text[:1] in "{[" and len(split_list(text)) == 1
        for number, item in enumerate(split_list(text[1:-1] if is_wrapped else text), 1):
            with located(f"element {number}"):
                found.append(sum_of_integrals(question, item))
        return tuple(found)

    return question.read(BASIS, elements)


def sum_of_integrals(question: Question, text: str) -> Combination:
    """Such as eps*s*j(2,1) - j(1,1)."""
    declared, field, names = question.declared, question.problem.field, dict[Indices, str]()

    def symbol(match: re.Match[str]) -> str:
        fresh = declared.fresh_name(f"integral{len(names)}x")
        return f" {names.setdefault(_indices(match[1] or match[2]), fresh)} "

    plain = _NAMED.sub(symbol, text)
    _checked(question, list(names))
    written = FunctionField(tuple(names.values()), declared.symbols)
    value = parse_function(plain, written)
    if value and not (value.is_polynomial() and set(map(sum, value.coefficients())) == {1}):
        raise InputError(f"expected a sum of integrals such as s*j(1,2), but found {brief(text)!r}")
    weights = (
        declared(value.diff(name)).substitute(question.values, field) for name in names.values()
    )
    terms = tuple((weight, nu) for weight, nu in zip(weights, names, strict=True) if weight)
    if not terms:
        raise InputError("0 cannot be part of a basis")
    return Combination(terms)


def with_integer_indices(question: Question) -> Question:
    """The question for its family at integer indices, with the masters of `--masters`."""
    family, notes = family_of(question), question.notes
    if family.regulator and str(family.regulator) != "delta":
        if "delta" in question.values:
            raise InputError("--set: the regulator delta has no meaning at integer indices")
        notes += ("the indices are integers, so the family's regulator is left out",)

    def chosen(text: str) -> FeynmanIntegral:
        return family.with_masters("auto" if text == "auto" else parse_integrals(text))

    family = question.read(MASTERS, chosen) or family
    family = family if family.has_integer_indices else family.with_masters("auto")
    if NO_SYMMETRIES.name in question.options:
        family = replace(family, symmetries=False)
    with located("--set"):
        if any(v.free_symbols() - {*family.field.symbols} for v in question.values.values()):
            raise InputError("the regulator has no meaning at integer indices")
    values = {name: family.field(value) for name, value in question.values.items()}
    return replace(question, problem=family, values=values, notes=notes)


def with_chosen_masters(question: Question) -> Question:
    """For tasks on any problem: integer indices, if an option asks for them."""
    for option in (MASTERS, NO_SYMMETRIES):
        if option.name in question.options:
            if not hasattr(question.problem, "with_masters"):
                raise InputError(f"{option.flag} is for a [feynman] or [graph] problem")
            return with_integer_indices(question)
    return with_integer_indices(question) if has_integral_basis(question) else question

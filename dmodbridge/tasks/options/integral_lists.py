"""Options that name a family's integrals, and those that choose its masters."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.formats.documents import in_line
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.integral_names import (
    NAMED,
    REDUZE_LINE,
    Indices,
    IntegralName,
    indices_in,
    is_sum,
    name_in,
    parse_integrals,
    require_one,
    spelled_list,
    sums_in,
    sums_in_file,
)
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.syntax import names_in
from dmodbridge.formats.text import read_text
from dmodbridge.formats.values import as_list, whole_number
from dmodbridge.tasks.answers.answer import brief
from dmodbridge.tasks.questions import BASIS, Option, OptionValue, Question

if TYPE_CHECKING:
    from dmodbridge.feynman.propagators import FeynmanIntegral

#: The dimension, as Kira's sums name it.
_DIMENSION = "d"
AND_SO_ON = "..."


class _ListOption(Option):
    """A file's integrals are put into the text, so that a record holds them."""

    def normalised(self, value: Any, field: FunctionField) -> OptionValue:
        with located(self.flag):
            if isinstance(value, os.PathLike) or (isinstance(value, str) and _names_file(value)):
                text = read_text(Path(value))
                with located(os.fspath(value)):
                    return _list_in_file(text)
            if isinstance(value, str):
                return value
            items = as_list(value.tolist() if hasattr(value, "tolist") else value)
            if not items:
                raise InputError(f"expected lists of indices, but found {value!r}")
            if any(isinstance(item, IntegralSum) for item in items):
                return ";".join(f"j{in_line(i)}" if as_list(i) else str(i) for i in items)
            rows = [items] if all(as_list(item) is None for item in items) else items
            return spelled_list([tuple(map(whole_number, as_list(row) or [row])) for row in rows])


INTEGRALS = _ListOption("integrals", "Indices such as 1,1,2,-1;2,1,1,0, or a file of them.", "LIST")
MASTERS = _ListOption(
    "masters", "The masters of a family: auto, a list, or a file. We continue 1,1;...", "auto|LIST"
)
NO_SYMMETRIES = Option("no_symmetries", "Use no symmetry of the family.", kind="switch")


def _names_file(text: str) -> bool:
    is_list = re.search(r"[\[({,;]", text) or re.fullmatch(r"[-+\d\s]*", text)
    looks_like_one = not (is_list or REDUZE_LINE.search(text))
    return text != "auto" and (looks_like_one or (len(text) < 250 and os.path.isfile(text)))


def _list_in_file(text: str) -> str:
    text, is_partial = partial_list(text)
    name = name_in(text)
    listed = ";".join(sums_in_file(text)) if is_sum(text) else None
    return (listed or spelled_list(parse_integrals(text), name)) + f";{AND_SO_ON}" * is_partial


def partial_list(text: str) -> tuple[str, bool]:
    """The list without the dots at its end, and whether it had them."""
    start, dots, rest = text.rpartition(AND_SO_ON)
    return (start.rstrip().rstrip(";,"), True) if dots and not rest.strip() else (text, False)


def listed_names(options: Mapping[str, OptionValue]) -> dict[Option, IntegralName | None]:
    """The name of the integrals in each option that lists some. All must be one family's."""
    names = {}
    for option in (INTEGRALS, MASTERS, BASIS):
        if options.get(option.name, "auto") != "auto":
            with located(option.flag):
                names[option] = name_in(str(options[option.name]))
    with located(" and ".join(option.flag for option, name in names.items() if name)):
        require_one(name.family for name in names.values() if name and name.family)
    return names


def integral_name(question: Question) -> IntegralName | None:
    """As the options write the integrals. With no list among them, as the family's file does."""
    if not hasattr(question.problem, "provenance"):
        return None
    if names := listed_names(question.options):
        return next(filter(None, names.values()), None)
    provenance = question.problem.provenance
    return provenance.name if provenance else None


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
    return hasattr(question.problem, "with_masters") and bool(NAMED.search(text))


def integral_basis(question: Question) -> tuple[IntegralSum, ...] | None:
    """The sums of integrals in `--basis`."""
    return question.read(BASIS, lambda text: tuple(listed_sums(question, text)))


def listed_sums(question: Question, text: str) -> list[IntegralSum]:
    found = []
    for number, item in enumerate(sums_in(text), 1):
        with located(f"element {number}"):
            found.append(_sum_of_integrals(question, item))
    return found


def _sum_of_integrals(question: Question, text: str) -> IntegralSum:
    """Such as eps*s*j(2,1) - j(1,1)."""
    declared, field, names = question.declared, question.problem.field, dict[Indices, str]()

    def symbol(match: re.Match[str]) -> str:
        fresh = declared.fresh_name(f"integral{len(names)}x")
        return f" {names.setdefault(indices_in(match), fresh)} "

    plain = NAMED.sub(symbol, text)
    _checked(question, list(names))
    values = dict(question.values)
    if _DIMENSION in names_in(plain) - {*declared.symbols}:
        declared = replace(declared, parameters=(*declared.parameters, _DIMENSION))
        values[_DIMENSION] = family_of(question).dimension
    for name in sorted(names_in(plain) - {*declared.symbols, *names.values()}):
        raise InputError(unknown_name("undeclared name", name, declared.symbols))
    written = FunctionField(tuple(names.values()), declared.symbols)
    value = parse_function(plain, written)
    if value and not (value.is_polynomial() and set(map(sum, value.coefficients())) == {1}):
        raise InputError(f"expected a sum of integrals such as s*j(1,2), but found {brief(text)!r}")
    weights = (declared(value.diff(name)).substitute(values, field) for name in names.values())
    terms = tuple((weight, nu) for weight, nu in zip(weights, names, strict=True) if weight)
    if not terms:
        raise InputError("the sum is 0")
    return IntegralSum(terms)


def symbols_in_sums(question: Question) -> set[str]:
    """Those in the weights of `--integrals` and `--basis`, before any is given a value."""
    texts = (str(question.options.get(option.name, "")) for option in (INTEGRALS, BASIS))
    names = names_in(NAMED.sub(" ", " ".join(texts)))
    if _DIMENSION in names - {*question.declared.symbols}:
        names |= family_of(question.without(question.values)).dimension.free_symbols()
    return names


def with_integer_indices(question: Question) -> Question:
    """The question for its family at integer indices, with the masters of `--masters`."""
    family, notes = family_of(question), question.notes
    listed_names(question.options)
    if family.regulator and str(family.regulator) != "delta":
        if "delta" in question.values:
            raise InputError("--set: the regulator delta has no meaning at integer indices")
        notes += ("the indices are integers, so the family's regulator is left out",)
    text, is_partial = partial_list(str(question.options.get(MASTERS.name, "")))
    with located(MASTERS.flag):
        if MASTERS.name in question.options:
            is_list = text != "auto" and not is_partial and not is_sum(text)
            family = family.with_masters(parse_integrals(text) if is_list else "auto")
    family = family if family.has_integer_indices else family.with_masters("auto")
    if NO_SYMMETRIES.name in question.options:
        family = replace(family, symmetries=False)
    with located("--set"):
        if any(v.free_symbols() - {*family.field.symbols} for v in question.values.values()):
            raise InputError("the regulator has no meaning at integer indices")
    values = {name: family.field(value) for name, value in question.values.items()}
    question = replace(question, problem=family, values=values, notes=notes)
    if is_partial or is_sum(text):
        from dmodbridge.tasks.options.preferred_masters import with_preferred_masters

        return question.read(MASTERS, lambda _: with_preferred_masters(question, text)) or question
    return question


def with_chosen_masters(question: Question) -> Question:
    """For tasks on any problem: integer indices, if an option asks for them."""
    for option in (MASTERS, NO_SYMMETRIES):
        if option.name in question.options:
            if not hasattr(question.problem, "with_masters"):
                raise InputError(f"{option.flag} is for a [feynman] or [graph] problem")
            return with_integer_indices(question)
    return with_integer_indices(question) if has_integral_basis(question) else question

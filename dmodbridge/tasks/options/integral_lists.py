"""Options that name a family's integrals, and those that choose its masters."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.errors import InputError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats.documents import brief, in_line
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
from dmodbridge.tasks.kinds import family_of
from dmodbridge.tasks.options.flags import BASIS, AnyOption, OptionValue, Switch, TextOption
from dmodbridge.tasks.questions import Question, read_once

#: The dimension, as Kira's sums name it.
_DIMENSION = "d"
AND_SO_ON = "..."


class _ListOption(TextOption):
    """A file's integrals are put into the text, so that a record holds them."""

    def normalised(self, value: Any, field: FunctionField) -> str:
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
NO_SYMMETRIES = Switch("no_symmetries", "Use no symmetry of the family.")


def _names_file(text: str) -> bool:
    is_list = re.search(r"[\[({,;]", text) or re.fullmatch(r"[-+\d\s]*", text)
    looks_like_one = not (is_list or REDUZE_LINE.search(text))
    return text != "auto" and (looks_like_one or (len(text) < 250 and os.path.isfile(text)))


@lru_cache(maxsize=2)
def _list_in_file(text: str) -> str:
    """The list as the text of an option. A long file is often given again, and slow to parse."""
    text, is_partial = partial_list(text)
    name = name_in(text)
    listed = ";".join(sums_in_file(text)) if is_sum(text) else None
    return (listed or spelled_list(parse_integrals(text), name)) + f";{AND_SO_ON}" * is_partial


def partial_list(text: str) -> tuple[str, bool]:
    """The list without the dots at its end, and whether it had them."""
    start, dots, rest = text.rpartition(AND_SO_ON)
    return (start.rstrip().rstrip(";,"), True) if dots and not rest.strip() else (text, False)


def listed_names(options: Mapping[str, OptionValue]) -> dict[AnyOption, IntegralName | None]:
    """The name of the integrals in each option that lists some. All must be one family's."""
    names: dict[AnyOption, IntegralName | None] = {}
    for option in (INTEGRALS, MASTERS, BASIS):
        if options.get(option.name, "auto") != "auto":
            with located(option.flag):
                names[option] = name_in(str(options[option.name]))
    with located(" and ".join(option.flag for option, name in names.items() if name)):
        require_one(name.family for name in names.values() if name and name.family)
    return names


@read_once
def integral_name(question: Question) -> IntegralName | None:
    """The name that the options give the integrals. Without a list, that of the family's file."""
    if not isinstance(question.problem, FeynmanIntegral):
        return None
    if names := listed_names(question.options):
        return next(filter(None, names.values()), None)
    provenance = question.problem.provenance
    return provenance.name if provenance else None


@read_once
def integrals_of(question: Question) -> list[Indices] | None:
    """The index vectors of `--integrals`, as they were written."""
    return question.read(INTEGRALS, lambda text: _checked(question, parse_integrals(text)))


def _checked(question: Question, integrals: list[Indices]) -> list[Indices]:
    family = family_of(question)
    for indices in integrals:
        family.require_indices(indices, family.numerators)
    return integrals


@read_once
def has_integral_basis(question: Question) -> bool:
    text = question.given(BASIS) or ""
    return isinstance(question.problem, FeynmanIntegral) and bool(NAMED.search(text))


@read_once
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
    """Read one sum, such as eps*s*j(2,1) - j(1,1)."""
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
    texts = ((question.given(option) or "") for option in (INTEGRALS, BASIS))
    names = names_in(NAMED.sub(" ", " ".join(texts)))
    if _DIMENSION in names - {*question.declared.symbols}:
        names |= family_of(question.without(question.values)).dimension.free_symbols()
    return names

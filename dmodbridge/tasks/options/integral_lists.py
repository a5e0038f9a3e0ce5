"""Options that name a family's integrals, and those that choose its masters."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import chain, zip_longest
from numbers import Rational
from pathlib import Path
from typing import Any

from flint import fmpq

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, member_of
from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats.documents import in_line
from dmodbridge.formats.expressions import located
from dmodbridge.formats.general_indices import is_index, marked
from dmodbridge.formats.integral_names import (
    NAMED,
    REDUZE_LINE,
    Indices,
    IntegralName,
    name_in,
    named_integrals,
    names_of_integrals,
    parse_integrals,
    require_one,
    spelled_list,
)
from dmodbridge.formats.sum_files import (
    is_foreign,
    is_sum,
    plain_sums,
    sums_in,
    sums_in_file,
    without_log,
)
from dmodbridge.formats.text import read_text
from dmodbridge.formats.values import as_list, as_text, is_sympy, whole_number
from dmodbridge.tasks.kinds import any_family
from dmodbridge.tasks.options.flags import BASIS, AnyOption, OptionValue, Switch, TextOption
from dmodbridge.tasks.questions import Question, read_once

AND_SO_ON = "..."
CHOICES = ("auto", "dots")
"""The words by which `--masters` leaves the choice to us."""


class _ListOption(TextOption):
    """A file's integrals are put into the text, so that a record holds them."""

    def normalised(self, value: Any, field: FunctionField) -> str:
        if isinstance(value, os.PathLike) or (isinstance(value, str) and _names_file(value, field)):
            text = read_text(Path(value))
            with located(os.fspath(value)):
                return _list_in_file(text, field)
        if isinstance(value, str):
            value = marked(value, field)
            return plain_sums(sums_in(value)) if is_foreign(value) else value
        items = as_list(value.tolist() if hasattr(value, "tolist") else value)
        if not items:
            raise InputError(f"expected lists of indices, but found {value!r}")
        if any(isinstance(item, IntegralSum) for item in items):
            return marked(";".join(map(spelled_item, items)), field)
        if any(map(member_of, items)) or member_of(value):
            items = [value] if member_of(value) else items
            return marked(";".join(map(spelled_item, items)), field)
        rows = [items] if all(as_list(item) is None for item in items) else items
        texts = ([_index_text(index, field) for index in as_list(row) or [row]] for row in rows)
        return marked(";".join(map(",".join, texts)), field)


def _index_text(index: Any, field: FunctionField) -> str:
    """A whole number from Python, or else a fraction or an expression."""
    try:
        return str(whole_number(index))
    except InputError as error:
        if isinstance(index, float):
            raise InputError(f"{error}; give any other index as a Fraction or a string") from None
        is_exact = isinstance(index, str | Rational | RationalFunction | fmpq) or is_sympy(index)
        if isinstance(index, bool) or not is_exact or not is_index(as_text(index, field), field):
            raise
    return "".join(as_text(index, field).split())


INTEGRALS = _ListOption(
    "integrals",
    'Indices such as "1,1,2,-1;2,1,1,0", sums such as "s*j(2,1) - j(1,1)", or a file of them.',
    "LIST",
)
MASTERS = _ListOption(
    "masters",
    'The masters of a family: auto, dots (auto without numerators), a list such as "1,0;1,1", or '
    'a file. A list that ends in ";..." is completed.',
    "auto|dots|LIST",
)
NO_SYMMETRIES = Switch("no_symmetries", "Keep integrals apart that are equal by a symmetry.")


def spelled_item(item: Any) -> str:
    """An integral or a sum from Python, as the text of an option."""
    if isinstance(item, Amplitude):
        return f"{item.name} = " * bool(item.name) + str(IntegralSum(item.terms))
    return f"j{in_line(item)}" if as_list(item) and not member_of(item) else str(item)


def _names_file(text: str, field: FunctionField) -> bool:
    is_list = re.search(r"[\[({,;]", text) or re.fullmatch(r"[-+\d\s]*", text)
    looks_like_one = not (is_list or REDUZE_LINE.search(text) or is_index(text, field))
    return text not in CHOICES and (looks_like_one or (len(text) < 250 and os.path.isfile(text)))


@lru_cache(maxsize=2)
def _list_in_file(text: str, field: FunctionField) -> str:
    """The list as the text of an option. A long file is often given again, and slow to parse."""
    text, is_partial = partial_list(text)
    if is_sum(text := marked(without_log(text), field)):
        listed = plain_sums(sums_in_file(text))
    elif len({name.word for name in names_of_integrals(text)}) > 1:
        styles = {name.word: name for name in reversed(names_of_integrals(text))}
        named = named_integrals(text)
        listed = "".join(spelled_list([nu], styles.get(word)).strip() + "\n" for word, nu in named)
    else:
        listed = spelled_list(parse_integrals(text), name_in(text))
    return listed + f";{AND_SO_ON}" * is_partial


def partial_list(text: str) -> tuple[str, bool]:
    """The list without the dots at its end, and whether it had them."""
    start, dots, rest = text.rpartition(AND_SO_ON)
    return (start.rstrip().rstrip(";,"), True) if dots and not rest.strip() else (text, False)


def listed_names(options: Mapping[str, OptionValue]) -> dict[AnyOption, IntegralName | None]:
    """The name of the integrals in each option that lists some. All must be one family's."""
    names: dict[AnyOption, IntegralName | None] = {}
    for option in (INTEGRALS, MASTERS, BASIS):
        if options.get(option.name, "auto") not in CHOICES:
            with located(option.flag):
                names[option] = name_in(str(options[option.name]))
    with located(" and ".join(option.flag for option, name in names.items() if name)):
        require_one(name.family for name in names.values() if name and name.family)
    return names


@read_once
def integral_name(question: Question) -> IntegralName | None:
    """The name that the options give the integrals. Without a list, that of the family's file."""
    if isinstance(question.problem, FamilySet):
        texts = (
            str(question.options.get(option.name, "")) for option in (INTEGRALS, MASTERS, BASIS)
        )
        return next(chain.from_iterable(map(names_of_integrals, texts)), None)
    if not isinstance(question.problem, FeynmanIntegral):
        return None
    if names := listed_names(question.options):
        return next(filter(None, names.values()), None)
    provenance = question.problem.provenance
    return provenance.name if provenance else None


@read_once
def integrals_of(question: Question) -> list[Indices] | None:
    """The index vectors of `--integrals`, as they were written."""
    return question.read(INTEGRALS, lambda text: listed_integrals(any_family(question), text))


def listed_integrals(family: AnyFamily, text: str) -> list[Indices]:
    """The integrals in a list, each of which must fit the family."""
    if isinstance(family, FamilySet):
        return [family.integral(word, indices) for word, indices in named_integrals(text)]
    integrals = parse_integrals(text)
    # Whether indices fit depends only on their number, and on which are positive.
    columns = zip_longest(*integrals, fillvalue=0)
    extremes = [*{len(nu): nu for nu in integrals}.values()]
    extremes += [integrals[column.index(max(column))] for column in columns]
    try:
        for indices in extremes:
            family.require_indices(indices, family.numerators)
    except InputError:
        for indices in integrals:
            family.require_indices(indices, family.numerators)
    return integrals


@read_once
def has_integral_basis(question: Question) -> bool:
    text = question.given(BASIS) or ""
    return isinstance(question.problem, AnyFamily) and bool(NAMED.search(text))

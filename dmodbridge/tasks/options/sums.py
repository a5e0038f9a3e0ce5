"""The sums of integrals in `--integrals`, `--basis` and `--masters`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import combinations_with_replacement
from typing import Any

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.extensions import with_roots
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, in_member, member_of
from dmodbridge.errors import InputError
from dmodbridge.feynman.divergences import REGULATOR
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.feynman.numerators import multiplied_out
from dmodbridge.formats import caps
from dmodbridge.formats.documents import brief
from dmodbridge.formats.expressions import located
from dmodbridge.formats.general_indices import marked
from dmodbridge.formats.integral_names import (
    GENERAL,
    MAX_INDEX,
    NAMED,
    Indices,
    IntegralName,
    indices_in,
)
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.progress import report
from dmodbridge.formats.sum_files import is_sum, named, sums_in
from dmodbridge.formats.sum_terms import terms_of_sum
from dmodbridge.formats.syntax import names_in
from dmodbridge.formats.weights import WeightReader
from dmodbridge.formats.written_roots import WrittenRoots, holds_roots, with_roots_reduced
from dmodbridge.tasks.kinds import any_family
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.integral_lists import INTEGRALS, has_integral_basis, integrals_of
from dmodbridge.tasks.questions import Question, read_once

#: The dimension, as Kira and FeynCalc name it.
_DIMENSIONS = ("d", "D")
_EPSILONS = ("ep", "eps", "epsilon", "ε")
# A longer sum without a name is shown as sum1, sum2 and so on.
_MOST_CHARACTERS, _MOST_PLAIN_TERMS = 300, 500
_TERMS_BETWEEN_REPORTS = 1000


@lru_cache(maxsize=2)
def _names_in_weights(text: str) -> frozenset[str]:
    """Those in general indices count too."""
    terms = " ".join(named(item)[1] for item in sums_in(text))
    terms += " " + " ".join(index[1:-1] for index in GENERAL.findall(terms))
    return frozenset(names_in(re.sub(r"\.(?=\s*[^\W\d])", " ", NAMED.sub(" ", terms))))


def new_symbols(family: AnyFamily, text: str) -> list[str]:
    """The names in the weights of `--integrals` that the problem does not have, such as Nc."""
    known = {*family.field.symbols, *family.loops, *family.externals, *_DIMENSIONS}
    found = sorted(_names_in_weights(text) - known) if is_sum(text) else []
    for name in found:
        # Another spelling of the parameter would be left out of the expansion.
        if name.lower() in _EPSILONS and (meant := family.dimension.free_symbols()):
            raise InputError(
                f"undeclared name '{name}'; the dimension has {', '.join(sorted(meant))}"
            )
    return found


def symbols_in_sums(question: Question) -> set[str]:
    """Those in the weights of `--integrals` and `--basis`, before any is given a value."""
    texts = ((question.given(option) or "") for option in (INTEGRALS, BASIS))
    names = set[str]().union(*(_names_in_weights(text) for text in texts if is_sum(text)))
    if names.intersection(_DIMENSIONS) - {*question.declared.symbols}:
        names |= any_family(question.without(question.values)).dimension.free_symbols()
    return names


def _reader(question: Question, text: str, roots: Sequence[str] = ()) -> WeightReader:
    """It takes the names of `roots` for parameters."""
    family, names = any_family(question), _names_in_weights(text)
    field, momenta = family.field, (*family.loops, *family.externals)
    values = {
        name: family.dimension
        for name in _DIMENSIONS
        if name not in (*question.declared.symbols, *momenta)
    }
    values |= question.values
    for name in sorted(names - {*field.symbols, *values, *momenta}):
        if name == REGULATOR and name in question.declared.symbols:
            raise InputError(f"the family's regulator {name} is left out here; use another name")
        raise InputError(unknown_name("undeclared name", name, question.declared.symbols))
    pairs = combinations_with_replacement([name for name in momenta if name in names], 2)
    products = tuple(f"{a}.{b}" for a, b in pairs if a in family.loops)

    def outer(*pair: str) -> RationalFunction:
        first, second = ([field(int(name == each)) for name in family.externals] for each in pair)
        return family.products.of(first, second)

    wide = FunctionField((*products, *field.variables), field.parameters) if products else field
    wide = FunctionField(wide.variables, (*wide.parameters, *roots)) if roots else wide
    return WeightReader(wide, family.loops, family.externals, values, outer)


_holds_roots = lru_cache(maxsize=4)(holds_roots)


@read_once
def weight_roots(question: Question) -> WrittenRoots:
    """The square roots in the weights of `--basis` and `--integrals`."""
    family, readers = any_family(question), list[WeightReader]()

    def radicand(text: str) -> RationalFunction:
        value = readers[-1].value(text)
        if any("." in name for name in value.free_symbols()):
            raise InputError("a radicand cannot hold a loop momentum")
        return family.field(value)

    def collect(text: str) -> None:
        readers.append(_reader(question, text))
        for number, (name, body) in enumerate(map(named, sums_in(text)), 1):
            with located(name or f"element {number}"):
                roots.named(body, implicit_products=True)

    taken = (*question.declared.symbols, *family.loops, *family.externals)
    roots = WrittenRoots(family.field, taken, radicand)
    for option in (BASIS, INTEGRALS):
        if _holds_roots(question.given(option) or ""):
            question.read(option, collect)
    return roots


def has_root_weights(question: Question) -> bool:
    """Whether the problem is a family, and a sum in its options has a square root."""
    is_sums = has_integral_basis(question) or question.has(INTEGRALS)
    return (
        isinstance(question.problem, AnyFamily)
        and is_sums
        and bool(weight_roots(question).radicands)
    )


def _in_family(family: AnyFamily, match: re.Match[str], indices: Indices) -> Indices:
    if isinstance(family, FamilySet):
        return family.integral(IntegralName.of(match).word, indices)
    family.require_indices(indices, family.numerators)
    return indices


def _general_integral(family: AnyFamily, match: re.Match[str], reader: WeightReader) -> Indices:
    """Its indices that are not whole stay functions of the family's symbols."""
    whole, general = list[int](), dict[int, Any]()
    for place, text in enumerate((match["listed"] or match["indices"]).split(",")):
        with located(f"the index {brief(text := text.strip().strip('<>'))}"):
            if (value := reader.value(text)).free_symbols() - {*family.field.symbols}:
                raise InputError("it cannot hold a loop momentum or a square root")
            if value.free_symbols() & {"I", "i_"}:
                raise InputError("it must be real")
            if value.is_constant() and value.denominator.is_one():
                whole.append(int(value.as_fraction()))
                caps.enforce("its size", abs(whole[-1]), MAX_INDEX)
            else:
                whole.append(1)
                general[place] = family.field(value)
    try:
        indices = _in_family(family, match, tuple(whole))
    except InputError as error:
        shown = [general.get(place, index) for place, index in enumerate(whole)]
        message = str(error).replace(str(whole), str(shown))
        raise InputError(message.replace("be positive", "be positive, and must be whole")) from None
    return in_member(member_of(indices), (general.get(j, n) for j, n in enumerate(indices)))


def amplitudes_in(question: Question, text: str) -> tuple[list[Amplitude], list[str]]:
    """The sums as they are written, and notes on how they were read."""
    family, found = any_family(question), list[Amplitude]()
    roots = weight_roots(question) if _holds_roots(text) else WrittenRoots(family.field)
    reader = _reader(question, text, list(roots.radicands))
    field = with_roots(reader.field, roots.field) if roots.radicands else reader.field
    integrals: dict[str, Indices] = {}

    takes_general = question.task == "evaluate" and text == question.given(INTEGRALS)

    def integral(match: re.Match[str]) -> Indices:
        if match[0] not in integrals:
            if takes_general and GENERAL.search(match[0]):
                integrals[match[0]] = _general_integral(family, match, reader)
            else:
                integrals[match[0]] = _in_family(family, match, indices_in(match))
        return integrals[match[0]]

    @cache
    def weight(factors: tuple[str, ...]) -> RationalFunction:
        if len(factors) < 2:
            return with_roots_reduced(reader.value(factors[0]), field) if factors else field.one
        return weight(factors[:-1]) * weight(factors[-1:])

    for number, item in enumerate(sums_in(text), 1):
        name, body = named(item)
        with located(name or f"element {number}"):
            if name and name in (each.name for each in found):
                raise InputError("two sums have this name")
            rational = roots.named(body, implicit_products=True) if _holds_roots(text) else body
            parts, terms = terms_of_sum(rational), list[tuple[RationalFunction, Indices]]()
            try:
                for part in parts:
                    if not (len(terms) + 1) % _TERMS_BETWEEN_REPORTS:
                        report("reading terms", len(terms), len(parts))
                    terms.append((weight(part.factors), integral(part.integral)))
            except InputError as error:
                place = f"term {len(terms) + 1}, with {brief(part.integral[0])}: " * (
                    len(body) > _MOST_CHARACTERS
                )
                raise type(error)(f"{place}{error}") from None
            usual = next(iter(members_of(family).items()))
            nothing = field.zero, in_member(usual[0], (0,) * len(usual[1].propagators))
            is_plain = (
                question.task != "reduce" and reader.field.variables == family.field.variables
            )
            is_long = len(terms) > _MOST_PLAIN_TERMS if is_plain else len(body) > _MOST_CHARACTERS
            name = name or f"sum{number}" * is_long
            found.append(Amplitude(tuple(terms or [nothing]), name))
    return found, reader.notes


def listed_sums(question: Question, text: str) -> list[IntegralSum]:
    """Short sums with their scalar products multiplied out. None may be 0."""
    found = []
    for number, amplitude in enumerate(amplitudes_in(question, text)[0], 1):
        with located(f"element {number}"):
            found.append(multiplied_out(any_family(question), amplitude))
            if not found[-1].terms:
                raise InputError("the sum is 0")
    return found


@read_once
def integral_basis(question: Question) -> tuple[IntegralSum, ...] | None:
    """The sums of integrals in `--basis`."""

    def read(text: str) -> tuple[IntegralSum, ...]:
        if marked(text, question.problem.field) != text:
            raise InputError("an index that is not whole goes only with --integrals of `evaluate`")
        return tuple(listed_sums(question, text))

    return question.read(BASIS, read)


@read_once
def asked_amplitudes(question: Question) -> tuple[list[Amplitude], list[str]] | None:
    """The sums in `--integrals` and notes on them, or None if it is a plain list."""
    if not is_sum(question.given(INTEGRALS) or ""):
        return None
    return question.read(INTEGRALS, lambda text: amplitudes_in(question, text))


def asked_integrals(question: Question) -> Sequence[Indices | Amplitude]:
    """The items of `--integrals`. A sum that is one bare integral becomes its indices."""
    if (found := asked_amplitudes(question)) is None:
        return integrals_of(question) or ()
    is_bare = (len(each.terms) == 1 and not each.name for each in found[0])
    return [each.simplest if bare else each for each, bare in zip(found[0], is_bare, strict=True)]  # type: ignore[misc]


def notes_on_sums(question: Question) -> list[str]:
    return found[1] if (found := asked_amplitudes(question)) else []

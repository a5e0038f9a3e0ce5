"""A list of masters that is only the start of a basis, or that has sums, as Kira takes it."""

from __future__ import annotations

from dataclasses import replace

from dmodbridge.errors import InputError
from dmodbridge.feynman.ibp.reducer import IntegralOrSum, Reducer
from dmodbridge.formats.documents import in_line
from dmodbridge.formats.integral_names import (
    IntegralName,
    is_sum,
    name_in,
    parse_integrals,
    sums_in,
)
from dmodbridge.tasks.options.integral_lists import family_of, listed_sums
from dmodbridge.tasks.questions import BASIS, Question

_TAKE_SUMS = ("reduce", "pfaffian")


def with_preferred_masters(question: Question, text: str) -> Question:
    """Our own masters complete the list. One with sums goes on as the option `basis`."""
    family, sums = family_of(question), listed_sums(question, text) if is_sum(text) else []
    simplest = [each.simplest for each in sums] or parse_integrals(text)
    plain = [each for each in simplest if isinstance(each, tuple)]
    if len(plain) == len(simplest):
        added = Reducer(family.with_masters(plain)).completed(plain)
        question = replace(question, problem=family.with_masters([*plain, *added]))
    else:
        _require_place_for_sums(question)
        start: list[IntegralOrSum] = [{nu: weight for weight, nu in each.terms} for each in sums]
        added = Reducer(family).completed(start)
        name = name_in(text) or IntegralName("j")
        basis = ",".join([*sums_in(text), *map(name.spelled, added)])
        question = replace(question, options={**question.options, BASIS.name: basis})
    notes = [f"the list of masters was completed with {in_line(*added)}"] if added else []
    return replace(question, notes=(*question.notes, *notes))


def _require_place_for_sums(question: Question) -> None:
    if question.task not in _TAKE_SUMS:
        raise InputError(
            f"only {' and '.join(_TAKE_SUMS)} take sums as masters; save the system with "
            f"`pfaffian --format toml`, and give that file to {question.task}"
        )
    if BASIS.name in question.options:
        raise InputError(f"sums as masters are a basis already, so leave out {BASIS.flag}")

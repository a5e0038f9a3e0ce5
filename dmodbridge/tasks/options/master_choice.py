"""The masters that the options choose: ours, a list, or the start of a basis as Kira takes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet
from dmodbridge.formats.documents import in_line
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import (
    Indices,
    IntegralName,
    names_of_integrals,
    parse_integrals,
)
from dmodbridge.formats.sum_files import is_sum, sums_in
from dmodbridge.formats.written_roots import holds_roots
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.kinds import any_family
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.integral_lists import (
    CHOICES,
    MASTERS,
    NO_SYMMETRIES,
    has_integral_basis,
    listed_integrals,
    listed_names,
    partial_list,
)
from dmodbridge.tasks.options.sums import listed_sums
from dmodbridge.tasks.questions import Question

if TYPE_CHECKING:
    from dmodbridge.feynman.ibp.reducer import IntegralOrSum

_TAKE_SUMS = ("reduce", "pfaffian")


def _with_preferred_masters(question: Question, text: str) -> Question:
    """Our own masters complete the list. One with sums goes on as the option `basis`."""
    family, sums = any_family(question), listed_sums(question, text) if is_sum(text) else []
    simplest = [each.simplest for each in sums] or _listed(family, text)
    plain = [each for each in simplest if isinstance(each, tuple)]
    if len(plain) == len(simplest):
        added = _completion(family.with_masters(plain), plain)
        question = replace(question, problem=family.with_masters([*plain, *added]))
    else:
        _require_place_for_sums(question)
        start: list[IntegralOrSum] = [{nu: weight for weight, nu in each.terms} for each in sums]
        added = _completion(family, start)
        name = next(iter(names_of_integrals(text)), IntegralName("j"))
        basis = ",".join([*sums_in(text), *(name.for_integral(nu).spelled(nu) for nu in added)])
        question = replace(question, options={**question.options, BASIS.name: basis})
    notes = [f"the list of masters was completed with {in_line(*added)}"] if added else []
    return question.noting(*notes)


def _listed(family: AnyFamily, text: str) -> list[Indices]:
    return (
        listed_integrals(family, text) if isinstance(family, FamilySet) else parse_integrals(text)
    )


def _with_dotted_masters(family: AnyFamily) -> AnyFamily:
    from dmodbridge.feynman.ibp.reducer import reducer_of

    with reducer_of(family.with_masters("auto"), Sampling()) as reducer:
        masters = reducer.dotted_masters()
    return family.with_masters("auto").with_masters(masters or "auto")


def _completion(family: AnyFamily, start: Sequence[IntegralOrSum]) -> list[Indices]:
    from dmodbridge.feynman.ibp.reducer import reducer_of

    with reducer_of(family, Sampling()) as reducer:
        return reducer.completed(start)


def _require_place_for_sums(question: Question) -> None:
    if question.task not in _TAKE_SUMS:
        raise InputError(
            f"only {' and '.join(_TAKE_SUMS)} take sums as masters; save the system with "
            f"`pfaffian --format toml`, and give that file to {question.task}"
        )
    if question.has(BASIS):
        raise InputError(f"sums as masters are a basis already, so leave out {BASIS.flag}")


def with_integer_indices(question: Question) -> Question:
    """The question for its family at integer indices, with the masters of `--masters`."""
    family, notes = any_family(question), question.notes
    if not isinstance(family, FamilySet):
        listed_names(question.options)
    if family.regulator and str(family.regulator) != "delta":
        if "delta" in question.values:
            raise InputError("--set: the regulator delta has no meaning at integer indices")
        notes += ("the indices are integers, so the family's regulator is left out",)
    text, is_partial = partial_list(question.given(MASTERS) or "")
    with located(MASTERS.flag):
        if holds_roots(text):
            raise InputError(f"masters have no square roots; a whole {BASIS.flag} may have them")
        if question.has(MASTERS):
            is_list = text not in CHOICES and not is_partial and not is_sum(text)
            family = family.with_masters(_listed(family, text) if is_list else "auto")
    family = family if family.has_integer_indices else family.with_masters("auto")
    if question.has(NO_SYMMETRIES):
        family = replace(family, symmetries=False)
    if text == "dots":
        family = _with_dotted_masters(family)
    with located("--set"):
        if any(v.free_symbols() - {*family.field.symbols} for v in question.values.values()):
            raise InputError("the regulator has no meaning at integer indices")
    values = {name: family.field(value) for name, value in question.values.items()}
    question = replace(question, problem=family, values=values, notes=notes)
    if is_partial or is_sum(text):
        return question.read(MASTERS, lambda _: _with_preferred_masters(question, text)) or question
    return question


def with_chosen_masters(question: Question) -> Question:
    """The question at integer indices if an option asks for them, and else as it is."""
    for option in (MASTERS, NO_SYMMETRIES):
        if question.has(option):
            if not isinstance(question.problem, AnyFamily):
                raise InputError(f"{option.flag} is for a [feynman] or [graph] problem")
            return with_integer_indices(question)
    return with_integer_indices(question) if has_integral_basis(question) else question

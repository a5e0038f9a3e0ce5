"""The one integral of a family that `picard-fuchs` is about, and the dimension it is taken at."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, member_of
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.euler.integrals import Summands
from dmodbridge.feynman.dimensions import has_special_dimension
from dmodbridge.feynman.divergences import REGULATOR
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.feynman.numerators import multiplied_out
from dmodbridge.feynman.propagators import FeynmanIntegral, completion_note
from dmodbridge.feynman.sectors import Sectors, lines_of, sector_of
from dmodbridge.formats.documents import in_line
from dmodbridge.tasks.kinds import any_family, needs_one_family
from dmodbridge.tasks.options.flags import Switch
from dmodbridge.tasks.options.integral_lists import INTEGRALS
from dmodbridge.tasks.options.master_choice import with_integer_indices
from dmodbridge.tasks.options.sums import asked_integrals, has_root_weights, notes_on_sums
from dmodbridge.tasks.questions import Question, read_once

MAXIMAL_CUT = Switch(
    "maximal_cut",
    "Cut every line that the Feynman integral divides by. In a sum, one term must have the "
    "lines of all the others.",
)


class OneIntegral(NamedTuple):
    """A sum of integrals, in a family whose denominators are only those that the sum has."""

    family: AnyFamily
    summands: Summands
    """It is empty if every term lacks a cut line or a scale."""
    notes: tuple[str, ...]

    @property
    def is_maximal_cut(self) -> bool:
        family = self.family
        return isinstance(family, FeynmanIntegral) and {*family.denominators} == {*family.cuts}


def has_own_regulator(question: Question) -> bool:
    """Whether the user gave the indices a regulator, and asks for no integral without it."""
    family = question.problem
    if not isinstance(family, FeynmanIntegral) or question.has(INTEGRALS, MAXIMAL_CUT):
        return False
    return bool(family.regulator) and str(family.regulator) != REGULATOR


def with_one_integral(question: Question) -> Question:
    """The question at integer indices. A special dimension becomes a symbol with a `late` value."""
    family = question.problem
    if isinstance(family, FeynmanIntegral) and family.regulator == 0:
        question = question.without([REGULATOR])
    question = with_integer_indices(_with_late_dimension(question))
    if has_root_weights(question):
        raise UnsupportedError(
            f"{INTEGRALS.flag}: {question.task} takes no square root in a weight; save the system "
            "with `pfaffian --basis ... --format toml`, and ask for a --component of that"
        )
    return question.noting(*integral_of_family(question).notes, *notes_on_sums(question))


def _with_late_dimension(question: Question) -> Question:
    family = any_family(question)
    if not has_special_dimension(family):
        return question
    names = any_family(question.without(question.values)).dimension.free_symbols()
    if len(names) == 1 and (value := question.values.get(name := min(names))) is not None:
        wider = question.without(names)
        if value.is_constant() and _is_only_in_dimension(name, any_family(wider)):
            return replace(wider, late=((name, value.as_fraction()),))
    name, field = question.declared.fresh_name("dimension"), family.field
    field = FunctionField(field.variables, (*field.parameters, name))
    return replace(
        question,
        problem=family.in_dimension(field(name)),
        values={key: field(value) for key, value in question.values.items()},
        late=((name, family.dimension.as_fraction()),),
    )


def _is_only_in_dimension(name: str, families: AnyFamily) -> bool:
    """Whether the dimension is linear in this parameter, and no line depends on it."""
    parts = (
        part
        for family in members_of(families).values()
        for part in (*family.propagators, *family.auxiliary, *(v for _, v in family.kinematics))
    )
    is_linear = families.dimension.diff(name).is_constant()
    is_unused = not any(name in part.free_symbols() for part in parts)
    return is_linear and is_unused and name in families.field.parameters


@read_once
def integral_of_family(question: Question) -> OneIntegral:
    """The sum in `--integrals`, or else the corner of the top sector."""
    family, asked, notes = any_family(question), asked_integrals(question), list[str]()
    if len(asked) > 1:
        raise InputError(
            f"{INTEGRALS.flag}: {question.task} takes one integral or one sum, not {len(asked)}"
        )
    if not asked:
        if isinstance(family, FamilySet):
            error = needs_one_family(question.task, family)
            raise InputError(f"{error}; or name an integral with {INTEGRALS.flag}")
        asked = [tuple(int(j in family.denominators) for j in range(len(family.propagators)))]
        cut = "the maximal cut of " * question.has(MAXIMAL_CUT)
        notes.append(
            f"this is about {cut}the integral {in_line(*asked)}; --integrals names another"
        )
    if isinstance(item := asked[0], Amplitude):
        total = multiplied_out(family, item)
    else:
        total = IntegralSum(((family.field.one, item),))
    members = {member_of(indices) for _, indices in total.terms}
    if len(members) > 1:
        if question.has(MAXIMAL_CUT):
            raise InputError(f"{MAXIMAL_CUT.flag} needs integrals of one family")
        return OneIntegral(family, {nu: weight for weight, nu in total.terms}, (*notes,))
    if not members:
        return OneIntegral(family, {}, (*notes,))
    member = replace(members_of(family)[members.pop()], symmetries=family.symmetries)
    summands = _padded(total, len(member.propagators))
    if isinstance(family, FeynmanIntegral):
        listed = len(member.propagators + member.auxiliary)
        if any(any(indices[listed:]) for indices in summands):
            notes.append(completion_note(member.momenta.completion))
    return _in_own_sector(member, summands, question.has(MAXIMAL_CUT), notes)


def _padded(total: IntegralSum, least: int) -> Summands:
    width = max(least, *(len(indices) for _, indices in total.terms))
    padded = IntegralSum.of((w, (*nu, *[0] * (width - len(nu)))) for w, nu in total.terms)
    return {indices: weight for weight, indices in padded.terms}


def _in_own_sector(
    family: FeynmanIntegral, summands: Summands, cuts_all: bool, notes: list[str]
) -> OneIntegral:
    top = 0
    for indices in summands:
        top |= sector_of(indices)
    if cuts_all and summands:
        if top not in map(sector_of, summands):
            raise InputError(
                f"{MAXIMAL_CUT.flag}: no term of the sum has all the lines of the others"
            )
        family = replace(family, cuts=tuple(sorted({*family.cuts, *lines_of(top)})))
    summands = {nu: w for nu, w in summands.items() if all(nu[j] > 0 for j in family.cuts)}
    if not (summands and top):
        return OneIntegral(family, {}, (*notes,))
    others = tuple(j for j in range(len(family.propagators)) if not top >> j & 1)
    family = replace(family, masters=None, marked=others)
    (sectors := Sectors(family)).require_defined(summands)
    summands = {nu: weight for nu, weight in summands.items() if sector_of(nu) in sectors}
    return OneIntegral(family, summands, (*notes,))

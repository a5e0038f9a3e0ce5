"""The options of `solve`, and what it needs of a problem."""

from __future__ import annotations

from fractions import Fraction

from dmodbridge.algebra.square_roots import free_field
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.feynman.numerators import idle_symbols
from dmodbridge.formats.values import split_assignments
from dmodbridge.tasks.epsilon_form import PARAMETER, parameter_of
from dmodbridge.tasks.kinds import any_family, gkz_as_ideal
from dmodbridge.tasks.options.evaluation import INTEGRALS, ORDER, coordinate_of, order_of
from dmodbridge.tasks.options.flags import Switch, TextOption
from dmodbridge.tasks.options.integral_points import sums_of
from dmodbridge.tasks.options.master_choice import with_integer_indices
from dmodbridge.tasks.options.sums import notes_on_sums, weight_roots
from dmodbridge.tasks.options.times import TIMES, formula_of
from dmodbridge.tasks.questions import Question, read_once

NEAR = TextOption(
    "near",
    "A real point. The formulas hold in the region around it. Default: a Euclidean point.",
    "X=..,Y=..",
)
SYMBOL = Switch("symbol", "Also give the symbol of each coefficient, innermost letter first.")
_USUAL_NAMES = {"eps", "ε", "epsilon", "ep"}


@read_once
def expansion_parameter(question: Question) -> str | None:
    """The name of ε: the symbol of a family's dimension, and None for a system without one."""
    if not isinstance(family := question.problem, AnyFamily):
        has_one = _USUAL_NAMES.intersection(family.field.parameters) or question.has(PARAMETER)
        return parameter_of(question) if has_one else None
    dimension, names = family.dimension, sorted(family.dimension.free_symbols())
    if not names:
        raise InputError(
            f"solve expands in a parameter of the dimension, but that is {dimension}; "
            'leave it open, as in "4 - 2*eps"'
        )
    if len(names) > 1 or not dimension.diff(names[0]).is_constant():
        raise InputError(f'solve needs a dimension such as "4 - 2*eps", but it is {dimension}')
    if dimension == family.field(names[0]):
        raise InputError(f'the dimension {dimension} needs --change "{dimension}=4-2*eps"')
    if not dimension.substitute({names[0]: 0}).denominator.is_one():
        raise UnsupportedError(f"solve expands around a whole dimension, but it is {dimension}")
    if question.has(PARAMETER) and parameter_of(question) != names[0]:
        raise InputError(f"{PARAMETER.flag}: a family is expanded in its dimension's {names[0]}")
    return names[0]


def moving_symbols(question: Question) -> list[str]:
    """The symbols that the region is about: all but ε, and those that only weights have."""
    field, parameter = free_field(question.problem.field), expansion_parameter(question)
    idle = idle_symbols(question.problem) if isinstance(question.problem, AnyFamily) else []
    return [name for name in field.symbols if name != parameter and name not in idle]


@read_once
def near_point(question: Question) -> dict[str, Fraction] | None:
    """The point of `--near`. It has all of `moving_symbols`, and may have other symbols."""
    needed, field = moving_symbols(question), free_field(question.problem.field)
    allowed = [name for name in field.symbols if name != expansion_parameter(question)]

    def convert(text: str) -> dict[str, Fraction]:
        is_bare = len(needed) == 1 and "=" not in text
        given = {needed[0]: text} if is_bare else split_assignments(text, allowed)
        point = {}
        for name in dict.fromkeys((*needed, *given)):
            if (value := coordinate_of(given, name, question)).im:
                raise InputError(f"a region is made of real points, but {name} is {value}")
            point[name] = Fraction(int(value.re[0].p), int(value.re[0].q))
        return point

    return question.read(NEAR, convert)


def _prepared_family(question: Question) -> Question:
    question = with_integer_indices(question)
    family, parameter = any_family(question), expansion_parameter(question)
    for member in members_of(family).values():
        used = (*member.propagators, *member.auxiliary, *(v for _, v in member.kinematics))
        if any(parameter in value.free_symbols() for value in used):
            raise InputError(f"only the dimension may have {parameter}, but the kinematics do")
    sums_of(question)
    if any(parameter in r.free_symbols() for r in weight_roots(question).radicands.values()):
        raise InputError(f"{INTEGRALS.flag}: a radicand cannot hold {parameter}")
    formula_of(question)
    return question.noting(*notes_on_sums(question))


def prepared(question: Question) -> Question:
    """The question for `solve`, with bad options refused."""
    order_of(question)
    if isinstance(question.problem, AnyFamily):
        question = _prepared_family(question)
    else:
        question = gkz_as_ideal(question)
        for option in (INTEGRALS, TIMES):
            if question.has(option):
                raise InputError(f"{option.flag} is for a [feynman] or [graph] problem")
        if not question.problem.field.variables:
            raise InputError("solve needs a variable, but none is left")
        if question.has(ORDER) and expansion_parameter(question) is None:
            raise InputError(f"{ORDER.flag} needs a parameter such as eps to expand in")
    near_point(question)
    return question

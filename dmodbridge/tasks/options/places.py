"""Where a limit is taken: the options `--at` and `--on`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from dmodbridge.algebra import RationalFunction
from dmodbridge.connections.hyperplanes import Hyperplane, Subspace
from dmodbridge.connections.places import (
    curved_plane,
    equation_inside,
    field_left_by,
    flat_plane,
    plane_at_infinity,
    subspace_from,
)
from dmodbridge.errors import InputError
from dmodbridge.formats.documents import brief
from dmodbridge.formats.expressions import located
from dmodbridge.formats.values import split_list
from dmodbridge.tasks.options.flags import RepeatedOption, TextOption
from dmodbridge.tasks.questions import Question, read_once

AT = RepeatedOption(
    "at",
    "Where the limit is taken, such as x=0, x=y+1, x^2+1=0 or x=infinity. Repeat it for "
    "several limits.",
    "X=VALUE",
)
ON = TextOption(
    "on",
    "Stay on the zeros of this irreducible polynomial. It needs operators of finite rank.",
    "POLYNOMIAL",
)
# SymPy and Python print theirs as oo and inf.
INFINITY = {"infinity", "Infinity", "inf", "oo", "∞"}
_TASKS_AT_ROOTS = ("normal-form", "series", "restrict")
_IRRATIONAL = re.compile(r"\b(?:I|i|[Ss]qrt|Root|RootOf)\b|√|\^\(1/|\dj\b")


@read_once
def subspace_of(question: Question) -> Subspace:
    """What `--at` names; the whole space if it is not given."""
    planes = question.read(AT, lambda texts: _hyperplanes(question, texts))
    return subspace_from(question.problem.field, planes or ())


@read_once
def hypersurface_of(question: Question) -> RationalFunction | None:
    """The polynomial of `--on`: irreducible, primitive, and with a positive leading term."""

    def convert(text: str) -> RationalFunction:
        left, equals, right = text.partition("=")
        value = question.function(left) - (question.function(right) if equals else 0)
        variables = set(value.field.variables)
        if not (value.is_polynomial() and value.free_symbols() & variables):
            raise InputError(f"expected a polynomial in the variables, but found {brief(value)}")
        factors = [pair for pair in value.factors() if pair[0].free_symbols() & variables]
        if len(factors) > 1 or factors[0][1] > 1:
            names = ", ".join(brief(factor) for factor, _ in factors)
            raise InputError(f"the polynomial is not irreducible; choose a factor: {names}")
        return factors[0][0]

    return question.read(ON, convert)


def _hyperplanes(question: Question, texts: Sequence[str]) -> tuple[Hyperplane, ...]:
    planes: list[Hyperplane] = []
    field = question.problem.field
    for left, right in _equations(texts):
        with located(brief(f"{left}={right}")):
            named = _side(question, left)
            if right in INFINITY and right not in question.declared.symbols:
                planes.append(plane_at_infinity(named, field))
            else:
                equation = equation_inside(named - _side(question, right), planes)
                plane = flat_plane(equation, named.free_symbols())
                if plane is None and question.task not in _TASKS_AT_ROOTS:
                    raise InputError(
                        "this is not a hyperplane; only normal-form, series and restrict take a "
                        "polynomial"
                    )
                taken = question.declared.symbols
                planes.append(plane or curved_plane(equation, named.free_symbols(), planes, taken))
            field = field_left_by(planes[-1])
    return tuple(planes)


def _side(question: Question, text: str) -> RationalFunction:
    try:
        return question.function(text)
    except InputError:
        marks = set(_IRRATIONAL.findall(text)) - set(question.declared.symbols)
        if marks and question.task in _TASKS_AT_ROOTS:
            x = next(iter(question.problem.field.variables), "x")
            raise InputError(
                f'name an irrational point by its polynomial, as in "{x}^2+1=0" or "{x}^2=2"'
            ) from None
        raise


def _equations(texts: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Commas separate equations, and x=y=z means x=z, y=z."""
    for text in texts:
        for item in split_list(text) or [""]:
            *lefts, right = (side.strip() for side in item.split("="))
            if not (lefts and right and all(lefts)):
                raise InputError(f"expected an equation such as x=0, but found {brief(item)!r}")
            yield from ((left, right) for left in lefts)

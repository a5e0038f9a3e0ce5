"""Where a limit is taken: the options `--at` and `--on`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.connections.hyperplanes import Hyperplane, Subspace
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import located
from dmodbridge.formats.values import split_list
from dmodbridge.tasks.answers import brief
from dmodbridge.tasks.questions import Option, Question

AT = Option(
    "at",
    "A hyperplane, such as x=0, x=y+1 or x=infinity. Repeat it for several in turn.",
    "X=VALUE",
    kind="repeated",
)
ON = Option("on", "An irreducible hypersurface, by its polynomial.", "POLYNOMIAL")
# SymPy and Python print theirs as oo and inf.
_INFINITY = {"infinity", "Infinity", "inf", "oo", "∞"}


def subspace_of(question: Question) -> Subspace:
    """What `--at` names; the whole space if it is not given."""
    planes = question.read(AT, lambda texts: _hyperplanes(question, texts))
    return Subspace(question.problem.field, planes or ())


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
            named = question.function(left)
            if right in _INFINITY and right not in question.declared.symbols:
                planes.append(_at_infinity(named, field))
            else:
                equation = _inside(named - question.function(right), planes)
                planes.append(_solved(equation, named.free_symbols()))
        field = planes[-1].remaining
    return tuple(planes)


def _equations(texts: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Commas separate equations, and x=y=z means x=z, y=z."""
    for text in texts:
        for item in split_list(text) or [""]:
            *lefts, right = (side.strip() for side in item.split("="))
            if not (lefts and right and all(lefts)):
                raise InputError(f"expected an equation such as x=0, but found {brief(item)!r}")
            yield from ((left, right) for left in lefts)


def _at_infinity(named: RationalFunction, field: FunctionField) -> Hyperplane:
    for name in field.variables:
        if named == named.field(name):
            return Hyperplane(field, name, None)
    raise InputError("only a variable that is still free can go to infinity")


def _inside(equation: RationalFunction, planes: Sequence[Hyperplane]) -> RationalFunction:
    if not equation.is_polynomial():
        raise InputError("both sides must be polynomials in the variables")
    for plane in planes:
        if plane.value is None and plane.variable in equation.free_symbols():
            raise InputError(f"{plane.variable} has already gone to infinity")
        equation = equation.substitute({plane.variable: plane.value or 0}, plane.remaining)
    return equation


def _solved(equation: RationalFunction, preferred: frozenset[str]) -> Hyperplane:
    field = equation.field
    variables = set(field.variables)
    if not equation.free_symbols() & variables:
        raise InputError("it already holds" if not equation else "it leaves no variable to fix")
    for name in sorted(field.variables, key=lambda name: name not in preferred):
        slope = equation.diff(name)
        if slope and not slope.free_symbols() & variables:
            return Hyperplane(field, name, field(name) - equation / slope)
    raise InputError("this is not a hyperplane; `restrict --on` takes a hypersurface")

"""Where a limit is taken: the options `--at` and `--on`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.extensions import (
    Monic,
    adjoined,
    bound_symbols,
    irreducible_factors,
    plain,
    polynomials_of,
    with_roots,
)
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.connections.hyperplanes import Hyperplane, Subspace
from dmodbridge.errors import InputError
from dmodbridge.formats.documents import Document, SymbolName
from dmodbridge.formats.expressions import located
from dmodbridge.formats.values import split_list
from dmodbridge.tasks.answers.answer import brief
from dmodbridge.tasks.questions import Option, Question

AT = Option(
    "at",
    "A place, such as x=0, x=y+1, x^2+1=0 or x=infinity. Repeat it for several in turn.",
    "X=VALUE",
    kind="repeated",
)
ON = Option("on", "An irreducible hypersurface, by its polynomial.", "POLYNOMIAL")
# SymPy and Python print theirs as oo and inf.
INFINITY = {"infinity", "Infinity", "inf", "oo", "∞"}
_TASKS_AT_ROOTS = ("normal-form", "series", "restrict")
_IRRATIONAL = re.compile(r"\b(?:I|i|[Ss]qrt|Root|RootOf)\b|√|\^\(1/|\dj\b")


class WithRoots:
    """The key of an answer at the roots of polynomials."""

    @property
    def _root_field(self) -> FunctionField:
        return self.system.field  # type: ignore[attr-defined]

    @property
    def root_of(self) -> dict[str, RationalFunction]:
        """Each symbol that stands for any one root of a polynomial, with that polynomial."""
        return polynomials_of(self._root_field)

    def _root_entries(self) -> Document:
        named = {SymbolName(name): polynomial for name, polynomial in self.root_of.items()}
        return {"root_of": named} if named else {}


def subspace_of(question: Question) -> Subspace:
    """What `--at` names; the whole space if it is not given."""
    planes = question.read(AT, lambda texts: _hyperplanes(question, texts))
    if not planes or not (last := planes[-1].field).roots:
        return Subspace(question.problem.field, planes or ())
    wider = [with_roots(plane.field, last) for plane in planes]
    lifted = (
        replace(plane, field=field, value=None if plane.value is None else field(plane.value))
        for plane, field in zip(planes, wider, strict=True)
    )
    return Subspace(wider[0], tuple(lifted))


def root_notes(field: FunctionField) -> list[str]:
    return [
        f"{name} stands for any one root of {polynomial} = 0"
        for name, polynomial in polynomials_of(field).items()
    ]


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
                planes.append(_at_infinity(named, field))
            else:
                equation = _inside(named - _side(question, right), planes)
                plane = _solved(equation, named.free_symbols())
                planes.append(plane or _curved(question, equation, named.free_symbols(), planes))
            field = _remaining(planes[-1])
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


def _remaining(plane: Hyperplane) -> FunctionField:
    for polynomial in polynomials_of(plane.field).values():
        if plane.variable in polynomial.free_symbols():
            raise InputError(
                f"an earlier root depends on {plane.variable}, so give this equation first"
            )
    return plane.remaining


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
    return equation.field(equation.numerator)


def _solved(equation: RationalFunction, preferred: frozenset[str]) -> Hyperplane | None:
    field = equation.field
    variables = set(field.variables)
    if not equation.free_symbols() & variables:
        if equation.free_symbols() & set(field.roots) and bound_symbols(field) & variables:
            raise InputError("it fixes what an earlier root depends on, so give it first")
        raise InputError("it already holds" if not equation else "it leaves no variable to fix")
    for name in sorted(field.variables, key=lambda name: name not in preferred):
        parts = powers_of(equation, name)
        if len(parts) == 2 and not parts[1].free_symbols() & variables:
            return Hyperplane(field, name, -parts[0] / parts[1])
    return None


def _curved(
    question: Question,
    equation: RationalFunction,
    preferred: frozenset[str],
    earlier: Sequence[Hyperplane],
) -> Hyperplane:
    """The zeros of an irreducible polynomial, as values of the variable of least degree."""
    if question.task not in _TASKS_AT_ROOTS:
        raise InputError(
            "this is not a hyperplane; only normal-form, series and restrict take a polynomial"
        )
    field = equation.field
    present = (name for name in field.variables if name in equation.free_symbols())
    name = min(present, key=lambda name: (len(powers_of(equation, name)), name not in preferred))
    *rest, top = powers_of(equation, name)
    lower = tuple(part / top for part in rest)
    _require_irreducible(equation, name, lower, earlier)
    if len(lower) == 1:
        return Hyperplane(field, name, -lower[0])
    taken = FunctionField((*question.declared.symbols, *field.roots))
    root = taken.fresh_name(f"{name}_0" if name[-1].isdigit() else f"{name}0")
    wider = adjoined(field, root, lower)
    return Hyperplane(wider, name, wider(root), root)


def _require_irreducible(
    equation: RationalFunction, name: str, lower: Monic, earlier: Sequence[Hyperplane]
) -> None:
    field, x = equation.field, equation.field(name)
    factors = [pair for pair in equation.factors() if pair[0].free_symbols() & {*field.variables}]
    if field.roots and [power for _, power in factors] == [1]:
        factors = [
            (x ** len(factor) + sum(c * x**k for k, c in enumerate(factor)), power)
            for factor, power in irreducible_factors(lower).items()
        ]
    if len(factors) > 1 or factors[0][1] > 1:
        # Users know an earlier root by the name of its variable.
        known = plain(with_roots(earlier[0].field, field)) if earlier else field
        back = {plane.root: known(plane.variable) for plane in earlier if plane.root}
        names = ", ".join(brief(factor.substitute(back, known)) for factor, _ in factors)
        raise InputError(f"the polynomial is not irreducible; choose a factor: {names}")

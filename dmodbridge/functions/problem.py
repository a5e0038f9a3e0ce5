"""A function as a problem: its formula, and operators that kill it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from random import Random
from typing import Any

from flint import nmod

from dmodbridge.algebra import (
    FunctionField,
    LeftIdeal,
    Matrix,
    Operator,
    PfaffianSystem,
    RationalFunction,
    monomials,
)
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.rational import Exponents, Scalar, common_denominator
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats.expressions import located
from dmodbridge.formats.problem_file import Table, expression_text
from dmodbridge.functions.branches import ConstantInOperatorsError
from dmodbridge.functions.independence import allow_values, are_independent
from dmodbridge.functions.normal_forms import Elementary, ElementaryTerm, TermShape
from dmodbridge.functions.reader import FormulaReader, written
from dmodbridge.functions.small_values import NAMED_NUMBERS
from dmodbridge.ideals.least_operators import least_operator
from dmodbridge.modular.points import random_point

_PRINCIPAL = "powers and logarithms have their principal values at small positive symbols"
_RELATIONS = (
    "the function's parts are not proven to be independent: the operators kill it, but they may "
    "be fewer than all, and a rank or order is an upper bound"
)


@dataclass(frozen=True)
class Function:
    """A function given by its formula. As a problem, it stands for its annihilator.

    >>> Function(FunctionField(("x",), ("a",)), "x^a*log(x)").ideal()
    [x^2*dx^2 - x*(2*a - 1)*dx + a^2]
    """

    field: FunctionField
    formula: str
    fixed: tuple[str, ...] = ()
    """The constants, such as pi, that became parameters because the operators hold them."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, (self.field, self.formula, self.fixed)

    @cached_property
    def _reader(self) -> FormulaReader:
        return FormulaReader(self.formula, self.field, self.fixed)

    @cached_property
    def value(self) -> Elementary:
        return self._reader.whole()

    @property
    def notes(self) -> tuple[str, ...]:
        """What every answer about the function must say."""
        named = (
            f"constants that the operators hold are among the parameters: {', '.join(self.fixed)}"
        )
        notes = {
            named: bool(self.fixed),
            _PRINCIPAL: self._reader.adds_branches(self._reader.tree),
            _RELATIONS: self.may_have_relations,
        }
        return tuple(note for note, applies in notes.items() if applies)

    @cached_property
    def may_have_relations(self) -> bool:
        """Whether the functions in `connection` are not proven to be independent."""
        shapes = self.value.derived_shapes()
        if self.fixed and not allow_values(shapes, self.fixed):
            return True
        return not self._reader.has_independent_roots or not (
            are_independent([Elementary.of_shape(shape) for shape in shapes])
            or are_independent(list(self._basis.values()))
        )

    def base(self) -> RationalFunction | None:
        """The rational function f, if the formula is written as f^exponent."""
        reader = FormulaReader(self.formula, self.field)
        if reader.tree.kind != "power":
            return None
        return reader.value(reader.tree.children[0]).rational()

    def derivative(self, orders: Exponents) -> Elementary:
        known, steps = self._derivatives, []
        while orders not in known:
            index, lower = monomials.lowered(orders)
            steps.append((orders, self.field.variables[index]))
            orders = lower
        for higher, variable in reversed(steps):
            known[higher], orders = known[orders].diff(variable), higher
        return known[orders]

    @cached_property
    def _derivatives(self) -> dict[Exponents, Elementary]:
        return {(0,) * len(self.field.variables): self.value}

    @cached_property
    def _basis(self) -> dict[TermShape, Elementary]:
        """The fewest combinations of shapes, by constants, that give all the derivatives.

        Each is listed under a shape that it holds once, and that the others lack.
        """
        basis, waiting = dict[TermShape, Elementary](), [self.value]
        while waiting:
            for part in _constant_parts(waiting.pop()):
                known = (basis[s] * value for s, value in part.terms.items() if s in basis)
                if rest := part - sum(known):
                    pivot = max(rest.terms, key=lambda shape: (len(shape.key), shape.key))
                    rest *= rest.terms[pivot].inverse()
                    for shape, old in basis.items():
                        if pivot in old.terms:
                            basis[shape] = old - rest * old.terms[pivot]
                    basis[pivot] = rest
                    waiting += map(rest.diff, self.field.variables)
        return dict(sorted(basis.items(), key=lambda pair: pair[0].key))

    def connection(self) -> tuple[PfaffianSystem, Matrix]:
        """A system for a column of functions, and the row that gives ours from them.

        They are independent unless `may_have_relations`. The matrices have poles only where one of
        them, or a conjugate of it, is singular, or where two conjugates meet.
        """
        field, basis = self.field, self._basis

        def row(value: Elementary) -> list[RationalFunction]:
            return [value.terms.get(shape, field.zero) for shape in basis]

        matrices = {
            x: Matrix(field, [row(f.diff(x)) for f in basis.values()]) for x in field.variables
        }
        return PfaffianSystem(field, matrices), Matrix(field, [row(self.value)])

    def is_killed_by(self, operator: Operator) -> bool:
        terms = (
            (shape, factor * value)
            for orders, factor in operator.terms.items()
            for shape, value in self.derivative(orders).terms.items()
        )
        return not Elementary(self.field, terms).terms

    def ideal(self) -> FunctionIdeal:
        if not self.field.variables:
            raise InputError("a function needs a variable, but none is left")
        if not self.value.terms:
            raise NoAnswerError("the function is 0, so every operator kills it")
        return FunctionIdeal(self)

    def staircase(
        self, convert: Callable[[RationalFunction], Any]
    ) -> Iterator[tuple[Exponents, Sparse | None]]:
        """The derivatives from 1 up, each with None or with its expression through earlier ones.

        It stops at those in each direction. Coefficients are converted first.
        """
        count, span = len(self.field.variables), Echelon()
        waiting, seen, corners = {(0,) * count}, set[Exponents](), list[Exponents]()
        while waiting := waiting - seen:
            seen.add(orders := min(waiting, key=monomials.degrevlex))
            if any(monomials.divides(corner, orders) for corner in corners):
                continue
            terms = self.derivative(orders).terms
            lower = span.add(orders, {shape: convert(value) for shape, value in terms.items()})
            yield orders, lower
            if lower is None:
                waiting |= {monomials.times(orders, monomials.unit(count, i)) for i in range(count)}
            else:
                corners.append(orders)

    def rank(self, random: Random) -> tuple[int, bool]:
        """The number of derivatives that are independent at a random point, and if that is proven.

        It is, once they are as many as the functions in `connection`, and those are independent.
        """
        point, prime = random_point(self.field, random, 62)
        steps = self.staircase(lambda value: nmod(value.modulo(point, prime), prime))
        rank = sum(lower is None for _, lower in steps)
        is_full = rank == len(self.value.derived_shapes()) or rank == len(self._basis)
        return rank, is_full and not self.may_have_relations

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> Function:
        """The formula is read again, since values may move it to another branch."""
        target = target or self.field.without(values)
        texts = {name: f"({target(value)})" for name, value in values.items()}
        if taken := sorted(self._reader.constants(self._reader.tree) & {*target.symbols}):
            raise InputError(f"'{taken[0]}' is a constant in the function, and cannot be a symbol")
        fixed = tuple(name for name in self.fixed if name in target.symbols and name not in values)
        moved = Function(target, written(self._reader.tree, texts), fixed)
        with located("function"):
            _ = moved.value
        return moved

    def file_entries(self) -> dict[str, Any]:
        declared = [name for name in self.field.parameters if name not in self.fixed]
        return {"parameters": declared, "function": self.formula}


class FunctionIdeal(LeftIdeal):
    """Operators whose Weyl closure is the annihilator of `function`.

    They are a Gröbner basis over the rational functions, so their solutions are the right ones.
    """

    def __init__(self, function: Function):
        self.field, self.function = function.field, function

    @cached_property
    def generators(self) -> tuple[Operator, ...]:  # type: ignore[override]
        """They can be huge, and neither the rank nor a product of powers needs them."""
        if len(self.field.variables) == 1:
            system, row = self.function.connection()
            least = least_operator(system, row.rows[0], *self.field.variables)
            return ((least.terms[least.order,].inverse() * least).cleared(),)
        return tuple(
            (Operator(self.field, {orders: 1}) - Operator(self.field, lower)).cleared()
            for orders, lower in self.function.staircase(self.field)
            if lower is not None
        )

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> LeftIdeal:
        if target is None and values.keys() <= set(self.field.parameters):
            return self.function.substitute(values).ideal()
        return super().substitute(values, target)


def read_function_problem(document: Table, field: FunctionField) -> Function:
    if not field.variables:
        raise InputError("variables: a function needs at least one variable")

    def read(value: Any) -> Function:
        function = Function(field, expression_text(value, field))
        try:
            _ = function.value
        except ConstantInOperatorsError:
            if (function_of_more := _with_constants_as_parameters(function)) is None:
                raise
            return function_of_more
        return function

    return document.read("function", read)


def _with_constants_as_parameters(function: Function) -> Function | None:
    """The function with as few of its named constants among the parameters as will do."""
    field, reader = function.field, FormulaReader(function.formula, function.field)
    names = sorted(reader.constants(reader.tree) & NAMED_NUMBERS.keys())
    for count in range(1, len(names) + 1):
        for fixed in combinations(names, count):
            wider = FunctionField(field.variables, (*field.parameters, *fixed))
            with suppress(ConstantInOperatorsError):
                _ = (found := Function(wider, function.formula, fixed)).value
                return found
    return None


def _constant_parts(value: Elementary) -> list[Elementary]:
    """The coefficients of the monomials in the variables, once denominators are cleared."""
    field, parts = value.field, dict[Exponents, list[ElementaryTerm]]()
    scale = common_denominator(field, value.terms.values())
    for shape, factor in value.terms.items():
        for powers, constant in (factor * scale).coefficients().items():
            parts.setdefault(powers, []).append((shape, constant))
    return [Elementary(field, terms) for terms in parts.values()]

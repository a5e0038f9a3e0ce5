"""A function as a problem: its formula, and operators that kill it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from operator import add, mul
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
from dmodbridge.algebra.rational import Exponents, Scalar
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats.expressions import function_reader, located
from dmodbridge.formats.problem_file import Table, expression_text
from dmodbridge.formats.syntax import Node, error_at, parse_tree
from dmodbridge.ideals.elementary import Elementary, is_whole, varies
from dmodbridge.modular.points import random_point

_CALLS = {"exp": "exp", "log": "log", "ln": "log", "sqrt": "sqrt"}


@dataclass(frozen=True)
class Function:
    """A function given by its formula. As a problem, it stands for its annihilator.

    >>> Function(FunctionField(("x",), ("a",)), "x^a*log(x)").ideal()
    [x^2*dx^2 - x*(2*a - 1)*dx + a^2]
    """

    field: FunctionField
    formula: str

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, (self.field, self.formula)

    @cached_property
    def value(self) -> Elementary:
        return _Reader(self.formula, self.field).value(parse_tree(self.formula))

    @property
    def notes(self) -> tuple[str, ...]:
        """Only in a sum can the choice of branches change the equations."""
        if not _Reader(self.formula, self.field).adds_branches(parse_tree(self.formula)):
            return ()
        return ("powers and logarithms have their principal values at small positive symbols",)

    @property
    def may_have_relations(self) -> bool:
        """Whether the functions in `connection` are not proven to be independent."""
        return False

    def base(self) -> RationalFunction | None:
        """The rational function f, if the formula is written as f^exponent."""
        tree = parse_tree(self.formula)
        if tree.kind != "power":
            return None
        return _Reader(self.formula, self.field).value(tree.children[0]).rational()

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

    def connection(self) -> tuple[PfaffianSystem, Matrix]:
        """A system for a column of independent functions, and the row that gives ours from them.

        The matrices have poles only where one of those functions is singular.
        """
        field, shapes = self.field, sorted(self.value.derived_shapes(), key=repr)

        def row(value: Elementary) -> list[RationalFunction]:
            return [value.terms.get(shape, field.zero) for shape in shapes]

        basis = [Elementary(field, [(shape, field.one)]) for shape in shapes]
        matrices = {x: Matrix(field, [row(f.diff(x)) for f in basis]) for x in field.variables}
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

        It is, once they are as many as the shapes that can occur in any derivative.
        """
        point, prime = random_point(self.field, random, 62)
        steps = self.staircase(lambda value: nmod(value.modulo(point, prime), prime))
        rank = sum(lower is None for _, lower in steps)
        return rank, rank == len(self.value.derived_shapes())

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> Function:
        """The formula is read again, since values may move it to another branch."""
        target = target or self.field.without(values)
        texts = {name: f"({target(value)})" for name, value in values.items()}
        moved = Function(target, _written(parse_tree(self.formula), texts))
        with located("function"):
            _ = moved.value
        return moved

    def file_entries(self) -> dict[str, Any]:
        return {"function": self.formula}


class FunctionIdeal(LeftIdeal):
    """Operators whose Weyl closure is the annihilator of `function`.

    They are a Gröbner basis over the rational functions, so their solutions are the right ones.
    """

    def __init__(self, function: Function):
        self.field, self.function = function.field, function

    @cached_property
    def generators(self) -> tuple[Operator, ...]:  # type: ignore[override]
        """They can be huge, and neither the rank nor a product of powers needs them."""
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
        _ = function.value
        return function

    return document.read("function", read)


class _Reader:
    def __init__(self, text: str, field: FunctionField):
        self._text, self._field = text, field
        self._rational = function_reader(text, field)

    def value(self, node: Node) -> Elementary:
        if self._is_rational(node):
            return Elementary.of(self._rational(node))
        if node.kind == "call" and (node.text.lower() not in _CALLS or len(node.children) != 1):
            cause = "only exp, log and sqrt may be called, each with one argument,"
            if node.text in self._field.symbols:
                cause = f"syntax error: a * is missing after '{node.text}'"
            raise error_at(self._text, node.position, cause)
        operands = [self.value(child) for child in node.children]
        try:
            return self._combined(node, *operands)
        except ZeroDivisionError:
            cause = "a power, inverse or logarithm of zero"
            raise error_at(self._text, node.position, cause) from None
        except InputError as error:
            raise error_at(self._text, node.position, str(error), type(error)) from None

    def _combined(self, node: Node, first: Elementary, *others: Elementary) -> Elementary:
        match _CALLS[node.text.lower()] if node.kind == "call" else node.kind:
            case "sum":
                return reduce(add, others, first)
            case "product":
                return reduce(mul, others, first)
            case "negative":
                return first * Elementary.of(self._field(-1))
            case "reciprocal":
                return first.power(self._field(-1))
            case "sqrt":
                return first.power(self._field(Fraction(1, 2)))
            case "exp":
                return first.exp()
            case "log":
                return first.log()
        if (exponent := others[0].rational()) is None or varies(exponent):
            return (others[0] * first.log()).exp()
        return first.power(exponent)

    def _is_rational(self, node: Node) -> bool:
        if node.kind == "call" or not all(map(self._is_rational, node.children)):
            return False
        return node.kind != "power" or is_whole(self._rational(node.children[1]))

    def adds_branches(self, node: Node, in_a_sum: bool = False) -> bool:
        if self._is_rational(node):
            return False
        if node.kind == "power":
            exponent = self.value(node.children[1]).rational()
            has_branches = exponent is None or not is_whole(exponent)
        else:
            has_branches = node.kind == "call" and node.text.lower() != "exp"
        inside = in_a_sum or node.kind == "sum"
        return (has_branches and in_a_sum) or any(
            self.adds_branches(child, inside) for child in node.children
        )


def _written(node: Node, replaced: Mapping[str, str]) -> str:
    """The text of a tree, with other text for some names."""
    if not node.children:
        return replaced.get(node.text, node.text)
    if node.kind == "call":
        return f"{node.text}({_written(node.children[0], replaced)})"
    parts = [
        f"({_written(child, replaced)})"
        if child.children and child.kind != "call"
        else _written(child, replaced)
        for child in node.children
    ]
    lead = {"negative": "-", "reciprocal": "1/"}.get(node.kind, "")
    return lead + {"sum": " + ", "product": "*"}.get(node.kind, "^").join(parts)

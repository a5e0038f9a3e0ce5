"""What the components of a Pfaffian system are called, and combinations of them by name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, Operator, PfaffianSystem, RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.algebra.matrices import Vector
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import located, parse_operator
from dmodbridge.formats.values import split_list
from dmodbridge.tasks.answers.answer import brief
from dmodbridge.tasks.questions import BASIS, Question


@dataclass(frozen=True)
class Components:
    """A system with the basis that `pfaffian` gave it. F1, F2, … always name the components."""

    system: PfaffianSystem
    basis: tuple[Any, ...]

    @property
    def _symbols(self) -> tuple[str, ...]:
        return tuple(map(str, symbols_for(self.system)))

    def unit_row(self, number: int | None = None) -> Vector:
        """A component, counted from 1. By default it is the basis element 1, or else the first."""
        rank = self.system.rank
        if number is None:
            number = next((i for i, name in enumerate(self.basis, 1) if name == 1), 1)
        elif not 1 <= number <= rank:
            raise InputError(f"there is no component {number}: they are counted from 1 to {rank}")
        return tuple(self.system.field(int(i + 1 == number)) for i in range(rank))

    def names(self, rows: Matrix) -> tuple[Any, ...]:
        return tuple(map(self._name, rows))

    def _name(self, row: Vector) -> Any:
        field = self.system.field
        terms = [(weight, name) for weight, name in zip(row, self.basis, strict=True) if weight]
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        if all(isinstance(name, Operator) for _, name in terms):
            return sum((weight * name for weight, name in terms), Operator(field, {}))
        if all(isinstance(name, RationalFunction) for _, name in terms):
            wider = FunctionField(
                (*field.variables, *terms[0][1].field.variables), field.parameters
            )
            return wider.dot((wider(weight), wider(name)) for weight, name in terms)
        return IntegralSum.of(terms)

    def chosen(self, question: Question) -> tuple[tuple[Any, ...], Matrix] | None:
        """The names and rows of `--basis`."""

        def convert(text: str) -> tuple[tuple[Any, ...], Matrix]:
            elements = []
            for number, item in enumerate(split_list(text), 1):
                with located(f"element {number}"):
                    elements.append(self._element(question, item))
            rows = Matrix(self.system.field, (row for _, row in elements), self.system.rank)
            return tuple(name for name, _ in elements), rows

        return question.read(BASIS, convert)

    def _element(self, question: Question, text: str) -> tuple[Any, Vector]:
        """A name from the basis, a number, a combination of F1, F2, …, or an operator."""
        for number, name in enumerate(self.basis, 1):
            if _bare(text) == _bare(str(name)):
                return name, self.unit_row(number)
        if re.fullmatch("[0-9]{1,9}", text):
            row = self.unit_row(int(text))
            return self._name(row), row
        field, symbols = self.system.field, self._symbols
        operator = parse_operator(text, _with(question.declared, symbols))
        operator = operator.substitute(question.values, _with(field, symbols))
        if not any(value.free_symbols() & set(symbols) for value in operator.terms.values()):
            operator = operator.substitute({}, field)
            return operator, self.system.coordinates([operator], self.unit_row()).rows[0]
        row = self._applied(operator, text)
        return self._name(row), row

    def _applied(self, operator: Operator, text: str) -> Vector:
        """The row of an operator that is linear in F1, F2, …, which it acts on."""
        field, symbols = self.system.field, self._symbols
        rows, rest = list[Vector](), operator
        for number, symbol in enumerate(symbols, 1):
            part = {orders: value.diff(symbol) for orders, value in operator.terms.items()}
            if any(value.free_symbols() & set(symbols) for value in part.values()):
                break
            acting = Operator(operator.field, part)
            rest -= operator.field(symbol) * acting
            rows += self.system.coordinates([acting.substitute({}, field)], self.unit_row(number))
        if rest:
            raise InputError(f"{brief(text)} is not linear in {symbols[0]} to {symbols[-1]}")
        return Matrix(field, rows).combine_rows([field.one] * len(rows))


def symbols_for(system: PfaffianSystem) -> tuple[RationalFunction, ...]:
    """F1, F2, …: the basis of a system that was given as matrices."""
    names = tuple(system.field.fresh_name(f"F{i + 1}") for i in range(system.rank))
    return tuple(map(FunctionField(names), names))


def _with(field: FunctionField, parameters: Sequence[str]) -> FunctionField:
    return replace(field, parameters=(*field.parameters, *parameters))


def _bare(text: str) -> str:
    return re.sub(r"\s", "", text).replace("[", "(").replace("]", ")")

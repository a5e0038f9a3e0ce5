"""The option `--basis`, where it names components of a system or factors of an integrand."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, Operator, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.radicals import RadicalSum
from dmodbridge.connections.components import Components, NamedRows, symbols_for
from dmodbridge.errors import InputError
from dmodbridge.formats.documents import brief
from dmodbridge.formats.expressions import located, parse_function, parse_operator
from dmodbridge.formats.names import derivation_names
from dmodbridge.formats.syntax import NAME, normal_name
from dmodbridge.formats.values import split_list
from dmodbridge.tasks.kinds import integral_of
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.questions import Question, read_once


def _with(field: FunctionField, parameters: Sequence[str]) -> FunctionField:
    return replace(field, parameters=(*field.parameters, *parameters))


def _bare(text: str) -> str:
    return re.sub(r"\s", "", text).replace("[", "(").replace("]", ")")


def chosen_components(components: Components, question: Question) -> NamedRows | None:
    """The names and rows of `--basis`."""

    def convert(text: str) -> NamedRows:
        elements = []
        for number, item in enumerate(split_list(text), 1):
            with located(f"element {number}"):
                elements.append(named_row(components, question, item))
        rows = Matrix(components.system.field, (row for _, row in elements), components.system.rank)
        return tuple(name for name, _ in elements), rows

    return question.read(BASIS, convert)


def named_row(components: Components, question: Question, text: str) -> tuple[Any, Vector]:
    """A name from the basis, a number, a combination of F1, F2, …, or an operator."""
    for number, name in enumerate(components.basis, 1):
        if _bare(text) == _bare(str(name)):
            return name, components.unit_row(number)
    if re.fullmatch("[0-9]{1,9}", text):
        row = components.unit_row(int(text))
        return components.name(row), row
    field, symbols = components.system.field, tuple(map(str, symbols_for(components.system)))
    operator = parse_operator(text, _with(question.declared, symbols))
    operator = operator.substitute(question.values, _with(field, symbols))
    if not any(value.free_symbols() & set(symbols) for value in operator.terms.values()):
        operator = operator.substitute({}, field)
        row = components.system.coordinates([operator], components.unit_row()).rows[0]
        return RadicalSum.of(operator), row
    row = _applied(components, operator, text)
    return components.name(row), row


def _applied(components: Components, operator: Operator, text: str) -> Vector:
    """The row of an operator that is linear in F1, F2, …, which it acts on."""
    field, symbols = components.system.field, tuple(map(str, symbols_for(components.system)))
    rows, rest = list[Vector](), operator
    for number, symbol in enumerate(symbols, 1):
        part = {orders: value.diff(symbol) for orders, value in operator.terms.items()}
        if any(value.free_symbols() & set(symbols) for value in part.values()):
            break
        acting = Operator(operator.field, part)
        rest -= operator.field(symbol) * acting
        rows += components.system.coordinates(
            [acting.substitute({}, field)], components.unit_row(number)
        )
    if rest:
        raise InputError(f"{brief(text)} is not linear in {symbols[0]} to {symbols[-1]}")
    return Matrix(field, rows).combine_rows([field.one] * len(rows))


@read_once
def named_basis(question: Question) -> tuple[RationalFunction | Operator, ...] | None:
    """The factors of the integrand and the operators of `--basis`."""
    integral, declared = integral_of(question), question.declared
    factors = integral.factor_field
    gone = tuple(name for name in declared.symbols if name not in factors.symbols)
    written = FunctionField(factors.variables, factors.parameters + gone)

    def element(text: str) -> RationalFunction | Operator:
        names = {normal_name(name) for name in re.findall(NAME, text)} - {*factors.variables}
        if names & derivation_names(declared).keys():
            value: RationalFunction | Operator = question.operator(text)
        else:
            value = parse_function(text, written).substitute(question.values, factors)
        if not integral.combination(value):
            raise InputError("0 cannot be part of a basis")
        return value

    def elements(text: str) -> tuple[RationalFunction | Operator, ...]:
        basis = []
        for number, item in enumerate(split_list(text), 1):
            with located(f"element {number}"):
                basis.append(element(item))
        return tuple(basis)

    return question.read(BASIS, elements)

"""Systems and reductions for sums whose weights hold square roots.

The identities are solved for the rational parts of the sums, and the roots are put in afterwards.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum
from dmodbridge.algebra.square_roots import RootProduct
from dmodbridge.engines.routes import Context, Route
from dmodbridge.feynman.family_sets import FamilySet
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.ideals.bases import for_all_signs, require_basis
from dmodbridge.tasks.options.sums import (
    asked_integrals,
    has_root_weights,
    integral_basis,
    weight_roots,
)
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.reduce import Reduction


def _product(field: FunctionField, roots: RootProduct) -> RationalFunction:
    return prod(map(field, roots), start=field.one)


def _as_sum(item: Any, field: FunctionField) -> IntegralSum:
    return item if isinstance(item, IntegralSum) else IntegralSum(((field.one, item),))


def _stripped(
    basis: Sequence[IntegralSum], field: FunctionField
) -> tuple[list[IntegralSum], list[RationalFunction]] | None:
    """Each element as a rational sum times a product of roots, if all have that form."""
    parts = [each.root_parts() for each in basis]
    if any(len(own) > 1 for own in parts):
        return None
    pairs = [pair for own in parts for pair in own.items()]
    return [part for _, part in pairs], [_product(field, roots) for roots, _ in pairs]


def _scaled(masters: Sequence[Any], factors: Sequence[RationalFunction]) -> tuple[IntegralSum, ...]:
    return tuple(IntegralSum.of([pair]) for pair in zip(factors, masters, strict=True))


def _reduced(
    question: Question, context: Context, items: Sequence[Any], basis: Sequence[Any] | None
) -> Reduction:
    """The reduction of sums with roots to a rational basis, or to our own masters."""
    field, base = weight_roots(question).field, question.problem.field
    parts = [_as_sum(item, base).root_parts() for item in items]
    flat = (part for own in parts for part in own.values())
    found = context.ask(
        "reduce",
        question.problem,
        integrals=[Amplitude(part.terms, f"part{n}") for n, part in enumerate(flat, 1)],
        basis=basis and [_as_sum(each, base) for each in basis],
    )
    rational, width = iter(found.coefficients), len(found.masters)
    rows = (
        Matrix(field, [next(rational) for _ in own], width).combine_rows(
            [_product(field, roots) for roots in own]
        )
        for own in parts
    )
    return replace(found, integrals=tuple(items), coefficients=Matrix(field, rows, width))


def _pfaffian(question: Question, context: Context) -> Pfaffian:
    field, basis = weight_roots(question).field, integral_basis(question) or ()
    if stripped := _stripped(basis, field):
        found = context.ask("pfaffian", question.problem, basis=stripped[0])
        rows, basis = Matrix.diagonal(field, stripped[1]), _scaled(found.basis, stripped[1])
    else:
        reduced = _reduced(question, context, basis, None)
        require_basis(rows := reduced.coefficients, basis)
        masters = [_as_sum(each, question.problem.field) for each in reduced.masters]
        found = context.ask("pfaffian", question.problem, basis=masters)
    return replace(found, system=found.system.substitute({}, field).in_basis(rows), basis=basis)


def _reduce(question: Question, context: Context) -> Reduction:
    field, basis = weight_roots(question).field, integral_basis(question)
    items = tuple(asked_integrals(question))
    if basis is None:
        return _reduced(question, context, items, None)
    if stripped := _stripped(basis, field):
        found = _reduced(question, context, items, stripped[0])
        masters = tuple(each.simplest for each in _scaled(found.masters, stripped[1]))
        back = Matrix.diagonal(field, [1 / factor for factor in stripped[1]])
        return replace(found, masters=masters, coefficients=found.coefficients @ back)
    found = _reduced(question, context, (*items, *basis), None)
    own = found.coefficients.select(range(len(items), len(items) + len(basis)))
    require_basis(own, basis)
    with for_all_signs():
        rows = found.coefficients.select(range(len(items))) @ own.inverse()
    masters = tuple(each.simplest for each in basis)
    return replace(found, integrals=items, masters=masters, coefficients=rows)


def _declines(question: Question) -> str | None:
    return None if has_root_weights(question) else "no weight has a square root"


PFAFFIAN = Route(_pfaffian, accepts=(FeynmanIntegral, FamilySet), declines=_declines)
REDUCE = replace(PFAFFIAN, solve=_reduce)

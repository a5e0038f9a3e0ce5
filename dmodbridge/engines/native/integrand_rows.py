"""Integrals, or factors of an integrand, as rows in the basis of their Pfaffian system."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from dmodbridge.algebra import Matrix, Operator, RationalFunction
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context
from dmodbridge.euler.cohomology import Cohomology
from dmodbridge.euler.connection import reduce_to
from dmodbridge.formats.syntax import NAME, normal_name
from dmodbridge.tasks.kinds import has_integer_indices, integral_of
from dmodbridge.tasks.options.bases import named_basis
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.integral_lists import has_integral_basis
from dmodbridge.tasks.options.sums import integral_basis
from dmodbridge.tasks.questions import Question


def chosen_factors(
    question: Question, basis: tuple[Any, ...], context: Context
) -> tuple[tuple[Any, ...], Matrix] | None:
    """The elements of `--basis` and their rows, or None if it names no integral and no factor."""
    if has_integer_indices(question):
        if not has_integral_basis(question):
            return None
        sums = integral_basis(question) or ()
        return sums, integral_rows(question, sums, context)
    names = set(map(normal_name, re.findall(NAME, question.given(BASIS) or "")))
    if names.isdisjoint(integral_of(question).factor_field.variables):
        return None
    elements = named_basis(question) or ()
    return elements, factor_rows(question, basis, elements, context)


def integral_rows(question: Question, sums: Sequence[Any], context: Context) -> Matrix:
    from dmodbridge.engines.native.families import elements_of, reducer_in

    with reducer_in(question, context) as reducer:
        return reducer.reduce(elements_of(sums))


def factor_rows(
    question: Question,
    basis: tuple[Any, ...],
    elements: tuple[RationalFunction | Operator, ...],
    context: Context,
) -> Matrix:
    integral = integral_of(question)
    given, targets = (list(map(integral.combination, items)) for items in (basis, elements))
    with sampling_in(context) as sampling:
        box = reduce_to(Cohomology(integral, sampling), given, targets).coordinates()
        fingerprint = repr((integral.file_entries(), integral.field, basis, elements))
        return box.labelled_matrix(integral.field, len(basis), sampling, fingerprint)

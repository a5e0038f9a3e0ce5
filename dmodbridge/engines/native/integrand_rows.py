"""Factors of an integrand as rows in the basis of the integral's Pfaffian system."""

from __future__ import annotations

import re
from typing import Any

from dmodbridge.algebra import Matrix
from dmodbridge.engines.integrals import integral_of
from dmodbridge.engines.native.pfaffian_integrals import named_basis, sampling_in
from dmodbridge.engines.routes import Context
from dmodbridge.euler.cohomology import Cohomology
from dmodbridge.euler.connection import reduce_to
from dmodbridge.formats.syntax import NAME, normal_name
from dmodbridge.modular.reconstruction import reconstruct
from dmodbridge.tasks.questions import BASIS, Question


def chosen_factors(
    question: Question, basis: tuple[Any, ...], context: Context
) -> tuple[tuple[Any, ...], Matrix] | None:
    """The elements of `--basis` and their rows, or None if it names no factor."""
    if getattr(question.problem, "masters", None):
        return None
    integral = integral_of(question)
    names = set(map(normal_name, re.findall(NAME, str(question.options[BASIS.name]))))
    if names.isdisjoint(integral.factor_field.variables):
        return None
    field, elements = integral.field, named_basis(question) or ()
    given, targets = (list(map(integral.combination, items)) for items in (basis, elements))
    with sampling_in(context) as sampling:
        box = reduce_to(Cohomology(integral, sampling), given, targets).coordinates()
        fingerprint = repr((integral.file_entries(), field, basis, elements))
        found = iter(reconstruct(box, field.ring, sampling, fingerprint=fingerprint))
    rows = [{j: field.fraction(*next(found)) for j in support} for support in box.replay.supports]
    return elements, Matrix(field, ([row.get(j, 0) for j in range(len(basis))] for row in rows))

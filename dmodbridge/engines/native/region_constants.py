"""The numbers that complete a family's expansion by regions.

The masters are evaluated a little way from the limit, and their equations lead from there into it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from math import pi
from typing import Any

from dmodbridge.algebra import PfaffianSystem, RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.engines.native.laurent_fits import answer_of, fingerprint_of, notes_on
from dmodbridge.engines.native.pfaffian_integrals import sampling_in
from dmodbridge.engines.routes import Context
from dmodbridge.errors import InputError, NoAnswerError, UnsupportedError
from dmodbridge.formats.documents import in_line
from dmodbridge.numerics.lines import LINE, Row, X, combination, pulled_back, sparse
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.answers.limits import HolomorphicLimit, SectorSolutions
from dmodbridge.tasks.options import paths as options
from dmodbridge.tasks.options.integral_lists import family_of
from dmodbridge.tasks.options.places import subspace_of
from dmodbridge.tasks.options.region_constants import EPS_ORDER, point_of
from dmodbridge.tasks.questions import Question
from dmodbridge.values import laurent, regions
from dmodbridge.values.plans import family_plan
from dmodbridge.values.points import SymbolValues, point_on_line, value_at
from dmodbridge.values.samples import samples_of
from dmodbridge.values.stages import Chain, Stage, Together


def with_constants(
    limit: HolomorphicLimit,
    system: PfaffianSystem,
    masters: Any,
    question: Question,
    context: Context,
) -> HolomorphicLimit:
    (given, parameter), digits = point_of(question), options.digits_of(question)
    (plane,), sectors = subspace_of(question).hyperplanes, limit.sectors or ()
    point = point_on_line(given, parameter)
    others = {name: value for name, value in point.items() if name != plane.variable}

    def at(t: RationalFunction) -> SymbolValues:
        moved = 1 / t if plane.value is None else t + value_at(plane.value, others)
        return {**others, plane.variable: moved}

    try:
        near = LINE(regions.inside(pulled_back(system, at(X))))
        wanted = [m for sector in sectors for m in _monomials(sector, masters, at(near * X))]
    except ZeroDivisionError:
        raise NoAnswerError(
            "--to: the equations are singular all along the way to the limit"
        ) from None
    parts: list[Stage] = [Chain()]
    is_summed = plane.variable in point
    if is_summed:
        parts.append(_summed(sectors, others, value_at(plane.coordinate, point)))
    sums = [[(system.field.one, indices)] for indices in masters]
    with sampling_in(context) as sampling:
        plan = family_plan(family_of(question), sums, [at(near)], sampling)
        if parameter is None and plan.shape is not None:
            raise UnsupportedError(
                "--constants: regions merge in this dimension; keep eps symbolic"
            )
        chain = plan.chain.then(
            regions.coefficients(pulled_back(system, at(near * X)), wanted, near, pi / 2)
        )
        with samples_of(
            chain.then(Together(tuple(parts))), sampling, fingerprint_of(question)
        ) as samples:
            fit = laurent.fitted(samples, plan.shape, options.order_of(question, EPS_ORDER), digits)
    rows = iter(fit.coefficients)

    def answer(names: Basis) -> Any:
        labels = list(map(in_line, names))
        own = list(islice(rows, len(names)))
        return answer_of(own, fit.lowest, parameter, labels, digits, basis=names)

    sectors = tuple(replace(sector, constants=answer(sector.basis)) for sector in sectors)
    approximation = answer(masters) if is_summed else None
    notes = [*notes_on(fit, digits, parameter), f"the constants hold for {plane.coordinate} > 0"]
    notes += ["the approximation's radii do not cover the terms past --order"] * is_summed
    return replace(limit, sectors=sectors, approximation=approximation)._noting(*notes)


def _exponent(sector: SectorSolutions, point: SymbolValues) -> RationalFunction:
    if not isinstance(sector.exponent, RationalFunction):
        raise UnsupportedError(f"--constants: the exponent {sector.exponent} is not rational")
    return sector.exponent.substitute({n: point[n] for n in sector.exponent.free_symbols()}, LINE)


def _monomials(
    sector: SectorSolutions, masters: Basis, point: SymbolValues
) -> list[regions.LogMonomial]:
    found = []
    for name in sector.basis:
        if not isinstance(name, IntegralSum) and name not in masters:
            raise UnsupportedError(f"--constants: {name} of --basis is no sum of the masters")
        terms: Any = name.terms if isinstance(name, IntegralSum) else [(LINE.one, name)]
        row = combination(
            (
                LINE.one if weight == 1 else weight.substitute(point, LINE),
                {masters.index(indices): LINE.one},
            )
            for weight, indices in terms
        )
        found.append(regions.LogMonomial(_exponent(sector, point), 0, row))
    return found


def _summed(sectors: Sequence[SectorSolutions], point: SymbolValues, t: RationalFunction) -> Stage:
    """The masters, as the terms give them."""
    if not t or not all(sector.terms for sector in sectors):
        raise InputError(
            "--to: to sum the expansion at a point, give --order and stay off the limit"
        )
    terms, first = list[tuple[RationalFunction, int, list[Row]]](), 0
    for sector in sectors:
        term: Any
        for term in sector.terms or ():
            rows = [{first + j: x for j, x in row.items()} for row in sparse(term.matrix, point)]
            terms.append((_exponent(sector, point) + term.power, term.log_power, rows))
        first += sector.rank
    return regions.summed(terms, t)

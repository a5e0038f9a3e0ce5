"""`restrict --constants`: the numbers of each region, added to a family's limit."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from typing import Any

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.engines.native.laurent_fits import answer_of, fingerprint_of, notes_on
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context
from dmodbridge.formats.documents import in_line
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.answers.limits import HolomorphicLimit
from dmodbridge.tasks.kinds import family_of
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.options.places import subspace_of
from dmodbridge.tasks.options.region_constants import EPS_ORDER, point_of
from dmodbridge.tasks.questions import Question
from dmodbridge.values import laurent
from dmodbridge.values.points import point_on_line
from dmodbridge.values.region_constants import Region, constants_plan
from dmodbridge.values.samples import samples_of


def with_constants(
    limit: HolomorphicLimit,
    system: PfaffianSystem,
    masters: Any,
    question: Question,
    context: Context,
) -> HolomorphicLimit:
    (given, parameter), digits = point_of(question), options.digits_of(question)
    (plane,), sectors = subspace_of(question).hyperplanes, limit.sectors or ()
    point, is_summed = point_on_line(given, parameter), plane.variable in given
    classes = [
        Region(s.exponent, s.basis, [(t.power, t.log_power, t.matrix) for t in s.terms or ()])
        for s in sectors
    ]
    with sampling_in(context) as sampling:
        plan = constants_plan(family_of(question), system, masters, plane, classes, point, sampling)
        with samples_of(plan.chain, sampling, fingerprint_of(question)) as samples:
            fit = laurent.fitted(samples, plan.shape, options.order_of(question, EPS_ORDER), digits)
    rows = iter(fit.coefficients)

    def answer(names: Basis) -> Any:
        labels = list(map(in_line, names))
        own = list(islice(rows, len(names)))
        return answer_of(own, fit.lowest, parameter, labels, digits, basis=names)

    sectors = tuple(replace(sector, constants=answer(sector.basis)) for sector in sectors)
    approximation = answer(masters) if is_summed else None
    notes = [*notes_on(fit, digits, parameter), f"the constants hold for {plane.coordinate} > 0"]
    notes += plan.chain.notes if family_of(question).cuts else ()
    notes += ["the approximation's radii do not cover the terms past --order"] * is_summed
    return replace(limit, sectors=sectors, approximation=approximation)._noting(*notes)

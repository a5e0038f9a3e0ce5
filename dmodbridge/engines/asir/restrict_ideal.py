"""The restriction of an ideal in Asir, by mt_mm: a basis at a point, then the Macaulay matrix."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.algebra.rational import Exponents
from dmodbridge.engines.asir.script import vector, weyl_script, with_helpers
from dmodbridge.engines.reply import malformed, reading
from dmodbridge.engines.restrictions import (
    BY_MODULE,
    Module,
    ModuleScripts,
    Straightened,
    needs_hyperplanes,
)
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import UnsettledError
from dmodbridge.modular.points import generic_values
from dmodbridge.restriction.loci import CoordinateSubspace
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.restrict import Restriction

_DRIVER = "restriction.rr"


def render_basis(ideal: LeftIdeal, weight: Sequence[int]) -> str:
    return weyl_script(ideal, "dmb_basis_and_b_function", vector(weight), driver=_DRIVER)


def render_rank(basis: LeftIdeal, weight: Sequence[int], order: int) -> str:
    return weyl_script(basis, "dmb_restriction_rank", vector(weight), str(order), driver=_DRIVER)


def _solve(question: Question, context: Context) -> Restriction:
    straight = Straightened.of(question)
    locus = straight.locus
    module = ModuleScripts(render_basis, render_rank, with_helpers).module(straight, context)
    if not module.rank:
        return straight.zero(BY_MODULE)
    basis = _basis(_centred(straight, Random(context.seed)), locus, module, context)
    matrices = _matrices(straight.ideal, locus, basis, context) if locus.along else {}
    system = PfaffianSystem(locus.target, matrices, len(basis))
    note = "the basis was found at a random point modulo a 27-bit prime"
    return straight.answer(system, basis, context.seed, BY_MODULE, note)


def _centred(straight: Straightened, random: Random) -> LeftIdeal:
    """The ideal at random parameters, with a random point of the subspace as its origin."""
    field = FunctionField(straight.ideal.field.variables)
    values = generic_values(straight.locus.target.symbols, random)
    images = {
        name: field(name) + value if name in field.variables else field(value)
        for name, value in values.items()
    }
    moved = (
        Operator(field, {m: c.substitute(images, field) for m, c in generator.terms.items()})
        for generator in straight.ideal.generators
    )
    return LeftIdeal(field, moved)


def _basis(
    centred: LeftIdeal, locus: CoordinateSubspace, module: Module, context: Context
) -> list[Exponents]:
    wire = Wire(centred.field)
    variables = vector(wire.variables[i] for i in (*locus.across, *locus.along))
    known = map(str, (module.order, module.rank))
    script = weyl_script(centred, "dmb_origin_basis", variables, *known, driver=_DRIVER)
    with reading(context.run(script)) as reply:
        elements = list(map(wire.read_operator, reply.items("basis")))
    if len(elements) != module.rank:
        raise UnsettledError("the random point was unlucky; try another --seed")
    for element in elements:
        if len(element.terms) != 1:
            raise malformed("a derivative", str(element))
    return sorted((max(e.terms) for e in elements), key=lambda m: (sum(m), [-k for k in m]))


def _matrices(
    ideal: LeftIdeal, locus: CoordinateSubspace, basis: Sequence[Exponents], context: Context
) -> dict[str, Matrix]:
    wire, rank, target = Wire(ideal.field), len(basis), locus.target
    fixed = vector(wire.variables[i] for i in locus.across)
    elements = vector(wire.operator(Operator(ideal.field, {m: 1})) for m in basis)
    script = weyl_script(ideal, "dmb_restricted_pfaffian", fixed, elements, driver=_DRIVER)
    matrices = {}
    with reading(context.run(script)) as reply:
        for name in target.variables:
            entries = list(map(wire.read_function, reply.items("matrix", rank * rank)))
            matrices[name] = Matrix(target, (entries[i * rank :][:rank] for i in range(rank)))
    return matrices


ROUTE = Route(_solve, declines=needs_hyperplanes, parameters="slow")

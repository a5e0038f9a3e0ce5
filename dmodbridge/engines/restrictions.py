"""What the backends share to restrict an ideal to hyperplanes.

Singular and Macaulay2 find the restriction module and its rank by Oaku's algorithm. The matrices
come from the module's relations, by our exact elimination.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import NamedTuple

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem, RationalFunction
from dmodbridge.algebra.rational import Exponents, common_denominator
from dmodbridge.connections.hyperplanes import Subspace
from dmodbridge.engines.reply import reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.weyl_replies import read_coefficients
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import CertificateError, NoAnswerError, UnsettledError, UnsupportedError
from dmodbridge.restriction.loci import CoordinateSubspace, order_in
from dmodbridge.restriction.macaulay import RestrictedMacaulay, check_order
from dmodbridge.restriction.rank import largest_root
from dmodbridge.tasks.b_function import b_function_field
from dmodbridge.tasks.options.places import ON, subspace_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.restrict import Restriction, needs_connection

BY_MODULE = "the rank is that of the restriction module, by the b-function"
RESTRICTED_MACAULAY = "our elimination on the restricted Macaulay matrix"
LARGEST_ROOT = "the largest integer root of the b-function"
OUR_MODULE = "our algorithm for the restriction module"


@dataclass(frozen=True)
class Straightened:
    """The question's ideal in coordinates where its hyperplanes are zeros of variables."""

    subspace: Subspace
    ideal: LeftIdeal
    locus: CoordinateSubspace

    @classmethod
    def of(cls, question: Question) -> Straightened:
        subspace, field = subspace_of(question), question.ideal.field
        straightening = subspace.straightening()
        locus = CoordinateSubspace(field, subspace.eliminated)
        for element in question.operator_basis or ():
            below = common_denominator(field, straightening(element).terms.values())
            if not locus.restricted(below):
                raise NoAnswerError(f"not a basis: {element} has a pole at {subspace}")
        return cls(subspace, LeftIdeal(field, map(straightening, question.ideal.generators)), locus)

    def answer(
        self, system: PfaffianSystem, basis: Sequence[Exponents], seed: int, *notes: str
    ) -> Restriction:
        """The restriction in the user's variables."""

        @cache
        def macaulay() -> RestrictedMacaulay:
            order = max((order_in(self.locus.across, m) for m in basis), default=0)
            return RestrictedMacaulay(self.locus, self.ideal.generators, order, Random(seed))

        def coordinates(operators: Sequence[Operator]) -> Matrix | None:
            try:
                moved = list(map(self.subspace.straightening(), operators))
                return macaulay().coordinates(moved, basis)
            except (ZeroDivisionError, UnsettledError, CertificateError):
                return None

        back = self.subspace.unstraightening()
        named = tuple(back(Operator(self.ideal.field, {m: 1})) for m in basis)
        return Restriction(system, named, _coordinates=coordinates, notes=notes)

    def zero(self, *notes: str) -> Restriction:
        field = self.locus.target
        matrices = dict.fromkeys(field.variables, Matrix.zeros(field, 0, 0))
        return self.answer(PfaffianSystem(field, matrices, 0), [], 0, *notes)


def needs_hyperplanes(question: Question) -> str | None:
    if question.has(ON):
        return f"{ON.flag} is for the native backend"
    if subspace_of(question).is_curved():
        return "the zeros of a polynomial are for the native backend"
    return needs_connection(question)


class Module(NamedTuple):
    """Relations among the derivatives across a subspace up to `order`, and the rank they leave."""

    rank: int
    order: int
    relations: list[Operator]


@dataclass(frozen=True)
class ModuleScripts:
    """How an engine finds the restriction module (arXiv:2305.01585, theorem 4.2).

    The first script gives a Gröbner basis and the b-function for a weight. The second takes that
    basis and the largest integer root, and gives the module's rank and relations.
    """

    render_basis: Callable[[LeftIdeal, Sequence[int]], str]
    render_module: Callable[[LeftIdeal, Sequence[int], int], str]
    checked: Callable[[str], str] = str

    def module(self, straight: Straightened, context: Context) -> Module:
        ideal, weight = straight.ideal, straight.locus.weight
        basis, b_function = self._weight_basis(ideal, weight, context)
        if not b_function:
            # The closure has the same power series solutions, and it is holonomic.
            try:
                closure = context.ask("weyl-closure", ideal).ideal
            except (NoAnswerError, UnsupportedError) as error:
                raise UnsupportedError(
                    f"the ideal is not holonomic and has no b-function there; {error}"
                ) from None
            basis, b_function = self._weight_basis(closure, weight, context)
        context.rests_on(OUR_MODULE)
        context.rests_on(LARGEST_ROOT)
        if (order := largest_root(b_function)) < 0:
            return Module(0, order, [])
        check_order(order)
        with reading(context.run(self.render_module(basis, weight, order))) as reply:
            if not reply.flag("infinite"):
                rank, texts = reply.integer("rank"), reply.items("relations")
                relations = map(Wire(ideal.field).read_operator, texts)
                return Module(rank, order, list(filter(None, relations)))
        raise NoAnswerError("the restriction has infinite rank, so it has no Pfaffian system")

    def _weight_basis(
        self, ideal: LeftIdeal, weight: Sequence[int], context: Context
    ) -> tuple[LeftIdeal, RationalFunction]:
        wire, target = Wire(ideal.field), b_function_field(ideal.field)
        with reading(self.checked(context.run(self.render_basis(ideal, weight)))) as reply:
            basis = LeftIdeal(ideal.field, map(wire.read_operator, reply.items("basis")))
            return basis, read_coefficients(reply, ideal.field, target)

    def route(self) -> Route:
        """The route of an engine that replies with the module's relations."""
        return Route(self._solve, declines=needs_hyperplanes, parameters="slow")

    def _solve(self, question: Question, context: Context) -> Restriction:
        straight = Straightened.of(question)
        rank, order, relations = self.module(straight, context)
        if not rank:
            return straight.zero(BY_MODULE)
        context.rests_on(RESTRICTED_MACAULAY)
        random = Random(context.seed)
        presented = RestrictedMacaulay(straight.locus, relations, order, random, presentation=True)
        basis = presented.basis(rank)
        return straight.answer(presented.system(basis), basis, context.seed, BY_MODULE)

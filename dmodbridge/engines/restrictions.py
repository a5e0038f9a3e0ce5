"""What the backends share to restrict an ideal to hyperplanes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from random import Random

from flint import fmpz

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.algebra.rational import Exponents
from dmodbridge.connections.hyperplanes import Subspace
from dmodbridge.connections.loci import CoordinateSubspace, order_in
from dmodbridge.connections.restricted_macaulay import RestrictedMacaulay
from dmodbridge.connections.restriction_rank import largest_root
from dmodbridge.engines.reply import Reply, malformed, reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import NoAnswerError, UnsettledError, UnsupportedError
from dmodbridge.tasks.b_function import b_function_field
from dmodbridge.tasks.places import ON, subspace_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.restrict import Restriction, needs_connection

MOST_ORDER = 10_000


@dataclass(frozen=True)
class Straightened:
    """The question's ideal in coordinates where its hyperplanes are zeros of variables."""

    subspace: Subspace
    ideal: LeftIdeal
    locus: CoordinateSubspace

    @classmethod
    def of(cls, question: Question) -> Straightened:
        subspace, field = subspace_of(question), question.ideal.field
        ideal = LeftIdeal(field, map(subspace.straightening(), question.ideal.generators))
        return cls(subspace, ideal, CoordinateSubspace(field, subspace.eliminated))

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
            except (ZeroDivisionError, UnsettledError):
                return None

        back = self.subspace.unstraightening()
        named = tuple(back(Operator(self.ideal.field, {m: 1})) for m in basis)
        return Restriction(system, named, _coordinates=coordinates, notes=notes)

    def zero(self, *notes: str) -> Restriction:
        field = self.locus.target
        matrices = dict.fromkeys(field.variables, Matrix.zeros(field, 0, 0))
        return self.answer(PfaffianSystem(field, matrices, 0), [], 0, *notes)


def generic_values(names: Sequence[str], random: Random) -> dict[str, Fraction]:
    """Each has its own prime denominator, so no small combination of them is an integer."""
    primes = [n for n in range(1000, 3000 + 20 * len(names)) if fmpz(n).is_prime()]
    chosen = zip(names, random.sample(primes, len(names)), strict=True)
    return {name: Fraction(random.randrange(100, prime), prime) for name, prime in chosen}


def needs_hyperplanes(question: Question) -> str | None:
    if ON.name in question.options:
        return f"{ON.flag} is for the native backend"
    return needs_connection(question)


def parse_weight_basis(ideal: LeftIdeal, output: str) -> tuple[LeftIdeal, int]:
    """The lists `basis` and `coefficients`, as a Gröbner basis and the b-function's last root."""
    wire, target = Wire(ideal.field), b_function_field(ideal.field)
    with reading(output) as reply:
        basis = LeftIdeal(ideal.field, map(wire.read_operator, reply.items("basis")))
        numbers = list(map(wire.read_function, reply.items("coefficients")))
    if any(number.free_symbols() & set(ideal.field.variables) for number in numbers):
        raise malformed("coefficients that depend on the parameters alone", str(numbers))
    b_function = target.dot((target(c), target.monomial([k])) for k, c in enumerate(numbers))
    if not b_function:
        raise UnsupportedError("the ideal is not holonomic, and has no b-function there")
    if (order := largest_root(b_function)) > MOST_ORDER:
        raise UnsettledError(f"the b-function's root {order} is past the limit of {MOST_ORDER}")
    return basis, order


def module_route(
    render_basis: Callable[[LeftIdeal, Sequence[int]], str],
    render_module: Callable[[LeftIdeal, Sequence[int], int], str],
) -> Route:
    """The route of an engine that presents the restriction module ([R] theorem 4.2).

    The first script gives a Gröbner basis and the b-function for a weight. The second takes that
    basis and the largest integer root, and gives the module's rank and relations.
    """

    def solve(question: Question, context: Context) -> Restriction:
        straight = Straightened.of(question)
        ideal, locus = straight.ideal, straight.locus
        basis, order = parse_weight_basis(ideal, context.run(render_basis(ideal, locus.weight)))
        if order < 0:
            return straight.zero("the b-function has no root among 0, 1, 2, ...")
        with reading(context.run(render_module(basis, locus.weight, order))) as reply:
            rank, relations = _read_module(reply, Wire(ideal.field))
        if rank is None:
            raise NoAnswerError("the restriction has infinite rank, so it has no Pfaffian system")
        random = Random(context.seed)
        presented = RestrictedMacaulay(locus, relations, order, random, presentation=True)
        chosen = presented.basis(rank)
        note = "the engine gave the restriction module and its rank; the matrices follow exactly"
        return straight.answer(presented.system(chosen), chosen, context.seed, note)

    return Route(solve, declines=needs_hyperplanes, parameters="slow")


def _read_module(reply: Reply, wire: Wire) -> tuple[int | None, list[Operator]]:
    """`infinite`, or `rank N` and the list `relations`."""
    if reply.flag("infinite"):
        return None, []
    rank = reply.integer("rank")
    return rank, list(filter(None, map(wire.read_operator, reply.items("relations"))))

"""Euler integrals over the positive orthant, one variable at a time.

With one variable held, the integral over the others obeys a differential equation in it, whose
boundary values are integrals with one variable less. This ends at a power of a number.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import pi

from flint import fmpq

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.connections.laurent import valuation
from dmodbridge.errors import NoAnswerError
from dmodbridge.euler.cohomology import Cohomology
from dmodbridge.euler.connection import chosen_basis, reduce_to
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.euler.lattices import Configuration, IntegerVector
from dmodbridge.modular.reconstruction import reconstruct
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.lines import EPS, LINE, X, combination, composed, sparse
from dmodbridge.values import positivity
from dmodbridge.values.flow import Flow, FlowEquations, Target
from dmodbridge.values.stages import Chain, Combinations, IntervalIntegrals, Prefactor


@dataclass(frozen=True)
class Orthant:
    """∫ g^β₀ x^(−β) dx/x for given monomials of g, which are (1, exponents), and β over `LINE`."""

    monomials: tuple[IntegerVector, ...]
    beta: tuple[RationalFunction, ...]
    sampling: Sampling
    backwards: bool = False
    """Whether the first variable is integrated last, where there is a choice."""

    @property
    def _parameters(self) -> tuple[str, ...]:
        return ("eps",) * any(entry.free_symbols() for entry in self.beta)

    def _integral(self, coefficients: Sequence[RationalFunction]) -> EulerIntegral:
        field = coefficients[0].field
        wide = FunctionField(tuple(f"y{n}" for n in range(1, len(self.beta))), field.symbols)
        pairs = zip(self.monomials, coefficients, strict=True)
        polynomial = wide.dot((wide.monomial(m[1:]), wide(c)) for m, c in pairs)
        return EulerIntegral(field, polynomial, tuple(map(field, self.beta)))

    def _without(self, place: int) -> Orthant:
        monomials = dict.fromkeys(_dropped(m, place) for m in self.monomials)
        beta = self.beta[:place] + self.beta[place + 1 :]
        return Orthant(tuple(monomials), beta, self.sampling, self.backwards)

    def is_resonant(self) -> bool:
        """Whether an integer exponent spoils this integral, or every way to integrate it."""
        if len(self.beta) == 1:
            return False
        first = self.beta[0]
        if first.is_constant() and first.denominator.is_one():
            return True
        return bool(Configuration(self.monomials).resonance(self.beta)) or not self._outermost()

    def regulated(self, order: int) -> Orthant:
        """With no resonance, and the same Laurent series through ε^order.

        An integral that has no pole there is analytic in β, so β may move by a high power of ε.
        """
        configuration, depth = Configuration(self.monomials or [(0,) * len(self.beta)]), 0
        if configuration.rank < configuration.height:
            raise NoAnswerError("the integral is scaleless here: rescaling the x only rescales g")
        for normal in configuration.facets:
            margin = -LINE.dot(zip(map(LINE, normal), self.beta, strict=True))
            if change := margin - margin.substitute({"eps": LINE.zero}):
                depth = max(depth, valuation(change, "eps"))
            elif margin.denominator.is_one() and margin.as_fraction() <= 0:
                raise NoAnswerError(
                    f"the integral diverges at the facet with the normal {normal}, and no "
                    "parameter regulates that; add one to beta"
                )
        step, moved = EPS ** (max(order, 0) + 1 + depth * len(self.beta)), self
        for base in count(2):
            if not moved.is_resonant():
                break
            beta = (entry + step * base**k for k, entry in enumerate(self.beta))
            moved = replace(self, beta=tuple(beta))
        return moved

    def _outermost(self) -> int | None:
        places = sorted(range(1, len(self.beta)), reverse=not self.backwards)
        return next((place for place in places if not self._without(place).is_resonant()), None)

    def chain(self, targets: Sequence[Target], detour: bool) -> Chain:
        """The integral at each list of coefficients. With `detour`, none is taken directly."""
        size = len(self.monomials)
        forms = [tuple(fmpq(i == j) for j in range(size)) for i in range(size)]
        origin = tuple(
            max(abs(re[k]) + abs(im[k]) for re, im in targets) * (1 + detour * (k == size - 1))
            for k in range(size)
        )
        whole = [(0,) * len(self.beta)]
        flow = Flow(
            forms,
            self._parameters,
            lambda coefficients: self._equations(coefficients, whole),
            lambda point, basis, _: self._positive(point, basis or whole),
        )
        return flow.chain(origin, targets)

    def _equations(
        self, coefficients: Sequence[RationalFunction], wanted: Sequence[IntegerVector]
    ) -> FlowEquations:
        """The point (k, m) stands for the integral with the factor x^m/g^k."""
        field = coefficients[0].field
        if len(self.beta) == 1:
            (g,) = coefficients
            slopes = {u: [[field(self.beta[0]) * g.diff(u) / g]] for u in field.variables}
            system = PfaffianSystem(field, {u: Matrix(field, m) for u, m in slopes.items()}, 1)
            return system, Matrix(field, [[g ** -point[0]] for point in wanted]), [(0,)]
        integral = self._integral(coefficients)
        cohomology = Cohomology(integral, self.sampling)
        basis = chosen_basis(cohomology)
        given, targets = ([{point: field.one} for point in points] for points in (basis, wanted))
        derived = [integral.derivative(b, name) for name in field.variables for b in given]
        box = reduce_to(cohomology, given, [*derived, *targets]).coordinates()
        fingerprint = repr(("values", integral.file_entries(), basis, wanted))
        found = iter(reconstruct(box, field.ring, self.sampling, fingerprint=fingerprint))
        entries = [{j: field.fraction(*next(found)) for j in row} for row in box.replay.supports]
        size = len(basis)
        rows = [[row.get(j, field.zero) for j in range(size)] for row in entries]
        matrices = {
            name: Matrix(field, rows[n * size : (n + 1) * size], size)
            for n, name in enumerate(field.variables)
        }
        return PfaffianSystem(field, matrices, size), Matrix(field, rows[len(derived) :]), basis

    def _positive(
        self, coefficients: positivity.RationalVector, wanted: Sequence[IntegerVector]
    ) -> Chain:
        if len(self.beta) == 1:
            g = LINE(coefficients[0])
            scales = Combinations([{0: g ** -point[0]} for point in wanted])
            return Chain((Prefactor(((g, self.beta[0]),)), scales))
        if (place := self._outermost()) is None:
            raise NoAnswerError("the exponents are resonant in every order of integration")
        self.sampling.report(f"integrating over {len(self.beta) - 1} variables")
        inner, field = self._without(place), FunctionField(("x",), self._parameters)
        held = dict.fromkeys(inner.monomials, field.zero)
        for monomial, value in zip(self.monomials, coefficients, strict=True):
            held[_dropped(monomial, place)] += field(value) * field("x") ** monomial[place]
        system, rows, basis = inner._equations(
            [*held.values()], [_dropped(p, place) for p in wanted]
        )
        # The unknowns take the variable's own power along, and x/(1 − x) runs over the half-line.
        ratio, power = X / (1 - X), -self.beta[place]
        speed = ratio.diff("x")
        equation = [
            combination([(speed, row), (power * speed / ratio, {i: LINE.one})])
            for i, row in enumerate(composed(sparse(system.matrices["x"]), ratio))
        ]
        integrands = [
            (None, combination([(speed * ratio ** (point[place] - 1), row)]))
            for point, row in zip(wanted, composed(sparse(rows), ratio), strict=True)
        ]
        degrees = [monomial[place] for monomial in self.monomials]
        stage = IntervalIntegrals(equation, integrands, pi / (max(degrees) - min(degrees)))
        start = stage.start / (1 - stage.start)
        numbers = (value.substitute({"x": start}).as_fraction() for value in held.values())
        before = inner._positive(tuple(fmpq(x.numerator, x.denominator) for x in numbers), basis)
        return before.then(Prefactor(((LINE(start), power),))).then(stage)


def _dropped(point: IntegerVector, place: int) -> IntegerVector:
    return point[:place] + point[place + 1 :]

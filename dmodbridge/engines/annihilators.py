"""Annihilators and Bernstein-Sato polynomials, from the engines' libraries.

A driver gets polynomials as the generators of an ideal, in order.

The way to an annihilator depends on the function, which may also have the exponential of any
polynomial as a factor:

- Powers of polynomials, with symbolic exponents that no sum of them can cancel: the library's
  annihilator for free exponents. Macaulay2 needs independent exponents for that, and Asir needs
  polynomials without parameters.
- A rational function without parameters: the library's routine. Asir has none, and goes on below.
- Powers with other exponents α: the annihilator for free exponents at α, if some b in the
  Bernstein-Sato ideal vanishes at none of α − 1, α − 2, …; else its Weyl closure. Macaulay2 and
  Asir make that test only where all exponents are one number.
- Any other function: the Weyl closure of the relations among its derivatives, which is far slower.
  Without parameters, Singular and Macaulay2 also get short operators from an ansatz.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, RationalFunction
from dmodbridge.algebra.coordinates import with_derivatives
from dmodbridge.engines import second_opinions
from dmodbridge.engines.reply import reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.weyl_replies import read_coefficients, read_generators
from dmodbridge.engines.weyl_routes import Routine
from dmodbridge.errors import UnsettledError
from dmodbridge.functions.normal_forms import varies
from dmodbridge.functions.powers import PowerProduct
from dmodbridge.functions.problem import Function
from dmodbridge.ideals.annihilators import made_holonomic
from dmodbridge.ideals.macaulay import pfaffian_of_ideal
from dmodbridge.tasks.annihilator import Annihilator, function_of, require_killing
from dmodbridge.tasks.bernstein_sato import IN_S, BernsteinSato, polynomial_of
from dmodbridge.tasks.questions import Question


@dataclass(frozen=True)
class Annihilators:
    """What one engine's library offers. Other functions go through the Weyl closure."""

    powers: Routine
    """For Π fⱼ^sⱼ. In its reply the sⱼ follow the parameters."""
    dependent: bool = True
    """Whether that reply generates over Q[sⱼ], so that the sⱼ may be tied to each other."""
    parameters: bool = True
    """Whether `powers` takes polynomials with parameters."""
    shift_factors: Routine | None = None
    """For the Bernstein-Sato ideal of the fⱼ, in the same form."""
    quotient: Routine | None = None
    """For a numerator and a denominator without parameters."""
    closure: Routine | None = None
    """The library's Weyl closure, as a second opinion on ours."""

    @property
    def seeded(self) -> bool:
        """Whether its closure starts from short operators of ours. A library then checks that."""
        return self.closure is not None

    def routes(self) -> list[Route]:
        if self.closure is None:
            return [Route(self._solve)]
        library: Any = second_opinions.weyl_closure(self.closure)

        def solve(question: Question, context: Context) -> Annihilator:
            return Annihilator(library.solve(question, context).ideal)

        def declines(question: Question) -> str | None:
            product = self._product(function_of(question))
            is_direct = product and (self._is_whole(product) or self._quotient(product))
            return "the library answers already" if is_direct else None

        return [Route(self._solve), replace(library, solve=solve, declines=declines)]

    def specialised(self, function: Function, context: Context) -> LeftIdeal | None:
        """A holonomic ideal that kills the function, where proving it whole may be far dearer.

        None if the whole one is as quick, or if the exponents look resonant.
        """
        product = self._product(function)
        if product is None or self._is_whole(product) or product.number is not None:
            return None
        if product.may_resonate((1, 2) if self.dependent else (-2, -1, 1, 2)):
            return None
        ideal = _with_exponential(self._of_powers(product, context), product)
        require_killing(ideal.generators, function)
        return ideal

    def _product(self, function: Function) -> PowerProduct | None:
        product = PowerProduct.of(function.value)
        if product is None or (product.coefficient_parameters and not self.parameters):
            return None
        # Where it is allowed, each factor gets its own exponent, which is far quicker.
        return product if self.dependent else product.merged()

    def _is_whole(self, product: PowerProduct) -> bool:
        """Whether the reply of `powers` stays the whole annihilator at these exponents."""
        may_be_tied = self.dependent or len(product.bases) < 2
        return product.is_generic and (may_be_tied or product.has_free_exponents)

    def _quotient(self, product: PowerProduct) -> RationalFunction | None:
        return product.quotient if self.quotient and not product.coefficient_parameters else None

    def _solve(self, question: Question, context: Context) -> Annihilator:
        function = function_of(question)
        found, is_whole = tuple[Operator, ...](), False
        if product := self._product(function):
            operators, is_whole = self._by_library(product, context)
            found = _with_exponential(operators, product).generators
        elif self.seeded:
            found = _short_operators(question.ideal, context)
        if is_whole:
            return Annihilator(context.ask("groebner", LeftIdeal(function.field, found))._problem())
        # The library's operators make the ideal holonomic, and its closure far quicker.
        start = LeftIdeal(function.field, [*found, *question.ideal.generators])
        return Annihilator(context.ask("weyl-closure", start).ideal)

    def _by_library(
        self, product: PowerProduct, context: Context
    ) -> tuple[Sequence[Operator], bool]:
        """Operators that kill the powers alone, and whether those are known to be all."""
        field = product.field
        if self._is_whole(product):
            return self._of_powers(product, context), True
        if self.quotient and (value := self._quotient(product)):
            parts = _listed([field(value.numerator), field(value.denominator)])
            with reading(context.run(self.quotient(parts, None))) as reply:
                return read_generators(reply, parts.field).generators, True
        if product.number is not None and not self.shift_factors:
            product = product.merged()
        is_whole = any(map(product.survives, self._shift_factors(product, context)))
        return self._of_powers(product, context), is_whole

    def _shift_factors(self, product: PowerProduct, context: Context) -> list[RationalFunction]:
        """Elements of the Bernstein-Sato ideal, over `product.free`, if they can be of any use."""
        if product.has_polynomial_factor:
            return []
        if self.shift_factors:
            found = _free_operators(self.shift_factors, product, context)
            return [operator(product.free.one) for operator in found]
        if len(product.bases) > 1 or product.coefficient_parameters:
            return []
        answer = context.ask("bernstein-sato", Function(product.field, str(product.bases[0])))
        return [answer.polynomial.substitute({"s": product.free(*product.values)}, product.free)]

    def _of_powers(self, product: PowerProduct, context: Context) -> list[Operator]:
        field = product.field
        if not product.bases:
            return [Operator.derivative(field, name) for name in field.variables]
        found = _free_operators(self.powers, product, context)
        return [operator.substitute(product.values, field) for operator in found]


def _short_operators(ideal: LeftIdeal, context: Context) -> tuple[Operator, ...]:
    """Operators from an ansatz that make the ideal holonomic, and its closure far quicker."""
    if ideal.field.parameters or len(ideal.field.variables) == 1:
        return ()

    def groebner(larger: LeftIdeal) -> Sequence[Operator]:
        return context.ask("groebner", larger).basis

    with suppress(UnsettledError):
        system, _ = pfaffian_of_ideal(ideal, context.seed)
        return made_holonomic(ideal, system, groebner).generators
    return ()


def _free_operators(
    routine: Routine, product: PowerProduct, context: Context
) -> Sequence[Operator]:
    with reading(context.run(routine(_listed(product.bases), None))) as reply:
        return read_generators(reply, product.free).generators


def _listed(polynomials: Sequence[RationalFunction]) -> LeftIdeal:
    """Without the parameters that they lack, each of which would slow the engine."""
    field, used = polynomials[0].field, [p.free_symbols() for p in polynomials]
    field = field.without(set(field.parameters).difference(*used))
    return LeftIdeal(field, (Operator.scalar(field, p) for p in polynomials))


def _with_exponential(operators: Iterable[Operator], product: PowerProduct) -> LeftIdeal:
    """The ideal of the whole product, from that of its powers."""
    field, growth = product.field, product.growth
    ideal = LeftIdeal(field, operators)
    if not varies(growth):
        return ideal
    images = [Operator.derivative(field, name) - growth.diff(name) for name in field.variables]
    return LeftIdeal(field, (with_derivatives(g, images) for g in ideal.generators))


def bernstein_sato_route(engine: str, routine: Routine) -> Route:
    """Two libraries take no parameters, and the third is ten times slower with one."""

    def solve(question: Question, context: Context) -> BernsteinSato:
        polynomial, random = polynomial_of(question), Random(f"{engine} {context.seed}")
        values = {name: random.randrange(2, 10**6) for name in polynomial.field.parameters}
        with reading(context.run(routine(_listed([polynomial.substitute(values)]), None))) as reply:
            answer = BernsteinSato(read_coefficients(reply, FunctionField(()), IN_S))
        note = f"it is for generic {', '.join(values)}, and rests on random values for those"
        return answer._noting(note) if values else answer

    return Route(solve, accepts=(Function,))

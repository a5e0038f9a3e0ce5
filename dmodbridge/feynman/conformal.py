"""The conformal equations of scalar points in momentum space (arXiv:2303.11105, appendix A)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
from typing import Any

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, RationalFunction
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.algebra.rational import Exponents, Scalar
from dmodbridge.errors import InputError
from dmodbridge.feynman.kinematics import Pair, Products
from dmodbridge.formats.expressions import located

Kinematics = tuple[tuple[RationalFunction, RationalFunction], ...]
"""Products of momenta with their values."""


class ConformalSystem(LeftIdeal):
    """The conformal boosts and the dilatation of n points, as operators in their invariants.

    The `generators` are the boost's component along each of the first n − 1 momenta, and then the
    dilatation. They act on a function without the δ function of momentum conservation.
    """

    def __init__(
        self,
        field: FunctionField,
        dimension: RationalFunction,
        weights: Sequence[RationalFunction],
        externals: Sequence[str],
        kinematics: Kinematics,
    ):
        self.dimension, self.weights = dimension, tuple(weights)
        self.externals, self.kinematics = tuple(externals), kinematics
        with located("conformal.kinematics"):
            chart = _GramChart(field, self._scalar_products(field))
            super().__init__(field, chart.restricted(chart.generators(dimension, self.weights)))

    def _scalar_products(self, field: FunctionField) -> dict[Pair, RationalFunction]:
        """Those of the first n − 1 momenta. The last one, if it has a name, is minus their sum."""
        count, given = len(self.weights) - 1, self.kinematics
        names, hint = self.externals[:count], ""
        if len(self.externals) > count:
            momenta = FunctionField(names, field.symbols)
            last = {self.externals[-1]: -sum(map(momenta, names), momenta.zero)}
            given = tuple((product.substitute(last, momenta), value) for product, value in given)
            hint = (
                f"; with a weight for each momentum, {self.externals[-1]} is minus the others' sum"
            )
        try:
            products = Products(field, 0, names, given)
            pairs = combinations_with_replacement(range(count), 2)
            return {pair: products.value({pair: field.one}) for pair in pairs}
        except InputError as error:
            raise InputError(str(error).removeprefix("feynman.kinematics: ") + hint) from None

    @property
    def _is_off_shell(self) -> bool:
        return 2 * len(self.field.variables) == len(self.weights) * (len(self.weights) - 1)

    @property
    def _why_infinite_rank(self) -> str | None:
        """The commutators of the n generators lie in their ideal without raising the order.

        Their symbols are a regular sequence, as one sees at the unit Gram matrix, on the diagonal
        with one more entry. So they generate all symbols, for any dimension and weights.
        """
        if len(self.weights) < 4 or not self._is_off_shell:
            return None
        return (
            f"the conformal equations of {len(self.weights)} points are in involution, and they "
            f"are {len(self.weights)} for {len(self.field.variables)} variables"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about every answer for this system."""
        found, count = [], len(self.weights)
        if self.dimension in range(1, count - 1):
            found.append(
                f"in {self.dimension} dimensions the invariants of {count} points obey Gram "
                "relations, which are not imposed: a solution is conformal where they hold, but "
                "a conformal function there need not extend to a solution"
            )
        if not self._is_off_shell:
            found.append(
                "the kinematics fix some invariants, and the operators are tangent to that "
                "subspace: these are their restrictions"
            )
        return tuple(found)

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> LeftIdeal:
        """Give symbols values. That of a variable goes into the kinematics."""
        if target is not None:
            return super().substitute(values, target)
        return self._in_symbols(values, self.field.without(values))

    def _in_symbols(self, values: Mapping[str, Scalar], field: FunctionField) -> ConformalSystem:
        """The system whose dimension, weights and kinematics have these values put in."""
        if clash := sorted({*self.externals} & {*field.symbols}):
            raise InputError(f"{clash[0]} is already the name of a momentum")
        momenta = FunctionField(self.externals, field.symbols)
        dimension, *weights = (c.substitute(values, field) for c in (self.dimension, *self.weights))
        if any(c.free_symbols() & {*field.variables} for c in (dimension, *weights)):
            raise InputError("the dimension and the weights cannot depend on a variable")
        kinematics = tuple(
            (product.substitute(values, momenta), value.substitute(values, field))
            for product, value in self.kinematics
        )
        return ConformalSystem(field, dimension, weights, self.externals, kinematics)

    def file_entries(self) -> dict[str, Any]:
        table = {
            "dimension": str(self.dimension),
            "weights": list(map(str, self.weights)),
            "externals": list(self.externals),
            "kinematics": {
                str(product): str(value) for product, value in self.kinematics if product
            },
        }
        return {"conformal": table}


class _GramChart:
    """The user's variables as coordinates for the scalar products, with more if needed."""

    def __init__(self, field: FunctionField, products: Mapping[Pair, RationalFunction]):
        self._own, pairs = field, list(products)
        slopes = ([value.diff(name) for value in products.values()] for name in field.variables)
        pivots = Matrix(field, slopes, len(pairs)).rref()[1]
        if len(pivots) < len(field.variables):
            raise InputError(
                f"the scalar products depend on only {len(pivots)} combinations of the "
                f"{len(field.variables)} variables; declare independent invariants alone"
            )
        # Each further coordinate moves one scalar product off the user's subspace.
        across = {f"across {k}": pair for k, pair in enumerate(pairs) if k not in pivots}
        self._across = tuple(across)
        self._field = wide = FunctionField(field.variables + self._across, field.parameters)
        self._products = {pair: wide(value) for pair, value in products.items()}
        for name, pair in across.items():
            self._products[pair] += wide(name)
        slopes = ([self._products[pair].diff(name) for pair in pairs] for name in wide.variables)
        partials = [Operator.derivative(wide, name) for name in wide.variables]
        self._derivatives: dict[Pair, Operator] = {}
        """The Dₖₗ in ∂/∂pₖ = Σ pₗ·Dₖₗ."""
        for (a, b), row in zip(pairs, Matrix(wide, slopes).inverse(), strict=True):
            along = self._sum([c * partial for c, partial in zip(row, partials, strict=True) if c])
            self._derivatives[a, b] = self._derivatives[b, a] = 2 * along if a == b else along
            self._products[b, a] = self._products[a, b]

    def _sum(self, operators: Sequence[Operator]) -> Operator:
        terms: dict[Exponents, RationalFunction] = {}
        for operator in operators:
            add_multiple(terms, 1, operator.terms)
        return Operator(self._field, terms)

    def generators(
        self, dimension: RationalFunction, weights: Sequence[RationalFunction]
    ) -> list[Operator]:
        """Equations A.7 and A.6 by the chain rule, with the last point at the origin."""
        g, D, momenta = self._products, self._derivatives, range(len(weights) - 1)
        d, *c = map(self._field, (dimension, *weights))

        def along(k: int, m: int) -> Operator:
            """pₖ·∂/∂pₘ."""
            return self._sum([g[k, j] * D[m, j] for j in momenta])

        scalings = [along(k, k) for k in momenta]
        dilatation = self._sum(scalings) + (d * len(momenta) - sum(c))
        boosts = [
            self._sum([(2 * (scalings[k] + d - c[k]) - along(k, m)) * D[m, k] for k in momenta])
            + (2 - d) * D[m, m]
            for m in momenta
        ]
        if len(weights) == 3:
            # This multiple of the dilatation makes them symmetric, as in equation 2.6.
            boosts = [boost - 2 * D[0, 1] * dilatation for boost in boosts]
        return [*boosts, dilatation]

    def restricted(self, generators: Sequence[Operator]) -> list[Operator]:
        """The operators on the user's subspace, to which they must be tangent."""
        if not self._across:
            return list(generators)
        zeros, count = dict.fromkeys(self._across, 0), len(self._own.variables)

        def there(operator: Operator) -> Operator:
            terms = {orders: c.substitute(zeros) for orders, c in operator.terms.items()}
            return Operator(self._field, terms)

        def tangent(operator: Operator, name: str) -> Operator:
            if any(any(orders[count:]) for orders in operator.terms):
                raise InputError(
                    f"{len(self._field.variables)} invariants are independent, but there are "
                    f"only {count} variables, and {name} leads out of this subspace; give each "
                    "invariant a variable of its own"
                )
            return operator.substitute({}, self._own)

        dilatation = tangent(there(generators[-1]), "the dilatation")
        # Derivatives of the dilatation may be what leads out, so they are taken off first.
        rules = [there(Operator.derivative(self._field, n) * generators[-1]) for n in self._across]
        boosts = list(map(there, generators[:-1]))
        for rule in (rule for rule in rules if rule.order == 2):
            pivot = max(orders for orders in rule.terms if sum(orders) == 2)
            boosts = [b - b.terms.get(pivot, 0) / rule.terms[pivot] * rule for b in boosts]
        return [*(tangent(boost, "a conformal boost") for boost in boosts), dilatation]

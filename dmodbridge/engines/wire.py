"""Values on their way to an engine and back. Users' names never make the trip.

Each operator is read back from its text before an engine gets it.
"""

from collections.abc import Sequence

from flint import fmpz, fmpz_mpoly

from dmodbridge.algebra import FunctionField, Operator, RationalFunction
from dmodbridge.algebra.notation import TEXT
from dmodbridge.algebra.operators import symbol_field
from dmodbridge.algebra.rational import Exponents
from dmodbridge.engines.reply import malformed, read_expression
from dmodbridge.errors import CertificateError, InputError


class Wire:
    """Spells a field's symbols as x1, x2, ..., dx1, dx2, ... and a1, a2, ... for the parameters.

    What it writes has integer coefficients, no quotients and the derivatives on the right, which
    every engine reads alike. What it reads back must be exactly of the kind asked for.

    >>> field = FunctionField(("end",), ("I",))
    >>> wire = Wire(field)
    >>> wire.operator(Operator.theta(field, "end") - field("I") / 2)
    '2*x1*dx1 - a1'
    >>> wire.read_operator("x1^2*dx1 + (a1)/(3)")
    end^2*dend + I/3
    """

    def __init__(self, field: FunctionField) -> None:
        self.field = field
        self.variables = _numbered("x", len(field.variables))
        self.derivatives = _numbered("dx", len(field.variables))
        self.parameters = _numbered("a", len(field.parameters))
        self._functions = FunctionField(self.variables, self.parameters)
        self._symbols = FunctionField(self.variables + self.derivatives, self.parameters)

    def operator_terms(self, operator: Operator) -> list[str]:
        """The signed terms of an operator, after its denominators are cleared from the left."""
        cleared = operator.cleared()
        terms = cleared.terms
        written = [
            term
            for orders in sorted(terms, reverse=True)
            for term in self._terms(terms[orders], TEXT.powers(self.derivatives, orders))
        ]
        # All engines get this text, so no comparison of their answers would show a fault in it.
        if self.read_operator(TEXT.sum(written)) != cleared:
            raise CertificateError("an operator does not read back from its script")
        return written

    def operator(self, operator: Operator) -> str:
        return TEXT.sum(self.operator_terms(operator))

    def polynomial_terms(self, polynomial: RationalFunction) -> list[str]:
        """The signed terms of a polynomial with integer coefficients."""
        return self._terms(polynomial, [])

    def polynomial(self, polynomial: RationalFunction) -> str:
        return TEXT.sum(self.polynomial_terms(polynomial))

    def _terms(self, value: RationalFunction, tail: Sequence[str]) -> list[str]:
        if not value.denominator.is_one():
            raise InputError(f"{value} must be cleared of denominators before an engine gets it")
        count = len(self.variables)
        return [
            _term(
                number,
                *TEXT.powers(self.parameters, exponents[count : count + len(self.parameters)]),
                *TEXT.powers(self.variables, exponents[:count]),
                *tail,
            )
            for exponents, number in value.numerator.terms()
        ]

    def read_function(self, text: str) -> RationalFunction:
        """A rational function of the variables and parameters."""
        return _renamed(read_expression(text, self._functions), self.field)

    def read_polynomial(self, text: str) -> RationalFunction:
        """A polynomial in the variables, over Q(parameters)."""
        return _renamed(_read_polynomial(text, self._functions), self.field)

    def read_symbol(self, text: str) -> RationalFunction:
        """A polynomial of `symbol_field`, in which the derivatives commute."""
        return _renamed(_read_polynomial(text, self._symbols), symbol_field(self.field))

    def read_operator(self, text: str) -> Operator:
        """An element of the Weyl algebra over Q(parameters), printed in normal order."""
        value = _read_polynomial(text, self._symbols)
        (below,) = self._by_derivative(value.denominator).values()
        groups = self._by_derivative(value.numerator)
        return Operator(self.field, {o: self.field.fraction(p, below) for o, p in groups.items()})

    def _by_derivative(self, polynomial: fmpz_mpoly) -> dict[Exponents, fmpz_mpoly]:
        count = len(self.variables)
        groups: dict[Exponents, dict[Exponents, fmpz]] = {}
        for exponents, number in polynomial.terms():
            orders = tuple(map(int, exponents[count : 2 * count]))
            groups.setdefault(orders, {})[exponents[:count] + exponents[2 * count :]] = number
        return {orders: self.field.ring.from_dict(terms) for orders, terms in groups.items()}


def header(mark: str, engine: str, command: str) -> str:
    """The comment at the top of a script, which says how to run it by hand."""
    return (
        f"{mark} Written by dmodbridge. x1, x2, ... and a1, a2, ... are your variables and\n"
        f"{mark} parameters, in the order declared. To run it by hand, save it as FILE in a copy\n"
        f"{mark} of the folder backends/{engine} (dmodbridge/_backends/{engine} once installed),\n"
        f"{mark} and run there: {command}\n"
    )


def _numbered(stem: str, count: int) -> tuple[str, ...]:
    return tuple(f"{stem}{number}" for number in range(1, count + 1))


def _term(number: fmpz, *factors: str) -> str:
    size = [] if abs(number) == 1 else [str(abs(number))]
    return ("-" if number < 0 else "") + TEXT.product([*size, *factors])


def _read_polynomial(text: str, field: FunctionField) -> RationalFunction:
    value = read_expression(text, field)
    if not value.is_polynomial():
        raise malformed("a polynomial", text)
    return value


def _renamed(value: RationalFunction, field: FunctionField) -> RationalFunction:
    # FLINT knows symbols by position, so fields of one size share their polynomials.
    return RationalFunction(field, value.numerator, value.denominator)

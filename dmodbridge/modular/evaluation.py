"""Many rational functions at many points modulo primes, in compiled code."""

from __future__ import annotations

from array import array
from collections.abc import Mapping, Sequence

from flint import fmpz_mpoly

from dmodbridge.modular._kernel import quotients_at

IntegerTerms = Mapping[tuple[int, ...], int]


def terms_of(polynomial: fmpz_mpoly, factor: int = 1) -> IntegerTerms:
    return {tuple(map(int, powers)): int(c) * factor for powers, c in polynomial.terms()}


class Quotients:
    """A list of quotients of polynomials, each given by its terms.

    >>> list(Quotients([({(2,): 1}, {(0,): 3}), ({(0,): 1}, {(1,): 1, (0,): 1})]).at([2], 7))
    [6, 5]
    """

    def __init__(self, quotients: Sequence[tuple[IntegerTerms, IntegerTerms]]) -> None:
        # Each monomial is an earlier one times a symbol.
        parents, symbols, monomials = array("I"), array("I"), dict[tuple[int, ...], int]()
        ends, terms, known = array("I", [0]), array("I"), dict[object, int]()
        self._coefficients: list[int] = []

        def monomial(powers: tuple[int, ...]) -> int:
            chain = []
            while any(powers) and powers not in monomials:
                symbol = next(i for i, power in enumerate(powers) if power)
                chain.append((powers, symbol))
                powers = (*powers[:symbol], powers[symbol] - 1, *powers[symbol + 1 :])
            number = monomials.get(powers, 0)
            for powers, symbol in reversed(chain):
                parents.append(number)
                symbols.append(symbol)
                number = monomials[powers] = len(parents)
            return number

        def place(polynomial: IntegerTerms, is_below: bool) -> int:
            key = (is_below, *polynomial.items())
            if key not in known:
                known[key] = len(known)
                terms.extend(map(monomial, polynomial))
                self._coefficients += polynomial.values()
                ends.append(len(terms))
            return known[key]

        bottoms = array("I", [place(bottom, True) for _, bottom in quotients])
        denominators = len(known)
        tops = array("I", [place(top, False) for top, _ in quotients])
        self._shape = (parents, symbols, ends, terms, tops, bottoms, denominators)
        self._symbols = max(symbols, default=-1) + 1
        self._residues = 0, array("Q")

    def at(self, point: Sequence[int], prime: int) -> array[int]:
        """The values of the quotients at a point. A pole divides by zero."""
        if len(point) < self._symbols:
            raise ValueError("the point needs a value for each symbol")
        modulus, residues = self._residues
        if modulus != prime:
            residues = array("Q", [c % prime for c in self._coefficients])
            self._residues = prime, residues
        values = quotients_at(self._shape, residues, point, prime)
        if values is None:
            raise ZeroDivisionError("the point is a pole")
        return values

"""Many rational functions at many points modulo primes, in compiled code."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpz_mpoly

from dmodbridge.modular._circuits import Circuit
from dmodbridge.modular.programs import FIRST, ONE, ModularProgram
from dmodbridge.modular.samples import SampleBlock, SampleValues

IntegerTerms = Mapping[tuple[int, ...], int]


def terms_of(polynomial: fmpz_mpoly, factor: int = 1) -> IntegerTerms:
    return {tuple(map(int, powers)): int(c) * factor for powers, c in polynomial.terms()}


class Quotients:
    """A list of quotients of polynomials, each given by its terms.

    >>> list(Quotients([({(2,): 1}, {(0,): 3}), ({(0,): 1}, {(1,): 1, (0,): 1})])([[2]], 7)[0])
    [6, 5]
    """

    def __init__(self, quotients: Sequence[tuple[IntegerTerms, IntegerTerms]]) -> None:
        used = {powers for pair in quotients for terms in pair for powers in terms}
        symbols = max((i + 1 for powers in used for i, k in enumerate(powers) if k), default=0)
        # Denominators get the opposite sign, since a circuit gives minus an inverse.
        numbers = {c for top, _ in quotients for c in top.values()}
        numbers |= {-c for _, bottom in quotients for c in bottom.values()}
        constants = {c: node for node, c in enumerate(sorted(numbers), FIRST)}
        circuit = Circuit(len(constants), symbols)
        monomials, sums, inverses = dict[object, int](), dict[object, int](), dict[int, int]()

        def monomial(powers: tuple[int, ...]) -> int:
            """Each is an earlier one times a symbol."""
            chain = []
            while any(powers) and powers not in monomials:
                symbol = next(i for i, power in enumerate(powers) if power)
                chain.append((powers, FIRST + len(constants) + symbol))
                powers = (*powers[:symbol], powers[symbol] - 1, *powers[symbol + 1 :])
            node = monomials.get(powers, ONE)
            for powers, symbol in reversed(chain):
                node = monomials[powers] = circuit.product(node, symbol)
            return node

        def polynomial(terms: IntegerTerms, sign: int) -> int:
            if (key := (sign, *terms.items())) not in sums:
                weights = [constants[sign * c] for c in terms.values()]
                sums[key] = circuit.sum(weights, list(map(monomial, terms)))
            return sums[key]

        def inverse(terms: IntegerTerms) -> int:
            if list(terms.values()) == [1] and not any(next(iter(terms))):
                return ONE
            if (node := polynomial(terms, -1)) not in inverses:
                inverses[node] = circuit.negated_inverse(node)
            return inverses[node]

        parts = [(polynomial(top, 1), inverse(bottom)) for top, bottom in quotients]
        circuit.stage = 1
        outputs = [circuit.product(*pair) for pair in parts]
        self._program = ModularProgram(circuit, outputs, symbols, list(constants))

    def __call__(self, points: Sequence[SampleValues | None], prime: int, /) -> SampleBlock:
        """The values at points whose coordinates are residues. A pole is an unlucky point."""
        return self._program.run(SampleBlock.of(points), prime)

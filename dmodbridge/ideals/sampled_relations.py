"""The relation among the derivatives of a row, by reconstruction from finite fields.

With several symbols the derivatives can be far longer than their relation. Their values at a point
then come from Taylor series of the matrix, and they are never written out.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from math import factorial

from flint import fmpz_mpoly

from dmodbridge.algebra import FunctionField, PfaffianSystem, RationalFunction
from dmodbridge.algebra.homogeneity import scaling_weights
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rows import ScaledRow
from dmodbridge.errors import UnsettledError
from dmodbridge.modular._circuits import Circuit
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.evaluation import Quotients, terms_of
from dmodbridge.modular.points import ModularPoint
from dmodbridge.modular.programs import FIRST, ModularProgram
from dmodbridge.modular.replay import Replay
from dmodbridge.modular.samples import SampleBlock, SamplePoint
from dmodbridge.modular.sampling import BlackBox, Sampling

_Nodes = list[int]
"""The nodes of a circuit that hold the coefficients of a truncated series."""


@dataclass(frozen=True)
class RowBox:
    """A black box whose first value is −1, and for each row the place of each column's value."""

    box: BlackBox
    places: list[dict[int, int]]
    weights: list[int]
    """Weights of the symbols for which all may be homogeneous, or none."""

    def relation(self, field: FunctionField, point: ModularPoint) -> list[fmpz_mpoly] | None:
        """Polynomial weights for the first rows that are dependent at the point, if any are."""
        if (values := self.box([point.values], point.prime)[0]) is None:
            raise UnsettledError("the random point is a pole")
        span = Eliminator(point.prime)
        for size, row in enumerate(self.places):  # noqa: B007
            if span.add_row({j: values[place] for j, place in row.items()}) is None:
                break
        else:
            return None
        *rows, last = (
            {size + j: place for j, place in row.items() if j in span.pivots}
            for row in self.places[: size + 1]
        )
        basis = SparseRows({**row, number: 0} for number, row in enumerate(rows))
        replay = Replay.onto(size, basis, SparseRows([last]), values, point.prime)
        lower = Coordinates(self.box, replay, self.weights).matrix(field, size, Sampling(), "")
        found = ScaledRow.of(field, lower.rows[0])
        return [*found.numerators, -found.denominator]


def written_rows(vectors: Sequence[Sequence[fmpz_mpoly]]) -> RowBox:
    """Rows of polynomials that are written out."""
    entries, places = [vectors[0][0].context().constant(-1)], list[dict[int, int]]()
    for vector in vectors:
        used = {j: entry for j, entry in enumerate(vector) if entry != 0}
        places.append({j: place for place, j in enumerate(used, len(entries))})
        entries += used.values()
    return RowBox(_evaluated(entries), places, _homogeneous_weights(entries))


def _evaluated(polynomials: Iterable[fmpz_mpoly]) -> Quotients:
    return Quotients([(terms_of(polynomial), {(): 1}) for polynomial in polynomials])


@dataclass(frozen=True)
class _TwoSteps:
    inputs: Quotients
    program: ModularProgram

    def __call__(self, points: Sequence[SamplePoint], prime: int, /) -> SampleBlock:
        return self.program.run(self.inputs(points, prime), prime)


def derived_rows(system: PfaffianSystem, row: Vector, variable: str, count: int) -> RowBox:
    """The rows of row·F and its derivatives of orders below `count`, from series at the point."""
    matrix, index, reached = system.matrices[variable], system.field.index(variable), set[int]()
    waiting = {j for j, entry in enumerate(row) if entry}
    while waiting := waiting - reached:
        reached |= waiting
        waiting = {j for i in waiting for j, entry in enumerate(matrix.rows[i]) if entry}
    entries = {
        entry for line in (row, *(matrix.rows[i] for i in reached)) for entry in line if entry
    }
    # The inputs are the Taylor coefficients of each numerator and denominator.
    inputs, taylor = list[fmpz_mpoly](), dict[RationalFunction, _Nodes]()
    constants = [-1, *range(count)]
    minus_one, zero, first = FIRST, FIRST + 1, FIRST + len(constants)
    parts = {system.field(part) for e in entries for part in (e.numerator, e.denominator)}
    for part in parts:
        derived, taylor[part] = part.numerator, []
        while derived != 0 and (k := len(taylor[part])) < count:
            taylor[part].append(first + len(inputs))
            inputs.append(derived / factorial(k))
            derived = derived.derivative(index)
    circuit = Circuit(len(constants), len(inputs))
    denominators = {system.field(entry.denominator) for entry in entries}
    negated_inverses = {each: circuit.negated_inverse(taylor[each][0]) for each in denominators}
    # Only a later stage may use an inverse.
    circuit.stage = 1

    def dot(pairs: Sequence[tuple[int, int]]) -> int:
        return circuit.sum([a for a, _ in pairs], [b for _, b in pairs])

    @cache
    def series(entry: RationalFunction) -> _Nodes:
        above, below = system.field(entry.numerator), system.field(entry.denominator)
        found: _Nodes = []
        for k in range(count):
            pairs = list(zip(taylor[below][1:], reversed(found), strict=False))
            pairs += [(minus_one, node) for node in taylor[above][k : k + 1]]
            found.append(circuit.product(dot(pairs), negated_inverses[below]) if pairs else zero)
        return found

    current = {j: series(entry) for j, entry in enumerate(row) if entry}
    outputs, places = [minus_one], list[dict[int, int]]()
    for length in reversed(range(count)):
        places.append({j: place for place, j in enumerate(current, len(outputs))})
        outputs += (nodes[0] for nodes in current.values())
        sums: dict[int, list[list[tuple[int, int]]]] = {}
        for i, nodes in current.items():
            for j in {i, *(j for j, entry in enumerate(matrix.rows[i]) if entry)}:
                factor = series(matrix[i, j]) if matrix[i, j] else []
                for k, pairs in enumerate(sums.setdefault(j, [[] for _ in range(length)])):
                    pairs += zip(factor, nodes[k::-1], strict=False)
                    pairs += [(zero + k + 1, nodes[k + 1])] * (i == j)
        current = {j: list(map(dot, terms)) for j, terms in sums.items()}
    box = _TwoSteps(_evaluated(inputs), ModularProgram(circuit, outputs, len(inputs), constants))
    return RowBox(box, places, _homogeneous_weights([part.numerator for part in parts]))


def _homogeneous_weights(polynomials: Sequence[fmpz_mpoly]) -> list[int]:
    """Whole weights of the symbols for which each polynomial is homogeneous, or none."""
    field = FunctionField(tuple(polynomials[0].context().names()))
    weights = scaling_weights(list(map(field, polynomials)), field.symbols)
    return [weights.get(name, 0) for name in field.symbols] if len(weights) > 1 else []

"""The system that is brought to ε-form, asked for its entries only where they are needed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.connections.spectrum import diagonal_blocks
from dmodbridge.epsilon.lines import BaseLine
from dmodbridge.epsilon.poles import pole_factors
from dmodbridge.epsilon.residues import Twist


class Equations(Protocol):
    field: FunctionField
    letters: list[RationalFunction]
    """The irreducible factors of all denominators."""
    blocks: list[list[int]]
    """The components in each diagonal block, in an order that makes the system triangular."""
    variables: list[str]
    """With the smallest matrix last."""
    twists: list[Twist] | None
    """The root that each component lacks, if the diagonal blocks are in ε-form already."""

    def entries(self, rows: Sequence[int], columns: Sequence[int]) -> dict[str, Matrix]:
        """These rows and columns of each variable's matrix."""

    def on_line(self, line: BaseLine, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
        """These rows and columns of the matrix along the line."""


class GivenEquations:
    """The equations of a system whose matrices are known in full."""

    twists: list[Twist] | None = None

    def __init__(self, system: PfaffianSystem):
        self.field, self._matrices = system.field, system.matrices
        span, matrices = range(system.rank), system.matrices.values()
        entries = (entry for matrix in matrices for entry in matrix.entries())
        self.letters = list(map(self.field, pole_factors(self.field, entries)))
        pattern = ([int(any(m[i, j] for m in matrices)) for j in span] for i in span)
        self.blocks = diagonal_blocks(Matrix(self.field, pattern))
        sizes = {name: sum(e.size() for e in m.entries()) for name, m in system.matrices.items()}
        self.variables = sorted(sizes, key=lambda name: -sizes[name])

    def entries(self, rows: Sequence[int], columns: Sequence[int]) -> dict[str, Matrix]:
        return {name: matrix.select(rows, columns) for name, matrix in self._matrices.items()}

    def on_line(self, line: BaseLine, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
        return line.pulled_back(self.entries(rows, columns).values())

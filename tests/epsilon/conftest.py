from random import Random

import pytest

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.formats.expressions import parse_function


def dlog_system(letters, residues):
    field, size = residues[0].field, residues[0].height
    matrices = {name: Matrix.zeros(field, size, size) for name in field.variables}
    for letter, residue in zip(letters, residues, strict=True):
        for name in field.variables:
            matrices[name] += residue * (field("eps") * letter.diff(name) / letter)
    return PfaffianSystem(field, matrices)


@pytest.fixture
def in_dlog_form():
    return dlog_system


@pytest.fixture
def planted():
    """Letters and block triangular residues. In two variables, the letters are functions of one."""

    def build(variables, blocks, seed, parameters=("eps",)):
        chance, field = Random(seed), FunctionField(variables, parameters)
        t = "x" if len(variables) == 1 else "(x*y + x - y)"
        last = f"{t} - a" if "a" in parameters else f"{t}^2 + {t} + 2"
        letters = [parse_function(text, field) for text in (t, f"{t} + 1", last)]
        level = [number for number, size in enumerate(blocks) for _ in range(size)]

        def entry(row, column):
            return (
                chance.randint(-2, 2) * (column == row or chance.random() < 0.5) * (column <= row)
            )

        return letters, [
            Matrix(field, [[entry(row, column) for column in level] for row in level])
            for _ in letters
        ]

    return build


@pytest.fixture
def block_gauge():
    """A seeded gauge that keeps the blocks, and then shuffles the rows."""

    def build(letters, blocks, seed):
        chance, field = Random(seed), letters[0].field
        level = [number for number, size in enumerate(blocks) for _ in range(size)]
        span = range(len(level))

        def entry():
            top = chance.randint(1, 3) + chance.randint(0, 2) * field(chance.choice(field.symbols))
            return top * chance.choice(letters) ** chance.randint(-2, 1)

        lower = (
            [entry() * int(i == j or (j < i and chance.random() < 0.4)) for j in span] for i in span
        )
        upper = (
            [entry() if j > i and level[i] == level[j] else int(i == j) for j in span] for i in span
        )
        order = chance.sample(span, len(span))
        return (Matrix(field, lower) @ Matrix(field, upper)).select(span, order)

    return build

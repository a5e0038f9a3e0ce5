"""The option `--component`: one function of a system, as a row in a rational system."""

from __future__ import annotations

from typing import Any

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.matrices import Vector
from dmodbridge.connections.components import Components, symbols_for
from dmodbridge.ideals.least_operators import SystemAndRow
from dmodbridge.tasks.options.bases import named_row
from dmodbridge.tasks.options.flags import ComponentOption
from dmodbridge.tasks.questions import Question, read_once

COMPONENT = ComponentOption(
    "component",
    "For matrices: the component that the operator shall kill, as a number from 1 or a sum "
    "such as F1+x*F2 or dx*F3. Default: 1.",
    "K",
)


@read_once
def named_component(question: Question) -> tuple[Any, Vector]:
    """The name and the row of `--component`, or else of the first component."""
    system = question.problem
    assert isinstance(system, PfaffianSystem)
    components = Components(system, symbols_for(system))

    def read(given: int | str) -> tuple[Any, Vector]:
        if isinstance(given, str):
            return named_row(components, question, given)
        return components.name(row := components.unit_row(given)), row

    return question.read(COMPONENT, read) or read(1)


@read_once
def component_of(question: Question) -> SystemAndRow:
    """A system without square roots, and the row of the component in it, on all sheets at once."""
    system, row = question.problem, named_component(question)[1]
    assert isinstance(system, PfaffianSystem)
    if not system.roots:
        return system, row
    from dmodbridge.algebra.root_lifting import lifted

    # The first component is lifted without a root, so ours takes its place.
    if any(row):
        units = Matrix.identity(system.field, system.rank).rows
        place = next(j for j, entry in enumerate(row) if entry)
        system = system.in_basis(Matrix(system.field, [row, *units[:place], *units[place + 1 :]]))
    rational = lifted(system).system
    return rational, tuple(rational.field(int(any(row) and not j)) for j in range(rational.rank))

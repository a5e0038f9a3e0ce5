"""The option `--basis` with square roots, where it names operators or components of a system."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from dmodbridge.algebra import LeftIdeal, PfaffianSystem
from dmodbridge.algebra.radicals import RadicalSum
from dmodbridge.algebra.square_roots import free_field, with_named_roots
from dmodbridge.connections.components import Components, symbols_for
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.values import split_list
from dmodbridge.formats.written_roots import WrittenRoots, holds_roots
from dmodbridge.ideals.bases import require_basis
from dmodbridge.tasks.options.bases import chosen_components
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.questions import Question


def has_root_basis(question: Question) -> bool:
    """Whether there is a `--basis` for operators or matrices, and it or they hold roots."""
    problem, text = question.problem, question.given(BASIS)
    if text is None or not isinstance(problem, LeftIdeal | PfaffianSystem):
        return False
    return bool(problem.field.roots) or holds_roots(text)


def in_root_basis(
    question: Question, text: str, system: PfaffianSystem, basis: tuple[Any, ...]
) -> tuple[PfaffianSystem, tuple[Any, ...]]:
    """The system in the basis of this text, over a field with its roots too, and that basis."""
    declared, base = free_field(question.declared), free_field(system.field)
    roots = WrittenRoots(
        system.field,
        [*question.declared.symbols, *map(str, symbols_for(system))],
        lambda radicand: parse_function(radicand, declared).substitute(question.values, base),
    )

    def named(_: str) -> str:
        items = []
        for number, item in enumerate(split_list(text), 1):
            with located(f"element {number}"):
                items.append(roots.named(item))
        with roots.reading(text):
            return ",".join(items)

    given = replace(question, options={BASIS.name: text})
    options = {BASIS.name: given.read(BASIS, named) or ""}
    wide = PfaffianSystem(roots.field, system.matrices, system.rank)
    known = with_named_roots(declared, {name: declared(r) for name, r in roots.radicands.items()})
    asked = replace(question, problem=wide, declared=known, options=options)
    with roots.reading(text):
        if isinstance(question.problem, LeftIdeal):
            operators = asked.operator_basis or ()
            names, rows = tuple(map(RadicalSum.of, operators)), wide.coordinates(operators)
        else:
            chosen = chosen_components(Components(wide, basis), asked)
            assert chosen is not None
            names, rows = chosen
    require_basis(rows, names)
    return wide.in_basis(rows), names

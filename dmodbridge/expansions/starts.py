"""From the solutions that begin in each block to the canonical ones, by row reduction."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction, monomials
from dmodbridge.algebra.algebraic import Constant, total
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.series import LogPolynomial
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.expansions.blocks import Block, ExponentGroup, families_of
from dmodbridge.expansions.cascade import Cascade, Cascades
from dmodbridge.expansions.exponents import JointEigenvalue, joint_eigenvalues
from dmodbridge.expansions.indicial import Expansion
from dmodbridge.expansions.levels import Coefficient, Pairs
from dmodbridge.expansions.logarithms import log_order
from dmodbridge.expansions.weights import Weight, dot

Key = tuple[Exponents, Exponents, int]
"""A point, powers of the logarithms, and a component."""


@dataclass
class _Row:
    combination: dict[int, Coefficient]
    newest: dict[Key, Coefficient] = field(default_factory=dict)
    terms: dict[Key, Coefficient] = field(default_factory=dict)
    start: Key = ((), (), 0)


def expansions_of(
    blocks: Sequence[Block], weight: Weight, most: int, report: Callable[[int, int], None]
) -> Iterator[Expansion]:
    """The canonical series up to weight `most`. `report` hears of families done and in all."""
    families, cascades = families_of(blocks), Cascades(blocks, weight)
    size = sum(len(block.components) for block in blocks)
    for number, family in enumerate(families):
        report(number, len(families))
        rows = _reduced(cascades.of(family), weight, most)
        rows.sort(key=lambda row: (log_order(weight, row.start[1]), row.start[2]))
        yield from (_expansion(row, family, size) for row in rows)


def _reduced(cascades: Sequence[Cascade], weight: Weight, most: int) -> list[_Row]:
    """One weight after the other, so that no solution is taken further than a series needs it."""

    def precedence(key: Key) -> tuple[Any, ...]:
        point, logs, component = key
        tie = (dot(range(len(point)), point), sum(point), *point)
        return [-k for k in tie], log_order(weight, logs), component

    numbers = cascades[0].numbers
    waiting = [_Row({k: numbers.one}) for k in range(len(cascades))]
    started: list[_Row] = []
    for level in count(min(cascade.lowest for cascade in cascades)):
        running = [row for row in started if level <= dot(weight, row.start[0]) + most]
        if not (waiting or running):
            break
        used = {k for row in (*waiting, *running) for k in row.combination}
        terms = {k: cascades[k].terms(level) for k in used}
        for row in (*waiting, *running):
            groups: dict[Key, Pairs] = {}
            for k, factor in row.combination.items():
                for key, value in terms[k].items():
                    groups.setdefault(key, []).append((factor, value))
            row.newest = numbers.sums(groups)
        while keys := {key for row in waiting for key in row.newest}:
            start = max(keys, key=precedence)
            # The last solutions begin in the last blocks, so they have the fewest terms.
            pivot = waiting.pop(max(i for i, row in enumerate(waiting) if start in row.newest))
            scale, pivot.start = 1 / pivot.newest[start], start
            pivot.combination = {k: value * scale for k, value in pivot.combination.items()}
            pivot.newest = {key: value * scale for key, value in pivot.newest.items()}
            for row in (*waiting, *running):
                if factor := row.newest.get(start):
                    add_multiple(row.combination, -factor, pivot.combination)
                    add_multiple(row.newest, -factor, pivot.newest)
            running.append(pivot)
            started.append(pivot)
        for row in running:
            row.terms |= row.newest
    return started


def _expansion(row: _Row, family: ExponentGroup, size: int) -> Expansion:
    origin, start_logs, start_component = row.start
    exponent, constant = _shown(
        [a + p for a, p in zip(family.exponent, origin, strict=True)], family
    )
    tables: list[dict[Exponents, LogPolynomial]] = [{} for _ in range(size)]
    for (point, logs, component), value in row.terms.items():
        tables[component].setdefault(monomials.over(point, origin), {})[logs] = constant(value)
    return Expansion(exponent, start_logs, tables, start_component)


def _shown(
    exponent: Sequence[RationalFunction], family: ExponentGroup
) -> tuple[JointEigenvalue, Callable[[Coefficient], Constant]]:
    """The exponent in the roots that every method prints, and a map that puts numbers in them."""
    if family.roots.degree == 1:
        return tuple(map(as_constant, exponent)), as_constant
    *parameters, name = exponent[0].field.parameters
    plain = FunctionField((), tuple(parameters))
    companion = family.roots.companion().substitute({}, plain)

    def as_matrix(value: RationalFunction) -> Matrix:
        one = Matrix.identity(plain, companion.height)
        found = one * 0
        for part in reversed(powers_of(value, name)):
            found = found @ companion + one * plain(part)
        return found

    ((*point, root),) = joint_eigenvalues([*map(as_matrix, exponent), companion])
    powers = [as_constant(1)]
    for _ in family.roots.lower[1:]:
        powers.append(root * powers[-1])

    def constant(value: RationalFunction) -> Constant:
        parts = zip(powers, powers_of(value, name), strict=False)
        return total([power * as_constant(plain(part)) for power, part in parts])

    return tuple(point), constant

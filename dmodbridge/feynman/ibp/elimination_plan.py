"""From an elimination at one point to a short program for any other."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Sequence

from dmodbridge.algebra import FunctionField
from dmodbridge.feynman.ibp.laporta import Laporta, SlotRow
from dmodbridge.modular.elimination import SparseRows
from dmodbridge.modular.replay import Replay


def plan(
    laporta: Laporta,
    field: FunctionField,
    masters: Collection[int],
    relations: Sequence[SlotRow],
    basis: Sequence[SlotRow],
    targets: Sequence[SlotRow],
) -> tuple[Replay, list[int]]:
    """The replay that gives the targets in the basis, and the slots of its table.

    All the given rows must reduce to the `masters`, among which the `relations` hold as well.
    """
    coefficients, rank = laporta.coefficients, len(basis)
    one, minus_one = coefficients.slot(field.one), coefficients.slot(-field.one)
    rows = laporta.needed([*relations, *basis, *targets], masters)
    # A sum may reduce though one of its terms does not. The identities have lost that term.
    kept = laporta.kept(masters)
    relations, basis = (
        [{number: slot for number, slot in row.items() if kept[number]} for row in part]
        for part in (relations, basis)
    )
    rows.extend(SparseRows(relations))
    wanted = SparseRows(targets)
    # The elements of the basis get the first columns, and the integrals follow by rank.
    columns = array("I", [rank + place for place in laporta.integrals.ranks])
    rows.renumber(columns)
    wanted.renumber(columns)
    for place, element in enumerate(basis):
        rows.append([place, *map(columns.__getitem__, element)], [minus_one, *element.values()])
    slots = coefficients.compact(rows, wanted)
    table = array("Q", map(coefficients.table.__getitem__, slots))
    ones = [place for place, slot in enumerate(slots) if slot == one]
    return Replay.onto(rank, rows, wanted, table, coefficients.prime, ones), slots

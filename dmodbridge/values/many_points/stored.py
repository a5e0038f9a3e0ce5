"""The equations and boundary values of a saved evaluator as JSON data, and back.

The data may come from anywhere, so each item is checked before it is used.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.integral_sums import in_member, member_of
from dmodbridge.errors import InputError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.family_sets import members_of
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import parse_function
from dmodbridge.formats.json_data import of_type
from dmodbridge.formats.problem_file import Table, convert_list
from dmodbridge.numerics.floats import Float
from dmodbridge.values.many_points.equations import FamilyEquations, FlatFamily
from dmodbridge.values.many_points.hoppers import Harbour
from dmodbridge.values.many_points.polynomials import ExactPoint
from dmodbridge.values.many_points.schemes import ROUGHER, Scheme

_NUMBER = re.compile(r"(-?[0-9a-f]+) (-?[0-9a-f]+) (-?[0-9]{1,7})")
_MOST_SAMPLES, _MOST_BITS = 2_000, 1_000_000


def _setting(flat: FlatFamily) -> dict[str, Any]:
    """What the masters and the rows mean."""
    members = members_of(flat.family).items()
    return {
        "variables": list(flat.field.variables),
        "parameters": list(flat.field.parameters),
        "family": flat.family.file_entries(),
        "lines": {name: list(map(str, each.momenta.propagators)) for name, each in members},
        "sums": [each.digest() if each.terms else "" for each in flat.sums],
    }


def as_data(
    flat: FlatFamily, equations: FamilyEquations, harbours: Sequence[Harbour]
) -> dict[str, Any]:
    return {
        "setting": _setting(flat),
        "masters": [{"family": member_of(m), "indices": list(m)} for m in equations.masters],
        "matrices": {name: _rows(matrix) for name, matrix in equations.system.matrices.items()},
        "rows": _rows(equations.rows),
        "boundary_values": [
            {
                "point": list(map(str, harbour.point.re)),
                **harbour.scheme._asdict(),
                "values": [[f"{a:x} {b:x} {e}" for a, b, e in lane] for lane in harbour.lanes],
                "notes": list(harbour.notes),
            }
            for harbour in harbours
        ],
    }


def _rows(matrix: Matrix) -> list[list[str]]:
    def text(entry: RationalFunction) -> str:
        # Factoring a long numerator would take longer than all else.
        above, below = entry.field(entry.numerator), entry.field(entry.denominator)
        return str(above) if below == 1 else f"({above})/({below})"

    return [list(map(text, row)) for row in matrix]


def from_data(data: Table, flat: FlatFamily) -> tuple[FamilyEquations, list[Harbour]] | None:
    """None if the data is for other sums, another dimension or other lines."""
    if data.table("setting").entries != _setting(flat):
        return None
    field, members = flat.field, members_of(flat.family)

    def master(value: Any) -> IntegerVector:
        table = Table(of_type(dict)(value))
        name = table.read("family", of_type(str))
        if name not in members:
            raise InputError("no family has this name")
        members[name].require_indices(indices := table.read_list("indices", of_type(int)))
        return in_member(name, indices)

    masters = tuple(data.read_list("masters", master))
    caps.enforce("the number of masters", rank := len(masters), caps.MATRIX_SIZE)
    given = data.table("matrices")
    matrices = {name: _matrix(given, name, field, (rank, rank)) for name in field.variables}
    rows = _matrix(data, "rows", field, (len(flat.sums), rank))
    idle = {*field.parameters} - {flat.eps}
    if any(entry.free_symbols() & idle for each in matrices.values() for entry in each.entries()):
        raise InputError("matrices: an entry has a symbol of the weights")
    harbours = data.read_list("boundary_values", lambda value: _harbour(value, flat, rank))
    return FamilyEquations(masters, PfaffianSystem(field, matrices, rank), rows), harbours


def _matrix(table: Table, key: str, field: FunctionField, shape: tuple[int, int]) -> Matrix:
    def entry(text: Any) -> RationalFunction:
        return field.zero if text == "0" else parse_function(of_type(str)(text), field)

    rows = table.read_list(key, lambda row: _of_length(convert_list(row, entry), shape[1]))
    if len(rows) != shape[0]:
        raise InputError(f"{table.place(key)}: expected {shape[0]} rows, but found {len(rows)}")
    return Matrix(field, rows, shape[1])


def _of_length(items: list[Any], length: int) -> list[Any]:
    if len(items) != length:
        raise InputError(f"expected {length} items, but found {len(items)}")
    return items


def _harbour(value: Mapping[str, Any], flat: FlatFamily, rank: int) -> Harbour:
    table, numbers = Table(of_type(dict)(value)), FunctionField(())
    scheme = Scheme(*(table.read(key, of_type(int)) for key in Scheme._fields))
    is_sound = 0 < scheme.samples <= _MOST_SAMPLES and ROUGHER < scheme.bits <= _MOST_BITS
    if not (is_sound and 0 <= scheme.shift < scheme.bits and bool(scheme.shift) == bool(flat.eps)):
        raise InputError("shift, samples or bits is out of range")
    point = table.read_list("point", lambda x: parse_function(of_type(str)(x), numbers).as_fmpq())
    lanes = table.read_list("values", lambda lane: _of_length(convert_list(lane, _number), rank))
    notes = table.read_list("notes", of_type(str))
    return Harbour(
        ExactPoint.real(_of_length(point, len(flat.field.variables))),
        scheme,
        _of_length(lanes, scheme.samples + 1),
        tuple("".join(c if c.isprintable() else "?" for c in note) for note in notes),
    )


def _number(text: Any) -> Float:
    if not (match := _NUMBER.fullmatch(of_type(str)(text))):
        raise InputError("expected two hexadecimal integers and a power of 2")
    return int(match[1], 16), int(match[2], 16), int(match[3])

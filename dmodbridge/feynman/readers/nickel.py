"""A graph given by its Nickel index, such as e12|e3|e3|e|:000|10|00|0|.

Between bars, the index lists each vertex's lines to itself and to later vertices, and `e` is a leg.
After the colon each of those has a colour, which names its squared mass.

What the file leaves open is chosen as follows:

- The invariants are sij = (p_i + … + p_j)², for runs of legs before the last. The legs span as many
  dimensions as they can. In e12|e3|e3|e| the leg p1 lies opposite p4, so the channels are s12 and
  −s12 − s23.
- An index without colours has massless lines and light-like legs. Two or three legs are off shell
  instead, with the invariant s11, or s11, s22 and s12.
- A single leg brings no momentum.
- Legs whose squares `kinematics` leaves open take their colours, or are light-like.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.feynman.kinematics import MissingProductError, Products, quadratic_form
from dmodbridge.feynman.readers.family_table import read_kinematics
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Table

_MOST_LEGS = 20
_MASSLESS = "0"
_DIMENSION = "4 - 2*eps"


@dataclass(frozen=True)
class NickelIndex:
    """Edges and legs in the order of the index, each with the name of its squared mass, or 0."""

    edges: tuple[tuple[int, int, str], ...]
    legs: tuple[tuple[int, str], ...]
    is_coloured: bool

    @classmethod
    def parse(cls, text: Any) -> NickelIndex:
        if not isinstance(text, str) or not text.strip() or text.count(":") > 1:
            raise InputError(
                f'expected an index such as "e11|e|" or "e11|e|:210|2|", but found {text!r:.60}'
            )
        shape, *colouring = map(_by_vertex, text.split(":"))
        colours = colouring[0] if colouring else [_MASSLESS * len(ends) for ends in shape]
        if len(colours) != len(shape):
            raise InputError(f"the index has {len(shape)} vertices, but colours for {len(colours)}")
        edges, legs = list[tuple[int, int, str]](), list[tuple[int, str]]()
        for vertex, (ends, own) in enumerate(zip(shape, colours, strict=True)):
            with located(f"vertex {vertex}"):
                if len(own) != len(ends):
                    raise InputError(
                        f"{ends[:60]!r} needs one colour for each character, but has {own[:60]!r}"
                    )
                for end, mass in zip(ends, map(_squared_mass, own), strict=True):
                    if end == "e":
                        legs.append((vertex, mass))
                    else:
                        edges.append((vertex, _other_end(end, vertex, len(shape)), mass))
                if not any(vertex in edge[:2] for edge in edges):
                    raise InputError("no line ends there")
        caps.enforce("the number of legs", len(legs), _MOST_LEGS)
        return cls(tuple(edges), tuple(legs), bool(colouring))


def _by_vertex(text: str) -> list[str]:
    """Older papers write dashes for the bars."""
    return "".join(text.split()).replace("-", "|").removesuffix("|").split("|")


def _other_end(character: str, vertex: int, count: int) -> int:
    if not re.fullmatch("[0-9A-Za-z]", character):
        raise InputError(f"expected e or a vertex 0, ..., 9, A, B, ..., but found {character!r}")
    if (end := int(character, 36)) < vertex:
        raise InputError(f"a line to the earlier vertex {character} is listed at that vertex")
    if end >= count:
        raise InputError(
            f"a line goes to the vertex {character}, but the index stops at vertex {count - 1}; "
            "each vertex ends with a bar, even if it lists nothing"
        )
    return end


def _squared_mass(colour: str) -> str:
    # As colours, z and n are in use for "zero" and "not zero", which name no mass.
    if not re.fullmatch("[0-9A-Za-mo-y]", colour):
        raise InputError(
            f"expected the colour 0 for no mass, or 1, 2, ... for a mass, but found {colour!r}"
        )
    return _MASSLESS if colour == _MASSLESS else f"m{colour}"


def spelled_out(table: Table, declared: FunctionField) -> tuple[Table, FunctionField, list[str]]:
    """The table with `edges` and `legs` for its index, the field with our symbols, and notes."""
    for key in ("edges", "legs"):
        if key in table.entries:
            raise InputError(f"{table.place(key)}: `nickel` gives the edges and the legs already")
    index = table.read("nickel", NickelIndex.parse)
    legs = index.legs if len(index.legs) > 1 else ()
    notes = ["a single leg brings no momentum, so it is left out"] * (len(index.legs) == 1)
    entries: dict[str, Any] = {"dimension": _DIMENSION, **table.entries}
    del entries["nickel"]
    if "dimension" not in table.entries:
        notes.append(f"the dimension is {_DIMENSION}")
        if "eps" not in declared.symbols:
            declared = declare(declared.variables, (*declared.parameters, "eps"))
    masses = sorted({mass for _, _, mass in index.edges} - {_MASSLESS})
    leg_masses = [mass for _, mass in legs]
    given: Mapping[str, Any] = {}
    if "kinematics" in entries:
        given = table.table("kinematics").entries
    if given:
        known = _with_variables(declared, [*masses, *sorted({*leg_masses} - {_MASSLESS})])
        squares = _open_legs(table, known, leg_masses, notes if index.is_coloured else [])
        written = {name for value in given.values() for name in re.findall(r"\w+", str(value))}
        masses += sorted(written.intersection(leg_masses) - {_MASSLESS})
    else:
        with located(table.place("nickel")):
            squares = dict(_invariants(leg_masses, index.is_coloured))
    chosen = [name for name in squares.values() if name != _MASSLESS]
    masses += sorted(name for name in chosen if name in leg_masses)
    entries["edges"] = [list(edge) for edge in index.edges]
    entries["legs"] = {f"p{k}": vertex for k, (vertex, _) in enumerate(legs, 1)}
    entries["kinematics"] = {**given, **squares}
    field = _with_variables(declared, [*masses, *chosen])
    return replace(table, entries=entries), field, [*_meanings(index, squares), *notes]


def _with_variables(field: FunctionField, names: list[str]) -> FunctionField:
    new = (name for name in dict.fromkeys(names) if name not in field.symbols)
    return declare((*field.variables, *new), field.parameters)


def _square(first: int, last: int) -> str:
    if first == last:
        return f"p{first}^2"
    return "(" + " + ".join(f"p{k}" for k in range(first, last + 1)) + ")^2"


def _invariants(masses: list[str], is_coloured: bool) -> Iterator[tuple[str, str]]:
    """The square of each leg, and of each run of legs before the last, with its value."""
    count = len(masses)
    if not is_coloured and 0 < count < 4:
        # Light-like legs would leave these graphs no scale.
        masses = ["s11", "s22", "s12"][: 1 if count == 2 else 3]
    elif count == 2 and masses[0] != masses[1]:
        raise InputError("two legs carry the same momentum, so they need the same colour")
    for leg, mass in enumerate(masses[: 1 if count == 2 else None], 1):
        yield _square(leg, leg), mass
    for first, last in combinations(range(1, count), 2):
        if last - first < count - 2:
            yield _square(first, last), f"s{first}{last}"


def _open_legs(
    table: Table, field: FunctionField, masses: list[str], notes: list[str]
) -> dict[str, str]:
    """The squares of legs that `kinematics` leaves to their colours. It notes those it changes."""
    names = tuple(f"p{k}" for k in range(1, len(masses) + 1))
    with located(table.place("nickel")):
        declare(names, field.symbols)
    written = FunctionField(names, field.symbols)
    given = read_kinematics(
        table, ("nickel", "dimension", "cuts", "i0", "symmetries"), written, (), field
    )
    last = {name: written(name) - sum(map(written, names), written.zero) for name in names[-1:]}
    known = [(product.substitute(last, written), value) for product, value in given]
    found = {}
    for name, mass in zip(names, masses, strict=True):
        square = written(name).substitute(last, written) ** 2
        meant = field.zero if mass == _MASSLESS else field(mass)
        try:
            value = Products(field, 0, names, known).value(quadratic_form(square, field)[0])
        except MissingProductError:
            known.append((square, meant))
            found[f"{name}^2"] = mass
        else:
            if value != meant:
                notes.append(
                    f"`kinematics` makes {name}^2 = {value}, though its colour says {mass}"
                )
    return found


def _meanings(index: NickelIndex, squares: Mapping[str, str]) -> Iterator[str]:
    masses = [mass for _, _, mass in index.edges]
    if any(mass != _MASSLESS for mass in masses):
        yield f"the lines of the Nickel index have the squared masses {', '.join(masses)}"
    else:
        yield "the lines of the Nickel index are massless"
    if len(index.legs) > 1:
        vertices = ", ".join(str(vertex) for vertex, _ in index.legs)
        names = ", ".join(f"p{k}" for k in range(1, len(index.legs) + 1))
        values = ", ".join(f"{square} = {value}" for square, value in squares.items())
        yield f"{names} come in at the vertices {vertices}" + f", with {values}" * bool(values)

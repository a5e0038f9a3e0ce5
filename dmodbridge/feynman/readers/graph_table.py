"""The table `[graph]` of a problem file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.euler.integrals import numbered_names
from dmodbridge.euler.reading import MAX_INTEGRATIONS, read_constant
from dmodbridge.feynman.graphs import Graph, Vertex
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.readers.family_table import (
    MAX_LOOPS,
    read_cuts,
    read_i0,
    read_kinematics,
    read_symmetries,
)
from dmodbridge.feynman.readers.nickel import spelled_out
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Table, read_function
from dmodbridge.formats.syntax import NAME, normal_name
from dmodbridge.formats.values import as_list

_KEYS = ("edges", "legs", "dimension", "cuts", "i0", "symmetries")


def read_graph(document: Table, field: FunctionField) -> FeynmanIntegral:
    table = document.table("graph")
    table.allow_only([*_KEYS, "nickel", "kinematics"])
    if "nickel" not in table.entries:
        return _read_edges(table, field)
    try:
        table, field, notes = spelled_out(table, field)
        return replace(_read_edges(table, field), reading_notes=tuple(notes))
    except InputError as error:
        message = re.sub(r"^graph\.(edges|legs)(?!: `nickel`)", "graph.nickel", str(error))
        message = message.replace("nickel: item", "nickel: line").replace("feynman.", "graph.", 1)
        raise type(error)(message) from None


def _read_edges(table: Table, field: FunctionField) -> FeynmanIntegral:
    edges = table.read_list("edges", lambda edge: _read_edge(edge, field))
    legs = table.read("legs", _read_legs) if "legs" in table.entries else ()
    graph = Graph(tuple((a, b) for a, b, _ in edges), legs, tuple(bool(m) for _, _, m in edges))
    with located(table.place("edges")):
        caps.enforce("their number", len(edges), MAX_INTEGRATIONS)
        count = len(edges) - len(graph.tree()) if edges else 0
        if not count:
            raise InputError("the graph has no loop")
        caps.enforce("the number of loops", count, MAX_LOOPS)
    with located(table.place("legs")):
        names = (normal_name(name) for text, _ in legs for name in re.findall(NAME, text))
        externals = tuple(dict.fromkeys(names))
        loops = numbered_names("klq", count, field.symbols + externals)
        declare(loops + externals, field.symbols)
        written = FunctionField(loops + externals, field.symbols)
        incoming = _read_incoming(graph, written)
        solved = _by_conservation(sum(incoming.values(), written.zero))
    momenta = written.without(solved)
    solved = {name: momenta(value) for name, value in solved.items()}
    flows = graph.momenta(momenta, {v: p.substitute(solved, momenta) for v, p in incoming.items()})
    for number, flow in enumerate(flows, 1):
        if not flow.free_symbols() & set(loops):
            raise InputError(
                f"{table.place('edges')}: item {number}: this edge lies on no loop; it is a "
                "constant factor, so join its two vertices"
            )
    products = read_kinematics(table, _KEYS, written, loops, field)
    family = FeynmanIntegral(
        field,
        loops,
        momenta.variables[count:],
        tuple(flow**2 - momenta(mass) for flow, (_, _, mass) in zip(flows, edges, strict=True)),
        tuple((product.substitute(solved, momenta), value) for product, value in products),
        table.read("dimension", lambda value: read_constant(value, field)),
        cuts=read_cuts(table, len(edges)),
        symmetries=read_symmetries(table),
        graph=graph,
        i0=read_i0(table, len(edges)),
    )
    try:
        family.terms  # noqa: B018 - Missing scalar products show here.
    except InputError as error:
        raise InputError(str(error).replace("feynman.", "graph.", 1)) from None
    return family


def _read_vertex(value: Any) -> Vertex:
    if isinstance(value, bool) or not isinstance(value, Integral | str):
        raise InputError(f"a vertex is a whole number or a name, but found {value!r}")
    return int(value) if re.fullmatch("-?[0-9]{1,9}", str(value)) else str(value)


def _read_edge(edge: Any, field: FunctionField) -> tuple[Vertex, Vertex, RationalFunction]:
    items = as_list(edge)
    if items is None or len(items) not in (2, 3):
        raise InputError('an edge is two vertices and a squared mass, as in [1, 2, "m2"]')
    mass = read_function(items[2], field) if items[2:] else field.zero
    return _read_vertex(items[0]), _read_vertex(items[1]), mass


def _read_legs(legs: Any) -> tuple[tuple[str, Vertex], ...]:
    if not isinstance(legs, Mapping):
        raise InputError("expected each momentum with its vertex, as in { p1 = 1, p2 = 2 }")
    found = []
    for momentum, vertex in legs.items():
        with located(str(momentum)):
            found.append((str(momentum), _read_vertex(vertex)))
    return tuple(found)


def _read_incoming(graph: Graph, momenta: FunctionField) -> dict[Vertex, RationalFunction]:
    incoming: dict[Vertex, RationalFunction] = {}
    for text, vertex in graph.legs:
        with located(text):
            momentum = read_function(text, momenta)
            if not momentum.is_polynomial() or set(map(sum, momentum.coefficients())) != {1}:
                raise InputError("expected a sum of momenta, such as p1 or -p1 - p2")
            if vertex not in graph.vertices:
                raise InputError(f"no edge ends at the vertex {vertex!r}")
        incoming[vertex] = incoming.get(vertex, momenta.zero) + momentum
    return incoming


def _by_conservation(total: RationalFunction) -> dict[str, RationalFunction]:
    """The last momentum in terms of the others, unless the legs add up to zero as written."""
    names = [name for name in total.field.variables if name in total.free_symbols()]
    if len(names) == 1:
        raise InputError(
            f"the incoming momenta add up to {total}, not to zero; give the other leg too"
        )
    return {name: total.field(name) - total / total.diff(name) for name in names[-1:]}

"""Pfaffian systems from the `[matrices]` table of a problem file, or from matrix files."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.extensions import plain
from dmodbridge.algebra.radicals import RadicalSum
from dmodbridge.algebra.root_tables import roots_in, with_only
from dmodbridge.algebra.square_roots import has_square_roots, root_relations, with_named_roots
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.matrix_files import TextMatrix, read_text_matrices
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Table, convert_list, expression_text
from dmodbridge.formats.progress import report
from dmodbridge.formats.root_signs import clashing_pair, usual_ties
from dmodbridge.formats.syntax import names_in, names_only_called, normal_name
from dmodbridge.formats.text import read_text
from dmodbridge.formats.values import is_sympy
from dmodbridge.formats.written_roots import WrittenRoots, holds_roots, with_roots_reduced

# How other programs spell what is no rational number. Undeclared, these would pass for parameters.
_NOT_SYMBOLS = {"nan", "NaN", "inf", "Inf", "oo", "zoo", "infinity", "Infinity", "undefined"}


class NotedSystem(PfaffianSystem):
    """A system with remarks on how its file was read, which every answer about it repeats."""

    def __init__(self, field: FunctionField, matrices: Mapping[str, Matrix], notes: Sequence[str]):
        super().__init__(field, matrices)
        self.reading_notes = tuple(dict.fromkeys(notes))


def read_matrix(rows: Any, roots: WrittenRoots) -> Matrix:
    """A matrix from rows of expressions, a SymPy matrix or one of ours. It adds to `roots`."""
    if isinstance(rows, Matrix) and not has_square_roots(rows.field):
        return rows.substitute({}, roots.field)
    if isinstance(rows, Matrix):
        rows = rows.rows
    elif hasattr(rows, "tolist") and (is_sympy(rows) or hasattr(rows, "shape")):
        rows = rows.tolist()

    def read_entry(entry: Any) -> RationalFunction:
        if isinstance(entry, RationalFunction):
            entry = RadicalSum.of(entry)
        named = roots.named(text := expression_text(entry, roots.base))
        with roots.reading(text):
            return with_roots_reduced(parse_function(named, plain(roots.field)), roots.field)

    values = convert_list(rows, lambda row: convert_list(row, read_entry, "column"), "row")
    return Matrix(roots.field, values)


def _system_with(
    roots: WrittenRoots, declared: FunctionField, matrices: Mapping[str, Matrix], notes: list[str]
) -> PfaffianSystem:
    """The system without the written roots that cancel."""
    used = {*declared.roots}
    if roots.radicands:
        used |= roots_in(entry for matrix in matrices.values() for entry in matrix.entries())
    gone = (r for name, r in roots.radicands.items() if name not in used and r.is_constant())
    if numbers := sorted(radicand.as_fraction() for radicand in gone):
        shown = ("I" if n == -1 else f"√{n}" if n.denominator == 1 else f"√({n})" for n in numbers)
        notes = [*notes, f"the entries hold numbers that cancel: {', '.join(shown)}"]
    if any(r == -1 and name in used - {*declared.roots} for name, r in roots.radicands.items()):
        notes = [*notes, "I, or sqrt(-1), is the imaginary unit, which counts as a square root"]
    return integrable_system(with_only(roots.field, used), matrices, notes)


def integrable_system(
    field: FunctionField, matrices: Mapping[str, Matrix], notes: Sequence[str] = ()
) -> PfaffianSystem:
    """If a root is a product of others, the system need only be integrable for some signs."""
    system = NotedSystem(field, matrices, notes) if notes else PfaffianSystem(field, matrices)
    report("testing integrability", 0, None)
    has_ties = len(matrices) > 1 and root_relations(system.roots)
    if not (has_ties and usual_ties(system)) and (pair := clashing_pair(system)):
        raise InputError(
            f"the system is not integrable: the matrices of {pair[0]} and {pair[1]} do not fit "
            "together (the convention is ∂F = P·F; are the variables in the right order?)"
        )
    return system


def read_matrices(document: Table, field: FunctionField) -> PfaffianSystem:
    if not field.variables:
        raise InputError("variables: matrices need at least one variable")
    given = document.table("matrices")
    table = Table({normal_name(k): v for k, v in given.entries.items()}, given.path, given.folder)
    if len(table.entries) < len(given.entries):
        raise InputError(f"matrices: two of the keys {', '.join(given.entries)} name one variable")
    table.allow_only(field.variables)

    field = _with_declared_roots(document, field)
    roots, notes = WrittenRoots(field), list[str]()

    def read(variable: str, value: Any) -> Matrix:
        if not isinstance(value, str | Path):
            return read_matrix(value, roots)
        if table.folder is None:
            raise InputError("expected rows; a matrix file cannot be named here")
        matrix, more = _from_file(table.folder / str(value).replace("\\", "/"), roots, variable)
        notes.extend(more)
        return matrix

    matrices = {name: table.read(name, partial(read, name)) for name in field.variables}
    return _system_with(roots, field, matrices, notes)


def _with_declared_roots(document: Table, field: FunctionField) -> FunctionField:
    """The field with the roots of the table `[roots]`, which gives each name its radicand."""
    if "roots" not in document.entries:
        return field
    table = document.table("roots")
    with located("roots"):
        caps.enforce("the number of square roots", len(table.entries), caps.ROOTS)
        wide = declare(field.variables, [*field.parameters, *table.entries])
    names = wide.parameters[len(field.parameters) :]

    def radicand(value: Any) -> RationalFunction:
        if holds_roots(text := expression_text(value, field)) or names_in(text) & {*names}:
            raise InputError(
                "expected the radicand, a rational function such as s*(s - 4); "
                "nested roots are not supported"
            )
        if not (found := parse_function(text, field)):
            raise InputError("a radicand must not be 0")
        return found

    radicands = [table.read(key, radicand) for key in table.entries]
    return with_named_roots(field, dict(zip(names, radicands, strict=True)))


def lone_matrix(rows: Any, field: FunctionField) -> Matrix:
    """A matrix from rows, or the only one in a file. It is over `field` with its square roots."""
    roots = WrittenRoots(field)
    found = _from_file(rows, roots, None)[0] if isinstance(rows, Path) else read_matrix(rows, roots)
    return found.substitute({}, with_only(found.field, roots_in(found.entries())))


def _from_file(path: Path, roots: WrittenRoots, variable: str | None) -> tuple[Matrix, list[str]]:
    text, field = read_text(path), roots.field
    with located(str(path)):
        found = read_text_matrices(text, field.symbols)
        final = [matrix for matrix in found if not matrix.is_ingredient]
        alone = len(found) == 1 or (len(final) == 1 and not _are_named(found, field.variables))
        if alone and (variable is None or final[0].variable in (None, variable)):
            return final[0].parse(roots, variable)
        if variable is None:
            raise InputError(f"expected one matrix, but found {len(found)}")
        return by_variable(found, field.variables)[variable].parse(roots, variable)


def system_from_text(text: str, variables: Sequence[str] | None) -> PfaffianSystem:
    """The system in a matrix file. Symbols other than the variables are parameters."""
    report("reading", 0, None)
    found = read_text_matrices(text, () if variables is None else declared_names(variables))
    if variables is None:
        variables = [matrix.variable for matrix in found if matrix.variable]
    if not variables:
        symbols = sorted(set().union(*(matrix.symbols() for matrix in found)))
        count = sum(not matrix.is_ingredient for matrix in found)
        raise InputError(
            "the file does not name its variables; "
            f"give {'them' if found[0].is_potential else count} with --variables "
            f"(its symbols are: {', '.join(symbols)})"
        )
    return system_of(by_variable(found, declared_names(variables)))


def declared_names(variables: Sequence[str]) -> tuple[str, ...]:
    return declare(variables).variables


def system_of(texts: Mapping[str, TextMatrix]) -> PfaffianSystem:
    symbols: set[str] = set()
    for matrix in texts.values():
        own = matrix.symbols()
        if not matrix.implicit_products:
            own -= {"I"} - texts.keys()
            if strange := own & _NOT_SYMBOLS - texts.keys():
                raise InputError(
                    f"an entry holds {min(strange)}, but coefficients must be rational; "
                    "if that is a parameter, declare it in a problem file"
                )
        symbols |= own
    parameters = sorted(symbols - texts.keys())
    for name, matrix in texts.items():
        # A mistyped variable would silently turn the real one into a parameter.
        if parameters and name not in symbols and matrix.variable is None:
            raise InputError(
                f"the variable {name} does not occur; the symbols are {', '.join(sorted(symbols))} "
                "(if the matrix is constant, name it in a problem file)"
            )
    field, matrices, notes = declare(list(texts), parameters), {}, []
    roots = WrittenRoots(field)
    for name, matrix in texts.items():
        with located(f"the matrix of {name}"):
            matrices[name], more = matrix.parse(roots, name)
        notes += more
    return _system_with(roots, field, matrices, [*notes, *_notes_on_calls(texts, parameters)])


def _notes_on_calls(texts: Mapping[str, TextMatrix], parameters: Sequence[str]) -> list[str]:
    whole = "\n".join(matrix.text for matrix in texts.values())
    if not any(f"{name}(" in whole for name in parameters):
        return []
    return [
        f"{name}(…) is read as Mathematica reads it, as a parameter {name} times the bracket; "
        "if it is a function, write it out"
        for name in sorted(names_only_called(whole) & {*parameters})
    ]


def by_variable(found: Sequence[TextMatrix], variables: Sequence[str]) -> dict[str, TextMatrix]:
    """Match by an association's keys, else by names such as Ax or A1, else by position."""
    if not _are_named(found, variables):
        found = [matrix for matrix in found if not matrix.is_ingredient]
    if len(found) == 1 and found[0].is_potential:
        return dict.fromkeys(variables, found[0])
    keyed = {matrix.variable: matrix for matrix in found if matrix.variable}
    if keyed:
        if sorted(keyed) != sorted(variables) or len(keyed) != len(found):
            raise InputError(
                f"the file has matrices for {', '.join(str(m.variable) for m in found)}, "
                f"but the variables are {', '.join(variables)}"
            )
        return {name: keyed[name] for name in variables}
    if len(found) != len(variables):
        labels = ", ".join(matrix.label for matrix in found if matrix.label)
        raise InputError(
            f"the variables {', '.join(variables)} need one matrix each, "
            f"but the file has {len(found)}" + f" ({labels})" * bool(labels)
        )
    if len(named := _named(found, variables)) == len(variables):
        return {name: named[name] for name in variables}
    numbered = [re.fullmatch(r"(\D+)([0-9]{1,4})", matrix.label) for matrix in found]
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        found = sorted(found, key=lambda matrix: (len(matrix.label), matrix.label))
    return dict(zip(variables, found, strict=True))


def _named(found: Sequence[TextMatrix], variables: Sequence[str]) -> dict[str, TextMatrix]:
    return {
        name: matrix
        for matrix in found
        if (name := max(_endings(matrix.label, variables), key=len, default=None))
    }


def _are_named(found: Sequence[TextMatrix], variables: Sequence[str]) -> bool:
    """Whether each matrix is named for a variable, as Ax is even if Ay is 2*Ax."""
    return len(found) == len(variables) == len(_named(found, variables))


def _endings(label: str, variables: Sequence[str]) -> list[str]:
    return [name for name in variables if re.fullmatch(rf"[^\W\d]\w*{re.escape(name)}", label)]

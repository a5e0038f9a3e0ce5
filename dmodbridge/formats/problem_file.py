"""The TOML layer of problem files: the version, the declarations and typed access to keys."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Protocol, TypeVar, runtime_checkable

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, RationalFunction
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.errors import InputError, LimitError
from dmodbridge.formats.expressions import (
    located,
    parse_function,
    parse_operator,
    require_clearable,
)
from dmodbridge.formats.names import declare, unknown_name
from dmodbridge.formats.values import as_list, as_text, is_sympy

FORMAT_VERSION = 1
HEADER_KEYS = ("format_version", "variables", "parameters")
T = TypeVar("T")


@runtime_checkable
class Problem(Protocol):
    """What a problem file describes. Use it to annotate a problem of any kind."""

    @property
    def field(self) -> FunctionField: ...

    def substitute(self, values: Mapping[str, RationalFunction]) -> Problem:
        """The problem with values for some symbols. The values lie in the remaining field."""

    def file_entries(self) -> dict[str, Any]:
        """The keys of its problem file, other than the declarations."""


@dataclass(frozen=True)
class Table:
    """A table of a problem file. Every error from it names the key."""

    entries: Mapping[str, Any]
    path: str = ""
    folder: Path | None = None
    """Where the files that it names lie; None if it may name none."""

    def place(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def allow_only(self, keys: Collection[str]) -> None:
        for key in self.entries:
            if key not in keys:
                with located(self.place(key)):
                    misplaced = "; it must come before the first [table]" * (key in HEADER_KEYS)
                    raise InputError(unknown_name("unknown key", key, keys) + misplaced)

    def read(self, key: str, convert: Callable[[Any], T]) -> T:
        if key not in self.entries:
            raise InputError(f"the key '{self.place(key)}' is missing")
        with located(self.place(key)):
            return convert(self.entries[key])

    def read_list(self, key: str, convert: Callable[[Any], T]) -> list[T]:
        return self.read(key, lambda items: convert_list(items, convert))

    def table(self, key: str) -> Table:
        def as_table(value: Any) -> Table:
            if not isinstance(value, Mapping):
                raise InputError(f"expected a table, written [{self.place(key)}]")
            return Table(value, self.place(key), self.folder)

        return self.read(key, as_table)


def convert_list(items: Any, convert: Callable[[Any], T], item: str = "item") -> list[T]:
    if (listed := as_list(items)) is None:
        raise InputError(f"expected a list in square brackets, but found {str(items)[:60]!r}")
    converted = []
    for number, value in enumerate(listed, 1):
        with located(f"{item} {number}"):
            converted.append(convert(value))
    return converted


def expression_text(value: Any, field: FunctionField) -> str:
    """The text of one expression: a string, a number or a SymPy expression."""
    if isinstance(value, Mapping | Matrix | LeftIdeal) or as_list(value) is not None:
        raise InputError(f"expected one expression, but found {str(value)[:60]}")
    return as_text(value, field)


def read_function(value: Any, field: FunctionField) -> RationalFunction:
    return parse_function(expression_text(value, field), field)


def read_name(value: Any) -> str:
    if not (isinstance(value, str) or (is_sympy(value) and value.is_Symbol)):
        raise InputError(f"expected a name in quotes, but found {value!r}")
    return str(value)


def parse_toml(text: str) -> dict[str, Any]:
    try:
        # Decimal keeps 0.05 exact.
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise LimitError("the nesting of lists and tables is past the limit") from None
    except tomllib.TOMLDecodeError as error:
        hint = ""
        if "Illegal character '\\n'" in str(error):
            hint = '; close the quote, or put an expression of several lines between """ marks'
        elif any(quote in text for quote in "“”‘’"):
            hint = '; use straight quotes ("), not curly ones'
        raise InputError(f"not valid TOML: {error}{hint}") from None
    except (ValueError, ArithmeticError):
        raise LimitError("a bare number is past the limit of TOML; put it in quotes") from None


def read_declarations(document: Table) -> FunctionField:
    version = document.entries.get("format_version", 1)
    if type(version) is not int or not 1 <= version <= FORMAT_VERSION:
        raise InputError(
            f"format_version is {version!r}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade dmodbridge"
        )
    has_parameters = "parameters" in document.entries
    parameters = document.read_list("parameters", read_name) if has_parameters else []
    graph = document.entries.get("graph")
    if isinstance(graph, Mapping) and "nickel" in graph and "variables" not in document.entries:
        # The reader of a Nickel index chooses the variables.
        return declare([], parameters)
    return declare(document.read_list("variables", read_name), parameters)


def read_operators(document: Table, field: FunctionField) -> LeftIdeal:
    if not field.variables:
        raise InputError("variables: operators need at least one variable")

    def read(value: Any) -> Operator:
        return require_clearable(parse_operator(expression_text(value, field), field))

    return LeftIdeal(field, document.read_list("operators", read))


def problem_text(problem: Problem) -> str:
    """A problem file that reads back to the same problem."""
    import tomli_w

    header = {
        "format_version": FORMAT_VERSION,
        "variables": list(problem.field.variables),
        "parameters": list(free_field(problem.field).parameters),
    }
    return tomli_w.dumps(header | problem.file_entries(), indent=2)

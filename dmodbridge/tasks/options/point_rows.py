"""The points of `--to`, which stay text until they are used, since there may be millions."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, overload

from flint import fmpq

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.formats.documents import brief
from dmodbridge.formats.expressions import located, parse_number
from dmodbridge.formats.point_tables import AMBIGUOUS, is_table, table_in_file, table_text
from dmodbridge.formats.syntax import normal_name
from dmodbridge.formats.text import read_text
from dmodbridge.formats.values import as_list, as_text
from dmodbridge.numerics.constants import exact_number
from dmodbridge.numerics.gaussian import Gaussian

Assignment = dict[str, Gaussian]

_SIZE = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,6})?"
_REAL = re.compile(rf"([-+]?)({_SIZE})(?:/([0-9]*[1-9][0-9]*))?")
_COMPLEX = re.compile(rf"\(? ?(?:([-+]?{_SIZE}) ?(?=[-+]))?([-+]*) ?({_SIZE})?[ij] ?\)?")
_LONGEST_PATH = 4000


class PointRows(Sequence[Assignment]):
    """Asking for the point of a bad row of a table raises `InputError`."""

    def __init__(
        self,
        rows: Sequence[str],
        read: Callable[[str], Assignment],
        as_written: Callable[[str], str] | None = None,
    ) -> None:
        self._rows, self._read, self._as_written = rows, read, as_written
        self._last: tuple[int, Assignment] | None = None

    @property
    def is_table(self) -> bool:
        return self._as_written is not None

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, place: int) -> Assignment: ...
    @overload
    def __getitem__(self, place: slice) -> PointRows: ...
    def __getitem__(self, place: int | slice) -> Assignment | PointRows:
        if isinstance(place, slice):
            return self.only(range(len(self))[place])
        if (last := self._last) is None or last[0] != place:
            last = self._last = place, self._read(self._rows[place])
        return last[1]

    def only(self, numbers: Sequence[int]) -> PointRows:
        """The list of the points with these numbers."""
        return PointRows([self._rows[number] for number in numbers], self._read, self._as_written)

    def each_or_error(self) -> Iterator[Assignment | InputError]:
        for number in range(len(self)):
            try:
                yield self[number]
            except InputError as error:
                yield error

    def good(self) -> Iterator[Assignment]:
        return (each for each in self.each_or_error() if not isinstance(each, InputError))

    def spelled(self, number: int) -> str:
        """The point as `--to` takes it, or a bad row as it was written."""
        try:
            return spelled_point(self[number])
        except InputError:
            assert self._as_written is not None
            return self._as_written(self._rows[number])


def spelled_point(point: Assignment) -> str:
    return ",".join(f"{name}={value}" for name, value in point.items())


def number_in_text(text: str, known: Mapping[str, fmpq]) -> Gaussian:
    """As `exact_number`, but quick for a plain real number."""
    if match := _REAL.fullmatch(text):
        size = parse_number(match[2]) / parse_number(match[3] or "1")
        return Gaussian.of(-size if match[1] == "-" else size)
    return exact_number(text, known)


def number_in_cell(text: str, known: Mapping[str, fmpq]) -> Gaussian:
    """A number as a table has it. A date or a number in brackets is not taken for a formula."""
    if _REAL.fullmatch(text := text.replace("−", "-").replace("*^", "e")):
        return number_in_text(text, known)
    if _REAL.fullmatch(fortran := re.sub("[dD]", "e", text)):
        return number_in_text(fortran, known)
    if match := _COMPLEX.fullmatch(text):
        sign = "-" * (match[2].count("-") % 2)
        parts = (match[1] or "0", sign + (match[3] or "1"))
        return Gaussian(*(number_in_text(part, known).re for part in parts))
    if AMBIGUOUS.fullmatch(text):
        readings = " or ".join(text.replace(",", mark) for mark in ("", "."))
        raise InputError(f"the number may be {readings}; write the file with decimal points only")
    if re.search(r"\bI\b|[*^]", text):
        return exact_number(text, known)
    raise InputError(
        f"expected a number, but found {brief(text)!r}" if text else "the cell is empty"
    )


def as_table(value: Any, field: FunctionField) -> str | None:
    """The text of the table in a file or in arrays, or None if the value is neither."""
    if isinstance(value, os.PathLike) or (isinstance(value, str) and _names_file(value)):
        text = read_text(Path(value))
        with located(os.fspath(value)):
            return table_in_file(text, field.symbols)
    if (columns := columns_in(value, field)) is None:
        return None
    return table_of_columns(columns, field)[0]


def _names_file(text: str) -> bool:
    if is_table(text) or len(text) > _LONGEST_PATH or _REAL.fullmatch(text):
        return False
    return os.path.exists(text) or bool(re.fullmatch(r"[^=;\n]*[^\s=;]\.[A-Za-z]{2,4}", text))


def columns_in(value: Any, field: FunctionField) -> Mapping[Any, Any] | None:
    """The values of each symbol, if this is an array of points or has arrays by name."""
    names = getattr(getattr(value, "dtype", None), "names", None) or getattr(value, "columns", None)
    if names is not None and not isinstance(value, Mapping):
        return {name: value[name] for name in names}
    if isinstance(value, Mapping):
        return value if any(as_list(each) is not None for each in value.values()) else None
    if "numpy" not in sys.modules or not isinstance(value, sys.modules["numpy"].ndarray):
        return None
    if value.ndim > 1 and value.shape[-1] == len(field.variables) > 1:
        return {name: value[..., k] for k, name in enumerate(field.variables)}
    return {field.variables[0]: value} if len(field.variables) == 1 < value.size else None


def table_of_columns(
    columns: Mapping[Any, Any], field: FunctionField
) -> tuple[str, tuple[int, ...]]:
    """The text of a table from arrays, which are broadcast together, and their shape."""
    import numpy

    # Exact numbers in a list must not become doubles.
    given = (c if hasattr(c, "dtype") else numpy.array(c, dtype=object) for c in columns.values())
    try:
        arrays = numpy.broadcast_arrays(*given)
    except ValueError as error:
        raise InputError(f"the arrays do not fit together: {error}") from None

    def cell(number: Any) -> str:
        if isinstance(number, float | complex | numpy.inexact):
            return str(number)
        return as_text(number, field) if number is not None else ""

    names = [normal_name(str(name)) for name in columns]
    rows = zip(*(map(cell, array.flat) for array in arrays), strict=True)
    return table_text(names, rows), arrays[0].shape

"""Matrices as people keep them: Mathematica lists, MatrixMarket, or rows of separated entries."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from dmodbridge.algebra import FunctionField, Matrix
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.mathematica import Entry, Refusal, Rule, Value, read_statements
from dmodbridge.formats.plain_arithmetic import PlainArithmetic
from dmodbridge.formats.syntax import names_in

ON_HYPERSURFACE = "these matrices hold only on a hypersurface; load the original problem"
# What a spreadsheet makes of 1/2. Each would pass for an expression.
_DATE = re.compile(
    r"\d{1,2}/\d{1,2}/\d{2,4}|\d{4}-\d\d-\d\d|(\d\d?-)?(?P<month>Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep"
    r"|Oct|Nov|Dec)(?(1)(-\d+)?|-\d+)"
)


@dataclass(frozen=True)
class TextMatrix:
    """A matrix whose entries are not yet parsed."""

    rows: Sequence[Sequence[Entry]]
    implicit_products: bool = False
    variable: str | None = None
    """The key of an association."""
    label: str = ""
    """The name that it was assigned to."""

    def symbols(self) -> set[str]:
        return {
            name for text in {e.text for row in self.rows for e in row} for name in names_in(text)
        }

    def parse(self, field: FunctionField) -> Matrix:
        known, plain = {"0": field.zero}, PlainArithmetic(field, self.implicit_products)
        for i, row in enumerate(self.rows, 1):
            for j, (text, line) in enumerate(row, 1):
                if text not in known and (value := plain.value(text)) is not None:
                    known[text] = value
                elif text not in known:
                    with located(f"row {i}, column {j} (line {line})"):
                        known[text] = parse_function(
                            text, field, implicit_products=self.implicit_products
                        )
        return Matrix(field, ([known[entry.text] for entry in row] for row in self.rows))


def read_text_matrices(text: str) -> list[TextMatrix]:
    """The matrices in a file, whose format is told from its content."""
    if text.lstrip().lower().startswith("%%matrixmarket"):
        return [_matrix_market(text)]
    uncommented = re.sub(r"(?m)^[ \t]*[#%].*", "", text)
    if re.search(r"\{|<\||\(\*", uncommented):
        return _mathematica(text)
    return [_separated_rows(text)]


def _mathematica(text: str) -> list[TextMatrix]:
    statements = read_statements(text)
    found = {label: m for label, value in statements.items() if (m := _matrices_in(value, label))}
    if not found:
        raise InputError("found no matrix: expected a list of rows, such as {{1/x, 0}, {1, 0}}")
    several = [matrices for matrices in found.values() if len(matrices) > 1 or matrices[0].variable]
    if len(several) > 1:
        raise InputError(f"the file holds several systems ({'; '.join(found)}); keep one")
    return several[0] if several else [matrices[0] for matrices in found.values()]


def _matrices_in(value: Value, label: str) -> list[TextMatrix]:
    if not isinstance(value, list) or not value:
        return []
    rules = [item for item in value if isinstance(item, Rule)]
    if len(rules) == len(value):
        if (inner := dict(rules).get("matrices")) is not None:
            if "hypersurface" in dict(rules):
                raise InputError(ON_HYPERSURFACE)
            return _matrices_in(inner, label)
        if all(isinstance(rule.value, Entry | Refusal) for rule in rules):
            return []
        return [TextMatrix(_rows(r.value, f"the matrix of {r.key}"), True, r.key) for r in rules]
    if not any(isinstance(item, list) for item in value):
        return []
    first = value[0]
    if isinstance(first, list) and first and isinstance(first[0], list):
        return [TextMatrix(_rows(item, f"matrix {n}"), True) for n, item in enumerate(value, 1)]
    return [TextMatrix(_rows(value, label), True, label=label)]


def _rows(value: Value, place: str) -> list[list[Entry]]:
    if not isinstance(value, list):
        hint = "; apply Normal to a SparseArray" * ("SparseArray" in str(value)[:40])
        raise InputError(f"{place}: expected a list of rows{hint}")
    caps.enforce("the size of the matrix", len(value), caps.MATRIX_SIZE)
    rows = []
    for number, row in enumerate(value, 1):
        for item in row if isinstance(row, list) else [row]:
            if isinstance(item, Refusal):
                raise InputError(item.message)
        entries = [item for item in row if isinstance(item, Entry)] if isinstance(row, list) else []
        if not isinstance(row, list) or len(entries) != len(row):
            raise InputError(f"{place}, row {number}: expected a list of expressions")
        rows.append(entries)
    return rows


def _content_lines(text: str) -> list[Entry]:
    lines = (Entry(line, number) for number, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.text.strip(" \t,;")[:1] not in ("", "%", "#")]


def _matrix_market(text: str) -> TextMatrix:
    banner = text.lstrip().partition("\n")[0].lower().split()
    layout, symmetry = [*banner, "", "", ""][2], banner[-1]
    if layout not in ("array", "coordinate") or symmetry != "general" or "complex" in banner:
        raise InputError("line 1: expected %%MatrixMarket matrix array|coordinate FIELD general")
    lines = _content_lines(text)
    sizes = lines[0].text.split() if lines else []
    if len(sizes) != 2 + (layout == "coordinate") or not all(map(_is_count, sizes)):
        raise InputError("the line after the header must give the size of the matrix")
    height, width = int(sizes[0]), int(sizes[1])
    caps.enforce("the size of the matrix", max(height, width), caps.MATRIX_SIZE)
    body, expected = lines[1:], height * width if layout == "array" else int(sizes[2])
    if len(body) != expected:
        raise InputError(f"the header promises {expected} entries, but there are {len(body)}")
    if layout == "array":
        return TextMatrix([body[i::height] for i in range(height)])
    cells: dict[tuple[int, int], Entry] = {}
    for content, line in body:
        i, j, entry = [*content.split(maxsplit=2), "", ""][:3]
        if not (_is_count(i) and _is_count(j) and 0 < int(i) <= height and 0 < int(j) <= width):
            raise InputError(f"line {line}: expected a row, a column and an entry")
        if (int(i), int(j)) in cells:
            raise InputError(f"line {line}: row {i}, column {j} is given twice")
        cells[int(i), int(j)] = Entry(entry, line)
    zero = Entry("0", 1)
    return TextMatrix(
        [[cells.get((i + 1, j + 1), zero) for j in range(width)] for i in range(height)]
    )


def _is_count(text: str) -> bool:
    return re.fullmatch("[0-9]{1,12}", text) is not None


def _separated_rows(text: str) -> TextMatrix:
    lines = [line for line in _content_lines(text) if not re.fullmatch("sep=.", line.text)]
    if not lines:
        raise InputError("the file is empty")
    caps.enforce("the size of the matrix", len(lines), caps.MATRIX_SIZE)
    separator = next((mark for mark in "\t;," if mark in lines[0].text), "\t")
    rows = []
    for content, line in lines:
        cells = content.split(separator)
        if '"' in content:
            try:
                cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"line {line}: {error}") from None
        while cells and not cells[-1].strip():
            cells.pop()
        if date := next(filter(_DATE.fullmatch, map(str.strip, cells)), None):
            raise InputError(
                f"line {line}: {date} looks like a fraction that a spreadsheet took for a date; "
                "save the cells as text, or put this one in brackets"
            )
        rows.append([Entry(cell.strip(), line) for cell in cells])
    return TextMatrix(rows)

"""Tables of points: CSV files as spreadsheets and NumPy write them, and arrays.

A table becomes the text of an option, so that a record holds it. That text is `MARK`, and then a
line of names and a line for each point, with tabs between the cells.

In a file, the header may stand below some lines of title, and its repeats are skipped. Decimal
commas are read where commas do not separate the cells, or in quotation marks. `1,234` is read only
if another number shows that the file has decimal commas, and `1.234` only if none does.
Upper and lower case differ in the header. A note lists the columns that name no symbol.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from dmodbridge.errors import InputError
from dmodbridge.formats.documents import brief
from dmodbridge.formats.syntax import NAME, normal_name

MARK = "# a table of points\n"
#: The line of a row that could not be split into cells has this, and then the cause.
FAULT = "!\t\t"
_DELIMITERS = (",", ";", "\t", "|", " ")
_LINES_SEARCHED = 60
# A spreadsheet's errors, such as #N/A and #DIV/0!, are cells and no comments.
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")
_EXPONENT = r"(?:[eE][-+]?\d+)?"
# Each is a number with one reading. The group, if any, is what separates its thousands.
_WITH_POINT = re.compile(rf"[-+]?(?:\d*\.\d+|[1-9]\d{{0,2}}(?:(,)\d{{3}})+\.\d*){_EXPONENT}")
_WITH_COMMA = re.compile(rf"[-+]?(?:\d*,\d+|[1-9]\d{{0,2}}(?:(\.)\d{{3}})+,\d*){_EXPONENT}")
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?:(?:[ '’]\d{3})+(?:[.,]\d+)?|(,\d{3}){2,}|(\.\d{3}){2,})"
)
#: Such a number may have thousands or decimals.
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class PointTable(NamedTuple):
    names: list[str]
    rows: list[str]

    @classmethod
    def of(cls, text: str) -> PointTable:
        """The table in the text of an option."""
        return cls(names_of_table(text), text.split("\n")[2:])


def is_table(text: str) -> bool:
    return text.startswith(MARK)


def names_of_table(text: str) -> list[str]:
    end = text.find("\n", len(MARK))
    return text[len(MARK) : end if end >= 0 else None].split("\t")


def table_text(names: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The text of an option, from the cells of each row."""
    lines = ("\t".join(map(_in_one_line, row)) for row in chain([names], rows))
    return MARK + "\n".join(lines)


def _in_one_line(cell: str) -> str:
    return cell if cell.isprintable() else "".join(c if c.isprintable() else " " for c in cell)


def table_in_file(text: str, symbols: Collection[str]) -> str:
    """The text of an option, from a CSV file whose header has some of these symbols.

    >>> table_in_file("Run 7\\ns;t\\n1,5;-2\\n", ["s", "t"]).splitlines()[1:]
    ['s\\tt', '1.5\\t-2']
    """
    lines = text.split("\n")
    start, names, delimiter = _header(lines, symbols)
    for name in symbols:
        if names.count(name) > 1:
            raise InputError(f"line {start + 1}: two columns are named {name}")
    del lines[: start + 1]
    delimiter = _delimiter_of_rows(lines, names, delimiter)
    known = [k for k, name in enumerate(names) if name in symbols]
    cells = (row[k] for _, row in _rows(lines, delimiter) for k in known if k < len(row))
    has_commas = any(
        (_WITH_COMMA.fullmatch(cell) and not AMBIGUOUS.fullmatch(cell)) for cell in cells
    )
    is_symbol = [bool(re.fullmatch(NAME, name)) for name in names]

    def cleaned(number: int, row: list[str]) -> list[str]:
        # Without a delimiter of their own, empty cells cannot be placed.
        if any(row[len(names) :]) or (delimiter == " " and len(row) < len(names)):
            cause = f"has {len(row)} cells, but the header has {len(names)}"
            return [*FAULT.split("\t")[:2], f"line {start + 1 + number} {cause}"]
        own = zip(chain(row, [""] * len(names)), is_symbol, strict=False)
        return [_plain_number(cell, has_commas) if is_used else "" for cell, is_used in own]

    rows = (cleaned(n, row) for n, row in _rows(lines, delimiter) if _names(row) != names)
    if (found := table_text(names, rows)).count("\n") < 2:
        raise InputError(f"there is no point below the header in line {start + 1}")
    return found


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row that is neither empty nor a comment, with the number of its line."""
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    ended = ("\n" if _COMMENT.match(line) else line + "\n" for line in lines)
    # The last row shows whether a quotation mark has swallowed the rest of the file.
    reader = csv.reader(chain(ended, ["\0"]), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for row in reader:
            if row and row[-1].endswith("\n\0"):
                raise csv.Error("a quotation mark is not closed")
            if row != ["\0"] and any(cells := [cell.strip() for cell in row]):
                yield number + 1, cells
            number = reader.line_num
    except csv.Error as error:
        raise InputError(f"row {number + 1} below the header is no valid CSV: {error}") from None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next((cells for _, cells in _rows([line], delimiter)), [])
    except InputError:
        return []


def _names(cells: Sequence[str]) -> list[str]:
    names = [normal_name(cell) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _header(lines: Sequence[str], symbols: Collection[str]) -> tuple[int, list[str], str]:
    """The line that names the most symbols and the fewest other things, and its delimiter."""
    best, found = (0, 0.0), None
    filled = ((number, line) for number, line in enumerate(lines) if line.strip())
    for number, line in islice(filled, _LINES_SEARCHED):
        for delimiter in _DELIMITERS:
            names = _names(_cells(line.lstrip("# "), delimiter))
            count = len({*names} & {*symbols})
            if count and (score := (count, count / len(names))) > best:
                best, found = score, (number, names, delimiter)
    if found is None:
        first = next((f"its first line is {brief(line)!r}" for line in lines if line.strip()), None)
        raise InputError(
            f"expected a header that names the symbols, such as {','.join(list(symbols)[:2])}, "
            f"but {first or 'the file is empty'}"
        )
    return found


def _delimiter_of_rows(lines: Sequence[str], names: Sequence[str], of_header: str) -> str:
    """NumPy writes its header as it is given, whatever is between the numbers."""
    some = list(islice(filter(str.strip, lines), _LINES_SEARCHED))
    if len(names) == 1:
        # A comma in the only column is a decimal one.
        return ";"

    def fitting(delimiter: str) -> int:
        rows = (_cells(line, delimiter) for line in some)
        return sum(len(row) == len(names) and not row[0].endswith((",", ";")) for row in rows)

    # Commas come last, since they may be decimal ones.
    others = (d for d in (";", "\t", "|") if 2 * fitting(d) > len(some))
    if of_header != "," and fitting(of_header):
        return of_header
    return next(others, max((of_header, ",", " "), key=fitting))


def _plain_number(cell: str, has_commas: bool) -> str:
    """With a decimal point and no thousands. One that could be read two ways keeps a comma."""
    if AMBIGUOUS.fullmatch(cell) and (has_commas or "," in cell):
        return cell.replace(",", ".") if has_commas and "," in cell else cell.replace(".", ",")
    if match := _GROUPED.fullmatch(cell):
        return re.sub("[.,]" if match[1] or match[2] else "[ '’]", "", cell).replace(",", ".")
    if match := _WITH_POINT.fullmatch(cell) or _WITH_COMMA.fullmatch(cell):
        return (cell.replace(match[1], "") if match[1] else cell).replace(",", ".")
    return cell.replace(",", ".") if has_commas and cell[-1:] in "ijI" else cell

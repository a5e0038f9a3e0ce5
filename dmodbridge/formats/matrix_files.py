r"""Matrices as people keep them: lists, equations, MatrixMarket, or rows of separated entries.

The format is told from the content. These forms are read:

- Mathematica: a list of rows, a list of such matrices, or an association or rules from variable to
  matrix, which need no `--variables`. Also `SparseArray` (saved, or with rules for positions),
  `DiagonalMatrix`, `IdentityMatrix`, `Normal` and `MatrixForm`; and comments, wrapped lines,
  `Print[...]`, `\[Epsilon]` and implicit products.
- Equations: a Mathematica list of linear homogeneous equations, each with one first derivative,
  written `D[f[x], x]`, `f'[x]`, `Derivative[1, 0][f][x, y]` or as a notebook's boxes. The unknowns
  are in the order of their equations, and no `--variables` is needed. Boundary conditions are left
  out.
- Maple: `Matrix` with rows or `{(1, 2) = ...}`, as `lprint` and `save` write it; `rtable`,
  `matrix`, `array`, and angle brackets.
- SymPy: `Matrix([[...]])` and its sparse and immutable kinds, `diag`, `eye`, `Rational`, and a
  dictionary from variable to matrix. Imports and `symbols(...)` may come first.
- Maxima: `matrix([...], [...])` and `ident`.
- Macaulay2: `matrix {{...}, {...}}`, with its comments.
- Square brackets: `[[a, b], [c, d]]` or `[a, b; c, d]`.
- MatrixMarket: `array` (by columns) or `coordinate`, `general`, with one expression on each line.
- Rows: entries separated by tabs, or else by semicolons or commas. Lines that begin with `#` or `%`
  are comments.
- A folder of `0.txt`, `1.txt`, …, with a file for each variable in `vars.txt`. The folder or
  `vars.txt` stands for the system, and one file for its variable alone.
- DiffExp's folder of `dx_0.m`, `dx_1.m`, …, with the coefficient of each power of `eps` in the
  matrix of x. A missing power is zero. `dx_d.m` is the whole matrix, and `d_1.m` is a matrix of
  logarithms that is added. `\[Epsilon]` is `eps` there.

Within a file:

- An assignment such as `d = 4 - 2 eps` gives that value to later uses.
- `eps*{{...}}` and `A0/x + A1/(x - 1)` are sums of multiples. A matrix that goes into a later one
  is not itself part of the system.
- Separate assignments are matched to the variables by name (`Ax`, `Ay`), by number (`A1`, `A2`), or
  else by position.
- `m[1]` and `Subscript[m, 1]` are the name `m_1`. Options take `m[1]` too.
- `Sqrt[s - 4]`, `I` and `2^(1/2)` are square roots, in entries and in letters.
- One matrix A of constants times `Log`, `log`, `ln` or `dlog` means dF = dA·F in all variables,
  with a note.
- Rules `{W[1] -> x, W[2] -> 1 + x}` beside `Log[W[1]]` give the letters, if the names end in a
  number and stand only in such logarithms.
- In Mathematica, a plain and a curly letter, such as `ϕ` and `φ`, are two symbols, and the curly
  one is called `CurlyPhi`. Other symbols that would get one name are refused.
- In Mathematica, `den(x - 1)` is a product, with a note if `den` never stands alone.
- `Pi` and `E` are parameters.
- Other lists and rules, and files that a folder does not need, are not used, with a note.

Nothing is evaluated. A statement that could change a matrix, such as `/.`, `Transpose` or a product
of matrices, is refused rather than skipped. So is an entry that a spreadsheet turned into a date. A
variable that occurs nowhere is refused as probably mistyped; a problem file can name a constant
matrix.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar, cast

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.entries import EntryReader, has_logarithms
from dmodbridge.formats.equations import read_equations
from dmodbridge.formats.letters import (
    NAMED_LOGARITHM,
    letters_in,
    notes_on_unused,
    plain_rules,
    with_letters,
)
from dmodbridge.formats.lists import Entry, ListValue, Refusal, Rule, is_count
from dmodbridge.formats.mathematica import MathematicaReader
from dmodbridge.formats.progress import report
from dmodbridge.formats.square_brackets import SquareBracketReader
from dmodbridge.formats.statements import STRING, Reader
from dmodbridge.formats.syntax import NAME, names_in
from dmodbridge.formats.written_roots import WrittenRoots

T = TypeVar("T")
ON_HYPERSURFACE = "these matrices hold only on a hypersurface; load the original problem"
# What a spreadsheet makes of 1/2. Each would pass for an expression.
_DATE = re.compile(
    r"\d{1,2}/\d{1,2}/\d{2,4}|\d{4}-\d\d-\d\d|(\d\d?-)?(?P<month>Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep"
    r"|Oct|Nov|Dec)(?(1)(-\d+)?|-\d+)"
)
_WORDS = re.compile(rf"{STRING}|\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)", re.DOTALL)
_MACAULAY2 = re.compile(r"(?<![\w$])matrix\s*\{")
_MACAULAY2_COMMENT = re.compile(r"--.*|(?s:-\*.*?\*-)")
_SQUARE_BRACKETS = re.compile(r"(?:atrix|rray|rtable) *\(\s*[\[<0-9]|[=:] *\[\s*\[")
_OTHER_BRACKETS = re.compile(r"\A\s*[\[<]|[-+*=(] *[\[<]|= *\n\s*[\[<]|\b(?:diag|eye|ident)\(")


@dataclass(frozen=True)
class TextMatrix:
    """A matrix whose entries are not yet parsed."""

    rows: Sequence[Sequence[Entry]]
    implicit_products: bool = False
    variable: str | None = None
    """The key of an association."""
    label: str = ""
    """The name that it was assigned to."""
    is_ingredient: bool = False
    """Whether the file goes on to make another matrix of it."""
    is_potential: bool = False
    """Whether it has logarithms, and stands for its differential."""
    notes: tuple[str, ...] = ()
    added: TextMatrix | None = None
    """Another part, whose value is added to this one's."""

    @cached_property
    def _texts(self) -> set[str]:
        return {entry.text for row in self.rows for entry in row}

    @cached_property
    def text(self) -> str:
        """The text of all distinct entries, one on each line."""
        return "\n".join([*self._texts, *([self.added.text] if self.added else [])])

    def symbols(self) -> set[str]:
        return names_in(self.text)

    def parse(self, roots: WrittenRoots, variable: str | None = None) -> tuple[Matrix, list[str]]:
        """The matrix, and notes on how it was read. Logarithms are differentiated by `variable`.

        Its square roots are added to `roots`, whose field it is over.
        """
        named = self._each(lambda text: roots.named(text, self.implicit_products))
        field, notes = roots.field, list(self.notes)
        reader = EntryReader(field, self.implicit_products)
        by = variable if self.is_potential else None

        def value(text: str) -> RationalFunction:
            with roots.reading(text):
                return reader.differential(named[text], by) if by else reader.value(named[text])

        known = self._each(value, f"reading the matrix of {variable}" if variable else "reading")
        if by:
            notes.append("the matrix A is linear in logarithms, so it is read as dF = dA·F")
            bare = {*NAMED_LOGARITHM.findall(self.text)} & {*field.parameters}
            notes += [f"Log[{n}] drops out, since {n} is no variable" for n in sorted(bare)]
        matrix = Matrix(field, ([known[entry.text] for entry in row] for row in self.rows))
        if self.added is None:
            return matrix, notes
        other, more = self.added.parse(roots, variable)
        return matrix.substitute({}, other.field) + other, [*notes, *more]

    def _each(self, convert: Callable[[str], T], stage: str = "") -> dict[str, T]:
        """Each distinct entry is converted once, and an error names its place."""
        known: dict[str, T] = {}
        for i, row in enumerate(self.rows, 1):
            if stage:
                report(stage, i, len(self.rows))
            for j, (text, line) in enumerate(row, 1):
                if text in known:
                    continue
                try:
                    known[text] = convert(text)
                except InputError as error:
                    raise type(error)(f"row {i}, column {j} (line {line}): {error}") from None
        return known


def read_text_matrices(text: str, declared: Collection[str] = ()) -> list[TextMatrix]:
    """The matrices in a file, whose format is told from its content.

    No rule in the file replaces a `declared` symbol.
    """
    found = _in_any_format(text, declared)
    final = [matrix for matrix in found if not matrix.is_ingredient]
    # A matrix that the file assigns to a variable is a derivative already, logarithms or not.
    if len(final) == 1 and not final[0].variable and has_logarithms(final[0].text):
        return [replace(final[0], is_potential=True)]
    return found


def _in_any_format(text: str, declared: Collection[str]) -> list[TextMatrix]:
    if "```" in text:  # Pasted from Markdown.
        text = re.sub(r"(?m)^```\w* *$", "", text)
    if text.lstrip().lower().startswith("%%matrixmarket"):
        return [_matrix_market(text)]
    if "matrix" in text and _MACAULAY2.search(_WORDS.sub("", text)):
        text = _MACAULAY2_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    uncommented = re.sub(r"(?m)^[ \t]*[#%].*", "", text)
    bare = _WORDS.sub("", uncommented)
    has_braces = "{" in bare or "<|" in bare or "Matrix[" in bare
    if _SQUARE_BRACKETS.search(bare) or (not has_braces and _OTHER_BRACKETS.search(bare)):
        return _listed(SquareBracketReader(text), declared)
    if has_braces or "(*" in uncommented:
        return _listed(MathematicaReader(text), declared)
    return [_separated_rows(text)]


def _listed(reader: Reader, declared: Collection[str]) -> list[TextMatrix]:
    lists, ingredients, items = reader.read()
    found = {
        label: [
            replace(
                m, implicit_products=reader.implicit_products, is_ingredient=label in ingredients
            )
            for m in matrices
        ]
        for label, value in lists.items()
        if (matrices := _matrices_in(value, label))
    }
    if not found:
        raise InputError("found no matrix: expected a list of rows, such as {{1/x, 0}, {1, 0}}")
    several = [
        label
        for label, matrices in found.items()
        if (len(matrices) > 1 or matrices[0].variable) and not matrices[0].is_ingredient
    ]
    if len(several) > 1:
        raise InputError(f"the file holds several systems ({'; '.join(found)}); keep one")
    chosen = found[several[0]] if several else [matrices[0] for matrices in found.values()]
    used = {*(several or found), *ingredients, *items}
    if not (others := {label: value for label, value in lists.items() if label not in used}):
        return chosen
    letters, labels = letters_in(others, "\n".join(m.text for m in chosen), declared)
    if letters:
        note = "the letters in the logarithms are replaced as the file's rules say"
        chosen = [replace(m, rows=with_letters(m.rows, letters), notes=(note,)) for m in chosen]
    unused = {label: value for label, value in others.items() if label not in labels}
    symbols = set().union(*(matrix.symbols() for matrix in chosen))
    return [replace(m, notes=(*m.notes, *notes_on_unused(unused, symbols))) for m in chosen]


def _matrices_in(value: ListValue, label: str) -> list[TextMatrix]:
    if not isinstance(value, list) or not value:
        return []
    rules = [item for item in value if isinstance(item, Rule)]
    if len(rules) == len(value):
        if (inner := dict(rules).get("matrices")) is not None:
            if "hypersurface" in dict(rules):
                raise InputError(ON_HYPERSURFACE)
            roots = dict(rules).get("roots")
            return [_with_radicands(m, roots) if roots else m for m in _matrices_in(inner, label)]
        if all(isinstance(rule.value, Entry | Refusal) for rule in rules):
            return []
        return [
            TextMatrix(_rows(rule.value, f"the matrix of {rule.key}"), variable=rule.key)
            for rule in rules
        ]
    first = value[0]
    if "==" in getattr(first[0] if isinstance(first, list) and first else first, "text", ""):
        return _from_equations(value, label)
    if not any(isinstance(item, list) for item in value):
        return []
    if isinstance(first, list) and first and isinstance(first[0], list):
        return [TextMatrix(_rows(item, f"matrix {n}")) for n, item in enumerate(value, 1)]
    return [TextMatrix(_rows(value, label), label=label)]


def _with_radicands(matrix: TextMatrix, roots: ListValue) -> TextMatrix:
    """A matrix in one of our own results, with the names under its key `roots` written out."""
    rules = [rule for rule in plain_rules(roots) if isinstance(rule.value, Entry)]
    if not isinstance(roots, list) or len(rules) != len(roots):
        raise InputError("roots: expected a radicand for each name, as in <|r1 -> s*(s - 4)|>")
    written = {rule.key: f" Sqrt[{cast(Entry, rule.value).text}]" for rule in rules}

    def moved(entry: Entry) -> Entry:
        return Entry(
            re.sub(NAME, lambda name: written.get(name[0], name[0]), entry.text), entry.line
        )

    return replace(matrix, rows=[list(map(moved, row)) for row in matrix.rows])


def _from_equations(value: list[ListValue], label: str) -> list[TextMatrix]:
    flat = [entry for item in value for entry in (item if isinstance(item, list) else [item])]
    equations = [entry for item in flat for entry in _rows([[item]], label)[0]]
    for text, line in equations:
        if text.count("==") != 1:
            raise InputError(f"line {line}: expected one equation, but found {text[:40]!r}")
    if (system := read_equations(equations)) is None:
        return []
    return [
        TextMatrix(rows, variable=name, notes=system.notes)
        for name, rows in system.matrices.items()
    ]


def _rows(value: ListValue, place: str) -> list[list[Entry]]:
    if not isinstance(value, list):
        raise InputError(getattr(value, "message", f"{place}: expected a list of rows"))
    caps.enforce("the size of the matrix", len(value), caps.MATRIX_SIZE)
    rows = []
    for number, row in enumerate(value, 1):
        items = row if isinstance(row, list) else [row]
        entries = [item for item in items if isinstance(item, Entry)]
        if items is not row or len(entries) != len(items):
            refusals = (item.message for item in items if isinstance(item, Refusal))
            raise InputError(
                next(refusals, f"{place}, row {number}: expected a list of expressions")
            )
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
    if len(sizes) != 2 + (layout == "coordinate") or not all(map(is_count, sizes)):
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
        if not (is_count(i) and is_count(j) and 0 < int(i) <= height and 0 < int(j) <= width):
            raise InputError(f"line {line}: expected a row, a column and an entry")
        if (int(i), int(j)) in cells:
            raise InputError(f"line {line}: row {i}, column {j} is given twice")
        cells[int(i), int(j)] = Entry(entry, line)
    zero = Entry("0", 1)
    return TextMatrix(
        [[cells.get((i + 1, j + 1), zero) for j in range(width)] for i in range(height)]
    )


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

"""Systems that are kept as a folder of matrix files."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import located
from dmodbridge.formats.lists import Entry
from dmodbridge.formats.look_alikes import with_curly_letters_apart, with_escapes_read
from dmodbridge.formats.matrix_files import TextMatrix, read_text_matrices
from dmodbridge.formats.systems import by_variable, declared_names, system_of
from dmodbridge.formats.text import read_text

# A folder of 0.txt, 1.txt, … lists its variables in this file, one on each line.
VARIABLE_LIST = "vars.txt"
# DiffExp's names: dx_2.m is the coefficient of eps^2 in the matrix of x, and dx_d.m all of it.
_ORDER_FILE = re.compile(r"d(?P<variable>\w*)_(?P<order>[0-9]{1,3}|d)\.m")
_REGULATOR = "eps"
_EPSILON = re.compile(r"(?<![^\W\d])(?:\\\[Epsilon\]|ϵ)(?![\w$]|\\\[)")


def system_from_folder(folder: Path, variables: Sequence[str] | None) -> PfaffianSystem:
    try:
        listed = sorted(os.listdir(folder))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    if VARIABLE_LIST in listed:
        names = declared_names(variables or listed_variables(folder))
        texts = _texts([folder / f"{n}.txt" for n in range(len(names))])
        matrices = {name: _matrix(f, name, names) for name, f in zip(names, texts, strict=True)}
        unused = [
            f for f in listed if re.fullmatch(r"[0-9]{1,4}\.txt", f) and int(f[:-4]) >= len(names)
        ]
    else:
        matrices, unused = _by_orders(folder, listed, variables)
    notes = [f"these files are not used: {', '.join(unused)}"] if unused else []
    with located(str(folder)):
        return system_of({n: replace(m, notes=(*m.notes, *notes)) for n, m in matrices.items()})


def listed_variables(folder: Path) -> list[str]:
    return read_text(folder / VARIABLE_LIST).replace(",", " ").split()


class _File(NamedTuple):
    path: Path
    text: str


def _texts(paths: Sequence[Path]) -> list[_File]:
    """A letter means the same in all files that Mathematica wrote."""
    texts = [with_escapes_read(read_text(path)) for path in paths]
    whole = "\n".join(text for text in texts if "{" in text)
    parted = (with_curly_letters_apart(text, whole) if "{" in text else text for text in texts)
    return list(map(_File, paths, parted))


def _matrix(file: _File, variable: str, variables: Sequence[str]) -> TextMatrix:
    with located(str(file.path)):
        return by_variable(read_text_matrices(file.text, variables), [variable])[variable]


def _by_orders(
    folder: Path, listed: Sequence[str], variables: Sequence[str] | None
) -> tuple[dict[str, TextMatrix], list[str]]:
    """The matrices in DiffExp's folder, and the files that others take the place of."""
    matches = [match for match in map(_ORDER_FILE.fullmatch, listed) if match]
    if not matches:
        raise InputError(
            f"cannot read {folder}: this folder has neither {VARIABLE_LIST} with 0.txt, 1.txt, … "
            "nor files such as dx_0.m and dx_1.m"
        )
    closed = {match["variable"] for match in matches if match["order"] == "d"}
    unused = [m[0] for m in matches if m["variable"] in closed and m["order"] != "d"]
    files = _sorted_files(folder, [match for match in matches if match[0] not in unused])
    # A name without a variable is that of a matrix of logarithms, for all variables at once.
    logarithms = files.pop("", None)
    if logarithms and files and closed:
        raise InputError(
            f"{folder} has both d_1.m and a whole matrix such as dx_d.m; keep one kind"
        )
    if not (files or variables):
        raise InputError(f"{folder} does not name its variables; give them with --variables")
    found = dict(zip(declared_names(list(files)), files.values(), strict=True))
    names = declared_names(variables) if variables else tuple(found)
    if not {*found} <= {*names} or (len(found) < len(names) and not logarithms):
        raise InputError(
            f"{folder} has files for {', '.join(found)}, but the variables are {', '.join(names)}"
        )

    def matrix(name: str) -> TextMatrix:
        kinds = ((found.get(name), False), (logarithms, True))
        first, *added = (replace(_in_powers(f, name, names), is_potential=p) for f, p in kinds if f)
        if added and list(map(len, added[0].rows)) != list(map(len, first.rows)):
            raise InputError(f"{folder}: the matrices of {name} and of logarithms differ in size")
        return replace(first, added=added[0] if added else None)

    return {name: matrix(name) for name in names}, unused


def _sorted_files(folder: Path, matches: Sequence[re.Match[str]]) -> dict[str, dict[str, _File]]:
    """The files by variable and order. As in DiffExp, Mathematica's epsilon also means eps."""
    texts = _texts([folder / match[0] for match in matches])
    is_named = any(re.search(rf"(?<![\w$]){_REGULATOR}(?![\w$])", file.text) for file in texts)
    if is_named or any(match["order"] != "d" for match in matches):
        texts = [_File(path, _EPSILON.sub(_REGULATOR, text)) for path, text in texts]
    files: dict[str, dict[str, _File]] = {}
    for match, file in zip(matches, texts, strict=True):
        order = match["order"].lstrip("0") or "0"
        if (first := files.setdefault(match["variable"], {}).setdefault(order, file)) != file:
            raise InputError(f"{first.path} and {file.path} are the same coefficient; keep one")
    return files


def _in_powers(files: dict[str, _File], variable: str, variables: Sequence[str]) -> TextMatrix:
    if "d" in files:
        return replace(_matrix(files["d"], variable, variables), variable=variable)
    parts = {int(order): _matrix(file, variable, variables) for order, file in files.items()}
    first = parts[min(parts)]
    for order, part in parts.items():
        path = files[str(order)].path
        if list(map(len, part.rows)) != list(map(len, first.rows)):
            raise InputError(f"{path}: its size differs from that of the other powers")
        if _REGULATOR in part.symbols():
            raise InputError(f"{path}: the coefficient of a power of {_REGULATOR} cannot hold it")

    def summed(*entries: Entry) -> Entry:
        pairs = zip(parts, entries, strict=True)
        terms = [f"{_REGULATOR}^{order}*({e.text})" for order, e in pairs if e.text != "0"]
        return Entry("+".join(terms) or "0", entries[0].line)

    rows = [
        list(map(summed, *same)) for same in zip(*(p.rows for p in parts.values()), strict=True)
    ]
    note = (
        f"the matrix of {'logarithms' if first.is_potential else variable} is the sum of its files "
        f"times powers of {_REGULATOR}, up to {_REGULATOR}^{max(parts)}; if that is a truncated "
        "series, higher orders do not hold"
    )
    notes = (note, *(other for part in parts.values() for other in part.notes))
    return replace(first, rows=rows, variable=variable, notes=notes)

"""Systems that are kept as a folder of matrix files."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import located
from dmodbridge.formats.lists import Entry
from dmodbridge.formats.matrix_files import TextMatrix, read_text_matrices
from dmodbridge.formats.systems import by_variable, declared_names, system_of
from dmodbridge.formats.text import read_text

# A folder of 0.txt, 1.txt, … lists its variables in this file, one on each line.
VARIABLE_LIST = "vars.txt"
# DiffExp's names: dx_2.m is the coefficient of eps^2 in the matrix of x, and dx_d.m all of it.
_ORDER_FILE = re.compile(r"d(?P<variable>\w*)_(?P<order>[0-9]{1,3}|d)\.m")
_REGULATOR = "eps"


def system_from_folder(folder: Path, variables: Sequence[str] | None) -> PfaffianSystem:
    if os.path.isfile(folder / VARIABLE_LIST):
        names = declared_names(variables or listed_variables(folder))
        matrices = {name: _matrix(folder / f"{n}.txt", name) for n, name in enumerate(names)}
    else:
        matrices = _by_orders(folder, variables)
    with located(str(folder)):
        return system_of(matrices)


def listed_variables(folder: Path) -> list[str]:
    return read_text(folder / VARIABLE_LIST).replace(",", " ").split()


def _matrix(path: Path, variable: str) -> TextMatrix:
    text = read_text(path)
    with located(str(path)):
        return by_variable(read_text_matrices(text), [variable])[variable]


def _by_orders(folder: Path, variables: Sequence[str] | None) -> dict[str, TextMatrix]:
    try:
        listed = sorted(os.listdir(folder))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    files: dict[str, dict[str, Path]] = {}
    for match in filter(None, map(_ORDER_FILE.fullmatch, listed)):
        files.setdefault(match["variable"], {})[match["order"]] = folder / match[0]
    if not files:
        raise InputError(
            f"cannot read {folder}: this folder has neither {VARIABLE_LIST} with 0.txt, 1.txt, … "
            "nor files such as dx_0.m and dx_1.m"
        )
    if "" in files and len(files) > 1:
        raise InputError(f"{folder} has both d_1.m and matrices by variable; keep one kind")
    if "" in files:
        # A name without a variable is that of a matrix of logarithms, for all variables at once.
        if not variables:
            raise InputError(f"{folder} does not name its variables; give them with --variables")
        return {
            name: replace(_in_powers(files[""], name), is_potential=True)
            for name in declared_names(variables)
        }
    found = dict(zip(declared_names(list(files)), files.values(), strict=True))
    names = declared_names(variables) if variables else list(found)
    if sorted(names) != sorted(found):
        raise InputError(
            f"{folder} has files for {', '.join(found)}, but the variables are {', '.join(names)}"
        )
    return {name: replace(_in_powers(found[name], name), is_potential=False) for name in names}


def _in_powers(files: dict[str, Path], variable: str) -> TextMatrix:
    if "d" in files:
        return replace(_matrix(files["d"], variable), variable=variable)
    parts = {int(order): _matrix(path, variable) for order, path in files.items()}
    first = parts[min(parts)]
    for order, part in parts.items():
        path = files[next(key for key in files if int(key) == order)]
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
        f"the matrix of {variable} is the sum of its files times powers of {_REGULATOR}, up to "
        f"{_REGULATOR}^{max(parts)}; if that is a truncated series, higher orders do not hold"
    )
    return replace(first, rows=rows, variable=variable, notes=(note,))

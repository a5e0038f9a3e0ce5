"""Every kind of problem, read from a file or from the same keys in a dictionary."""

from __future__ import annotations

import json
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from dmodbridge.algebra import FunctionField, LeftIdeal, PfaffianSystem, RationalFunction
from dmodbridge.errors import InputError, LimitError, NoAnswerError
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats import folders, systems
from dmodbridge.formats.expressions import located
from dmodbridge.formats.matrix_files import ON_HYPERSURFACE
from dmodbridge.formats.problem_file import HEADER_KEYS, Table, parse_toml, read_declarations
from dmodbridge.formats.text import read_text
from dmodbridge.functions.problem import Function

WithOperators = LeftIdeal | GKZSystem | Function
"""The kinds that are operators, or stand for them in every task."""
Integral = EulerIntegral | FeynmanIntegral
AnyProblem = WithOperators | PfaffianSystem | Integral | FamilySet
"""Every kind. Users know them all as the protocol `Problem`."""

# The key that marks each kind, and its reader. A reader is imported when it is needed.
_KINDS = {
    "operators": ("dmodbridge.formats.problem_file", "read_operators"),
    "function": ("dmodbridge.functions.problem", "read_function_problem"),
    "matrices": ("dmodbridge.formats.systems", "read_matrices"),
    "gkz": ("dmodbridge.euler.reading", "read_gkz"),
    "euler": ("dmodbridge.euler.reading", "read_euler"),
    "feynman": ("dmodbridge.feynman.readers.families_table", "read_any_family"),
    "graph": ("dmodbridge.feynman.readers.graph_table", "read_graph"),
    "conformal": ("dmodbridge.feynman.readers.conformal_table", "read_conformal"),
}
AT_A_ROOT = "this result holds the root of a polynomial, but a problem needs rational coefficients"
_FAMILY_IS_FOR_SEVERAL = (
    "--family chooses among the families of [feynman.families] or of Kira's folder config"
)
_DECLARATION = re.compile(r"^[ \t]*(variables|operators)[ \t]*=[ \t]*\[", re.MULTILINE)


def read_problem(entries: Mapping[str, Any], folder: Path | None = None) -> AnyProblem:
    """The problem with these keys. Files that it names are looked for in `folder`."""
    document = Table(entries, folder=folder)
    if "roots" in entries and "matrices" not in entries:
        raise InputError("roots: only a problem with matrices can have square roots")
    document.allow_only([*HEADER_KEYS, *_KINDS, "roots"])
    kinds = [kind for kind in _KINDS if kind in entries]
    if len(kinds) != 1:
        found = " and ".join(kinds) or "none"
        raise InputError(f"a problem has exactly one of {', '.join(_KINDS)}, but this has {found}")
    for key in HEADER_KEYS:
        if isinstance(entries[kinds[0]], Mapping) and key in entries[kinds[0]]:
            raise InputError(f"the key '{key}' must come before [{kinds[0]}]")
    module, name = _KINDS[kinds[0]]
    reader: Callable[[Table, FunctionField], AnyProblem] = getattr(import_module(module), name)
    return reader(document, read_declarations(document))


def load_problem(
    path: Path, variables: Sequence[str] | None = None, family: str | None = None
) -> AnyProblem:
    """Read a problem file, a JSON result that holds a system, matrices, or a foreign family."""
    if config := _kira_folder(path):
        from dmodbridge.feynman.readers.kira_config import read_kira

        return read_kira(config, variables, family)
    if family is not None:
        return chosen_family(load_problem(path, variables), family)
    if path.name == folders.VARIABLE_LIST or os.path.isdir(path):
        return folders.system_from_folder(path if path.is_dir() else path.parent, variables)
    text, suffix = read_text(path), path.suffix.lower()
    with located(str(path)):
        if suffix not in (".toml", ".json") and not _DECLARATION.search(text):
            if "AMFlowInfo" in text:
                from dmodbridge.feynman.readers.amflow_script import read_amflow

                return read_amflow(text, variables)
            return systems.system_from_text(text, variables or _listed_variable(path))
        entries = _problem_in_result(text) if suffix == ".json" else parse_toml(text)
        problem = read_problem(entries, path.parent)
        if variables is not None and tuple(variables) != problem.field.variables:
            raise InputError("--variables is for matrix files; this file declares its own")
        return problem


def chosen_family(problem: AnyProblem, name: str) -> AnyProblem:
    """The problem after `--family`."""
    if not isinstance(problem, FamilySet):
        raise InputError(_FAMILY_IS_FOR_SEVERAL)
    with located("--family"):
        return problem.chosen(str(name).strip())


def _kira_folder(path: Path) -> Path | None:
    """The folder `config`, from itself, the project around it, or one of their files."""
    names = ("integralfamilies.yaml", "kinematics.yaml")
    start = path.parent if path.suffix in (".yaml", ".yml") and os.path.isfile(path) else path
    places = (start, start / "config")
    return next((p for p in places if any(os.path.isfile(p / name) for name in names)), None)


def _listed_variable(path: Path) -> list[str] | None:
    """The variable of 0.txt or 1.txt, if a list of variables lies beside it."""
    if re.fullmatch("[0-9]{1,4}", path.stem) and path.with_name(folders.VARIABLE_LIST).is_file():
        return folders.listed_variables(path.parent)[int(path.stem) :][:1]
    return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).most_common(1):
        if count > 1:
            raise InputError(f"the key {key[:60]!r} is given twice")
    return dict(pairs)


def _problem_in_result(text: str) -> dict[str, Any]:
    try:
        result = json.loads(text, parse_float=str, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise LimitError("the nesting of lists is past the limit") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None
    if not isinstance(result, dict):
        raise InputError("expected a JSON object")
    if result.get("hypersurface"):
        raise InputError(ON_HYPERSURFACE)
    if result.get("root_of"):
        raise InputError(AT_A_ROOT)
    kept = (*HEADER_KEYS, *_KINDS, *["roots"] * ("matrices" in result))
    return {key: value for key, value in result.items() if key in kept}


def with_values(problem: AnyProblem, values: Mapping[str, RationalFunction]) -> AnyProblem:
    """The problem after `--set`."""
    try:
        return problem.substitute(values) if values else problem
    except ZeroDivisionError:
        where = ", ".join(f"{name}={value}" for name, value in values.items())
        hint = "; `restrict --at` takes such limits" * bool({*values} & {*problem.field.variables})
        raise NoAnswerError(f"the problem is singular at {where}{hint}") from None


def inner_names(problem: AnyProblem) -> set[str]:
    """The names of momenta, integration variables or roots, which no new symbol may have."""
    if isinstance(problem, PfaffianSystem):
        return {*problem.roots}
    if isinstance(problem, AnyFamily):
        return {*problem.loops, *problem.externals}
    return {*problem.over} if isinstance(problem, EulerIntegral) else set()

"""The file of a saved evaluator: JSON with a version and a checksum, only ever read as data.

Version 1 has these keys:

- `format`: "dmodbridge-evaluator". It must come first.
- `format_version`: 1.
- `written_by`: the release.
- `problem`, `set`, `options`: the keys of the problem file, the text of `--set`, and the saved
  options.
- `equations.setting`: the symbols, lines and sums that the rest is for.
- `equations.masters`, `.matrices`, `.rows`: the masters, their system in each variable, and the
  wanted sums in terms of them.
- `equations.boundary_values`: a list. Each item has a `point`, and the masters' `values` there at ε
  = h, −2h, 3h, …, where h = 2^−`shift`. `samples` counts those values of ε, and `bits` is their
  precision. One more sample, at h and with 40 bits fewer, comes first. A number (re + i·im)·2^e is
  written "re im e", with re and im in hexadecimal.
- `sha256`: the checksum of all other keys as JSON, sorted and without spaces.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from dmodbridge import __version__
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.json_data import as_json, json_table, of_type
from dmodbridge.formats.text import read_text
from dmodbridge.storage import write_whole

FORMAT, FORMAT_VERSION = "dmodbridge-evaluator", 1
_START = re.compile(rb'\W*"format"\s*:\s*"' + FORMAT.encode() + b'"')
_DAMAGED = "this saved evaluator is damaged"


class NothingToSaveError(NoAnswerError):
    """The integrals have no equations that serve all points."""


class EvaluatorFile(NamedTuple):
    problem: Mapping[str, Any]
    """The keys of a problem file."""
    assignments: str
    """The text of `--set`."""
    options: Mapping[str, Any]
    equations: str
    """JSON text, which is read once the family is known."""


def is_evaluator_file(path: str | os.PathLike[str]) -> bool:
    """By its first key, whatever its name is. A pipe is not looked into."""
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as stream:
            return bool(_START.match(stream.read(400).replace(b"\0", b"")))
    except OSError:
        return False


def _checksum(entries: Mapping[str, Any]) -> str:
    return sha256(as_json({k: v for k, v in entries.items() if k != "sha256"}).encode()).hexdigest()


def write_evaluator(path: Path, content: EvaluatorFile) -> None:
    """The file is written whole or not at all."""
    entries = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "problem": content.problem,
        "set": content.assignments,
        "options": content.options,
        "equations": json.loads(content.equations),
    }
    entries["sha256"] = _checksum(entries)
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    caps.enforce(f"the size of {path} in bytes", len(data), caps.FILE_BYTES)
    try:
        write_whole(path, data)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from None


def read_evaluator(path: Path) -> EvaluatorFile:
    text = read_text(path)
    with located(str(path)):
        with located(_DAMAGED):
            table = json_table(text)
            version = table.read("format_version", of_type(int))
        if not 1 <= version <= FORMAT_VERSION:
            raise InputError(
                f"format_version is {version}, and this release reads up to {FORMAT_VERSION}; "
                "upgrade dmodbridge"
            )
        with located(_DAMAGED):
            if table.read("sha256", of_type(str)) != _checksum(table.entries):
                raise InputError("its checksum does not fit its content; save it again")
            options = table.table("options")
            if os.path.isfile(str(options.entries.get("integrals"))):
                raise InputError("it names a file in place of its integrals")
            return EvaluatorFile(
                table.read("problem", of_type(dict)),
                table.read("set", of_type(str)),
                {name: options.read(name, of_type(str, int)) for name in options.entries},
                as_json(table.read("equations", of_type(dict))),
            )

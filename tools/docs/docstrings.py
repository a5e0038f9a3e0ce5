"""Finding docstrings. Python drops those of attributes, so griffe reads them from the source."""

import inspect
from functools import cache
from pathlib import Path
from typing import Any

import griffe

import dmodbridge
from dmodbridge.tasks.answers.laurent_series import LaurentSeries


@cache
def _package() -> Any:
    return griffe.load(
        "dmodbridge",
        search_paths=[Path(dmodbridge.__file__).parents[1]],
        docstring_parser="google",
        docstring_options={"warnings": False, "returns_multiple_items": False},
        allow_inspection=False,
    )


def source_of(value: Any) -> Any:
    """What griffe knows of a function or class."""
    return _package()[f"{value.__module__.removeprefix('dmodbridge.')}.{value.__qualname__}"]


def return_type(function: str) -> str:
    return str(inspect.signature(getattr(dmodbridge, function)).return_annotation)


def member_of(kind: type, name: str) -> Any:
    """The nearest definition of a member that has a docstring, or else the nearest one."""
    if (kind, name) == (dmodbridge.Evaluation, "parameter"):
        kind = LaurentSeries  # Only this internal subclass has it.
    found = [
        source_of(owner).members[name]
        for owner in kind.__mro__
        if owner.__module__.startswith("dmodbridge.") and name in source_of(owner).members
    ]
    if not found:
        raise LookupError(f"{kind.__name__} has no member {name}")
    return next((member for member in found if member.docstring), found[0])

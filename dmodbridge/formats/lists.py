"""The nested lists that matrix files hold, and those that a file gives in short."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from math import prod
from typing import NamedTuple

from dmodbridge.errors import InputError
from dmodbridge.formats import caps


class Entry(NamedTuple):
    """An expression in our input syntax, with the line on which it begins."""

    text: str
    line: int


class Rule(NamedTuple):
    key: str
    value: ListValue


class Refusal(NamedTuple):
    """Something that we cannot read. It is an error only in a matrix."""

    message: str


ListValue = Entry | Rule | Refusal | list["ListValue"]


def counts(value: ListValue) -> list[int]:
    """The whole numbers in a list."""
    texts = [getattr(item, "text", "") for item in value] if isinstance(value, list) else [""]
    if not all(map(is_count, texts)):
        raise InputError("expected a list of whole numbers")
    return list(map(int, texts))


def is_count(text: str) -> bool:
    return re.fullmatch("[0-9]{1,12}", text) is not None


def indexed(rules: Iterable[ListValue], first: int = 1) -> list[tuple[list[int], ListValue]]:
    """The positions, from 1, and the values of rules such as (1, 2) = x."""
    cells = []
    for rule in rules:
        parts = rule.key.strip("() ").split(",") if isinstance(rule, Rule) else [""]
        if not (isinstance(rule, Rule) and all(is_count(part.strip()) for part in parts)):
            raise InputError("expected the position of each entry in whole numbers")
        cells.append(([int(part) + 1 - first for part in parts], rule.value))
    return cells


def filled(
    shape: Sequence[int], cells: Iterable[tuple[Sequence[int], ListValue]], default: ListValue
) -> list[ListValue]:
    """The array with these entries at their positions, which count from 1."""
    if not 1 <= len(shape) <= 3:
        raise InputError("expected a matrix or a list of matrices")
    caps.enforce("the size of the matrix", max(shape), caps.MATRIX_SIZE)
    caps.enforce("the number of entries", prod(shape), 4 * caps.MATRIX_SIZE**2)
    flat, given = [default] * prod(shape), set()
    for position, value in cells:
        place = ", ".join(map(str, position))
        if len(position) != len(shape) or not all(
            1 <= index <= size for index, size in zip(position, shape, strict=True)
        ):
            raise InputError(f"the position {place} is outside {'×'.join(map(str, shape))}")
        if place in given:
            raise InputError(f"the position {place} is given twice")
        given.add(place)
        flat[sum((index - 1) * prod(shape[k + 1 :]) for k, index in enumerate(position))] = value
    for size in reversed(shape[1:]):
        flat = [flat[start : start + size] for start in range(0, len(flat), size or 1)]
    return flat


def diagonal(entries: Sequence[ListValue], line: int) -> list[ListValue]:
    cells = (([n, n], entry) for n, entry in enumerate(entries, 1))
    return filled([len(entries)] * 2, cells, Entry("0", line))

"""JSON that we stored and read back, in which each item must have its type."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from dmodbridge.errors import InputError
from dmodbridge.formats.problem_file import Table


def of_type(*kinds: type) -> Callable[[Any], Any]:
    """A converter for `Table.read` that takes only these types."""

    def convert(value: Any) -> Any:
        if type(value) not in kinds:
            raise InputError(f"expected a JSON {kinds[0].__name__}, but found {str(value)[:60]!r}")
        return value

    return convert


def json_table(text: str) -> Table:
    """The JSON object in a text."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    return Table(of_type(dict)(data))


def as_json(data: object) -> str:
    """The one text of some data, whatever the order of its keys."""
    return json.dumps(data, sort_keys=True, separators=(",", ":"))

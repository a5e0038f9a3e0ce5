"""Declared symbols, and the names that differentiate by them."""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.syntax import NAME, normal_name

_DERIVATIVE_PREFIXES = ("d", "D", "∂", "∂_")
_THETA_PREFIXES = ("theta_", "θ", "θ_")


@lru_cache(maxsize=64)
def derivation_names(field: FunctionField) -> dict[str, tuple[str, bool]]:
    """Each name for ∂ or θ, with its variable and whether it is θ."""
    return {
        prefix + variable: (variable, prefix in _THETA_PREFIXES)
        for prefix in _DERIVATIVE_PREFIXES + _THETA_PREFIXES
        for variable in field.variables
    }


def declare(variables: Sequence[str], parameters: Sequence[str] = ()) -> FunctionField:
    """The field of these symbols, once each is known to be a name with one meaning."""
    caps.enforce("the number of symbols", len(variables) + len(parameters), caps.SYMBOLS)
    for name in (*variables, *parameters):
        if not isinstance(name, str) or not all(
            re.fullmatch(rf"{NAME}(\[[0-9]+\])?", form)
            for form in (name.strip(), normal_name(name.strip()))
        ):
            raise InputError(
                f"{name!r} is not a name: use letters, digits and _, and do not begin with a digit"
            )
    field = FunctionField(
        *(tuple(normal_name(name.strip()) for name in names) for names in (variables, parameters))
    )
    derivations = derivation_names(field)
    for name in field.symbols:
        if field.symbols.count(name) > 1:
            raise InputError(f"'{name}' is declared twice")
        if name in derivations:
            raise InputError(
                f"'{name}' cannot be declared, because it differentiates by {derivations[name][0]}"
            )
    return field


def nearest(name: str, known: Iterable[str]) -> str | None:
    def likeness(other: str) -> float:
        same_letters = name.casefold() == other.casefold()
        return same_letters + SequenceMatcher(None, name[:100], other).ratio()

    return max(known, key=likeness, default=None)


def unknown_name(what: str, name: str, known: Iterable[str]) -> str:
    """A message such as "unknown task 'rnk' (did you mean 'rank'?)"."""
    suggestion = nearest(name, known)
    hint = f" (did you mean '{suggestion}'?)" if suggestion else ""
    return f"{what} {name[:100]!r}{hint}"

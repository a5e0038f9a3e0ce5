"""The answers of `evaluate` as a table, with a row for each point."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Context, Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import acb, fmpq

from dmodbridge.errors import InputError
from dmodbridge.numerics.decimals import Disc
from dmodbridge.tasks.options.point_rows import number_in_cell

if TYPE_CHECKING:
    from dmodbridge.tasks.evaluate import Evaluation

_LEAST_DIGITS = 17


class ValueKey(NamedTuple):
    """Which number of an answer is meant: its label's place, and any power and factor."""

    label: int
    power: int
    factor: str


def numbers_in(answer: Any) -> dict[ValueKey, acb]:
    """All balls of one point, also the leading ones that cannot be told from zero."""
    if answer.error is not None:
        return {}
    inner, factors = getattr(answer, "_parts", answer), getattr(answer, "factors", None)
    owners = [(k, str(factor)) for k, own in enumerate(factors or ()) for factor in own]
    lowest = getattr(inner, "_lowest", None)
    series = inner._columns if lowest is not None else [[value] for value in inner.values]
    return {
        ValueKey(label, power, factor): value
        for (label, factor), own in zip(
            owners or ((k, "") for k in range(len(series))), series, strict=True
        )
        for power, value in enumerate(own, lowest or 0)
    }


def keys_in(answers: Iterable[Evaluation]) -> tuple[list[ValueKey], str | None]:
    """Those from the first power that is not 0 at some point, and the name of the parameter."""
    spans: dict[tuple[int, str], list[int]] = {}
    parameter = None
    for answer in answers:
        parameter = parameter or getattr(answer, "parameter", None)
        for (label, power, factor), value in reversed(numbers_in(answer).items()):
            span = spans.setdefault((label, factor), [power, power])
            if power < span[0] and not value.contains(0):
                span[0] = power
    keys = (
        ValueKey(k, n, f) for (k, f), (a, b) in reversed(spans.items()) for n in range(a, b + 1)
    )
    return sorted(keys, key=lambda key: key[:2]), parameter


def csv_lines(
    whole: Evaluation, places: Sequence[str], answers: Sequence[Evaluation]
) -> Iterator[str]:
    """No cell holds a comma or a quotation mark, and none would be a formula in a spreadsheet."""
    keys, parameter = keys_in(answers)
    symbols = list(_coordinates(places[0])) if places else []
    titles = (
        " ".join(filter(None, (whole.labels[k], parameter and f"{parameter}^{power}", factor)))
        for k, power, factor in keys
    )
    names = (f"{part} {title}" for title in titles for part in ("re", "im", "radius"))
    yield ",".join(map(_as_text, (*symbols, *names, "error"))) + "\n"
    context, nothing = Context(max(_LEAST_DIGITS, whole.digits + 5)), acb(0)
    for place, answer in zip(places, answers, strict=True):
        given, numbers = _coordinates(place), numbers_in(answer)
        cells = [_as_number(given[name], context) if name in given else "nan" for name in symbols]
        for key in keys if numbers else ():
            cells += map(str, vars(Disc.around(numbers.get(key, nothing), whole.digits)).values())
        cells += ["nan"] * (0 if numbers else 3 * len(keys))
        yield ",".join((*cells, _as_text((answer.error or "").removeprefix("--to: ")))) + "\n"


def _coordinates(place: str) -> dict[str, str]:
    return {name: value for name, _, value in (p.partition("=") for p in place.split(",") if p)}


def _as_text(text: str) -> str:
    plain = " ".join(re.sub(r'[,;"#]', " ", text).split())
    return "'" * (plain[:1] in tuple("=+-@")) + plain


def _as_number(text: str, context: Context) -> str:
    """A decimal, since a spreadsheet takes 1/2 for a date. A complex one is as NumPy has it."""
    try:
        number = number_in_cell(text, {})
    except InputError:
        return "nan"
    re, im = (_decimal(part[0], context) for part in (number.re, number.im))
    return f"({re}{'+' * (im[0] != '-')}{im}j)" if number.im else re


def _decimal(value: fmpq, context: Context) -> str:
    """Exact if the decimal ends."""
    above, below = int(value.p), int(value.q)
    if not pow(10, below.bit_length(), below):
        context = Context(above.bit_length() + below.bit_length() + 1)
    return str(context.divide(Decimal(above), Decimal(below))).replace("E", "e")

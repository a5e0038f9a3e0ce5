"""Strict reading of what our drivers reply: lines of a key, a space and a value."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from flint import fmpq, fmpz

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.rational import Exponents
from dmodbridge.errors import EngineFailedError
from dmodbridge.runners.session import excerpt

_TOKEN = re.compile(r"[0-9]+|[a-z][a-z0-9]*|[^ ]")
_DEEPEST = 40
_HIGHEST_POWER_OF_A_GROUP = 10_000


def malformed(expected: str, found: str) -> EngineFailedError:
    return EngineFailedError(
        f"The engine's reply is malformed: expected {expected}, but found {excerpt(found, 80)!r}."
    )


class Reply:
    """A reply, read line by line. A list is a line `KEY COUNT` followed by that many values."""

    def __init__(self, output: str) -> None:
        self._lines = deque(output.splitlines())

    def flag(self, key: str) -> bool:
        """Whether the next line is this word alone, in which case it is used up."""
        found = bool(self._lines) and self._lines[0] == key
        if found:
            self._lines.popleft()
        return found

    def text(self, key: str) -> str:
        line = self._lines.popleft() if self._lines else ""
        if not line.startswith(key + " "):
            raise malformed(f"a line '{key} ...'", line)
        return line[len(key) + 1 :]

    def integer(self, key: str, least: int = 0) -> int:
        text = self.text(key)
        if not re.fullmatch("-?[0-9]{1,100}", text) or int(text) < least:
            raise malformed(f"an integer of at least {least} after '{key}'", text)
        return int(text)

    def items(self, key: str, count: int | None = None) -> list[str]:
        """The values of a list, which must be `count` if that is given."""
        announced = self.integer(key)
        if announced > len(self._lines) or count not in (None, announced):
            wanted = announced if count is None else count
            raise malformed(f"{wanted} lines of '{key}'", str(min(announced, len(self._lines))))
        return [self._lines.popleft() for _ in range(announced)]

    def end(self) -> None:
        if self._lines:
            raise malformed("nothing more", self._lines[0])


@contextmanager
def reading(output: str) -> Iterator[Reply]:
    """A reply that has to be read to its end.

    >>> with reading("rank 2\\nbasis 2\\n1\\ndx1\\n") as reply:
    ...     reply.integer("rank"), reply.items("basis")
    (2, ['1', 'dx1'])
    """
    reply = Reply(output)
    yield reply
    reply.end()


def read_expression(text: str, field: FunctionField) -> RationalFunction:
    """Integers and the field's symbols, joined by `+ - * /`, brackets and whole powers."""
    try:
        return _ExpressionReader(text, field).read()
    except (ValueError, ZeroDivisionError):
        raise malformed(f"an expression in ({', '.join(field.symbols)})", text) from None


class _ExpressionReader:
    """Unlike users' input, a reply has no limit on size, so long sums must take linear time."""

    def __init__(self, text: str, field: FunctionField) -> None:
        self._tokens = ["", *reversed(_TOKEN.findall(text))]
        self._field = field
        self._places = {name: place for place, name in enumerate(field.symbols)}

    def read(self) -> RationalFunction:
        value = self._sum(0)
        if len(self._tokens) != 1:
            raise ValueError
        return value

    def _accept(self, *choices: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in choices else ""

    def _next(self) -> str:
        if len(self._tokens) == 1:
            raise ValueError
        return self._tokens.pop()

    def _sum(self, depth: int) -> RationalFunction:
        field = self._field
        plain: dict[Exponents, fmpq] = {}
        parts = []
        sign = self._accept("-") or "+"
        while sign:
            number, exponents, groups = self._product(depth)
            number = -number if sign == "-" else number
            if groups is None and min(exponents) >= 0:
                plain[exponents] = plain.get(exponents, 0) + number
            else:
                term = field(number) * field.monomial(exponents)
                parts.append(term if groups is None else term * groups)
            sign = self._accept("+", "-")
        below = fmpz(1)
        for number in plain.values():
            below = below.lcm(number.q)
        above = field.ring.from_dict({e: (number * below).p for e, number in plain.items()})
        parts.append(field.fraction(above, field.ring.constant(below)))
        while len(parts) > 1:
            parts = [sum(parts[i + 1 : i + 2], parts[i]) for i in range(0, len(parts), 2)]
        return parts[0]

    def _product(self, depth: int) -> tuple[fmpq, Exponents, RationalFunction | None]:
        """A term's number, its monomial, and the product of its brackets."""
        number, exponents, groups = fmpq(1), [0] * self._field.ring.nvars(), None
        operation = "*"
        while operation:
            direction = 1 if operation == "*" else -1
            token = self._next()
            if token in self._places:
                exponents[self._places[token]] += direction * self._power()
            elif token.isascii() and token.isdigit():
                number *= fmpq(fmpz(token)) ** direction
            elif token == "(" and depth < _DEEPEST:
                group = self._sum(depth + 1)
                if self._next() != ")" or (power := self._power()) > _HIGHEST_POWER_OF_A_GROUP:
                    raise ValueError
                group **= direction * power
                groups = group if groups is None else groups * group
            else:
                raise ValueError
            operation = self._accept("*", "/")
        return number, tuple(exponents), groups

    def _power(self) -> int:
        if not self._accept("^"):
            return 1
        digits = self._next()
        if not digits.isascii() or len(digits) > 10:
            raise ValueError
        return int(digits)

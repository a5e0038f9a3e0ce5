"""Square roots in expressions: sqrt(x), Sqrt[x] and x^(3/2) are found and given names."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.radicals import spelled_root
from dmodbridge.algebra.root_tables import RootTable
from dmodbridge.algebra.square_roots import root_relations, square_roots_of
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.syntax import PLAIN_SIGNS, is_function_name, names_in

_NUMBERS = r"[-+*/.0-9\s]"
_GROUP = rf"\({_NUMBERS}*+\)"
for _ in range(4):
    _GROUP = rf"\((?:{_NUMBERS}|{_GROUP})*+\)"
_CALL = r"(?<![^\W\d])(?P<call>[Ss]qrt[\[(])"
_POWER = (
    rf"(?:\^|\*\*)\s*(?=[-+*()0-9\s]*+[/.])(?P<exponent>[-+]?(?:{_GROUP}|[0-9]*\.[0-9]+(?![\w.])))"
    r"(?!\s*(?:\^|\*\*))"
)
_ROOT = re.compile(f"{_CALL}|{_POWER}")
_ROOT_OR_UNIT = re.compile(rf"{_CALL}|{_POWER}|(?<!\w)I(?!\w)")
_MAY_BE_HALF = re.compile(r"[\^*]\s*[-+]?(?:\([-+*()0-9\s]*+[/.]|[0-9]*+\.)")
_BRACKET = re.compile(r"[][()]")
_LEADING_NUMBER = re.compile(r"[0-9.]+(?:[eE][0-9]+)?(?=[^\W\deE])")
_NO_SYMBOLS = FunctionField(())


def holds_roots(text: str) -> bool:
    """Whether an expression has a square root, or some other fraction as an exponent."""
    return _may_hold_roots(text) and any(
        match["call"] or _exponent(match["exponent"]).denominator != 1
        for match in _ROOT.finditer(text.translate(PLAIN_SIGNS))
    )


def _may_hold_roots(text: str) -> bool:
    return "qrt" in text or not text.isascii() or _MAY_BE_HALF.search(text) is not None


@lru_cache(maxsize=1024)
def _exponent(text: str) -> RationalFunction:
    try:
        return parse_function(text, _NO_SYMBOLS)
    except InputError:
        # The reader of the whole expression will name the place.
        return _NO_SYMBOLS.one


class WrittenRoots(RootTable):
    """Rewrites expressions so that they are rational in `field`, which grows with each new root.

    >>> roots = WrittenRoots(FunctionField(("s",)))
    >>> roots.named("1/Sqrt[s - 4]+(4*s - 16)^(-3/2)").split(), roots.radicands
    (['1/', '(r1)', '+', '((2*r1)^(-3))'], {'r1': s - 4})
    """

    def __init__(
        self,
        field: FunctionField,
        taken: Iterable[str] = (),
        radicand: Callable[[str], RationalFunction] | None = None,
    ) -> None:
        """`radicand` reads what is under a root. Without it, an undeclared `I` is sqrt(-1)."""
        super().__init__(field, taken)
        self._read, self._declared = radicand, {*field.symbols}
        self._has_unit = radicand is None and "I" not in field.symbols
        self._spelled: dict[tuple[str, bool], str] = {}

    def named(self, text: str, implicit_products: bool = False) -> str:
        """The expression with names in place of its roots."""
        if not (_may_hold_roots(text) or (self._has_unit and "I" in text)):
            return text
        plain, pattern = text.translate(PLAIN_SIGNS), _ROOT_OR_UNIT if self._has_unit else _ROOT
        found, position = list[tuple[int, int, str]](), 0
        while match := pattern.search(plain, position):
            start, position, power = match.start(), match.end(), 1
            if match["call"]:
                if (end := _closing(plain, position)) is None:
                    break
                radicand, position = plain[position:end], end + 1
            elif match["exponent"]:
                if (twice := 2 * _exponent(match["exponent"])).denominator != 1:
                    raise InputError(
                        f"an exponent must be a whole number or half of one, not {twice / 2}"
                    )
                power, start = int(twice.as_fraction()), _base(plain, start, implicit_products)
                if not (power % 2 and (radicand := plain[start : match.start()].strip())):
                    continue
                while found and found[-1][1] > start:
                    start = min(start, found.pop()[0])
            else:
                radicand = "-1"
            root = self._name_of(radicand, implicit_products)
            found.append((start, position, f" {root} " if power == 1 else f" ({root}^({power})) "))
        ends = [0, *(end for _, end, _ in found)]
        pieces = (text[end:start] + new for end, (start, _, new) in zip(ends, found, strict=False))
        return "".join(pieces) + text[ends[-1] :]

    @contextmanager
    def reading(self, text: str) -> Iterator[None]:
        """Around the reading of what `named` made of this text. An error explains the names."""
        new = [name for name in self.radicands if name not in self._declared]
        if any(name in text for name in new) and (clash := names_in(text).intersection(new)):
            raise InputError(f"undeclared name {min(clash)!r}")
        try:
            yield
        except InputError as error:
            shown = names_in(str(error).partition("\n")[2])
            roots = (f"{n} is {spelled_root(self.radicands[n])}" for n in new if n in shown)
            raise type(error)("\n".join([str(error), *roots])) from None

    def _name_of(self, text: str, implicit_products: bool) -> str:
        if (text, implicit_products) not in self._spelled:
            shown = " ".join(text.split())
            with located(f"under the root of {shown[:40]}{'...' * (len(shown) > 40)}"):
                root = self.root(self._radicand(text, implicit_products))
                caps.enforce("the number of square roots", len(self.radicands), caps.ROOTS)
            factors = [str(root.factor)] * (root.factor != 1 or not root.roots)
            self._spelled[text, implicit_products] = f"({'*'.join([*factors, *root.roots])})"
        return self._spelled[text, implicit_products]

    def _radicand(self, text: str, implicit_products: bool) -> RationalFunction:
        inner = {*self.radicands} & self._declared | ({"I"} if self._has_unit else set())
        if holds_roots(text) or inner & names_in(text):
            raise InputError(
                "nested roots are not supported: a radicand must be a rational function with "
                "rational coefficients"
            )
        if self._read is not None:
            return self._read(text)
        return parse_function(text, self.base, implicit_products=implicit_products)


def with_roots_reduced(value: RationalFunction, field: FunctionField) -> RationalFunction:
    """A value that was read with the roots as symbols like any other, in the field with roots."""
    if not field.roots:
        return value
    if len(value.denominator) > 1:
        degrees = value.denominator.degrees()
        count = sum(degrees[field.index(name)] > 0 for name in field.roots)
        caps.enforce("the number of roots in one denominator", count, caps.ROOTS_IN_A_DENOMINATOR)
    try:
        return field(value)
    except ZeroDivisionError:
        signs = " for some signs of its roots" * bool(root_relations(square_roots_of(field)))
        raise InputError(f"the expression divides by zero{signs}") from None


def _closing(text: str, start: int) -> int | None:
    """The position of the bracket that closes the one before `start`."""
    depth = 1
    for bracket in _BRACKET.finditer(text, start):
        if not (depth := depth + (1 if bracket[0] in "([" else -1)):
            return bracket.start() if text[start - 1] + bracket[0] in ("()", "[]") else None
    return None


def _base(text: str, end: int, implicit_products: bool) -> int:
    """The start of the atom that a power at `end` raises."""
    while end and text[end - 1].isspace():
        end -= 1
    start, depth = end, 0
    while start and (depth or (start == end and text[start - 1] in ")]")):
        start -= 1
        depth += (text[start] in ")]") - (text[start] in "([")
    bracket = start
    while start and (text[start - 1].isalnum() or text[start - 1] in "_."):
        start -= 1
    if number := _LEADING_NUMBER.match(text, start, bracket):
        start = number.end()
    is_factor = bracket < end and text[bracket] == "(" and implicit_products
    if is_factor and not is_function_name(text[start:bracket]):
        return bracket
    # The sign in a number such as 1e-3 is no minus.
    scientific = re.search(r"(?<![\w.])[0-9.]+[eE][-+]$", text[max(0, start - 50) : start])
    return start - len(scientific[0]) if scientific and text[start:end].isdigit() else start

"""How IR values spell themselves: in the input syntax, in LaTeX and in Mathematica."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, Protocol

GREEK_NAMES = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        (  # noqa: SIM905
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
            "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
        ).split(),
        strict=True,
    )
)
LIKE_A_BUILT_IN = re.compile(r"[CDEIKNO]|[A-Z][A-Za-z0-9]*[a-z][A-Za-z0-9]*|GCD|LCM|URL")
"""The form of Mathematica's own names."""
_SQUARE = str.maketrans("()", "[]")


class Symbols(Protocol):
    """What a notation needs to know of a function field."""

    @property
    def variables(self) -> tuple[str, ...]: ...

    def fresh_name(self, wanted: str) -> str: ...


class Notation:
    """The input syntax. Subclasses respell its parts."""

    def symbol(self, name: str) -> str:
        return name

    def group(self, text: str) -> str:
        return f"({text})"

    def power(self, base: str, exponent: str) -> str:
        """A power, whose `base` must be an atom or a group. The exponent may be anything."""
        return f"{base}^{exponent}" if exponent.isdigit() else f"{base}^({exponent})"

    def product(self, factors: Sequence[str]) -> str:
        return "*".join(factors) or "1"

    def quotient(self, above: Sequence[str], below: Sequence[str]) -> str:
        """A product of factors over another. Sums among the factors come in groups."""
        if not below:
            return self.product(above)
        divisor = below[0] if len(below) == 1 else self.group(self.product(below))
        return f"{self.product(above)}/{divisor}"

    def sum(self, terms: Iterable[str]) -> str:
        signed = "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms)
        return ("-" if signed.startswith(" -") else "") + signed[3:] or "0"

    def call(self, function: str, *arguments: str) -> str:
        """`log`, `sqrt` or another function, by its name in the input syntax."""
        return f"{function}({', '.join(arguments)})"

    def integral(self, field: Symbols, indices: Sequence[int]) -> str:
        """One of a family's, whose weight is in `field`."""
        return self.call(getattr(indices, "family", "j"), *map(str, indices))

    def name(self, text: str) -> str:
        """The name of a sum, such as amp or amp[1]."""
        return text

    def powers(self, bases: Iterable[str], exponents: Iterable[int]) -> list[str]:
        return [
            base if exponent == 1 else self.power(base, str(exponent))
            for base, exponent in zip(bases, exponents, strict=True)
            if exponent
        ]

    def derivative(self, field: Symbols, orders: Sequence[int]) -> list[str]:
        return self.powers((f"d{name}" for name in field.variables), orders)

    def sequence(self, items: Iterable[str]) -> str:
        return f"[{', '.join(items)}]"

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        return "[" + ",\n ".join(self.sequence(row) for row in rows) + "]"


class LatexNotation(Notation):
    """The names in `verbatim` are shown as they are typed."""

    def __init__(self, verbatim: Collection[str] = ()) -> None:
        self._verbatim = verbatim
        self._spelled: dict[str, str] = {}

    @classmethod
    def unambiguous(cls, render: Callable[[Notation], str]) -> str:
        """A formula in which no two symbols look the same, as m1 and m_1 would."""
        first = cls()
        text, taken, verbatim = render(first), set[str](), set[str]()
        for name in sorted(first._spelled, key=lambda n: (n.isascii(), "_" not in n, n)):
            if first._spelled[name] in taken:
                verbatim.add(name)
            taken.add(first._spelled[name])
        return render(cls(verbatim)) if verbatim else text

    def symbol(self, name: str) -> str:
        if name not in self._spelled:
            is_verbatim = name in self._verbatim
            self._spelled[name] = self._letters(name) if is_verbatim else self._typeset(name)
        return self._spelled[name]

    def _typeset(self, name: str) -> str:
        if "." in name:
            return "(" + r" \cdot ".join(map(self._typeset, name.split("."))) + ")"
        name = "epsilon" if name == "eps" else name
        if name.startswith("theta_") and name != "theta_":
            return rf"\theta_{{{self._typeset(name[6:])}}}"
        parts = re.fullmatch(r"([^\W\d_]+)(?:_?(\d+)|_([^\W_]+))", name)
        if parts:
            return f"{self._word(parts[1])}_{{{parts[2] or self._word(parts[3])}}}"
        return self._word(name)

    def _word(self, word: str) -> str:
        return "\\" + word if word in GREEK_NAMES.values() else self._letters(word)

    @staticmethod
    def _letters(word: str) -> str:
        spelled = "".join(f"\\{GREEK_NAMES[c]} " if c in GREEK_NAMES else c for c in word).strip()
        escaped = spelled.replace("_", r"\_")
        return escaped if len(word) == 1 else rf"\mathit{{{escaped}}}"

    def group(self, text: str) -> str:
        return rf"\left({text}\right)"

    def power(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"

    def product(self, factors: Sequence[str]) -> str:
        return " ".join(factors) or "1"

    def quotient(self, above: Sequence[str], below: Sequence[str]) -> str:
        if not below:
            return self.product(above)
        return rf"\frac{{{self._bare(above)}}}{{{self._bare(below)}}}"

    def _bare(self, factors: Sequence[str]) -> str:
        text = self.product(factors)
        whole_group = text.startswith(r"\left(") and text.endswith(r"\right)")
        return text[6:-7] if whole_group and text.count(r"\left(") == 1 else text

    def call(self, function: str, *arguments: str) -> str:
        if function == "sqrt":
            return rf"\sqrt{{{arguments[0]}}}"
        return self._operator(function) + self.group(", ".join(arguments))

    def name(self, text: str) -> str:
        return self._operator(text)

    @staticmethod
    def _operator(word: str) -> str:
        spelled = "".join(f"\\{GREEK_NAMES[c]} " if c in GREEK_NAMES else c for c in word)
        return "\\operatorname{" + spelled.replace("_", r"\_") + "}"

    def derivative(self, field: Symbols, orders: Sequence[int]) -> list[str]:
        return self.powers((rf"\partial_{{{self.symbol(v)}}}" for v in field.variables), orders)

    def sequence(self, items: Iterable[str]) -> str:
        return r"\left[" + r",\; ".join(items) + r"\right]"

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        # A blank line would end the formula.
        body = " \\\\\n".join(" & ".join(row) for row in rows) or "{}"
        # pmatrix stops at ten columns.
        columns = "c" * max(1, len(rows[0]) if rows else 0)
        return f"\\left(\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}\\right)"


class MathematicaNotation(Notation):
    """Operators are applied to an unknown function, because Mathematica's product commutes."""

    def symbol(self, name: str) -> str:
        if "." in name:
            return f"({' . '.join(map(self.symbol, name.split('.')))})"
        if _is_built_in(name):
            return name + "$"
        # An underscore would make the name a pattern.
        return "".join(self._letter(letter) for letter in name.replace("_", "$"))

    @staticmethod
    def _letter(letter: str) -> str:
        if letter == "π":
            return r"\[Pi]$"
        if letter in GREEK_NAMES:
            capital = "Capital" if letter.isupper() else ""
            return rf"\[{capital}{GREEK_NAMES[letter].capitalize()}]"
        return letter

    def call(self, function: str, *arguments: str) -> str:
        return f"{function[0].upper()}{function[1:]}[{', '.join(arguments)}]"

    def integral(self, field: Symbols, indices: Sequence[int]) -> str:
        head = self.symbol(field.fresh_name(getattr(indices, "family", "j")))
        return f"{head}[{', '.join(map(str, indices))}]"

    def name(self, text: str) -> str:
        return re.sub(r"[^\W\d]\w*", lambda word: self.symbol(word[0]), text.translate(_SQUARE))

    def derivative(self, field: Symbols, orders: Sequence[int]) -> list[str]:
        unknown = field.fresh_name("f")
        head = f"Derivative[{', '.join(map(str, orders))}][{unknown}]" if any(orders) else unknown
        return [f"{head}[{', '.join(map(self.symbol, field.variables))}]"]

    def sequence(self, items: Iterable[str]) -> str:
        return "{" + ", ".join(items) + "}"

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        return "{" + ",\n ".join(self.sequence(row) for row in rows) + "}"


def _is_built_in(name: str) -> bool:
    if not LIKE_A_BUILT_IN.fullmatch(name):
        return False
    from mathematica.builtins import SYSTEM_SYMBOLS  # type: ignore[import-untyped]

    return len(name) == 1 or name in SYSTEM_SYMBOLS


TEXT = Notation()
MATHEMATICA = MathematicaNotation()


class Printable(ABC):
    """A value with a spelling in every notation, and a SymPy form."""

    __slots__ = ()

    @abstractmethod
    def render(self, notation: Notation) -> str: ...

    @abstractmethod
    def to_sympy(self) -> Any: ...

    def to_latex(self) -> str:
        """The value as LaTeX."""
        return LatexNotation.unambiguous(self.render)

    def to_mathematica(self) -> str:
        """The value in Mathematica's syntax."""
        return self.render(MATHEMATICA)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def __str__(self) -> str:
        return self.render(TEXT)

    def __repr__(self) -> str:
        return str(self)


class Frozen(Printable):
    """A value whose attributes are set once, since its hash depends on them."""

    __slots__ = ()

    def __setattr__(self, name: str, value: Any) -> None:
        if hasattr(self, name):
            raise AttributeError(f"a {type(self).__name__} is immutable: cannot change {name}")
        object.__setattr__(self, name, value)

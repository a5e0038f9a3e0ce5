"""Sums of the integrals of a family, which are named by their indices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from typing import Any, Self

from dmodbridge.algebra.notation import TEXT, Notation, Printable
from dmodbridge.algebra.radicals import spelled_weight, with_sympy_roots
from dmodbridge.algebra.rational import Exponents, FunctionField, RationalFunction
from dmodbridge.algebra.square_roots import RootProduct, free_field, has_square_roots, root_parts

SumTerms = Sequence[tuple[RationalFunction, "Exponents | list[tuple[RationalFunction, Exponents]]"]]
"""Weights of masters. A master that is itself a sum is the list of its terms."""


class FamilyIndices(tuple[int, ...], Printable):
    """The indices of an integral in one of several families. Its `family` is part of its value."""

    member: str
    """The name of the family, and after a colon its top sector if it has several."""

    def __new__(cls, member: str, indices: Iterable[int]) -> FamilyIndices:
        self = super().__new__(cls, indices)
        self.member = member
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return FamilyIndices, (self.member, tuple(self))

    @property
    def family(self) -> str:
        """The name of the family."""
        return self.member.partition(":")[0]

    def __eq__(self, other: object) -> bool:
        return getattr(other, "member", None) == self.member and tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return tuple.__hash__(self) ^ hash(self.member)

    def render(self, notation: Notation) -> str:
        return notation.integral(FunctionField(()), self)

    def __repr__(self) -> str:
        return self.render(TEXT)

    def to_sympy(self) -> Any:
        return _sympy_integral(self)


def member_of(indices: object) -> str:
    """The member of a set of families that the integral is in, or nothing for a lone family."""
    return getattr(indices, "member", "")


def in_member(member: str, indices: Iterable[int]) -> tuple[int, ...]:
    """The inverse of `member_of`."""
    return FamilyIndices(member, indices) if member else tuple(indices)


def general_indices(sums: Iterable[IntegralSum]) -> list[RationalFunction]:
    """The indices in the sums that are not whole numbers, such as 1 + eps or 1/2.

    Only `evaluate` takes them. Each is a function of the family's symbols.
    """
    return not_whole(nu for each in sums for _, nu in each.terms)


def not_whole(integrals: Iterable[Sequence[object]]) -> list[RationalFunction]:
    """The same for index vectors."""
    return list({n: None for nu in integrals for n in nu if isinstance(n, RationalFunction)})


def _sympy_integral(indices: Sequence[Any]) -> Any:
    import sympy

    arguments = (n.to_sympy() if isinstance(n, RationalFunction) else n for n in indices)
    return sympy.Function(getattr(indices, "family", "j"))(*arguments)


def families_in(integrals: Iterable[Any]) -> list[str | None]:
    """The family of each integral or sum, and None where there is not just one."""

    def family(integral: Any) -> str | None:
        parts = (
            [nu for _, nu in integral.terms] if isinstance(integral, IntegralSum) else [integral]
        )
        names = {getattr(indices, "family", None) for indices in parts}
        return names.pop() if len(names) == 1 else None

    return list(map(family, integrals))


def sum_in(notation: Notation, terms: SumTerms) -> str:
    def master(weight: RationalFunction, name: Exponents | SumTerms) -> str:
        if isinstance(name, tuple):
            return notation.integral(weight.field, name)
        return notation.group(sum_in(notation, name))

    return notation.sum(
        term for w, name in terms for term in spelled_weight(w, notation, [master(w, name)])
    )


@dataclass(frozen=True, repr=False)
class IntegralSum(Printable):
    """A sum of integrals, each with its weight."""

    terms: tuple[tuple[RationalFunction, tuple[int, ...]], ...]

    def render(self, notation: Notation) -> str:
        return sum_in(notation, self.terms)

    @classmethod
    def of(cls, terms: Iterable[tuple[RationalFunction, Any]]) -> IntegralSum:
        """The sum of these weighted integrals, each of which may be a sum itself."""
        total: dict[tuple[int, ...], RationalFunction] = {}
        for weight, name in terms:
            for inner, indices in name.terms if isinstance(name, cls) else [(weight**0, name)]:
                total[indices] = weight * weight.field(inner) + total.get(indices, 0)
        return cls(tuple((weight, indices) for indices, weight in total.items() if weight))

    @property
    def simplest(self) -> IntegralSum | tuple[int, ...]:
        """The indices, if this is one integral with no weight."""
        return self.terms[0][1] if [weight for weight, _ in self.terms] == [1] else self

    @property
    def field(self) -> FunctionField:
        return self.terms[0][0].field

    def root_parts(self) -> dict[RootProduct, Self]:
        """The rational sum that each product of square roots multiplies. There is at least one."""
        if not (self.terms and has_square_roots(self.field)):
            return {RootProduct(): self}
        parts = {key: root_parts(w) for key, w in {id(w): w for w, _ in self.terms}.items()}
        found: dict[RootProduct, list[tuple[RationalFunction, tuple[int, ...]]]] = {}
        for weight, indices in self.terms:
            for roots, part in parts[id(weight)].items():
                found.setdefault(roots, []).append((part, indices))
        found = found or {RootProduct(): [(free_field(self.field).zero, self.terms[0][1])]}
        return {roots: replace(self, terms=tuple(terms)) for roots, terms in found.items()}

    def substitute(self, values: Mapping[str, Any], field: FunctionField) -> IntegralSum:
        return IntegralSum(tuple((w.substitute(values, field), nu) for w, nu in self.terms))

    def to_sympy(self) -> Any:
        import sympy

        named = ((w, _sympy_integral(nu)) for w, nu in self.terms)
        return sympy.Add(*(with_sympy_roots(w.to_sympy(), w.field) * each for w, each in named))


@dataclass(frozen=True, repr=False)
class Amplitude(IntegralSum):
    """A sum of any length as the user wrote it, in which an integral may occur many times.

    The first symbols of its field may be scalar products with a loop momentum, named as `k1.p2`.
    """

    name: str = ""
    """The name that it is shown by. Without one, its terms are shown."""

    @cached_property
    def products(self) -> list[tuple[str, ...]]:
        """The two momenta of each scalar product among the symbols."""
        return [tuple(name.split(".")) for name in self.field.symbols if "." in name]

    def __hash__(self) -> int:
        return hash((self.name, len(self.terms), self.terms[:3]))

    def digest(self) -> str:
        """A short text that tells this sum from any other."""
        weights = {id(w): w for w, _ in self.terms}
        texts = {key: f"{w.numerator}/{w.denominator}" for key, w in weights.items()}
        terms = [(texts[id(w)], member_of(nu), *nu) for w, nu in self.terms]
        return sha256(repr((self.field, terms)).encode()).hexdigest()

    def render(self, notation: Notation) -> str:
        return notation.name(self.name) if self.name else super().render(notation)

    def substitute(self, values: Mapping[str, Any], field: FunctionField) -> IntegralSum:
        return replace(self, terms=super().substitute(values, field).terms)

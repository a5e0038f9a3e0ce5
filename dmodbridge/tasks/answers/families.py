"""The keys by which an answer about several families tells them apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum, families_in, member_of
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet
from dmodbridge.feynman.squares import Squared
from dmodbridge.formats.documents import Document

FamilyLines = tuple[tuple[str, tuple[RationalFunction, ...]], ...]


def named_families(integrals: Sequence[Any]) -> tuple[str | None, ...]:
    """The family of each integral or sum (None if it has several). Empty for a lone family."""
    first = (
        each.terms[0][1] if isinstance(each, IntegralSum) and each.terms else each
        for each in integrals
    )
    return tuple(families_in(integrals)) if any(map(member_of, first)) else ()


def family_entries(integrals: Sequence[Any], key: str = "families") -> Document:
    return {key: names} if (names := named_families(integrals)) else {}


def lines_by_family(family: AnyFamily) -> FamilyLines:
    """The propagators and numerators of each of several families. Empty for a lone one."""
    members = family.members if isinstance(family, FamilySet) else ()
    return tuple({name.partition(":")[0]: f.momenta.propagators for name, f in members}.items())


def shown_lines(propagators: Sequence[RationalFunction], several: FamilyLines) -> Any:
    """The value of the key `propagators`: a list, or a list for each family."""
    return {name: list(map(Squared, own)) for name, own in several} or list(
        map(Squared, propagators)
    )

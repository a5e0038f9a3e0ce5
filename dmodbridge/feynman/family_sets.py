"""Several families of Feynman integrals with the same kinematics, as an amplitude needs them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cached_property
from typing import Any, Literal, cast

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.integral_sums import FamilyIndices, member_of
from dmodbridge.errors import InputError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.kinematics import Products
from dmodbridge.feynman.propagators import AUTO, FeynmanIntegral, completion_note
from dmodbridge.feynman.provenance import Provenance
from dmodbridge.formats.documents import brief
from dmodbridge.formats.integral_names import IntegralName
from dmodbridge.formats.names import unknown_name

_SHARED_KEYS = ("loops", "externals", "dimension", "symmetries", "kinematics")


@dataclass(frozen=True)
class Crossing:
    """A family is the one named `of`, after a substitution of external momenta."""

    of: str
    legs: tuple[tuple[str, RationalFunction], ...]


@dataclass(frozen=True)
class FamilySet:
    """Named families with integer indices, whose integrals have one set of masters.

    A family with several top sectors is a member for each, named as `top:127`. Every member lists
    all its numerators.
    """

    members: tuple[tuple[str, FeynmanIntegral], ...]
    crossings: tuple[tuple[str, Crossing], ...] = ()
    masters: tuple[IntegerVector, ...] | None = None
    symmetries: bool = True
    """Whether integrals that are equal by a symmetry count as one, also between families."""
    reading_notes: tuple[str, ...] = dataclass_field(default=(), compare=False, repr=False)
    provenance: Provenance | None = dataclass_field(default=None, compare=False, repr=False)

    has_integer_indices = True
    regulator = None

    @cached_property
    def families(self) -> dict[str, FeynmanIntegral]:
        """The members by name."""
        return dict(self.members)

    @property
    def _first(self) -> FeynmanIntegral:
        return self.members[0][1]

    @property
    def field(self) -> FunctionField:
        return self._first.field

    @property
    def dimension(self) -> RationalFunction:
        return self._first.dimension

    @property
    def externals(self) -> tuple[str, ...]:
        return self._first.externals

    @property
    def products(self) -> Products:
        return self._first.products

    @cached_property
    def loops(self) -> tuple[str, ...]:
        """The loop momenta of all members."""
        return tuple(dict.fromkeys(name for _, family in self.members for name in family.loops))

    @cached_property
    def _by_word(self) -> dict[str, list[str]]:
        words: dict[str, list[str]] = {}
        for name, _ in self.members:
            words.setdefault(name.partition(":")[0], []).append(name)
        return words

    def _named(self, word: str, lacking: str) -> list[str]:
        if word in self._by_word:
            return self._by_word[word]
        names = list(self._by_word)
        if IntegralName(word or "j").family is None:
            raise InputError(f"{lacking}; the families are {brief(', '.join(names), 200)}")
        raise InputError(unknown_name("there is no family", word, names))

    def integral(self, word: str, indices: Sequence[int]) -> FamilyIndices:
        """The integral that a user names so, with all its indices."""
        if word not in self._by_word:
            example = f"{next(iter(self._by_word))}[{','.join(map(str, indices))}]"
            self._named(word, f"{list(indices)} needs the name of its family, as in {example}")
        for name in self._by_word[word]:
            family = self.families[name]
            if all(n <= 0 or j in family.denominators for j, n in enumerate(indices)):
                break
        try:
            family.require_indices(indices)
        except InputError as error:
            raise InputError(f"{word}{error}") from None
        width = len(family.propagators) + len(family.auxiliary)
        return FamilyIndices(name, (*indices, *[0] * (width - len(indices))))

    def chosen(self, name: str) -> FeynmanIntegral | FamilySet:
        """The family of this name alone, as `--family` chooses it."""
        names = [name] if name in self.families else self._named(name, "name a family")
        others = tuple(word for word in self._by_word if word != name.partition(":")[0])
        if len(names) > 1:
            return replace(
                self,
                members=tuple((n, self.families[n]) for n in names),
                crossings=(),
                masters=None,
            )
        provenance = Provenance(IntegralName(name.partition(":")[0]), others)
        return replace(self.families[names[0]], symmetries=self.symmetries, provenance=provenance)

    def with_masters(self, masters: Sequence[Sequence[int]] | Literal["auto"]) -> FamilySet:
        """The same families with these integrals as the basis, or with our choice."""
        return replace(self, masters=None if masters == AUTO else cast(Any, tuple(masters)))

    def _mapped(self, change: Callable[[FeynmanIntegral], FeynmanIntegral]) -> FamilySet:
        members = tuple((name, change(family)) for name, family in self.members)
        return replace(self, members=members)

    def substitute(
        self, values: Mapping[str, RationalFunction], target: FunctionField | None = None
    ) -> FamilySet:
        """The families with values for symbols."""
        moved = self._mapped(lambda family: family.substitute(values, target))
        return replace(moved, provenance=self.provenance and replace(self.provenance, scale=None))

    def in_field(self, field: FunctionField, values: Mapping[str, RationalFunction]) -> FamilySet:
        return self._mapped(lambda family: family.in_field(field, values))

    def in_dimension(self, dimension: RationalFunction) -> FamilySet:
        return self._mapped(lambda family: family.in_dimension(dimension))

    def file_entries(self) -> dict[str, Any]:
        first, crossings = replace(self._first, symmetries=self.symmetries), dict(self.crossings)
        shared = {k: v for k, v in first.file_entries()["feynman"].items() if k in _SHARED_KEYS}
        if self.masters:
            shared["masters"] = [
                IntegralName(member_of(m).partition(":")[0]).spelled(m) for m in self.masters
            ]
        families: dict[str, Any] = {}
        for name, family in self.members:
            if crossing := crossings.get(name):
                families[name] = {"of": crossing.of, "legs": {p: str(q) for p, q in crossing.legs}}
                continue
            own = family.file_entries()["feynman"]
            kept = (key for key in own if key not in (*_SHARED_KEYS, "masters"))
            families[name] = {key: own[key] for key in kept}
            if family.loops != first.loops:
                families[name]["loops"] = own["loops"]
        return {"feynman": {**shared, "families": families}}


AnyFamily = FeynmanIntegral | FamilySet


def members_of(family: AnyFamily) -> Mapping[str, FeynmanIntegral]:
    """The families by name. A lone family has the empty name."""
    return family.families if isinstance(family, FamilySet) else {"": family}


def with_all_numerators(name: str, family: FeynmanIntegral) -> tuple[FeynmanIntegral, list[str]]:
    """The family with all its numerators listed, and a note if some had to be added."""
    added = family.momenta.completion
    notes = [f"{name}: {completion_note(added)}"] if added else []
    return replace(family, auxiliary=family.auxiliary + added) if added else family, notes


def crossed(family: FeynmanIntegral, crossing: Crossing) -> FeynmanIntegral:
    """The family after the substitution of its external momenta."""
    momenta = family.propagators[0].field
    legs = {name: momenta(image) for name, image in crossing.legs}
    propagators, auxiliary = (
        tuple(line.substitute(legs) for line in lines)
        for lines in (family.propagators, family.auxiliary)
    )
    return replace(family, propagators=propagators, auxiliary=auxiliary)

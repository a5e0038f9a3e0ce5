"""A family's masters, reductions and differential equations, by identities in momentum space."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.integral_sums import Amplitude
from dmodbridge.errors import NoAnswerError
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.dimensions import GenericDimension
from dmodbridge.feynman.divergences import require_regulated
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.feynman.ibp.bases import needs_symmetries
from dmodbridge.feynman.ibp.joint_relations import JointRelations, sum_coordinates
from dmodbridge.feynman.ibp.learned_sums import LearnedSums
from dmodbridge.feynman.ibp.relations import Relations, relations_key, relations_of
from dmodbridge.feynman.prescriptions import fingerprint_of
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.coordinates import Coordinates, stacked_system
from dmodbridge.modular.sampling import Sampling

IntegralOrSum = IntegerVector | Summands
"""An integral by its indices, or a sum of them. Indices that are left out at the end are 0."""


class Reducer:
    """A family's symmetries are used unless the basis has all masters that there are without.

    >>> from dmodbridge import load
    >>> reducer = Reducer(load("examples/feynman_bubble.toml"))
    >>> reducer.masters, reducer.reduce([(2, 0)])
    (((1, 0), (1, 1)), [[-eps + 1, 0]])
    """

    def __init__(
        self,
        family: AnyFamily,
        sampling: Sampling | None = None,
        relations_from: Callable[[FeynmanIntegral, Sampling], Relations] = Relations,
    ) -> None:
        self.family = family if family.has_integer_indices else family.with_masters("auto")
        for member in members_of(self.family).values():
            require_regulated(member)
        self.sampling, self._symmetries = sampling or Sampling(), family.symmetries
        self._generic = GenericDimension(self.family)
        self.relations: Any
        if isinstance(generic := self._generic.family, FamilySet):
            self.relations = JointRelations(generic, self.sampling, relations_from)
        else:
            self.relations = relations_from(generic, self.sampling)
        #: The argument of `by_symmetry` that the last answer rests on.
        self.used_symmetries: int = False

    @cached_property
    def fullest(self) -> int:
        """The argument of `by_symmetry` for all relations that the family allows."""
        return self._symmetries and max(True, self.relations.fullest())

    @cached_property
    def masters(self) -> tuple[IntegerVector, ...]:
        """The family's list, or else our choice, simplest first. None if all is scaleless."""
        return self.family.masters or tuple(self.relations.masters(self.fullest))

    def count_again(self) -> None:
        """Choose our masters anew, once later seeds have related them."""
        self.relations.forget_masters()
        del self.masters

    def needs_symmetries(self, basis: Sequence[IntegralOrSum] | None = None) -> int:
        """The least argument of `by_symmetry` with which it is a basis. Raises if there is none."""
        if basis is None and not self.family.masters:
            return self._symmetries and self.relations.fullest()
        names = self.masters if basis is None else None
        return needs_symmetries(self.relations, self.elements(basis), self._symmetries, names)

    def completed(self, start: Sequence[IntegralOrSum]) -> list[IntegerVector]:
        """Our masters that a basis needs besides these elements, simplest first."""
        relations = self.relations
        equal = relations.by_symmetry(self.fullest)
        known = [*equal, *self.elements(start)]
        ours = relations.masters(self.fullest)
        is_new = relations.independent(relations.settle([*known, *map(relations.single, ours)]))
        added = list(compress(ours, is_new[len(known) :]))
        if added and False in (own := list(is_new[len(equal) : len(known)])):
            raise NoAnswerError(
                f"no basis starts with these masters: number {own.index(False) + 1} is zero, or "
                "a combination of those before it"
            )
        return added

    def dotted_masters(self) -> list[IntegerVector]:
        """Masters without numerators where there are such, which often gives shorter results."""
        return list(self.relations.masters(self.fullest, True))

    def thinned_masters(self) -> tuple[IntegerVector, ...]:
        """The masters, without those that symmetries write in terms of earlier ones."""
        if not self._symmetries or self.needs_symmetries():
            return self.masters
        known = self.relations.by_symmetry(self.fullest)
        is_new = self.relations.independent(self.relations.settle([*known, *self.elements()]))
        return tuple(compress(self.masters, is_new[len(known) :]))

    def system(self, basis: Sequence[IntegralOrSum] | None = None) -> PfaffianSystem:
        """The differential equations of a basis; by default of the masters."""
        elements = self.elements(basis)
        if not elements:
            raise NoAnswerError("the integral is scaleless, so it has no differential equation")
        slopes = self.relations.derivatives(elements)
        return stacked_system(self._coordinates(basis, slopes))

    def reduce(
        self, integrals: Sequence[IntegralOrSum], basis: Sequence[IntegralOrSum] | None = None
    ) -> Matrix:
        """A row of coefficients for each integral."""
        return self._coordinates(basis, self.elements(integrals), integrals)

    def sums(
        self,
        targets: Sequence[IntegralOrSum | Amplitude],
        basis: Sequence[IntegralOrSum] | None = None,
    ) -> LearnedSums:
        """The reduction of sums of any length, ready to be reconstructed."""
        elements, symmetric = self.elements(basis), self.needs_symmetries(basis)
        self.used_symmetries = symmetric
        given = [
            each if isinstance(each, Amplitude) else self.elements([each])[0] for each in targets
        ]
        box, factors = sum_coordinates(self.relations, elements, given, symmetric)
        label = ""
        if self.sampling.checkpoint:
            asked = [each.digest() if isinstance(each, Amplitude) else each for each in given]
            label = repr((self._fingerprint(), elements, asked, symmetric))
        return LearnedSums(self._generic, box, factors, len(elements), label)

    def has_samples_of_system(self) -> bool:
        """Whether the checkpoint holds samples of the equations of the masters."""
        if not (directory := self.sampling.checkpoint) or not any(Path(directory).glob("*")):
            return False
        slopes = self.relations.derivatives(basis := self.elements())
        self.relations.settle([*basis, *slopes])
        symmetric = self.needs_symmetries()
        box: Coordinates = self.relations.coordinates(basis, slopes, symmetric)
        name = self._checkpoint_name(None, None, symmetric)
        return box.has_samples(self._generic.family.field, directory, name)

    def _checkpoint_name(
        self, given: Sequence[IntegralOrSum] | None, asked: object, symmetric: int
    ) -> str:
        # For a list without symmetries this is as in the parametric route, whose samples it shares.
        name, is_listed = self._fingerprint(), self._generic.family.masters
        if self.sampling.checkpoint and (symmetric or given or asked or not is_listed):
            name += repr((self.elements(given), asked, symmetric))
        return name

    def _fingerprint(self) -> str:
        if isinstance(family := self._generic.family, FamilySet):
            return repr(family.file_entries())
        return fingerprint_of(family, self.relations.sectors.prescriptions)

    def elements(self, given: Sequence[IntegralOrSum] | None = None) -> list[Summands]:
        """The given integrals, or else the masters, as sums with all their indices."""
        field, padded = self._generic.family.field, self.relations.padded
        found = [
            {padded(indices): field(weight) for indices, weight in element.items()}
            if isinstance(element, dict)
            else self.relations.single(element)
            for element in (self.masters if given is None else given)
        ]
        self.relations.require_defined(indices for each in found for indices in each)
        return found

    def _coordinates(
        self,
        given: Sequence[IntegralOrSum] | None,
        targets: Sequence[Summands],
        asked: object = None,
    ) -> Matrix:
        relations, family, basis = self.relations, self._generic.family, self.elements(given)
        if given is not None or family.masters:
            # Their seeds may bring out a relation that decides whether this is a basis.
            relations.settle([*basis, *targets])
        self.used_symmetries = symmetric = self.needs_symmetries(given)
        fingerprint = self._checkpoint_name(given, asked, symmetric)

        def reconstructed() -> Matrix:
            box: Coordinates = relations.coordinates(basis, targets, symmetric)
            return box.matrix(
                family.field, len(basis), self.sampling, fingerprint, asked is not None
            )

        # Several tasks start from the equations, while a reduction is an answer in itself.
        key = (
            "equations",
            family if isinstance(family, FamilySet) else relations_key(family),
            repr((basis, symmetric)),
        )
        found = self.sampling.memory.kept(key, reconstructed) if asked is None else reconstructed()
        return self._generic.specialised(found)


@contextmanager
def reducer_of(family: AnyFamily, sampling: Sampling) -> Iterator[Reducer]:
    """A reducer that starts from what the memory of `sampling` has learned, and adds to it."""
    with ExitStack() as stack:
        yield Reducer(family, sampling, lambda *given: stack.enter_context(relations_of(*given)))

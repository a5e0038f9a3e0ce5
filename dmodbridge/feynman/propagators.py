"""Families of Feynman integrals, and their Symanzik and Lee-Pomeransky polynomials."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from dmodbridge.algebra import FunctionField, LeftIdeal, RationalFunction
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.euler.integrals import EulerIntegral, numbered_names
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.divergences import REGULATOR, unregulated
from dmodbridge.feynman.kinematics import MissingProductError, Products
from dmodbridge.feynman.momenta import Momenta
from dmodbridge.feynman.squares import Squared
from dmodbridge.feynman.symanzik import symanzik

if TYPE_CHECKING:
    from dmodbridge.feynman.graphs import Graph
    from dmodbridge.feynman.provenance import Provenance

AUTO = "auto"
SIGNS = {1: "+", -1: "-"}


@dataclass(frozen=True)
class FeynmanIntegral:
    """The family ∫ Π dᵈk/(iπ^(d/2)) Π (Dⱼ ± i0)^(−νⱼ).

    Propagators are polynomials in the loop and external momenta, in which a product of two is
    their scalar product. `kinematics` pairs products of external momenta with their values.
    With a `regulator`, or one for each propagator, every index is 1 + that. Otherwise indices are
    integers, and the masters are `masters` or else our own choice.
    """

    field: FunctionField
    loops: tuple[str, ...]
    """The names of the loop momenta."""
    externals: tuple[str, ...]
    """The names of the independent external momenta."""
    propagators: tuple[RationalFunction, ...]
    """The Dⱼ, as polynomials in the momenta."""
    kinematics: tuple[tuple[RationalFunction, RationalFunction], ...]
    """Pairs of a product of external momenta and its value."""
    dimension: RationalFunction
    """The dimension d, as a function of the parameters."""
    masters: tuple[IntegerVector, ...] | None = None
    """The index vectors of the family's own basis, or None if it lists none."""
    regulator: RationalFunction | tuple[RationalFunction, ...] | None = None
    auxiliary: tuple[RationalFunction, ...] = ()
    """Further propagators, whose indices follow the others' and are never positive."""
    marked: tuple[int, ...] = ()
    """The places among `propagators` of those that were declared to be numerators only."""
    cuts: tuple[int, ...] = ()
    """The places of the cut lines in `propagators`, counted from 0."""
    symmetries: bool = True
    """Whether masters that are equal by a symmetry count as one."""
    graph: Graph | None = dataclass_field(default=None, compare=False)
    reading_notes: tuple[str, ...] = dataclass_field(default=(), compare=False, repr=False)
    """What was assumed in reading another program's files."""
    i0: int | tuple[int, ...] | None = None
    """The sign of the i0 of all propagators or of each, if it was stated."""
    provenance: Provenance | None = dataclass_field(default=None, compare=False, repr=False)
    is_unpinched: bool = dataclass_field(default=False, compare=False, repr=False)
    """True if we derived it from a family in which no lines pinch, so that none can here."""
    shifts: tuple[tuple[int, RationalFunction], ...] = dataclass_field(default=(), repr=False)
    """Places of propagators, each with a δ that is not whole. The integrand has (−D)^(−δ) too.

    Only `values` makes such families, with each δ a function of its own symbol `eps`.
    """

    @property
    def shifted(self) -> int:
        """The sector of the lines in `shifts`. They are in an integral whatever their indices."""
        return sum(1 << place for place, _ in self.shifts)

    @property
    def stated_i0(self) -> tuple[int, ...] | None:
        """The sign of each propagator's i0, or None if it is left to how they are written."""
        return (self.i0,) * len(self.propagators) if isinstance(self.i0, int) else self.i0

    def with_lines(
        self, lines: Sequence[RationalFunction], below: Sequence[int], above: Sequence[int] = ()
    ) -> FeynmanIntegral:
        """The family with the `lines` at the places `below` as propagators, `above` as numerators.

        A line keeps the i0 and the shift of the propagator whose place it has.
        """
        i0 = self.i0
        if isinstance(i0, tuple):
            i0 = tuple(i0[j] if j < len(i0) else 1 for j in below)
        propagators, auxiliary = (tuple(lines[j] for j in part) for part in (below, above))
        cuts = tuple(place for place, j in enumerate(below) if j in self.cuts)
        shifts = tuple((below.index(j), shift) for j, shift in self.shifts if j in below)
        return replace(
            self,
            shifts=shifts,
            propagators=propagators,
            auxiliary=auxiliary,
            marked=(),
            masters=None,
            cuts=cuts,
            i0=i0,
        )

    @cached_property
    def parametric_field(self) -> FunctionField:
        """The field with a Feynman parameter for each propagator as its variables."""
        names = numbered_names("xay", len(self.propagators), self.field.symbols)
        return FunctionField(names, self.field.symbols)

    @property
    def U(self) -> RationalFunction:
        """The first Symanzik polynomial."""
        return self._symanzik[0]

    @property
    def F(self) -> RationalFunction:
        """The second Symanzik polynomial, which is positive in the Euclidean region."""
        return self._symanzik[1]

    @property
    def G(self) -> RationalFunction:
        """The Lee-Pomeransky polynomial U + F."""
        return self.U + self.F

    @cached_property
    def _symanzik(self) -> tuple[RationalFunction, RationalFunction]:
        return symanzik(self.propagators, len(self.loops), self.products, self.parametric_field)

    @cached_property
    def products(self) -> Products:
        return Products(self.field, len(self.loops), self.externals, self.kinematics)

    @cached_property
    def denominators(self) -> tuple[int, ...]:
        """The places of the propagators whose index may be positive."""
        return tuple(j for j in range(len(self.propagators)) if j not in self.numerators)

    @cached_property
    def terms(self) -> dict[IntegerVector, RationalFunction]:
        """The coefficients of G in the denominators alone, by a power for each of those."""
        names = self.parametric_field.variables
        wide = FunctionField(tuple(names[j] for j in self.denominators), self.field.symbols)
        chosen = [self.propagators[j] for j in self.denominators]
        first, second = symanzik(chosen, len(self.loops), self.products, wide)
        return {m: self.field(c) for m, c in (first + second).coefficients().items()}

    @property
    def has_integer_indices(self) -> bool:
        return self.regulator is None

    @cached_property
    def numerators(self) -> tuple[int, ...]:
        """The places of the propagators that are only there to write numerators with.

        No master has them as denominators, and either one has a negative index for them or they
        complete a multi-loop family's scalar products.
        """
        if self.marked or not self.masters:
            return self.marked
        loops = len(self.loops)
        products = loops * (loops + 1) // 2 + loops * len(self.externals)
        completed = loops > 1 and len(self.propagators) == products and not self.auxiliary
        return tuple(
            place
            for place, indices in enumerate(zip(*self.masters, strict=True))
            if place < len(self.propagators)
            and max(indices) <= 0
            and (completed or min(indices) < 0)
        )

    def euler_integral(self) -> EulerIntegral:
        """The family as the Euler integral ∫ G^(−d/2) Π x^(1 + δ) dx/x.

        For a family with integer indices, δ becomes a further, last parameter.
        """
        return self._euler_integral

    @cached_property
    def _euler_integral(self) -> EulerIntegral:
        if self.cuts:
            raise UnsupportedError("a cut integral is no Euler integral, and has no GKZ ideal")
        field, regulator = self.field, self.regulator
        if regulator is None:
            name = field.fresh_name(REGULATOR)
            field = FunctionField(field.variables, (*field.parameters, name))
            regulator = field(name)
        regulators = (
            regulator if isinstance(regulator, tuple) else [regulator] * len(self.propagators)
        )
        over = tuple(self.parametric_field.variables[j] for j in self.denominators)
        wide = FunctionField(over, field.symbols)
        polynomial = wide.dot((wide(c), wide.monomial(m)) for m, c in self.terms.items())
        beta = (-field(self.dimension) / 2, *(-1 - regulators[j] for j in self.denominators))
        return EulerIntegral(field, polynomial, beta, advice=self._advice_on_resonance())

    def _advice_on_resonance(self) -> str:

        cause = unregulated(self)
        return cause or 'For integer indices, list `masters` or set masters = "auto"'

    def with_masters(self, masters: Sequence[Sequence[int]] | Literal["auto"]) -> FeynmanIntegral:
        """The same family at integer indices, with these index vectors or "auto" as its masters."""
        if isinstance(masters, str) and masters == AUTO:
            family = replace(self, masters=None, regulator=None, marked=self.numerators)
        else:
            family = replace(self, masters=self._checked(masters), regulator=None)
        used = (
            *self.propagators,
            *self.auxiliary,
            *(v for _, v in self.kinematics),
            self.dimension,
        )
        if not self._has_own_regulator or any(REGULATOR in u.free_symbols() for u in used):
            return family
        return family.in_field(self.field.without([REGULATOR]), {})

    @property
    def _has_own_regulator(self) -> bool:
        if isinstance(self.regulator, tuple):
            return any(REGULATOR in each.free_symbols() for each in self.regulator)
        return str(self.regulator) == REGULATOR

    def _checked(self, masters: object) -> tuple[IntegerVector, ...]:
        if not isinstance(masters, Sequence) or not all(
            isinstance(indices, Sequence) and all(isinstance(index, int) for index in indices)
            for indices in masters
        ):
            raise InputError(f"masters: expected lists of whole numbers, but found {masters!r}")
        for indices in masters:
            self.require_indices(indices)
        if not any(index > 0 for indices in masters for index in indices):
            raise InputError("at least one master with a positive index is needed")
        width = max(map(len, masters))
        return tuple((*indices, *[0] * (width - len(indices))) for indices in masters)

    def require_indices(self, indices: Sequence[int], numerators: Sequence[int] = ()) -> None:
        """Refuse indices that do not fit the family. Those of numerators may be left out."""
        count = len(self.propagators)
        listed = count + len(self.auxiliary)
        if len(indices) < count or listed < len(indices) > len(self.momenta.propagators):
            raise InputError(f"{list(indices)} needs one index for each of {listed} propagators")
        for place, index in enumerate(indices):
            if index > 0 and (place >= count or place in (*self.marked, *numerators)):
                raise InputError(
                    f"{list(indices)}: propagator {place + 1} is a numerator only, so its index "
                    "cannot be positive"
                )

    @cached_property
    def momenta(self) -> Momenta:
        return Momenta(self)

    def ideal(self) -> LeftIdeal:
        """The rescaled GKZ ideal of the Lee-Pomeransky polynomial."""
        return self.euler_integral().ideal()

    def substitute(
        self, values: Mapping[str, RationalFunction], target: FunctionField | None = None
    ) -> FeynmanIntegral:
        """The family with values for symbols, in which every index keeps its meaning.

        At special values other numerators would complete it, so the present ones are then listed.
        """
        field = target or self.field.without(values)
        moved = self.in_field(field, values)
        if self.provenance is not None:
            # After a change of variables, a name may no longer mean what it did in the file.
            point = () if target else self.provenance.point
            moved = replace(moved, provenance=replace(self.provenance, scale=None, point=point))
        try:
            momenta = moved.propagators[0].field
            added = tuple(line.substitute(values, momenta) for line in self.momenta.completion)
            if not added or moved.momenta.completion[: len(added)] == added:
                return moved
        except (MissingProductError, ZeroDivisionError):
            return moved
        note = f"{completion_note(added)}, as it is for any values of its symbols"
        return replace(
            moved,
            auxiliary=(*moved.auxiliary, *added),
            marked=moved.numerators,
            reading_notes=(*moved.reading_notes, note),
        )

    def in_dimension(self, dimension: RationalFunction) -> FeynmanIntegral:
        """The family in another dimension, whose field may have further parameters."""
        return replace(self.in_field(dimension.field, {}), dimension=dimension)

    def in_field(
        self, field: FunctionField, values: Mapping[str, RationalFunction]
    ) -> FeynmanIntegral:
        """The family with these values, and its other symbols taken by name into `field`."""
        momenta = FunctionField(self.loops + self.externals, field.symbols)
        regulator = self.regulator
        if isinstance(regulator, tuple):
            regulator = tuple(each.substitute(values, field) for each in regulator)
        elif regulator is not None:
            regulator = regulator.substitute(values, field)
        return replace(
            self,
            field=field,
            propagators=tuple(p.substitute(values, momenta) for p in self.propagators),
            auxiliary=tuple(p.substitute(values, momenta) for p in self.auxiliary),
            kinematics=tuple(
                (product.substitute(values, momenta), value.substitute(values, field))
                for product, value in self.kinematics
            ),
            dimension=self.dimension.substitute(values, field),
            regulator=regulator,
            shifts=tuple((j, shift.substitute(values, field)) for j, shift in self.shifts),
        )

    def file_entries(self) -> dict[str, Any]:
        entries: dict[str, Any] = {
            "loops": list(self.loops),
            "externals": list(self.externals),
            "dimension": str(self.dimension),
            "propagators": list(map(str, self.propagators)),
        }
        if self.auxiliary or self.marked:
            entries["numerators"] = [*(j + 1 for j in self.marked), *map(str, self.auxiliary)]
        if self.cuts:
            entries["cuts"] = [j + 1 for j in self.cuts]
        if isinstance(self.i0, tuple):
            entries["i0"] = [SIGNS[sign] for sign in self.i0]
        elif self.i0 is not None:
            entries["i0"] = SIGNS[self.i0]
        if not self.symmetries:
            entries["symmetries"] = False
        if self.regulator is None:
            entries["masters"] = list(map(list, self.masters)) if self.masters else AUTO
        elif isinstance(self.regulator, tuple):
            entries[REGULATOR] = list(map(str, self.regulator))
        elif str(self.regulator) != REGULATOR:
            entries[REGULATOR] = str(self.regulator)
        entries["kinematics"] = {str(product): str(value) for product, value in self.kinematics}
        return {"feynman": entries}


def completion_note(added: Sequence[RationalFunction]) -> str:
    listed = ", ".join(str(Squared(line)) for line in added)
    return f"the family was completed with the numerators {listed}"

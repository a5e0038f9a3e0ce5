"""The answer to `restrict` on a Pfaffian system: its exponent classes, and the way back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from dmodbridge.algebra import Matrix
from dmodbridge.connections.components import Components, NamedRows
from dmodbridge.formats.documents import Document
from dmodbridge.restriction.bases import chosen_basis, in_named_basis, is_basis
from dmodbridge.restriction.limits import Limit
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.normal_form import roots_of
from dmodbridge.tasks.restrict import Restriction

if TYPE_CHECKING:
    from dmodbridge.tasks.evaluate import Evaluation


@dataclass(frozen=True)
class LimitTerm:
    """One term t^(λ + power)·log(t)^log_power·matrix·J of the original components.

    Here t is the local coordinate and λ the sector's exponent.
    """

    power: int | tuple[int, ...]
    """The power of t beyond λ. It starts below zero where there is a pole.

    With several hyperplanes, this and `log_power` have an entry for each.
    """
    log_power: int | tuple[int, ...]
    """The power of log(t)."""
    matrix: Matrix
    """The matrix that multiplies J, with a row for each original component."""


@dataclass(frozen=True, kw_only=True)
class Solutions(Restriction):
    """Solutions near the hyperplanes, each fixed by a solution J of the restricted system."""

    components: Basis
    """The limits of the original components: `F1` itself, or `x^2*F1` if F1 has a double pole.

    In a sector they are scaled by powers of the local coordinate that suit that sector.
    """
    map_back: Matrix
    """The matrix with `components` = `map_back`·J."""
    relations: Matrix
    """Rows that give zero when they are multiplied by `components`."""
    terms: tuple[LimitTerm, ...] | None = None
    """With `order`: the expansion of the original components, up to that power.

    Each term has a `power`, a `log_power` and a `matrix`, and stands for t^(λ +
    power)·log(t)^log_power·matrix·J. Here t is the local coordinate, and λ is the sector's
    exponent, or 0 for the holomorphic limit.
    """

    def _entries(self) -> Document:
        entries = dict(super()._entries())
        entries |= {key: getattr(self, key) for key in ("components", "relations", "map_back")}
        if self.terms is not None:
            entries["terms"] = list(map(vars, self.terms))
        return entries

    def _at(self, values: Mapping[str, Fraction]) -> Any:
        """The restricted system at values of the parameters, since only that is compared."""
        plain = Restriction(
            self.system, self.basis, _coordinates=self._coordinates, _holomorphic=self._holomorphic
        )
        return plain._at(values)


@dataclass(frozen=True, kw_only=True)
class SectorSolutions(Solutions):
    """The solutions that go as t^λ times integer powers and logarithms, for one exponent λ.

    An expression in `basis` or `components` stands for its coefficient of t^λ without a logarithm.
    With several hyperplanes, `exponent`, `log_power` and `residue` have an entry for each.
    """

    exponent: Any
    """The exponent λ.

    Conjugate exponents such as ±√2 share one sector, which keeps its matrices rational, and all of
    them are listed. In `terms`, each λ then takes the part of J in its own generalised eigenspace
    of `residue`.
    """
    log_power: int | tuple[int, ...]
    """The highest power of log(t) in the sector."""
    residue: Matrix | tuple[Matrix, ...]
    """The matrix A, which is λ plus a nilpotent one. The components begin as map_back·t^A·J."""
    constants: Evaluation | None = None
    """With `constants`: the values of J at the point `to`, as `evaluate` would give them."""

    def _entries(self) -> Document:
        head = {"exponent": self.exponent, "log_power": self.log_power}
        numbers = {"constants": self.constants._entries()} if self.constants else {}
        return {**head, **super()._entries(), "residue": self.residue, **numbers}

    def _shown(self) -> Document:
        numbers = {"constants": self.constants._shown()} if self.constants else {}
        return {**self._entries(), **numbers}


@dataclass(frozen=True, kw_only=True)
class HolomorphicLimit(Solutions):
    """The solutions with integer powers and no logarithms."""

    symmetry_relations: Basis | None = None
    """With `symmetric`: the combinations that were set to zero. `relations` includes them."""
    sectors: tuple[SectorSolutions, ...] | None = None
    """With `log`: the solutions of each exponent. Their ranks add up to that of the system."""
    approximation: Evaluation | None = None
    """With `constants` and `order`: the sum of all sectors' terms at the point `to`.

    It is given if that point has a value for the small variable too.
    """

    def _entries(self) -> Document:
        entries = dict(super()._entries())
        if self.symmetry_relations is not None:
            entries["symmetry_relations"] = self.symmetry_relations
        if self.sectors is not None:
            entries["sectors"] = [sector._entries() for sector in self.sectors]
        if self.approximation is not None:
            entries["approximation"] = self.approximation._entries()
        return entries

    def _shown(self) -> Document:
        shown = dict(self._entries())
        if self.sectors is not None:
            shown["sectors"] = [sector._shown() for sector in self.sectors]
        if self.approximation is not None:
            shown["approximation"] = self.approximation._shown()
        return shown


def solution_entries(limit: Limit, components: Components, order: int | None) -> dict[str, Any]:
    """The fields of `Solutions` besides the basis."""
    rows = limit.leading()
    back = limit.values(rows)
    terms = None
    if order is not None:
        logarithms = limit.logarithms()
        terms = tuple(
            LimitTerm(_one_or_all(powers), _one_or_all(log_powers), matrix)
            for powers, part in limit.series(order).items()
            for log_powers, factor in logarithms.items()
            if not (matrix := part @ factor).is_zero()
        )
    return {
        "system": limit.system,
        "components": components.names(rows),
        "map_back": back,
        "relations": back.transpose().kernel().rref()[0],
        "terms": terms,
    }


def sector_solutions(
    limit: Limit, components: Components, preferred: NamedRows | None, order: int | None
) -> SectorSolutions:
    """The user's basis is used if it is one here. For exponent 0 it is completed if need be."""
    integral = all(sector.exponent.is_zero() for sector in limit.classes)
    basis = chosen_basis(
        limit, components, preferred if integral or is_basis(limit, preferred) else None
    )
    limit = in_named_basis(limit, basis)
    return SectorSolutions(
        basis=basis[0],
        exponent=_one_or_all(
            [_one_or_all(roots_of(s.exponent, limit.system.field)) for s in limit.classes]
        ),
        log_power=_one_or_all(list(map(max, zip(*limit.logarithms(), strict=True)))),
        residue=_one_or_all(limit.residues),
        **solution_entries(limit, components, order),
    )


def _one_or_all(values: Sequence[Any]) -> Any:
    return values[0] if len(values) == 1 else tuple(values)

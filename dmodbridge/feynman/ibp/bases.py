"""Whether a user's list of integrals is a basis, and what is wrong with it if not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from dmodbridge.errors import NoAnswerError
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.joint_relations import JointRelations
from dmodbridge.feynman.ibp.relations import FROM_ABOVE, Relations
from dmodbridge.feynman.sectors import sector_name, sector_of, simplest_first

AnyRelations = Relations | JointRelations
_MOST_NAMED = 8


class _Verdict:
    """A list's faults, with symmetries or without."""

    def __init__(self, relations: AnyRelations, basis: Sequence[Summands], symmetric: int) -> None:
        self.symmetric = symmetric
        known, spanning = relations.by_symmetry(symmetric), relations.spanning
        rows = relations.settle([*known, *basis, *map(relations.single, spanning)])
        is_new = relations.independent(rows)[len(known) :]
        self.count = sum(is_new)
        self.dependent = [place for place in range(len(basis)) if not is_new[place]]
        self.missing = [m for m, new in zip(spanning, is_new[len(basis) :], strict=True) if new]
        self.faults = len(self.dependent) + len(self.missing)


def needs_symmetries(
    relations: AnyRelations,
    basis: Sequence[Summands],
    allowed: bool,
    names: Sequence[IntegerVector] | None = None,
) -> int:
    """The least argument of `by_symmetry` with which it is a basis. Raises if there is none."""
    verdicts = []
    for symmetric in (False, True, FROM_ABOVE) if allowed else (False,):
        if symmetric == FROM_ABOVE != relations.fullest():
            break
        verdicts.append(_Verdict(relations, basis, symmetric))
        if not verdicts[-1].faults:
            return symmetric
    if not verdicts[0].count:
        raise NoAnswerError("the integral is scaleless: it has no master")
    nearest = min(verdicts, key=lambda verdict: verdict.faults)
    if isinstance(relations, Relations) and not nearest.dependent:
        relations.seed_above(nearest.missing)
        if not _Verdict(relations, basis, nearest.symmetric).faults:
            return nearest.symmetric
    parts = [_count_or_element(relations, basis, nearest, names)]
    tops = [max(map(_place, basis[i]), default=_place(())) for i in nearest.dependent]
    if tops:
        parts.append(f"too many are in {_sectors(tops)}")
    if nearest.missing:
        parts.append(f"too few are in {_sectors(map(_place, nearest.missing))}")
    if verdicts[0].count != verdicts[-1].count:
        parts.append(
            f"there are {verdicts[0].count} without symmetries and {verdicts[-1].count} with"
        )
    raise NoAnswerError(f"not a basis: {'; '.join(parts)}; `masters` lists a basis")


def _count_or_element(
    relations: AnyRelations,
    basis: Sequence[Summands],
    verdict: _Verdict,
    names: Sequence[IntegerVector] | None,
) -> str:
    count, given = verdict.count, len(basis)
    if count != given:
        needed = "1 master is" if count == 1 else f"{count} masters are"
        return f"{needed} needed, but {given} {'was' if given == 1 else 'were'} given"
    place = verdict.dependent[0]
    name = f"number {place + 1}" + (f", {list(names[place])}," if names else "")
    if any(map(relations.is_alive, basis[place])):
        cause = f"{name} is zero or a combination of those before it"
    else:
        cause = f"{list(names[place]) if names else name} is scaleless"
    return f"{cause}; {count} independent masters are needed"


def _place(indices: IntegerVector) -> tuple[int, int, str]:
    return *simplest_first(sector_of(indices)), getattr(indices, "family", "")


def _sectors(places: Iterable[tuple[int, int, str]]) -> str:
    names = [family + sector_name(sector) for _, sector, family in sorted(set(places))]
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return f"the sector{'s' * (len(names) > 1)} {', '.join(names[:_MOST_NAMED])}{more}"

"""The signs between written roots that are not independent, such as sqrt(s*t) and sqrt(s)*sqrt(t).

Each written root is its principal value, so a point decides them.

`evaluate --from` takes the signs from the start of its path. Without a path, they are those for
small positive variables, or else the first found that make the system integrable, and a warning
names them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from math import prod
from random import Random

from flint import acb

from dmodbridge.algebra import FunctionField, PfaffianSystem, RationalFunction
from dmodbridge.algebra.notation import TEXT
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.radicals import spelled_root, spelled_weight
from dmodbridge.algebra.root_lifting import lifted
from dmodbridge.algebra.root_tables import roots_in, with_only
from dmodbridge.algebra.square_roots import (
    RootRelation,
    free_field,
    root_relations,
    square_roots_of,
)
from dmodbridge.errors import LimitError
from dmodbridge.modular.integrability import non_integrable_pair_at_random

RootTies = dict[str, RootRelation]
"""Each root that the earlier ones give, with its sign settled."""
_POINTS_TRIED = 300


def ties_at(
    field: FunctionField,
    value: Callable[[RationalFunction], acb],
    signs: Mapping[str, int] | None = None,
) -> RootTies:
    """The ties at a point, where `value` gives each function, and no radicand is 0 or infinite.

    A root is its principal value there, times its entry in `signs`.
    """
    radicands, found = square_roots_of(field), RootTies()
    with working_precision(128):
        roots = {n: value(r).sqrt() * (signs or {}).get(n, 1) for n, r in radicands.items()}
        for name, (factor, others) in root_relations(radicands).items():
            ratio = prod((roots[other] for other in others), start=value(factor)) / roots[name]
            found[name] = RootRelation(factor if ratio.real > 0 else -factor, others)
    return found


def tied(system: PfaffianSystem, ties: RootTies) -> PfaffianSystem:
    """The system over a true field. Roots that are not in its matrices are left out."""
    field = with_only(system.field, {*system.field.roots} - {*ties})
    values = {name: tie.value(field) for name, tie in ties.items()}
    matrices = {n: m.substitute(values, field) if ties else m for n, m in system.matrices.items()}
    used = roots_in(entry for matrix in matrices.values() for entry in matrix.entries())
    return PfaffianSystem(with_only(field, used), matrices, system.rank)


def spelled_ties(field: FunctionField, ties: RootTies) -> str:
    radicands = square_roots_of(field)
    return ", ".join(
        f"{spelled_root(radicands[name])} = {TEXT.sum(spelled_weight(tie.value(field), TEXT))}"
        for name, tie in ties.items()
    )


def clashing_pair(system: PfaffianSystem) -> tuple[str, str] | None:
    """Two variables whose matrices do not fit together, for some signs of the roots."""
    if not square_roots_of(system.field) or len(system.matrices) < 2:
        return non_integrable_pair_at_random(system, 0)
    try:
        return non_integrable_pair_at_random(lifted(system).system, 0)
    except LimitError:
        return system.non_integrable_pair()


def usual_ties(system: PfaffianSystem) -> tuple[PfaffianSystem, RootTies, str] | None:
    """The tied system for the first of some real points at which it is integrable.

    The ties and that point come with it. There is none if no such point is found.
    """
    field, seen = system.field, list[RootTies]()
    for point in _real_points(free_field(field)):
        try:
            if not all(r.substitute(point) for r in square_roots_of(field).values()):
                continue
            ties = ties_at(field, partial(_value, point))
            if ties in seen:
                continue
            seen.append(ties)
            found = tied(system, ties)
        except ZeroDivisionError:
            continue
        if not (ties and clashing_pair(found)):
            bound = set[str]().union(*(r.free_symbols() for r in square_roots_of(field).values()))
            return found, ties, ",".join(f"{n}={x}" for n, x in point.items() if n in bound)
    return None


def _value(point: Mapping[str, Fraction], function: RationalFunction) -> acb:
    return acb(function.substitute(point).as_fmpq())


def _real_points(field: FunctionField) -> Iterator[dict[str, Fraction]]:
    """In the first, the variables are small and positive, and the parameters are large."""
    first = {name: Fraction(1, 10 + k) for k, name in enumerate(field.variables)}
    yield first | {name: Fraction(10 + k) for k, name in enumerate(field.parameters)}
    random = Random(0)
    for _ in range(_POINTS_TRIED):
        sizes = (
            Fraction(random.randrange(1, 30), random.choice((1, 7, 41))) for _ in field.symbols
        )
        yield {n: x * random.choice((1, -1)) for n, x in zip(field.symbols, sizes, strict=True)}

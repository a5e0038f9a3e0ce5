"""Normal forms, limits and symmetries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Unpack, overload

from dmodbridge.api.arguments import Expression, Expressions, Integrals, Places, PointLike
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.algebra import PfaffianSystem
    from dmodbridge.tasks.answers.limits import HolomorphicLimit
    from dmodbridge.tasks.eigenring import Eigenring
    from dmodbridge.tasks.normal_form import NormalForm
    from dmodbridge.tasks.restrict import Restriction


def normal_form(
    problem: ProblemLike,
    *,
    at: Places,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> NormalForm:
    """A gauge F = G·F′ to a simple pole at a hyperplane, with no exponents an integer apart.

    >>> normal_form("examples/bhabha_box.toml", at="z1=0").exponents
    (0, 0, 0, -eps, -eps)
    """
    return compute(
        "normal-form", problem, at=at, masters=masters, no_symmetries=no_symmetries, **common
    )


class _Choices(Common, total=False):
    at: Places | None
    basis: Expressions | None
    component: int | None
    order: int | None
    masters: Integrals | None
    no_symmetries: bool
    constants: bool
    to: PointLike | None
    eps_order: int | None
    digits: int | None


@overload
def restrict(
    problem: ProblemLike, *, log: Literal[True], symmetric: bool = ..., **options: Unpack[_Choices]
) -> HolomorphicLimit: ...
@overload
def restrict(
    problem: ProblemLike, *, symmetric: Literal[True], log: bool = ..., **options: Unpack[_Choices]
) -> HolomorphicLimit: ...
@overload
def restrict(
    problem: PfaffianSystem, *, symmetric: bool = ..., log: bool = ..., **options: Unpack[_Choices]
) -> HolomorphicLimit: ...
@overload
def restrict(
    problem: ProblemLike,
    *,
    on: Expression | None = ...,
    symmetric: bool = ...,
    log: bool = ...,
    **options: Unpack[_Choices],
) -> Restriction: ...
def restrict(
    problem: ProblemLike,
    *,
    at: Places | None = None,
    on: Expression | None = None,
    basis: Expressions | None = None,
    symmetric: bool = False,
    component: int | None = None,
    log: bool = False,
    order: int | None = None,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    constants: bool = False,
    to: PointLike | None = None,
    eps_order: int | None = None,
    digits: int | None = None,
    **common: Unpack[Common],
) -> Restriction:
    """The equations that hold on the hyperplanes `at`, in turn, or on the hypersurface `on`.

    >>> limit = restrict("examples/bhabha_box.toml", at="z1=0", log=True)
    >>> [(sector.exponent, sector.basis, sector.log_power) for sector in limit.sectors]
    [(0, (F2, F3, F5), 0), (-eps, (F1/z1, F4), 1)]
    """
    options = {"symmetric": symmetric, "component": component, "log": log, "order": order}
    family = {"masters": masters, "no_symmetries": no_symmetries}
    numbers = {"constants": constants, "to": to, "eps_order": eps_order, "digits": digits}
    return compute(
        "restrict", problem, at=at, on=on, basis=basis, **options, **family, **numbers, **common
    )


def eigenring(
    problem: ProblemLike,
    *,
    at: Places | None = None,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> Eigenring:
    """The rational matrices that map solutions to solutions; in the limit `at`, if given.

    >>> from dmodbridge import pfaffian_system
    >>> eigenring(pfaffian_system({"x": [["a/x", 0], [0, "1/x"]]}, "a")).dimension
    2
    """
    return compute(
        "eigenring", problem, at=at, masters=masters, no_symmetries=no_symmetries, **common
    )

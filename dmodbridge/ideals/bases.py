"""Bases of operators for a Pfaffian system whose first component is the unknown function."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.errors import CertificateError, NoAnswerError

# The exact test of integrability takes some seconds at this size, and grows with its square.
_MOST_TERMS_PROVEN = 20_000


def certify_presentation(
    ideal: LeftIdeal, system: PfaffianSystem, basis: Sequence[Operator], quick: bool = False
) -> str:
    """Prove that F = (b•f for b in basis) maps the system's solutions one-to-one into the ideal's.

    So the rank of the ideal is at least that of the system. Returns a note on what was shown: if
    `quick`, the integrability of a very large system is tested at a random point only.
    """
    if len(basis) != system.rank:
        raise CertificateError(f"the basis has {len(basis)} elements, not {system.rank}")
    if quick and system.size() > _MOST_TERMS_PROVEN:
        from dmodbridge.modular.integrability import non_integrable_pair_at_random

        pair = non_integrable_pair_at_random(system, 0)
        note = "the system kills the generators, and is integrable at a random point modulo a prime"
    else:
        pair = system.non_integrable_pair()
        note = "certified: the system is integrable and kills the generators"
    if pair:
        raise CertificateError(f"the system is not integrable in {pair[0]} and {pair[1]}")
    rows = system.coordinates([*basis, *ideal.generators]).rows
    if rows[: system.rank] != Matrix.identity(system.field, system.rank).rows:
        raise CertificateError("the matrices do not belong to the basis")
    for number, row in enumerate(rows[system.rank :], 1):
        if any(row):
            raise CertificateError(f"the system does not kill operator {number}")
    return note


def change_basis(system: PfaffianSystem, basis: Sequence[Operator]) -> PfaffianSystem:
    """The system for the operators applied to the first component."""
    rows = system.coordinates(basis)
    require_basis(rows, basis)
    return system.in_basis(rows)


@contextmanager
def for_all_signs() -> Iterator[None]:
    """Around an elimination, in which a pivot may be 0 for some signs of dependent roots."""
    try:
        yield
    except ZeroDivisionError:
        raise NoAnswerError(
            "one square root is a product of others, and the elements may be no basis for some of "
            "their signs; write it as that product"
        ) from None


def require_basis(rows: Matrix, names: Sequence[object]) -> None:
    """Say why the rows, which the user knows by `names`, are not a basis, if they are not."""
    if rows.height != rows.width:
        raise NoAnswerError(
            f"not a basis: the rank is {rows.width}, so {rows.width} elements are needed, "
            f"but {rows.height} {'was' if rows.height == 1 else 'were'} given"
        )
    with for_all_signs():
        independent = rows.transpose().rref()[1]
    for position, name in enumerate(names):
        if position not in independent:
            raise NoAnswerError(
                f"not a basis: element {position + 1}, {name}, is a combination of those before "
                f"it; {rows.width} independent elements are needed"
            )

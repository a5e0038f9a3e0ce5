"""Bases of operators for a Pfaffian system whose first component is the unknown function."""

from collections.abc import Sequence

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.errors import CertificateError, NoAnswerError


def certify_presentation(
    ideal: LeftIdeal, system: PfaffianSystem, basis: Sequence[Operator]
) -> None:
    """Prove that F = (b•f for b in basis) maps the system's solutions one-to-one into the ideal's.

    So the rank of the ideal is at least that of the system.
    """
    if len(basis) != system.rank:
        raise CertificateError(f"the basis has {len(basis)} elements, not {system.rank}")
    if pair := system.non_integrable_pair():
        raise CertificateError(f"the system is not integrable in {pair[0]} and {pair[1]}")
    rows = system.coordinates([*basis, *ideal.generators]).rows
    if rows[: system.rank] != Matrix.identity(system.field, system.rank).rows:
        raise CertificateError("the matrices do not belong to the basis")
    for number, row in enumerate(rows[system.rank :], 1):
        if any(row):
            raise CertificateError(f"the system does not kill operator {number}")


def change_basis(system: PfaffianSystem, basis: Sequence[Operator]) -> PfaffianSystem:
    """The system for the operators applied to the first component."""
    rows = system.coordinates(basis)
    require_basis(rows, basis)
    return system.in_basis(rows)


def require_basis(rows: Matrix, names: Sequence[object]) -> None:
    """Say why the rows, which the user knows by `names`, are not a basis, if they are not."""
    if rows.height != rows.width:
        raise NoAnswerError(
            f"not a basis: the rank is {rows.width}, so {rows.width} elements are needed, "
            f"but {rows.height} were given"
        )
    independent = rows.transpose().rref()[1]
    for position, name in enumerate(names):
        if position not in independent:
            raise NoAnswerError(
                f"not a basis: element {position + 1}, {name}, is a combination of those before "
                f"it; {rows.width} independent elements are needed"
            )

"""The phase space that a family's cut lines span, and the loops that remain beside it.

The momenta of n cut lines obey one linear relation, Σ qⱼ = P, in which P is external. That fixes
their directions: δ₊ gives all qⱼ the sign of energy that P has, so the phase space is compact.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.errors import UnsupportedError
from dmodbridge.feynman.kinematics import quadratic_form
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.remarks import squared_mass
from dmodbridge.feynman.squares import Squared

_OWN_VALUES = "`evaluate` carries values of your own, with --from and --values"


def _momenta_in(family: FeynmanIntegral, line: RationalFunction) -> list[Vector]:
    """A basis of the line's derivatives by the loop momenta, as combinations of all momenta."""
    loops, size = len(family.loops), len(family.loops) + len(family.externals)
    rows = [[family.field.zero] * size for _ in range(size)]
    for (a, b), value in quadratic_form(line, family.field)[0].items():
        rows[a][b] += value
        rows[b][a] += value
    echelon, pivots = Matrix(family.field, rows[:loops]).rref()
    return list(echelon.rows[: len(pivots)])


class PhaseSpace:
    """That of a family with cuts. Raises `UnsupportedError` if they span none.

    >>> from dmodbridge import load
    >>> space = PhaseSpace(load("examples/feynman_phase_space.toml"))
    >>> space.squared_energy, space.squared_masses, space.remaining
    (s, [msq, 0, 0], [])
    >>> space.walls
    [msq, s - msq, s^2/4]
    """

    def __init__(self, family: FeynmanIntegral) -> None:
        self._family, field, loops = family, family.field, len(family.loops)
        lines = [family.propagators[j] for j in family.cuts]
        masses = [squared_mass(family, line) for line in lines]
        for line in (line for line, mass in zip(lines, masses, strict=True) if mass is None):
            raise UnsupportedError(
                f"the cut line {Squared(line)} is not of the form q^2 - m^2, and those that are "
                f"span no phase space; {_OWN_VALUES}"
            )
        momenta = [_momenta_in(family, line)[0] for line in lines]
        relations = Matrix(field, (q[:loops] for q in momenta)).transpose().kernel()
        if relations.height != 1 or not all(shares := relations.rows[0]):
            raise UnsupportedError(f"{_no_phase_space(family, relations.height)}; {_OWN_VALUES}")
        shares = tuple(share / shares[0] for share in shares)
        self._total = Matrix(field, momenta).combine_rows(shares)[loops:]
        #: Independent momenta of the cut lines, as combinations of the loop momenta.
        self.momenta = [q[:loops] for q in momenta[:-1]]
        self.squared_energy = family.products.of(self._total, self._total)
        self.squared_masses = [
            a**2 * m for a, m in zip(shares, masses, strict=True) if m is not None
        ]

    @cached_property
    def remaining(self) -> list[list[Vector]]:
        """Momenta for the loops that the cut leaves, in sets that share no line."""
        family, first = self._family, len(self.momenta)
        uncut = (j for j in family.denominators if j not in family.cuts)
        owned = [(j, q) for j in uncut for q in _momenta_in(family, family.propagators[j])]
        columns = [*self.momenta, *(q[: len(family.loops)] for _, q in owned)]
        echelon, pivots = Matrix(family.field, columns).transpose().rref()
        found: dict[frozenset[int], list[Vector]] = {}
        for row, pivot in zip(echelon.rows[first:], pivots[first:], strict=False):
            lines = frozenset(j for (j, _), entry in zip(owned, row[first:], strict=True) if entry)
            met = [others for others in found if lines & others]
            found[lines.union(*met)] = [
                *(q for each in met for q in found.pop(each)),
                columns[pivot],
            ]
        return list(found.values())

    @cached_property
    def transverse(self) -> Matrix:
        """The Gram matrix of the external momenta that the denominators depend on, beside P.

        They are projected on the space orthogonal to P, and the matrix is multiplied by −P².
        So real momenta have these invariants if P² is positive and the matrix is semidefinite.
        """
        family, loops = self._family, len(self._family.loops)
        lines = (family.propagators[j] for j in family.denominators)
        rows = [q for line in lines for q in _momenta_in(family, line)]
        echelon, pivots = Matrix(family.field, rows).rref()
        outer = [row[loops:] for row, k in zip(echelon.rows, pivots, strict=False) if k >= loops]
        columns = [self._total, *outer]
        others = [columns[k] for k in Matrix(family.field, columns).transpose().rref()[1][1:]]
        product, total = family.products.of, self._total

        def entry(a: Sequence[RationalFunction], b: Sequence[RationalFunction]) -> RationalFunction:
            return product(a, total) * product(b, total) - product(a, b) * self.squared_energy

        return Matrix(family.field, ([entry(a, b) for b in others] for a in others), len(others))

    @cached_property
    def walls(self) -> list[RationalFunction]:
        """Functions that are all positive just where the point is physical and above threshold."""
        found, rows = [*self.squared_masses, *self._thresholds()], list(self.transverse.rows)
        for k in range(len(rows)):
            if pivot := rows[k][k]:
                found.append(pivot)
                shares = [row[k] / pivot for row in rows]
                rows = [
                    tuple(x - share * y for x, y in zip(row, rows[k], strict=True))
                    for row, share in zip(rows, shares, strict=True)
                ]
        return [wall for wall in dict.fromkeys(found) if not wall.is_constant()]

    def _thresholds(self) -> Iterator[RationalFunction]:
        """The product of all s − (m₁ ± m₂ ± …)², and its derivatives by s.

        Its zeros are real, so all these are positive just above the largest one.
        """
        field = self._family.field
        names = field.fresh_name("energy"), field.fresh_name("mass")
        wide = FunctionField(names, field.symbols)
        (energy, mass), masses = map(wide, names), Counter(filter(None, self.squared_masses))

        def at_square(
            even: RationalFunction, name: str, value: RationalFunction
        ) -> RationalFunction:
            return wide.dot((c, value**k) for k, c in enumerate(powers_of(even, name)[::2]))

        found = energy if masses else energy**2
        for square, count in masses.items():
            above, below = (found.substitute({names[0]: energy + s * mass}) for s in (1, -1))
            found = at_square(above * below, names[1], wide(square) * count**2)
        found = at_square(found, names[0], energy)
        while slope := found.diff(names[0]):
            yield found.substitute({names[0]: self.squared_energy}, field)
            found = slope


def _no_phase_space(family: FeynmanIntegral, relations: int) -> str:
    if len(family.cuts) == 1:
        return (
            "one cut line is no phase space: either its momentum is not bounded, or the integral "
            "is a delta function of the invariants"
        )
    cause = (
        "fix more than their total momentum, as a maximal cut does"
        if relations > 1
        else "do not all add up to an external momentum, so their energies are not bounded"
    )
    lines = ", ".join(str(Squared(family.propagators[j])) for j in family.cuts)
    return f"the cut is no phase space, since the lines {lines} {cause}"


def constraints(family: FeynmanIntegral) -> list[int]:
    """The places of the cut lines that are no q² − m², if the others span a phase space."""
    found = [j for j in family.cuts if squared_mass(family, family.propagators[j]) is None]
    if 0 < len(found) < len(family.cuts):
        with suppress(UnsupportedError):
            PhaseSpace(replace(family, cuts=tuple(j for j in family.cuts if j not in found)))
            return found
    return []


def measure_notes(family: FeynmanIntegral) -> list[str]:
    """The measure of a family with cuts, and the side of the cut that its loops are on."""
    measure = (
        "the measure has d^dl/(2*pi)^d for each momentum of the phase space, and "
        "2*pi*delta_+(D) for each cut line D"
    )
    if others := constraints(family):
        measure += ", or 2*pi*delta(D) if that is not of the form q^2 - m^2"
    if len(family.loops) < len(family.cuts) - len(others):
        return [measure]
    side = (
        "all loops have Feynman's i0; for one on the conjugate side of the cut, state `i0`"
        if family.i0 is None
        else "a loop with the opposite of Feynman's i0 is then minus the complex conjugate"
    )
    return [f"{measure}. Each loop that remains has d^dk/(I*pi^(d/2))", side]

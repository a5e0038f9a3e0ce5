"""The equations that hold on hyperplanes or on a hypersurface."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self, cast

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem, RationalFunction
from dmodbridge.algebra.univariate import divides
from dmodbridge.errors import CertificateError, InputError, UnsupportedError
from dmodbridge.formats import caps
from dmodbridge.formats.documents import Document, in_line
from dmodbridge.ideals.bases import require_basis
from dmodbridge.tasks.answers.answer import (
    Answer,
    Basis,
    Place,
    WithPlace,
    WithRoots,
    WithSystem,
    root_notes,
    value_difference,
)
from dmodbridge.tasks.kinds import gkz_as_ideal
from dmodbridge.tasks.options import region_constants
from dmodbridge.tasks.options.flags import BASIS, AnyOption, CountOption, Switch
from dmodbridge.tasks.options.integral_lists import MASTERS, NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_chosen_masters
from dmodbridge.tasks.options.places import AT, ON, hypersurface_of, subspace_of
from dmodbridge.tasks.pfaffian import (
    UNRELATED,
    gauged_difference,
    matrix_difference,
    system_entries,
)
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task

SYMMETRIC = Switch(
    "symmetric",
    "Impose the symmetries that a family has in the limit. For any other problem, keep the "
    "smallest direct summand that holds --component. It works without --at, but not with "
    "--log.",
)
COMPONENT = CountOption(
    "component",
    "For --symmetric, if the problem is not a family: the component that is your integral, "
    "from 1. Default: the basis element 1, or else the first.",
    "K",
)
LOG = Switch("log", "Give the solutions of every exponent, with their logarithms, as `sectors`.")
ORDER = CountOption(
    "order",
    "Add `terms`: the expansion of the solutions through this power of the local coordinate.",
    "N",
)
_BASIS_OF_LIMIT = replace(
    BASIS,
    help="The basis of the restricted system. For an ideal: operators such as 1,theta_y, without "
    "a pole there. For the limit of a system: components (F2,F3 or 2,3), combinations "
    "(F1/x+F4, F5*dy), or operators, which act on the basis element 1 or else on F1. For an "
    "integral also factors of the integrand, or index vectors of its masters.",
)

RowsOfOperators = Callable[[Sequence[Operator]], Matrix | None]
"""Rows that express the values of operators through a basis, or None if they are not known.

The operators are over the problem's field, and the rows over that of the restricted system.
"""


@dataclass(frozen=True)
class Restriction(WithPlace, WithRoots, WithSystem, Answer):
    """∂J = Q·J for each variable that remains, where J holds the values of the basis there.

    On a hypersurface all variables remain, and the matrices hold modulo its polynomial.
    """

    system: PfaffianSystem
    """The restricted system. `--format toml` writes it as a problem file."""
    basis: Basis
    """What the entries of J are.

    For an ideal, an operator stands for its value there: `dx` is ∂f/∂x at x = 0. For the limit of a
    system, an expression stands for its constant term in the local coordinate, so `F2/x^3` is the
    coefficient of x³ in F2. The default is the first independent `components`. If a solution
    vanishes in all of them, later coefficients of single components are added.
    """
    hypersurface: RationalFunction | None = None
    """With `on`: the polynomial L on whose zeros the matrices hold.

    An entry is fixed only modulo L. It is reduced in the variable in which L has the least degree,
    and gets a denominator with few zeros on the hypersurface. That denominator can still vanish
    where the entry has a finite limit.
    """
    _coordinates: RowsOfOperators | None = field(
        default=None, kw_only=True, compare=False, repr=False
    )
    _holomorphic: bool = field(default=True, kw_only=True, repr=False)
    """False if it may hold solutions of an ideal that are not holomorphic there."""
    _place: Place = field(default=(), kw_only=True)

    def __getstate__(self) -> dict[str, Any]:
        """The coordinates are a closure, and only comparisons in `check` need them."""
        return {**vars(self), "_coordinates": None}

    def _entries(self) -> Document:
        place = {**self._place_entries(), **self._root_entries()}
        if self.hypersurface is not None:
            place["hypersurface"] = self.hypersurface
        return {**place, **system_entries(self.system, self.basis)}

    def _problem(self) -> PfaffianSystem | None:
        is_rational = self.hypersurface is None and not self.root_of
        return self.system if self.rank and self.variables and is_rational else None

    def _summary(self) -> str:
        names = in_line(*self.basis)
        return f"rank {self.rank}" + (f" in the basis {names}" if names else "")

    def _comparable(self, other: Self) -> bool:
        if self._holomorphic != other._holomorphic:
            return False
        if self.rank != other.rank or self.basis == other.basis or not self.variables:
            return True
        return self._rows_of(other) is not None or other._rows_of(self) is not None

    def _rows_of(self, other: Self) -> Matrix | None:
        if self._coordinates is None or self.hypersurface is not None:
            return None
        return self._coordinates(cast(Sequence[Operator], other.basis))

    def _difference(self, other: Self) -> str | None:
        if self.rank != other.rank:
            return value_difference("rank", self.rank, other.rank)
        if self.basis == other.basis:
            return matrix_difference(self.matrices, self._aligned(other.matrices))
        unrelated = UNRELATED if self.variables else None
        return gauged_difference(self, other, Restriction._rows_of, unrelated)

    def _aligned(self, matrices: Mapping[str, Matrix]) -> Mapping[str, Matrix]:
        """The matrices, with our entries in place of those that equal them on the hypersurface."""
        if (surface := self.hypersurface) is None:
            return matrices

        def choose(ours: RationalFunction, theirs: RationalFunction) -> RationalFunction:
            return ours if divides(surface.numerator, (ours - theirs).numerator) else theirs

        return {
            name: Matrix(p.field, (map(choose, *r) for r in zip(p, matrices[name], strict=True)))
            for name, p in self.matrices.items()
        }

    def _at(self, values: Mapping[str, Fraction]) -> Self:
        moved, known = super()._at(values), self._coordinates
        if known is None:
            return moved

        def coordinates(operators: Sequence[Operator]) -> Matrix | None:
            names = self.system.field.parameters
            rows = known([o.substitute({}, replace(o.field, parameters=names)) for o in operators])
            return None if rows is None else rows.substitute(values, moved.system.field)

        return replace(moved, _coordinates=coordinates)


def needs_connection(question: Question) -> str | None:
    """Why only the limit of a Pfaffian system answers this, and no restriction of an ideal."""
    for option in (SYMMETRIC, LOG, ORDER):
        if question.has(option):
            return f"{option.flag} is for the native backend"
    if not (subspace := subspace_of(question)).is_finite():
        return "a limit at infinity is for the native backend"
    if subspace.is_curved() and len(subspace.hyperplanes) > 1:
        return "the zeros of a polynomial are for the native backend"
    return None


def _prepare(question: Question) -> Question:
    question = gkz_as_ideal(with_chosen_masters(question))
    if not question.has(AT, ON, SYMMETRIC):
        raise InputError("say where to restrict: give --at, --on or --symmetric")
    option: AnyOption
    for option, others in ((ON, (AT, SYMMETRIC, LOG, ORDER)), (SYMMETRIC, (LOG,))):
        for other in others:
            if question.has(option) and question.has(other):
                advice = _as_place(question) if option is ON and other in (LOG, ORDER) else ""
                raise InputError(f"{option.flag} and {other.flag} cannot be used together{advice}")
    for option, needed in ((COMPONENT, SYMMETRIC), (LOG, AT), (ORDER, AT)):
        if question.has(option) and not question.has(needed):
            raise InputError(f"{option.flag} needs {needed.flag}")
    if question.read(COMPONENT, lambda k: COMPONENT.normalised(k, question.declared)) == 0:
        raise InputError("--component: components are counted from 1")
    question.read(ORDER, lambda order: caps.enforce("the order", order, caps.ORDER))
    for option in (SYMMETRIC, region_constants.CONSTANTS):
        if subspace_of(question).field.roots and question.has(option):
            raise UnsupportedError(f"{option.flag} needs a rational place; leave it out at a root")
    region_constants.check_options(question)
    is_ideal = isinstance(question.problem, LeftIdeal)
    if hypersurface_of(question) is not None and not is_ideal:
        raise UnsupportedError(f"--on needs operators{_as_place(question)}")
    if is_ideal and not all(question.operator_basis or ()):
        raise InputError("--basis: 0 cannot be part of a basis")
    return question


def _as_place(question: Question) -> str:
    return f'; write --at "{hypersurface_of(question)}=0" in place of --on'


def _finish(question: Question, answer: Restriction) -> Restriction:
    """A route for ideals may leave `--basis` to us if it gives coordinates."""
    subspace = subspace_of(question)
    answer = replace(answer, _place=tuple(plane.assignment for plane in subspace.hyperplanes))
    answer = answer._noting(*root_notes(subspace.field))
    if len(answer.basis) != answer.rank:
        raise CertificateError(f"the basis has {len(answer.basis)} elements, not {answer.rank}")
    if answer.hypersurface is None and len(answer.variables) > 1:
        if pair := answer.system.non_integrable_pair():
            raise CertificateError(f"the system is not integrable in {pair[0]} and {pair[1]}")
        answer = answer._noting("certified: the restricted system is integrable")
    as_module = isinstance(question.problem, LeftIdeal) and not needs_connection(question)
    wanted = question.operator_basis if as_module else None
    if wanted is None or wanted == answer.basis:
        return answer
    known = answer._coordinates if answer.hypersurface is None else None
    if known is None or (rows := known(wanted)) is None:
        raise UnsupportedError(f"--basis: cannot express {in_line(*wanted)} in this restriction")
    require_basis(rows, wanted)
    inverse = rows.inverse()

    def coordinates(operators: Sequence[Operator]) -> Matrix | None:
        found = known(operators)
        return None if found is None else found @ inverse

    system = answer.system.in_basis(rows)
    return replace(answer, system=system, basis=wanted, _coordinates=coordinates)


TASK = Task(
    "restrict",
    "restrict examples/bhabha_box.toml --at z1=0 --log",
    _prepare,
    options=(
        AT,
        ON,
        _BASIS_OF_LIMIT,
        SYMMETRIC,
        COMPONENT,
        LOG,
        ORDER,
        MASTERS,
        NO_SYMMETRIES,
        *region_constants.OPTIONS,
    ),
    finish=_finish,
    cheap=lambda question: question.has(AT, ON, SYMMETRIC),
)

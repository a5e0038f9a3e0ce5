"""Boundary values that are formulas in ε, carried along a path by a given system."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import prod

from flint import fmpq

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.root_lifting import LiftedSystem
from dmodbridge.algebra.series import Series
from dmodbridge.errors import UnsupportedError
from dmodbridge.numerics.constants import ball_number
from dmodbridge.numerics.floats import Float, from_ball, to_ball
from dmodbridge.numerics.lines import EPS, LINE, X, on_line, pulled_back, sparse, straight
from dmodbridge.numerics.paths import Path
from dmodbridge.numerics.root_sheets import RootSheets, SignedRoot, product_of
from dmodbridge.numerics.sampled.approaches import Segment
from dmodbridge.numerics.singular_ends import SingularEnd
from dmodbridge.values.laurent import SeriesShape
from dmodbridge.values.points import SymbolValues, point_on_line
from dmodbridge.values.regions import LogMonomial, coefficients
from dmodbridge.values.stages import Chain, SampleWise, Stage


@dataclass(frozen=True)
class BoundaryFormulas(SampleWise):
    """A first stage. It takes no notice of the vector before it."""

    texts: tuple[str, ...]
    known: Mapping[str, fmpq]
    parameter: str

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        known = {**self.known, self.parameter: eps}
        # The poles of a formula's terms may cancel.
        with working_precision(2 * bits):
            return [from_ball(ball_number(text, known)) for text in self.texts]


@dataclass(frozen=True)
class RootScaling(SampleWise):
    """A stage whose results are some components, each times a power of a product of roots."""

    rows: tuple[tuple[int, tuple[SignedRoot, ...]], ...]
    power: int

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        with working_precision(bits + 64):
            scaled = (to_ball(vector[i]) * product_of(own) ** self.power for i, own in self.rows)
            return list(map(from_ball, scaled))


def segments_with_roots(lift: LiftedSystem, sheets: RootSheets) -> Chain:
    """The transport of a system with square roots, by way of its rational one."""
    first, last = (
        tuple((i, tuple(roots[name] for name in sorted(own))) for i, own in lift.slots)
        for roots in (sheets.at(0), sheets.at_end())
    )
    way = segments(lift.system, sheets.path)
    return Chain((RootScaling(first, 1), way, RootScaling(last[: lift.rank], -1)))


def line(at_zero: SymbolValues, at_one: SymbolValues) -> dict[str, RationalFunction]:
    return {name: straight(a, at_one[name]) for name, a in at_zero.items()}


def segments(system: PfaffianSystem, path: Path) -> Chain:
    """The transport along a path. Raises `NoAnswerError` if it meets a fixed pole."""
    if not path.avoids(poles := fixed_poles(system)):
        raise path.obstacle(poles)
    (parameter,) = system.field.parameters
    numbers = (dict(zip(path.variables, point, strict=True)) for point in path.points)
    return Chain(
        tuple(
            Segment(pulled_back(system, line(b, a)), pulled_back(system, line(a, b)))
            for a, b in pairwise(point_on_line(point, parameter) for point in numbers)
        )
    )


def fixed_poles(system: PfaffianSystem) -> RationalFunction:
    """The poles that are free of the parameter. Others are mostly apparent, and seldom met."""
    field = system.field.without(system.field.parameters)
    factors = (factor for factor, _ in system.denominator().factors())
    fixed = (field(f) for f in factors if f.free_symbols() <= set(field.variables))
    return prod(fixed, start=field.one)


def series_shape(system: PfaffianSystem) -> SeriesShape:
    """What the poles of a system in its parameter alone say of the series of its solutions."""
    field = system.field
    symbols = {**dict.fromkeys(field.variables, X), field.parameters[0]: EPS}
    own = (f for f, _ in system.denominator().factors() if f.free_symbols() == {*field.parameters})
    return SeriesShape.of(0, sparse([[1 / factor for factor in own]], symbols))


def into_singular_end(
    system: PfaffianSystem, end: SingularEnd, starts: Iterable[tuple[Series, Matrix]]
) -> Stage:
    """From the last waypoint to the coefficients of some starting monomials, each in its row·F."""
    if len(end.centre) > 1:
        raise UnsupportedError(
            "with a parameter left, only one variable may move on the way into a singular point; "
            "put a --via point before it"
        )
    ((name, centre),), (parameter,) = end.centre.items(), system.field.parameters
    last, wanted = point_on_line(end.waypoint, parameter), []
    if centre is None:
        images, scale = {**last, name: last[name] / X}, 1 / last[name]
        if scale.is_constant() and scale.as_fraction() < 0:
            raise UnsupportedError("with a parameter left, infinity is not approached from below 0")
    else:
        images, scale = line({**last, name: on_line(centre)}, last), last[name] - on_line(centre)
    for start, row in starts:
        (exponent,), (log_power,) = start.exponent, next(start.terms()).logs
        if not isinstance(exponent, RationalFunction):
            raise UnsupportedError(f"the exponent {exponent} is not rational in {parameter}")
        power = exponent.substitute({parameter: EPS}, LINE)
        wanted.append(LogMonomial(power, log_power, sparse(row, images)[0]))
    return coefficients(pulled_back(system, images), wanted, scale)

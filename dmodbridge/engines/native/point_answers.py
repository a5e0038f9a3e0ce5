"""From the fitted series at one point of an integral to the answer there, and notes on it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import acb, fmpq

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude
from dmodbridge.engines.native.laurent_fits import answer_of
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral, completion_note
from dmodbridge.feynman.remarks import squared_mass
from dmodbridge.feynman.squares import Squared
from dmodbridge.formats.documents import in_line
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import IMAGINARY, LINE
from dmodbridge.tasks.answers.laurent_series import NoValue
from dmodbridge.tasks.answers.root_values import RootValue
from dmodbridge.tasks.answers.symbolic_values import SymbolicValues
from dmodbridge.tasks.evaluate import Evaluation
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.options.integral_points import (
    PointReader,
    imaginary_units,
    points_of,
    sums_of,
)
from dmodbridge.tasks.options.point_rows import Assignment
from dmodbridge.tasks.options.sums import has_root_weights, weight_roots
from dmodbridge.tasks.questions import Question, read_once
from dmodbridge.values.points import SymbolValues, parts_at, point_on_line
from dmodbridge.values.root_sums import principal_roots

SumFactors = Sequence[Sequence[RationalFunction]]
"""For each integral, the factors that its parts are multiplied by. Empty if no symbol is kept."""


@read_once
def names_of(question: Question) -> tuple[Any, ...]:
    """Each integral by its indices, or as the sum that it is."""
    if not isinstance(question.problem, AnyFamily):
        return ()
    return tuple(
        each if isinstance(each, Amplitude) else each.simplest for each in sums_of(question)
    )


@read_once
def labels_of(question: Question) -> tuple[str, ...]:
    return tuple(map(in_line, names_of(question))) or ("integral",)


def part_labels(question: Question, factors: SumFactors) -> Sequence[str]:
    labels = labels_of(question)
    pairs = zip(labels, factors, strict=False)
    return [f"{label}, coefficient of {factor}" for label, own in pairs for factor in own] or labels


@read_once
def _other_values(question: Question) -> SymbolValues:
    symbols = question.problem.field.symbols
    rest = {name: LINE(Fraction(1009, 2003 + 2 * k)) for k, name in enumerate(symbols)}
    rest |= {name: LINE(value) for name, value in question.late}
    return rest | dict.fromkeys(imaginary_units(question), IMAGINARY)


def all_values(question: Question, point: Assignment) -> SymbolValues:
    """With ε, with the limits of `--set`, and with some value for a symbol that needs none."""
    return {**_other_values(question), **point_on_line(point, points_of(question)[1])}


def any_point(question: Question) -> Assignment:
    """A point with nothing special about it."""
    names = PointReader(question).required
    return {name: Gaussian.of(fmpq(1009, 2003 + 2 * k)) for k, name in enumerate(names)}


def blank_fields(question: Question) -> dict[str, Any]:
    """The fields of an `Evaluation` that has no numbers of its own."""
    empty = {"_columns": (), "proven": False, "basis": (), "_is_matrix": False, "_draw": None}
    return empty | {"labels": labels_of(question), "digits": options.digits_of(question)}


def no_value(question: Question, error: Exception) -> NoValue:
    return NoValue(**blank_fields(question), error=str(error))


def answer_at(
    question: Question,
    point: Assignment,
    rows: Sequence[Sequence[acb]],
    lowest: int,
    factors: SumFactors,
) -> Evaluation | NoAnswerError:
    """`rows` has the coefficients of each part of each sum, from the power `lowest` on."""
    parameter, digits = points_of(question)[1], options.digits_of(question)
    parts = part_labels(question, factors)
    if parameter is None and (error := divergence_in(rows, lowest, parts)):
        return error
    shared: dict[str, Any] = {"integrals": names_of(question), "_roots": _roots_at(question, point)}
    if not factors:
        return answer_of(rows, lowest, parameter, parts, digits, **shared)
    inner = answer_of(rows, lowest, parameter, parts, digits, integrals=names_of(question))
    shared |= {"factors": tuple(map(tuple, factors)), "_parts": inner}
    return SymbolicValues(**blank_fields(question), **shared)


def _roots_at(question: Question, point: Assignment) -> tuple[RootValue, ...]:
    if not has_root_weights(question):
        return ()
    radicands = weight_roots(question).radicands
    values = principal_roots(radicands, all_values(question, point))
    return tuple(RootValue(name, r, None, values[name]) for name, r in radicands.items())


def divergence_in(
    rows: Sequence[Sequence[acb]], lowest: int, labels: Sequence[str]
) -> NoAnswerError | None:
    """The error for a value whose series in our own regulator has a pole."""
    for label, row in zip(labels, rows, strict=True):
        for power, value in enumerate(row[:-1], lowest):
            if not value.contains(0):
                return NoAnswerError(
                    f"{label} diverges here, with a pole of order {-power} "
                    "in the regulator; keep a parameter such as eps for its Laurent series"
                )
    return None


def family_notes(question: Question, points: Iterable[Assignment] | None = None) -> Iterator[str]:
    """How the weights, the indices and the lines were understood, by default at `--to`."""
    conditional = _notes_with_masses(question)
    masses = {mass for _, mass in conditional if mass is not None}
    negative = {mass for mass in masses if mass.is_constant() and mass.as_fmpq() < 0}
    pending = [mass for mass in masses if not mass.is_constant()]
    for point in (points_of(question)[0].good() if points is None else points) if pending else ():
        values = all_values(question, point)
        negative |= {mass for mass in pending if _is_negative(mass, values)}
    return (note for note, mass in conditional if mass is None or mass in negative)


@read_once
def _notes_with_masses(question: Question) -> list[tuple[str, RationalFunction | None]]:
    """A note that comes with a squared mass applies only where that is negative."""
    found: list[tuple[str, RationalFunction | None]] = [
        (f"{name} in the weights is the imaginary unit", None) for name in imaginary_units(question)
    ]
    if isinstance(family := question.problem, FeynmanIntegral):
        width = max(len(nu) for each in sums_of(question) for _, nu in each.terms)
        if width > len(family.propagators + family.auxiliary):
            found.append((completion_note(family.momenta.completion), None))
    for member in members_of(family).values() if isinstance(family, AnyFamily) else ():
        found += _line_notes(member)
    return found


def _line_notes(family: FeynmanIntegral) -> Iterator[tuple[str, RationalFunction | None]]:
    if family.i0 is None and -1 in Prescriptions(family).signs:
        yield "a propagator that is written m^2 - q^2 has Feynman's i0, as m^2 - q^2 - i0", None
    for line in (family.propagators[j] for j in family.denominators):
        if mass := squared_mass(family, line):
            note = (
                f"{Squared(line)} has a negative squared mass here, since the metric is (+,-,-,-); "
                "a Euclidean line is written as -k^2 + m^2, and a Euclidean invariant with its "
                "sign reversed"
            )
            yield note, mass


def _is_negative(value: RationalFunction, point: SymbolValues) -> bool:
    with suppress(InputError):
        return bool(parts_at(value, point)[0] < 0)
    return False

"""Answers of `evaluate` that are Laurent series, or values at several points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self

from flint import acb, acb_mat

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.notation import Notation
from dmodbridge.errors import NoAnswerError, WrongAttributeError
from dmodbridge.formats.documents import Document, brief, json_pieces, latex_text, to_text
from dmodbridge.numerics.decimals import Disc
from dmodbridge.tasks.answers.answer import counted
from dmodbridge.tasks.answers.pasted_values import text_rows
from dmodbridge.tasks.answers.value_tables import csv_lines
from dmodbridge.tasks.evaluate import Evaluation

_MOST_TYPESET = 500


@dataclass(frozen=True, eq=False, kw_only=True)
class LaurentSeries(Evaluation):
    """A column of coefficients for each label, from the power `_lowest` on."""

    parameter: str
    """The symbol that the series are in, such as eps."""
    _lowest: int

    @property
    def values(self) -> tuple[acb, ...]:
        raise WrongAttributeError(f"this answer is a series in {self.parameter}; see `expansions`")

    @property
    def matrix(self) -> acb_mat:
        raise WrongAttributeError(f"this answer is a series in {self.parameter}; see `expansions`")

    @property
    def expansions(self) -> tuple[dict[int, acb], ...]:
        found = []
        for column in self._columns:
            first = next((k for k, x in enumerate(column) if not x.contains(0)), len(column) - 1)
            found.append(dict(enumerate(column[first:], self._lowest + first)))
        return tuple(found)

    @property
    def _discs(self) -> tuple[Disc, ...]:
        return tuple(disc for series in self._rounded for disc in series.values())

    @property
    def _rounded(self) -> list[dict[int, Disc]]:
        return [{k: Disc.around(x, self.digits) for k, x in s.items()} for s in self.expansions]

    def _numbers(self) -> Document:
        terms = [[{"power": k, **vars(disc)} for k, disc in s.items()] for s in self._rounded]
        return {"labels": self.labels, "parameter": self.parameter, "expansions": terms}

    def _shown(self) -> Document:
        return {
            label: {f"{self.parameter}^{power}": disc for power, disc in series.items()}
            for label, series in zip(self.labels, self._rounded, strict=True)
        }

    def _summary(self) -> str:
        last = self._lowest + len(self._columns[0]) - 1
        return f"{len(self.labels)} series through {self.parameter}^{last}, to {self.digits} digits"

    def _difference(self, other: Self) -> str | None:
        lowest = min(self._lowest, other._lowest)
        for label, *columns in zip(self.labels, self._columns, other._columns, strict=True):
            padded = (
                [*[acb(0)] * (answer._lowest - lowest), *column]
                for answer, column in zip((self, other), columns, strict=True)
            )
            for power, (ours, theirs) in enumerate(zip(*padded, strict=True), lowest):
                if not ours.overlaps(theirs):
                    return f"{label} at {self.parameter}^{power}: {ours} against {theirs}"
        return None


@dataclass(frozen=True, eq=False, kw_only=True)
class NoValue(Evaluation):
    """A point of a list at which there is none."""

    @property
    def values(self) -> tuple[acb, ...]:
        raise WrongAttributeError(f"there is no value at this point: {self.error}")

    @property
    def matrix(self) -> acb_mat:
        return acb_mat([list(self.values)])

    @property
    def expansions(self) -> tuple[dict[int, acb], ...]:
        return (dict(enumerate(self.values)),)

    @property
    def _discs(self) -> tuple[Disc, ...]:
        return ()

    def _numbers(self) -> Document:
        return {"error": self.error}

    def _shown(self) -> Document:
        return self._numbers()

    def _latex_rows(self, notation: Notation) -> Iterator[str]:
        yield from text_rows(f"error: {self.error}")

    def _series_entries(self) -> Document:
        return {}


@dataclass(frozen=True, eq=False, kw_only=True)
class PointList(Evaluation):
    """An answer for each point."""

    _places: Sequence[str]
    _answers: Sequence[Evaluation]
    _gaps: Sequence[int] | None = None
    """The places of the points that have no value, if they are known without a search."""

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in super().__getstate__().items() if key != "points"}

    @cached_property
    def points(self) -> tuple[Evaluation, ...]:
        return tuple(self._answers)

    @property
    def roots(self) -> dict[str, RationalFunction]:
        return next((answer.roots for answer in self._answers if answer.error is None), {})

    @property
    def values(self) -> tuple[acb, ...]:
        raise WrongAttributeError("this answer has several points; see `points`")

    @property
    def matrix(self) -> acb_mat:
        raise WrongAttributeError("this answer has several points; see `points`")

    @property
    def expansions(self) -> tuple[dict[int, acb], ...]:
        raise WrongAttributeError("this answer has several points; see `points`")

    @property
    def _discs(self) -> tuple[Disc, ...]:
        return tuple(disc for answer in self._answers for disc in answer._discs)

    @property
    def _pairs(self) -> Iterator[tuple[str, Any]]:
        return zip(self._places, self._answers, strict=True)

    @property
    def exit_code(self) -> int:
        return NoAnswerError.exit_code if self._complaint() else 0

    def _complaint(self) -> str | None:
        gaps = self._gaps
        if gaps is None:
            gaps = [k for k, answer in enumerate(self._answers) if answer.error is not None]
        if not gaps:
            return None
        first = f"{gaps[0] + 1} ({brief(self._places[gaps[0]])}): {self._answers[gaps[0]].error}"
        others = f" (and at {counted(len(gaps) - 1, 'other point')})" * (len(gaps) > 1)
        return f"there is no value at point {first}{others}"

    def _noting_gaps(self) -> Self:
        return self._noting(*(f"warning: {gap}" for gap in filter(None, [self._complaint()])))

    def _numbers(self) -> Document:
        return {"points": list(self._documents())}

    def _documents(self) -> Iterator[Document]:
        return ({"to": place, **a._numbers(), **a._root_entries()} for place, a in self._pairs)

    def _csv_lines(self) -> Iterator[str]:
        return csv_lines(self, self._places, self._answers)

    def _pieces(self, format: str) -> Iterator[str] | None:
        if format == "json":
            frame = {"points": [], **self._other_entries(), "notes": self.notes}
            return json_pieces(frame, "points", self._documents())
        if format == "text":
            shown = (to_text({place: answer._shown()}) + "\n" for place, answer in self._pairs)
            return chain(shown, (f"note: {note}\n" for note in self.notes))
        return self._csv_lines() if format == "csv" else None

    def _latex_rows(self, notation: Notation) -> Iterator[str]:
        for place, answer in self._pairs:
            yield rf"{latex_text(place)}\colon"
            yield from (rf"\quad {row}" for row in answer._latex_rows(notation))

    def _series_entries(self) -> Document:
        pairs = zip(self._documents(), self._answers, strict=True)
        return {"points": [{**entries, **answer._series_entries()} for entries, answer in pairs]}

    def _repr_latex_(self) -> str | None:
        return super()._repr_latex_() if len(self._answers) <= _MOST_TYPESET else None

    def _shown(self) -> Document:
        return {place: answer._shown() for place, answer in self._pairs}

    def _summary(self) -> str:
        good = [answer._summary() for answer in self._answers if answer.error is None]
        return f"{good[0]}, at {counted(len(good), 'point')}"

    def _difference(self, other: Self) -> str | None:
        for (place, ours), theirs in zip(self._pairs, other._answers, strict=True):
            if isinstance(ours, NoValue) or isinstance(theirs, NoValue):
                if type(ours) is not type(theirs):
                    return f"at {place}, only one has a value"
            elif difference := ours._difference(theirs):
                return f"at {place}, {difference}"
        return None


@dataclass(frozen=True, eq=False, kw_only=True)
class SpotChecks(PointList):
    """The answers at a few points of a long list, to be compared with those at all of them."""

    _numbers_in_list: Sequence[int]

    def _difference(self, other: PointList) -> str | None:
        theirs = [other._answers[number] for number in self._numbers_in_list]
        return super()._difference(replace(self, _answers=theirs))


@dataclass(frozen=True, eq=False, kw_only=True)
class NoPoints(PointList):
    """What `--save` answers if it is given no point."""

    def _shown(self) -> Document:
        return {"evaluator": f"for {', '.join(self.labels)}, to {self.digits} digits"}

    def _summary(self) -> str:
        return "an evaluator"

    def _latex_rows(self, notation: Notation) -> Iterator[str]:
        yield from text_rows(to_text(self._shown()))

    def _pieces(self, format: str) -> None:
        return None

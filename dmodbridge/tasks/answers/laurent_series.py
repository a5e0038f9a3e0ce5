"""Answers of `evaluate` that are Laurent series, or values at several points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from flint import acb, acb_mat

from dmodbridge.errors import NoAnswerError, WrongAttributeError
from dmodbridge.formats.documents import Document, brief
from dmodbridge.numerics.decimals import Disc
from dmodbridge.tasks.answers.answer import counted
from dmodbridge.tasks.evaluate import Evaluation


@dataclass(frozen=True, eq=False, kw_only=True)
class LaurentSeries(Evaluation):
    """A column of coefficients for each label, from the power `_lowest` on."""

    parameter: str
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


@dataclass(frozen=True, eq=False, kw_only=True)
class PointList(Evaluation):
    """An answer for each point."""

    _places: tuple[str, ...]
    _answers: tuple[Evaluation, ...]

    @property
    def points(self) -> tuple[Evaluation, ...]:
        return self._answers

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
    def _pairs(self) -> Sequence[tuple[str, Any]]:
        return list(zip(self._places, self._answers, strict=True))

    @property
    def exit_code(self) -> int:
        return NoAnswerError.exit_code if self._complaint() else 0

    def _complaint(self) -> str | None:
        gaps = [
            f"point {number} ({brief(place)}): {answer.error}"
            for number, (place, answer) in enumerate(self._pairs, 1)
            if isinstance(answer, NoValue)
        ]
        others = f" (and at {counted(len(gaps) - 1, 'other point')})" * (len(gaps) > 1)
        return f"there is no value at {gaps[0]}{others}" if gaps else None

    def _noting_gaps(self) -> Self:
        return self._noting(*(f"warning: {gap}" for gap in filter(None, [self._complaint()])))

    def _numbers(self) -> Document:
        found = ({"to": place, **a._numbers(), **a._root_entries()} for place, a in self._pairs)
        return {"points": list(found)}

    def _shown(self) -> Document:
        return {place: answer._shown() for place, answer in self._pairs}

    def _summary(self) -> str:
        good = [answer for answer in self._answers if not isinstance(answer, NoValue)]
        return f"{good[0]._summary()}, at {counted(len(good), 'point')}"

    def _difference(self, other: Self) -> str | None:
        for (place, ours), theirs in zip(self._pairs, other._answers, strict=True):
            if isinstance(ours, NoValue) or isinstance(theirs, NoValue):
                if type(ours) is not type(theirs):
                    return f"at {place}, only one has a value"
            elif difference := ours._difference(theirs):
                return f"at {place}, {difference}"
        return None

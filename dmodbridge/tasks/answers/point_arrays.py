"""The answer of an evaluator that is called on arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy

from dmodbridge.errors import WrongAttributeError
from dmodbridge.tasks.answers.laurent_series import PointList
from dmodbridge.tasks.answers.value_tables import ValueKey, keys_in, numbers_in


class _Doubles(NamedTuple):
    """The last axis of each array has a place for each key."""

    keys: list[ValueKey]
    values: numpy.ndarray
    radii: numpy.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class EvaluationArrays(PointList):
    """The answer of an `Evaluator` that is called on arrays.

    It has an array of complex doubles in place of each ball, with NaN at a point that has no value.
    `numpy.asarray(answer)` is one array, with further axes for the integrals and for `powers`.
    `points` has the answer at each point with all its digits, in the order of `numpy.ravel`.
    """

    shape: tuple[int, ...]
    """The shape of the arguments after broadcasting, which each array has too."""
    parameter: str | None
    """The symbol of the expansions, or None if every parameter is set."""
    _order: int

    @cached_property
    def _doubles(self) -> _Doubles:
        keys = keys_in(self._answers)[0]
        keys = keys or [ValueKey(k, self._order, "") for k in range(len(self.labels))]
        values = numpy.full((len(self._answers), len(keys)), complex("nan+nanj"))
        radii = numpy.full(values.shape, numpy.nan)
        for number, answer in enumerate(self._answers):
            if balls := numbers_in(answer):
                own = [balls.get(key) for key in keys]
                values[number] = [0 if z is None or z.contains(0) else complex(z) for z in own]
                radii[number] = [0 if z is None else _radius(z) for z in own]
        # The rounding to doubles counts too.
        radii = radii * (1 + 2.0**-20) + abs(values) * 2.0**-52
        return _Doubles(keys, *(part.reshape(*self.shape, len(keys)) for part in (values, radii)))

    def _nested(self, table: numpy.ndarray) -> tuple[Any, ...]:
        """For each label an array, within a dictionary of powers and one of factors if need be."""
        found: dict[Any, Any] = {}
        for k, (label, power, factor) in enumerate(self._doubles.keys):
            path = [label, *[power] * bool(self.parameter), *filter(None, [factor])]
            inner = found
            for step in path[:-1]:
                inner = inner.setdefault(step, {})
            inner[path[-1]] = table[..., k]
        return tuple(found.values())

    @property
    def expansions(self) -> tuple[dict[int, Any], ...]:
        """For each integral, a dictionary from the powers of ε to arrays of coefficients."""
        if self.parameter is None:
            raise WrongAttributeError(
                "this is no series, since every parameter is set; see `values`"
            )
        return self._nested(self._doubles.values)

    @property
    def values(self) -> tuple[Any, ...]:
        """An array of values for each integral, if every parameter is set."""
        if self.parameter is not None:
            raise WrongAttributeError(f"this is a series in {self.parameter}; see `expansions`")
        return self._nested(self._doubles.values)

    @property
    def radii(self) -> tuple[Any, ...]:
        """The estimated errors, with the rounding to doubles, laid out as the numbers are."""
        return self._nested(self._doubles.radii)

    @property
    def errors(self) -> numpy.ndarray:
        """For each point, None or the reason why it has no value."""
        found = numpy.full(len(self._answers), None, dtype=object)
        for number in self._gaps or ():
            found[number] = self._answers[number].error
        return found.reshape(self.shape)

    @property
    def powers(self) -> range:
        """The powers of ε on the last axis of `numpy.asarray(answer)`."""
        return range(min(key.power for key in self._doubles.keys), self._order + 1)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> numpy.ndarray:
        """The axes of `shape`, one for the labels, and one for `powers` if this is a series."""
        keys, values, _ = self._doubles
        if any(key.factor for key in keys):
            raise WrongAttributeError("this answer keeps symbols; see `values` or `expansions`")
        found = numpy.zeros((*self.shape, len(self.labels), len(self.powers)), complex)
        for k, (label, power, _) in enumerate(keys):
            found[..., label, power - self.powers[0]] = values[..., k]
        found[numpy.isnan(values[..., 0])] = complex("nan+nanj")
        return numpy.asarray(found if self.parameter else found[..., 0], dtype)


def _radius(ball: Any) -> float:
    """Round the double that stands for the ball, which is 0 if the ball holds 0."""
    return max(float(ball.abs_upper() if ball.contains(0) else ball.rad()), 5e-324)

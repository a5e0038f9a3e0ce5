"""The answer of `evaluate` for sums whose weights keep symbols such as Nc."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from flint import acb, acb_mat

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import WrongAttributeError
from dmodbridge.formats.documents import Document
from dmodbridge.numerics.decimals import Disc
from dmodbridge.tasks.answers.value_tables import numbers_in
from dmodbridge.tasks.evaluate import Evaluation


@dataclass(frozen=True, eq=False, kw_only=True)
class SymbolicValues(Evaluation):
    """Each number is a sum over factors, which are functions of the symbols, with coefficients."""

    factors: tuple[tuple[RationalFunction, ...], ...]
    """For each label, the factors in its value."""
    _parts: Evaluation
    """It has a label of its own for each factor of each sum."""

    def _by_sum(self, items: Iterable[Any]) -> list[dict[str, Any]]:
        rest = iter(items)
        return [{str(factor): next(rest) for factor in factors} for factors in self.factors]

    @property
    def parameter(self) -> str | None:
        """The symbol of the expansions, or None if every parameter of the family is set."""
        return getattr(self._parts, "parameter", None)

    @property
    def values(self) -> tuple[Any, ...]:
        """For each label, the coefficient of each factor, by the factor's text."""
        return tuple(self._by_sum(self._parts.values))

    @property
    def matrix(self) -> acb_mat:
        raise WrongAttributeError("this answer keeps symbols; see `values` or `expansions`")

    @property
    def expansions(self) -> tuple[dict[int, Any], ...]:
        """For each label and each power, the coefficient of each factor, by the factor's text."""
        return tuple(map(_by_power, self._by_sum(self._parts.expansions)))

    @property
    def _discs(self) -> tuple[Disc, ...]:
        return self._parts._discs

    def _rounded(self, coefficients: Mapping[str, acb]) -> dict[str, Disc]:
        return {factor: Disc.around(value, self.digits) for factor, value in coefficients.items()}

    def _numbers(self) -> Document:
        def terms(coefficients: Mapping[str, acb], **first: Any) -> list[Document]:
            return [
                {**first, "factor": f, **vars(d)} for f, d in self._rounded(coefficients).items()
            ]

        if self.parameter is None:
            pairs = zip(self.labels, self.values, strict=True)
            return {"values": [term for label, each in pairs for term in terms(each, label=label)]}
        series = [
            [t for k, each in s.items() for t in terms(each, power=k)] for s in self.expansions
        ]
        return {"labels": self.labels, "parameter": self.parameter, "expansions": series}

    def _shown(self) -> Document:
        if self.parameter is None:
            return dict(zip(self.labels, map(self._rounded, self.values), strict=True))
        return {
            label: {f"{self.parameter}^{k}": self._rounded(each) for k, each in series.items()}
            for label, series in zip(self.labels, self.expansions, strict=True)
        }

    def _summary(self) -> str:
        return self._parts._summary()

    def _difference(self, other: Self) -> str | None:
        """A factor that one answer lacks has the coefficient 0 there."""
        ours, theirs = numbers_in(self), numbers_in(other)
        for key in sorted({*ours, *theirs}):
            one, another = ours.get(key, acb(0)), theirs.get(key, acb(0))
            if not one.overlaps(another):
                power = f" at {self.parameter}^{key.power}" * bool(self.parameter)
                place = f"{self.labels[key.label]}, coefficient of {key.factor}{power}"
                return f"{place}: {one} against {another}"
        return None


def _by_power(series: Mapping[str, Mapping[int, acb]]) -> dict[int, dict[str, acb]]:
    powers = sorted({power for each in series.values() for power in each})
    return {k: {factor: each[k] for factor, each in series.items() if k in each} for k in powers}

"""The answers at the points of a long list, kept on disk and built again when they are read."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar, overload

from flint import acb, arb

from dmodbridge.storage import Shelf
from dmodbridge.tasks.answers.symbolic_values import SymbolicValues
from dmodbridge.tasks.evaluate import Evaluation, dyadics

T = TypeVar("T")


class Computed(Sequence[T]):
    """A sequence whose items are made when they are asked for. Its pickle is a tuple."""

    def __init__(self, length: int, item: Callable[[int], T]) -> None:
        self._numbers, self._item = range(length), item

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, place: int) -> T: ...
    @overload
    def __getitem__(self, place: slice) -> tuple[T, ...]: ...
    def __getitem__(self, place: int | slice) -> T | tuple[T, ...]:
        if isinstance(place, slice):
            return tuple(map(self._item, self._numbers[place]))
        return self._item(self._numbers[place])

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)


class PackedAnswers(Computed[Evaluation]):
    """Answers of one shape share all but their numbers. The records never leave this process."""

    def __init__(self, length: int) -> None:
        shelf, shapes = Shelf(length), list[Evaluation]()
        super().__init__(length, lambda number: _unpacked(shelf[number], shapes))
        self._shelf, self._shapes, self._places = shelf, shapes, dict[Hashable, int]()

    def __setitem__(self, number: int, answer: Evaluation) -> None:
        inner = answer._parts if isinstance(answer, SymbolicValues) else answer
        key = type(inner), getattr(inner, "_lowest", 0), inner.labels, len(answer._roots)
        if key not in self._places:
            self._places[key] = len(self._shapes)
            self._shapes.append(answer)
        columns = [[(dyadics(z.real), dyadics(z.imag)) for z in c] for c in inner._columns]
        ends = [root.end for root in answer._roots]
        self._shelf[number] = pickle.dumps((self._places[key], columns, answer.error, ends))


def _unpacked(record: bytes, shapes: Sequence[Evaluation]) -> Evaluation:
    place, numbers, error, ends = pickle.loads(record)
    shape = shapes[place]
    columns = tuple(tuple(acb(arb(*re), arb(*im)) for re, im in c) for c in numbers)
    roots = tuple(replace(root, end=end) for root, end in zip(shape._roots, ends, strict=True))
    if isinstance(shape, SymbolicValues):
        return replace(shape, _parts=replace(shape._parts, _columns=columns), _roots=roots)
    return replace(shape, _columns=columns, error=error, _roots=roots)

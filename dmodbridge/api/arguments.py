"""What the public functions take. Every argument may also be the text of its flag."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias

from flint import acb, arb, fmpq, fmpz

from dmodbridge.algebra import Matrix
from dmodbridge.algebra.notation import Printable


class SymPyValue(Protocol):
    """A SymPy symbol, expression or equation. SymPy itself has no types."""

    @property
    def is_Symbol(self) -> bool: ...


class Array(Protocol):
    """A NumPy or SymPy vector or matrix."""

    def tolist(self) -> Any: ...


PathLike: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | SymPyValue | Sequence[str | SymPyValue]
"""Symbols as "x, y", as a list of strings, or as SymPy symbols."""
Expression: TypeAlias = (
    str | int | float | Fraction | Decimal | fmpz | fmpq | Printable | SymPyValue
)
"""One exact value. A float means the decimal that it prints as."""
Expressions: TypeAlias = str | Sequence[Expression] | Iterator[Expression] | Array
"""A list, or its items with commas between them."""
ComplexNumber: TypeAlias = Expression | complex | arb | acb
"""A coordinate or a boundary value, which may be complex or a ball."""
Numbers: TypeAlias = ComplexNumber | Sequence[ComplexNumber] | Array
# A mapping's type is invariant in its keys, which are names as strings or SymPy symbols.
Assignments: TypeAlias = str | SymPyValue | Mapping[Any, Expression] | Sequence[str | SymPyValue]
"""Values for symbols: "x=1,y=2", a dictionary, or SymPy equations."""
Over: TypeAlias = Names | Mapping[Any, Any] | Sequence[Expression | Sequence[Expression]]
"""Variables of integration, with or without limits: "t=0..1,u", {t: (0, 1)} or [(t, 0, 1), u]."""
Places: TypeAlias = Assignments | Sequence[Assignments]
"""Hyperplanes such as "x=0", taken in turn."""
PointLike: TypeAlias = Numbers | Mapping[Any, ComplexNumber]
"""A value for each variable, by name or in order."""
PointsLike: TypeAlias = PointLike | Sequence[PointLike]
MatrixLike: TypeAlias = Sequence[Sequence[Expression]] | Matrix | Array | PathLike
"""A matrix, or its file."""
IntegerRows: TypeAlias = Sequence[Sequence[int]] | Array
Integrals: TypeAlias = IntegerRows | Sequence[int] | PathLike
"""Index vectors, their text such as "1,1,-1;2,1,0", or a file of them."""

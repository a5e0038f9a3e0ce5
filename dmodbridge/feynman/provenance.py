"""What another program's files say about a family, besides its propagators."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from dmodbridge.formats.integral_names import IntegralName

NUMERIC_IS_UNUSED = 'the values in AMFlowInfo["Numeric"] are not used; see --set and --to'


@dataclass(frozen=True)
class Provenance:
    """A problem file keeps none of this, so a request turns it into options before it is run."""

    name: IntegralName | None = None
    """How that program writes the family's integrals."""
    siblings: tuple[str, ...] = ()
    """The names of the other families in the same file."""
    integrals: str = ""
    """Those that the file asks for, as `--integrals` takes them."""
    point: tuple[tuple[str, str], ...] = ()
    """The values that the file gives its invariants."""
    completes_masters: bool = False
    """Whether that program takes a list of masters for the start of a basis."""
    scale: tuple[str, Any] | None = None
    """The invariant that the file sets to 1, and the problem in which it is still a symbol."""

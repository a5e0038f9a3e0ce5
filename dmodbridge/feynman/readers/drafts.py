"""What families from other programs' files have in common."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.feynman.kinematics import degrees
from dmodbridge.feynman.propagators import AUTO, FeynmanIntegral
from dmodbridge.feynman.provenance import Provenance
from dmodbridge.feynman.readers.family_table import read_feynman
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.names import declare, unknown_name
from dmodbridge.formats.problem_file import Table

EPSILON = "eps"


class Draft:
    """A family as another program writes it: with dependent momenta, and no variables chosen."""

    def __init__(self, loops: Sequence[str], legs: Iterable[str], invariants: Sequence[str]):
        if EPSILON in (*loops, *invariants, *(legs := list(dict.fromkeys(legs)))):
            raise InputError(f"the name {EPSILON} is taken: the dimension is 4 - 2*{EPSILON}")
        self.field = declare([*loops, *legs], invariants)
        self._loops = self.field.variables[: len(loops)]
        self._values: dict[str, RationalFunction] = {}
        self.propagators: list[RationalFunction] = []
        self.products: list[tuple[RationalFunction, RationalFunction]] = []
        self.notes: list[str] = []
        self.provenance = Provenance()

    def read(self, text: str, *, implicit_products: bool = False) -> RationalFunction:
        value = parse_function(text, self.field, implicit_products=implicit_products)
        try:
            return value.substitute(self._values)
        except ZeroDivisionError:
            raise InputError(f"{text[:60]} divides by zero") from None

    def conserve(self, left: RationalFunction, right: RationalFunction) -> None:
        """Solve for the last momentum on the left. What is read later is free of it."""
        total = left - right
        legs = self.field.variables[len(self._loops) :]
        named = [leg for leg in legs if leg in left.free_symbols() & total.free_symbols()]
        if not (named and degrees(total) == {1} and total.free_symbols() <= set(legs)):
            raise InputError("expected an external momentum, and a sum of the others")
        self.fix(named[-1], self.field(named[-1]) - total / total.diff(named[-1]))

    def fix(self, name: str, value: RationalFunction) -> None:
        earlier = {old: image.substitute({name: value}) for old, image in self._values.items()}
        self._values = earlier | {name: value}

    def family(
        self,
        variables: Sequence[str] | None,
        denominators: Collection[int],
        cuts: Sequence[int],
        dimension: str = "4",
    ) -> FeynmanIntegral:
        """Positions count from 1. Invariants are variables, unless `variables` leaves them out."""
        free = self.field.without(self._values)
        with located("--variables"):
            chosen = free.parameters if variables is None else declare(variables).variables
            for name in set(chosen) - set(free.parameters):
                raise InputError(unknown_name("there is no invariant", name, free.parameters))
        others = [name for name in free.parameters if name not in chosen]
        entries = {
            "loops": list(self._loops),
            "externals": list(free.variables[len(self._loops) :]),
            "dimension": f"{dimension} - 2*{EPSILON}",
            "propagators": list(map(str, self.propagators)),
            "numerators": [
                j + 1 for j in range(len(self.propagators)) if j + 1 not in denominators
            ],
            "cuts": list(cuts),
            "masters": AUTO,
            "kinematics": self._kinematics(),
        }
        field = declare(chosen, [*others, EPSILON])
        try:
            family = read_feynman(Table({"feynman": entries}), field)
        except InputError as error:
            raise type(error)(str(error).replace("feynman.", "", 1)) from None
        return replace(family, reading_notes=tuple(self.notes), provenance=self.provenance)

    def _kinematics(self) -> Mapping[str, str]:
        """Conservation can make two rules the same, or leave nothing of one."""
        found = {self.field.zero: self.field.zero}
        for product, value in self.products:
            if found.setdefault(product, value) != value:
                raise InputError(
                    f"the scalar product {product} is both {found[product]} and {value}"
                )
        return {str(product): str(value) for product, value in found.items() if product}

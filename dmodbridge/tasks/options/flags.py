"""What an option is: a keyword in Python and a flag on the command line."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Literal, TypeVar

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.formats.values import as_list, as_text, place_text, whole_number

OptionValue = str | int | bool | tuple[str, ...]
Given = TypeVar("Given", bound=OptionValue, covariant=True)


@dataclass(frozen=True)
class Option(ABC, Generic[Given]):
    """Its type says what a user gives, which is also what a record of the run holds."""

    name: str
    help: str
    """An option without it is the program's own, and has no flag."""
    metavar: str = ""
    flag_name: str = ""
    """For a flag that Python cannot take as a keyword, such as `from`."""
    kind: ClassVar[Literal["text", "repeated", "integer", "switch"]]

    @property
    def flag(self) -> str:
        return "--" + (self.flag_name or self.name.replace("_", "-"))

    @abstractmethod
    def normalised(self, value: Any, field: FunctionField) -> Given:
        """A Python value as the command line would give it."""


class TextOption(Option[str]):
    kind = "text"

    def normalised(self, value: Any, field: FunctionField) -> str:
        return as_text(value, field)


class RepeatedOption(Option[tuple[str, ...]]):
    kind = "repeated"

    def normalised(self, value: Any, field: FunctionField) -> tuple[str, ...]:
        items = as_list(value)
        return tuple(place_text(item, field) for item in ([value] if items is None else items))


class IntegerOption(Option[int]):
    kind = "integer"

    def normalised(self, value: Any, field: FunctionField) -> int:
        return whole_number(value)


class CountOption(IntegerOption):
    def normalised(self, value: Any, field: FunctionField) -> int:
        if (number := whole_number(value)) < 0:
            raise InputError(f"expected a whole number from 0 up, but found {number}")
        return number


class ComponentOption(Option[int | str]):
    """A number or else text. In `check` it also serves the tasks that take only a number."""

    kind = "text"

    def normalised(self, value: Any, field: FunctionField) -> int | str:
        try:
            return whole_number(value)
        except InputError:
            return as_text(value, field)


class Switch(Option[bool]):
    kind = "switch"

    def normalised(self, value: Any, field: FunctionField) -> bool:
        if not isinstance(value, bool):
            raise InputError(f"expected True or False, but found {value!r}")
        return value


AnyOption = Option[OptionValue]

WEIGHT = TextOption(
    "weight",
    "A weight w, with one rational number for each variable: x scales as t^w for small t, "
    "and its derivative as t^(-w).",
    "W1,W2,..",
)
BASIS = TextOption("basis", "The basis to use, such as 1,dx,dy.", "B1,B2,..")

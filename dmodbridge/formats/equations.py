"""A list of first-order differential equations, as Mathematica writes them, as matrices."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.linear_forms import REST, NotLinearError, linear_form
from dmodbridge.formats.lists import Entry
from dmodbridge.formats.syntax import NAME

_HEAD, _ARGUMENTS = rf"(?P<head>{NAME}(?:\[[^\[\]]*\])?)", r"\[(?P<arguments>[\w, ]+)\]"
_DERIVATIVES = [
    re.compile(rf"(?<!\w)D\[ ?{_HEAD}{_ARGUMENTS} ?,(?P<by>[\w, ]+)\]"),
    re.compile(rf"(?<!\w)Derivative\[(?P<orders>[0-9, ]+)\]\[ ?{_HEAD} ?\]{_ARGUMENTS}"),
    re.compile(rf"{_HEAD}(?P<primes>'+){_ARGUMENTS}"),
]
_CALL = re.compile(_HEAD + _ARGUMENTS)


class WrittenEquations(NamedTuple):
    matrices: dict[str, list[list[Entry]]]
    notes: tuple[str, ...]


class _Term(NamedTuple):
    function: str
    variable: str | None
    """What it is differentiated by."""


def read_equations(equations: Sequence[Entry]) -> WrittenEquations | None:
    """None if no equation has a derivative. The unknowns are in the order of their equations."""
    reader, rows, skipped = _Reader(equations), dict[_Term, dict[str, Entry]](), []
    for text, line in equations:
        with located(f"line {line}"):
            solved = reader.solved(text)
            if solved is None:
                skipped.append(line)
                continue
            if solved[0] in rows:
                raise InputError(f"{_shown(solved[0])} has two equations")
        rows[solved[0]] = {name: Entry(entry, line) for name, entry in solved[1].items()}
    if not rows:
        return None
    unknowns = list(dict.fromkeys([*(term.function for term in rows), *reader.functions]))
    caps.enforce("the number of unknowns", len(unknowns), caps.MATRIX_SIZE)
    variables = [name for name in reader.arguments if any(t.variable == name for t in rows)]
    for term in (_Term(name, variable) for variable in variables for name in unknowns):
        if term not in rows:
            raise InputError(f"there is no equation for {_shown(term)}")
    zero = Entry("0", equations[0].line)
    matrices = {
        variable: [[rows[_Term(f, variable)].get(g, zero) for g in unknowns] for f in unknowns]
        for variable in variables
    }
    notes = [f"the components are, in order: {', '.join(unknowns)}"]
    if skipped:
        lines = ", ".join(map(str, dict.fromkeys(skipped)))
        notes.append(f"equations without a derivative are left out (line {lines})")
    return WrittenEquations(matrices, tuple(notes))


def _shown(term: _Term) -> str:
    return f"the derivative of {term.function} by {term.variable}"


class _Reader:
    def __init__(self, equations: Sequence[Entry]):
        self.arguments: list[str] = []
        self.functions: dict[str, None] = {}
        self._prefix = "Unknown"
        while any(self._prefix in equation.text for equation in equations):
            self._prefix += "X"
        self._terms: dict[str, _Term] = {}
        self._names: dict[_Term, str] = {}

    def solved(self, text: str) -> tuple[_Term, dict[str, str]] | None:
        """The derivative that an equation gives, and the coefficient of each unknown in it."""
        plain = text
        for pattern in _DERIVATIVES:
            plain = pattern.sub(self._derivative, plain)
        if plain == text:
            return None
        left, _, right = _CALL.sub(self._unknown, plain).partition("==")
        difference = f"({left})" if right.strip() == "0" else f"({left}) - ({right})"
        try:
            form = linear_form(
                difference, lambda n: n.text if n.text in self._terms else None, True
            )
        except NotLinearError:
            raise InputError("this equation is not linear in its unknowns") from None
        if form.pop(REST, "0").strip("(-)") != "0":
            raise InputError(
                "this equation has a term without an unknown; add a constant unknown for it"
            )
        derivatives = [name for name in form if self._terms[name].variable]
        if len(derivatives) > 1:
            raise InputError("this equation has several derivatives; solve it for one")
        leading = form.pop(derivatives[0])
        row = {self._terms[name].function: f"-{entry}/{leading}" for name, entry in form.items()}
        return self._terms[derivatives[0]], row

    def _derivative(self, match: re.Match[str]) -> str:
        arguments, found = _names(match["arguments"]), match.groupdict()
        if any(name[0].isdigit() for name in arguments):
            return match[0]
        if "by" in found:
            by = _names(found["by"])
        else:
            orders = _names(found.get("orders") or str(len(found["primes"])))
            if len(orders) != len(arguments):
                raise InputError(f"{match[0][:60]} needs one order for each argument")
            by = [a for a, n in zip(arguments, orders, strict=True) for _ in range(min(int(n), 2))]
        if len(by) != 1:
            raise InputError(f"{match[0][:60]} is no first derivative; write a first-order system")
        if by[0] not in arguments:
            raise InputError(f"{match[0][:60]} is not by an argument of the function")
        self.arguments = self.arguments or arguments
        if arguments != self.arguments:
            raise InputError(f"every unknown must have the arguments {', '.join(self.arguments)}")
        return self._name(match, by[0])

    def _unknown(self, match: re.Match[str]) -> str:
        is_unknown = _names(match["arguments"]) == self.arguments
        is_function = match["head"] in ("Sqrt", "Log", "Exp", "Sin", "Cos")
        return self._name(match, None) if is_unknown and not is_function else match[0]

    def _name(self, match: re.Match[str], variable: str | None) -> str:
        term = _Term(match["head"].replace(" ", ""), variable)
        self.functions[term.function] = None
        name = self._names.setdefault(term, f"{self._prefix}{len(self._names)}")
        self._terms[name] = term
        return f" {name} "


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()

"""What the formula of an integrand shows: that its integral diverges, or where it may jump."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import prod

from dmodbridge.algebra import FunctionField, Operator, RationalFunction
from dmodbridge.algebra.coordinates import ChangeOfVariables
from dmodbridge.algebra.univariate import divides, without_factor
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats.expressions import function_reader
from dmodbridge.formats.syntax import Node, parse_tree
from dmodbridge.ideals.domains import Infinite, IntegrationDomain, IntegrationEnd
from dmodbridge.ideals.functions import Function
from dmodbridge.ideals.interiors import is_always_crossed, is_never_met
from dmodbridge.ideals.least_operators import least_operator, primitive

# No name of a user's starts with a digit.
_EXPONENT = "0r"
_WITHOUT_JUMPS = {"exp", "log", "ln", "sqrt"}
# These are functions of 1/z.
_OF_THE_INVERSE = {
    f"{prefix}{name}{h}"
    for prefix in ("a", "arc")
    for name in ("cot", "sec", "csc")
    for h in ("", "h")
}


def require_convergence(function: Function, domain: IntegrationDomain) -> None:
    """Raise `NoAnswerError` if the integral diverges for every solution of the function's equation.

    If only some solutions diverge, or the exponents have parameters, nothing is raised.
    """
    if domain.unlimited:
        return
    system, rows = function.connection()
    for each in domain.ranges:
        line = FunctionField(
            (each.name,), tuple(x for x in function.field.symbols if x != each.name)
        )
        operator = least_operator(system, rows.rows[0], each.name).substitute({}, line)
        # Where other ends move with this variable, the region may narrow enough to make up.
        if not any(each.name in other.symbols for other in domain.ranges):
            for end, other in ((each.start, each.stop), (each.stop, each.start)):
                if _diverges_at_end(operator, end, other):
                    raise NoAnswerError(
                        f"the integral diverges at {each.name} = {end}; for its analytic "
                        "continuation, keep an exponent as a parameter"
                    )
        for surface in domain.factors_of(function.field(operator.terms[(operator.order,)])):
            is_pole = each.name in surface.free_symbols() and _is_too_singular(
                operator, line(surface)
            )
            if is_pole and is_always_crossed(domain, surface):
                raise NoAnswerError(
                    f"the integral diverges inside the region, where {surface} = 0; to pass on one "
                    "side, move that pole by a parameter"
                )


def _diverges_at_end(operator: Operator, end: IntegrationEnd, other: IntegrationEnd) -> bool:
    """The end is moved to 0, with the region on its positive side if that side is known."""
    line = operator.field
    new, name = line(line.variables[0]), line.variables[0]
    side = _side(end, other)
    image = -(side or 1) / new if isinstance(end, Infinite) else line(end) + (side or 1) * new
    moved = ChangeOfVariables(line, line, {name: image})(operator)
    moved = primitive(moved / image.diff(name))
    return _is_too_singular(moved, new) or (side is not None and _grows_exponentially(moved))


def _side(end: IntegrationEnd, other: IntegrationEnd) -> int | None:
    """The sign of the way from one end to the other."""
    if isinstance(end, Infinite):
        return 1 if end is Infinite.BELOW else -1
    if isinstance(other, Infinite):
        return 1 if other is Infinite.ABOVE else -1
    return (
        None if not (width := other - end).is_constant() else 1 if width.as_fraction() > 0 else -1
    )


def _is_too_singular(operator: Operator, surface: RationalFunction) -> bool:
    """Whether the zeros of the surface are regular points with rational exponents up to −1."""
    line = operator.field
    field = FunctionField((*line.variables, _EXPONENT), line.parameters)
    parts = {
        k: without_factor(c.numerator, surface.numerator) for (k,), c in operator.terms.items()
    }
    lowest = min(count - k for k, (_, count) in parts.items())
    if parts[operator.order][1] - operator.order != lowest:
        return False
    indicial = field.dot(
        (
            field(line(rest) * surface.diff(0) ** k),
            prod((field(_EXPONENT) - j for j in range(k)), start=field.one),
        )
        for k, (rest, count) in parts.items()
        if count - k == lowest
    )
    norm = field(indicial.numerator.resultant(field(surface).numerator, 0))
    factors = (f for f, _ in norm.factors() if _EXPONENT in f.free_symbols())
    roots = (field(_EXPONENT) - f / f.diff(_EXPONENT) for f in factors)
    return all(root.is_constant() and root.as_fraction() <= -1 for root in roots)


def _grows_exponentially(operator: Operator) -> bool:
    """For order 1: whether the solution is like exp(c/s^k) at s = 0, with a number c > 0."""
    if operator.order != 1 or (0,) not in operator.terms:
        return False
    (above, high), (below, low) = (min(operator.terms[(k,)].coefficients().items()) for k in (0, 1))
    return below[0] - above[0] > 1 and (high / low).is_constant() and (high / low).as_fraction() > 0


def require_no_modulus(function: Function, domain: IntegrationDomain) -> None:
    """Raise `InputError` for a root such as sqrt(t^2), unless its sign cannot matter.

    A formula reads that as t, while under an integral it is meant as |t|.
    """
    for node in _nodes(parse_tree(function.formula)):
        if node.kind == "power":
            base, exponent = (_rational(child, function) for child in node.children)
        elif node.kind == "call" and node.text.lower() == "sqrt":
            base, exponent = _rational(node.children[0], function), function.field(Fraction(1, 2))
        else:
            continue
        if not base or exponent is None or not exponent.is_constant():
            continue
        if (degree := exponent.as_fraction().denominator) == 1:
            continue
        for factor, count in base.factors():
            leaves_the_root = count % degree == 0 and domain.factors_of(factor)
            if leaves_the_root and (function.notes or not is_never_met(domain, factor)):
                raise InputError(
                    f"a root of {base} depends on the sign of {factor}; take that factor out "
                    "of the root, and split the region where it changes sign"
                )


def possible_jumps(function: Function, domain: IntegrationDomain) -> list[RationalFunction]:
    """The poles of arguments, at which a function may jump as atan(1/t) and erf(1/t) do."""

    def poles(node: Node, sign: int) -> Iterator[RationalFunction]:
        if (value := _rational(node, function)) is not None:
            part = value.denominator if sign > 0 else value.numerator
            yield from domain.factors_of(function.field(part)) if value else ()
            return
        inverts = node.kind == "reciprocal" or (
            node.kind == "power" and is_negative(node.children[1])
        )
        for child in node.children:
            yield from poles(child, -sign if inverts else sign)

    def is_negative(node: Node) -> bool:
        value = _rational(node, function)
        return value is not None and value.is_constant() and value.as_fraction() < 0

    found = [
        pole
        for node in _nodes(parse_tree(function.formula))
        if node.kind == "call" and node.text.lower() not in _WITHOUT_JUMPS
        for child in node.children
        for pole in poles(child, -1 if node.text.lower() in _OF_THE_INVERSE else 1)
    ]
    return list(dict.fromkeys(found))


def without_face_powers(
    function: Function, domain: IntegrationDomain
) -> tuple[Function, dict[RationalFunction, int]]:
    """The function over the whole powers of faces that it holds, and those powers.

    A cut puts them back at no cost, while an annihilator is slow to find with them.
    """
    system, rows = function.connection()
    row, powers = [entry for entry in rows.rows[0] if entry], {}
    slopes = [matrix.rows[0][0] for matrix in system.matrices.values()] if system.rank == 1 else []
    for face in domain.faces:
        # The libraries take a fractional power best as it stands.
        if any(divides(face.numerator, slope.denominator) for slope in slopes):
            continue
        counts = (
            without_factor(entry.numerator, face.numerator)[1]
            - without_factor(entry.denominator, face.numerator)[1]
            for entry in row
        )
        if power := min(counts):
            powers[face] = power
    factors = "".join(f"*({face})^({-power})" for face, power in powers.items())
    return Function(
        function.field, f"({function.formula}){factors}"
    ) if powers else function, powers


def _nodes(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        yield from _nodes(child)


def _rational(node: Node, function: Function) -> RationalFunction | None:
    try:
        return function_reader(function.formula, function.field)(node)
    except InputError:
        return None

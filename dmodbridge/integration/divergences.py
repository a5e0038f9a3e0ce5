"""What the formula of an integrand shows: that its integral diverges, or where it may jump."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import prod

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, RationalFunction
from dmodbridge.algebra.coordinates import ChangeOfVariables
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import divides, without_factor
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats.expressions import function_reader
from dmodbridge.formats.syntax import Node, parse_tree
from dmodbridge.functions.problem import Function, FunctionIdeal
from dmodbridge.functions.reader import written
from dmodbridge.functions.small_values import NAMED_NUMBERS
from dmodbridge.ideals.least_operators import least_operator, primitive
from dmodbridge.integration.domains import (
    Infinite,
    IntegrationDomain,
    IntegrationEnd,
    IntegrationRange,
)
from dmodbridge.integration.interiors import avoided, is_always_crossed, is_never_met

# No name of a user's starts with a digit.
_EXPONENT = "0r"
# Past this, the test for divergence may take longer than the integration.
_MOST_RANK = 12
_FIXED_EXPONENTS = {"reciprocal": Fraction(-1), "sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
# Whether a function may jump at a pole (1) or at a zero (−1) of an argument. Others may at a pole.
_JUMPS_AT: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("exp", "log", "ln", "sqrt"), ()),
    **{
        f"{a}{name}{h}": (-1,)
        for a in ("a", "arc")
        for name in ("cot", "sec", "csc")
        for h in ("", "h")
    },
    **dict.fromkeys(("atan2", "arctan2"), (1, -1)),
}


def require_convergence(function: Function, domain: IntegrationDomain) -> None:
    """Raise `NoAnswerError` if the integral is seen to diverge, at an end or at a pole inside.

    The test is on the exponents of the function's equation, so it misses some divergences.
    """
    if domain.unlimited:
        return
    system, rows = function.connection()
    if system.rank > _MOST_RANK:
        return
    poles = _singularities(function, domain)
    crossed = [surface for surface in poles if is_always_crossed(domain, surface)]
    for each in domain.ranges:
        line = FunctionField(
            (each.name,), tuple(x for x in function.field.symbols if x != each.name)
        )
        operator = least_operator(system, rows.rows[0], each.name).substitute({}, line)
        # Where other ends move with this variable, the region may narrow enough to make up.
        if not any(each.name in other.symbols for other in domain.ranges):
            for end, other in ((each.start, each.stop), (each.stop, each.start)):
                if _diverges_at_end(operator, end, other) or _has_pole(function, each, end):
                    raise NoAnswerError(
                        f"the integral diverges at {each.name} = {end}; for its analytic "
                        "continuation, keep an exponent as a parameter"
                    )
        for surface in (surface for surface in crossed if each.name in surface.free_symbols()):
            if _is_too_singular(operator, line(surface)):
                raise NoAnswerError(
                    f"the integral diverges inside the region, where {surface} = 0; to pass on one "
                    "side, move that pole by a parameter"
                )


def _singularities(function: Function, domain: IntegrationDomain) -> list[RationalFunction]:
    system, rows = function.connection()
    matrices = (rows, *system.matrices.values())
    entries = (entry for matrix in matrices for row in matrix.rows for entry in row)
    return domain.factors_of(common_denominator(function.field, entries))


def outside_by_parameters(ideal: LeftIdeal, domain: IntegrationDomain) -> list[RationalFunction]:
    """Hypersurfaces with parameters that may be singular, and that can stay outside the region."""
    if isinstance(ideal, FunctionIdeal):
        found = [*_singularities(ideal.function, domain), *possible_jumps(ideal.function, domain)]
    else:
        leading = (g.terms[max(g.terms, key=sum)] for g in ideal.generators)
        found = [factor for value in leading for factor in domain.factors_of(value)]
    moving = (f for f in found if not f.free_symbols().isdisjoint(ideal.field.parameters))
    return avoided(domain, list(dict.fromkeys(moving)))


def _diverges_at_end(operator: Operator, end: IntegrationEnd, other: IntegrationEnd) -> bool:
    """The end is moved to 0, with the region on its positive side if that side is known."""
    line = operator.field
    new, name = line(line.variables[0]), line.variables[0]
    side = _side(end, other)
    image = -(side or 1) / new if isinstance(end, Infinite) else line(end) + (side or 1) * new
    moved = ChangeOfVariables(line, line, {name: image})(operator)
    moved = primitive(moved / image.diff(name))
    return _is_too_singular(moved, new) or (side is not None and _grows_exponentially(moved))


def _has_pole(function: Function, each: IntegrationRange, end: IntegrationEnd) -> bool:
    """Whether the formula is a power up to −1 of the distance, times factors that are not 0."""
    # As a parameter, pi would not make sin(pi) vanish.
    if isinstance(end, Infinite) or NAMED_NUMBERS.keys() & {*function.field.parameters}:
        return False
    face = (function.field(each.name) - end).numerator

    def order(node: Node) -> Fraction | None:
        if value := _rational(node, function):
            above, below = (
                without_factor(p, face)[1] for p in (value.numerator, value.denominator)
            )
            return Fraction(above - below)
        if node.kind in ("product", "negative"):
            orders = [order(child) for child in node.children]
            return None if None in orders else sum(filter(None, orders), Fraction(0))
        if (exponent := _exponent(node, function)) is not None:
            inner = order(node.children[0])
            return None if inner is None else inner * exponent
        try:
            there = Function(function.field, written(node, {each.name: f"({end})"}))
            return Fraction(0) if there.value.terms and not there.may_have_relations else None
        except InputError:
            return None

    found = order(parse_tree(function.formula, lists=True))
    return found is not None and found <= -1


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
    one = function.field.one
    for node in _nodes(parse_tree(function.formula, lists=True)):
        if (degree := (_exponent(node, function) or 1).denominator) == 1:
            continue
        # A factor that is not rational, such as pi, is passed over.
        parts = (
            node.children[0].children if node.children[0].kind == "product" else node.children[:1]
        )
        base = prod((_rational(part, function) or one for part in parts), start=one)
        for factor, count in base.factors():
            leaves_the_root = count % degree == 0 and domain.factors_of(factor)
            if leaves_the_root and (function.notes or not is_never_met(domain, factor)):
                raise InputError(
                    f"a root of {base} depends on the sign of {factor}; take that factor out "
                    "of the root, and split the region where it changes sign"
                )


def _exponent(node: Node, function: Function) -> Fraction | None:
    """The number e, if the node is its first child to the power e."""
    name = node.text.lower() if node.kind == "call" else node.kind
    if name not in ("power", "root"):
        return _FIXED_EXPONENTS.get(name)
    value = _rational(node.children[1], function)
    if not value or not value.is_constant():
        return None
    return value.as_fraction() if name == "power" else 1 / value.as_fraction()


def possible_jumps(function: Function, domain: IntegrationDomain) -> list[RationalFunction]:
    """The poles of arguments, at which a function may jump as atan(1/t) and erf(1/t) do."""

    def poles(node: Node, sign: int) -> Iterator[RationalFunction]:
        if (value := _rational(node, function)) is not None:
            part = value.denominator if sign > 0 else value.numerator
            yield from domain.factors_of(function.field(part)) if value else ()
            return
        inverts = (_exponent(node, function) or 1) < 0
        for child in node.children:
            yield from poles(child, -sign if inverts else sign)

    found = [
        pole
        for node in _nodes(parse_tree(function.formula, lists=True))
        if node.kind == "call"
        for child in node.children
        for sign in _JUMPS_AT.get(node.text.lower(), (1,))
        for pole in poles(child, sign)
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
    if powers:
        function = replace(function, formula=f"({function.formula}){factors}")
    return function, powers


def _nodes(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        yield from _nodes(child)


def _rational(node: Node, function: Function) -> RationalFunction | None:
    try:
        return function_reader(function.formula, function.field)(node)
    except InputError:
        return None

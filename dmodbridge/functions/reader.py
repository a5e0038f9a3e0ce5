"""The names that a function's formula may use, and the way from its text to its normal form."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from functools import reduce
from operator import add, mul
from typing import Any

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import function_reader
from dmodbridge.formats.syntax import Node, error_at, parse_tree
from dmodbridge.functions.branches import NotHolonomicFunctionError
from dmodbridge.functions.normal_forms import Elementary, is_whole
from dmodbridge.functions.root_towers import in_square_roots
from dmodbridge.functions.special_functions import SpecialFunctions

CONSTANTS: Mapping[str, Callable[[SpecialFunctions], Elementary]] = {
    **dict.fromkeys(("pi", "Pi", "π"), lambda s: s.pi),
    "E": lambda s: s.exp(s.of(1)),
    "I": lambda s: s.i,
    "EulerGamma": lambda s: s.constant("EulerGamma"),
    "Catalan": lambda s: s.constant("Catalan"),
    "GoldenRatio": lambda s: (1 + s.sqrt(s.of(5))) * s.inverse(s.of(2)),
}
"""A declared symbol of such a name keeps its meaning."""


def _assoc_legendre(s: SpecialFunctions, n: Elementary, m: Elementary, z: Elementary) -> Elementary:
    order = m.number()
    if order is not None and order > 0 and order.denominator == 1:
        formula = "(-sqrt(1 - z^2)/2)^m*rf(n - m + 1, 2*m)/gamma(m + 1)"
        formula += "*hyp2f1(m - n, n + m + 1, m + 1, (1 - z)/2)"
    else:
        formula = "((1 + z)/(1 - z))^(m/2)/gamma(1 - m)*hyp2f1(-n, n + 1, 1 - m, (1 - z)/2)"
    return _defined(s, parse_tree(formula), {"n": n, "m": m, "z": z})


# Each function by its arguments: a formula in those, or what works it out. Capitals are lists.
_DEFINITIONS: Mapping[str, str | Callable[..., Elementary]] = {
    "exp z": lambda s, z: s.exp(z),
    "log z": SpecialFunctions.log,
    "log z b": "log(z)/log(b)",
    "sqrt z": SpecialFunctions.sqrt,
    "cbrt z": "z^(1/3)",
    "root z n": "z^(1/n)",
    "sin z": lambda s, z: (s.turn(-z) - s.turn(z)) * s.i * s.inverse(s.of(2)),
    "cos z": lambda s, z: (s.turn(z) + s.turn(-z)) * s.inverse(s.of(2)),
    "sinh z": "(exp(z) - exp(-z))/2",
    "cosh z": "(exp(z) + exp(-z))/2",
    "sinc z": lambda s, z: _called(s, "sin", [z]) * s.inverse(z) if z else s.of(1),
    "tan z": "sin(z)/cos(z)",
    "cot z": "cos(z)/sin(z)",
    "sec z": "1/cos(z)",
    "csc z": "1/sin(z)",
    "tanh z": "sinh(z)/cosh(z)",
    "coth z": "cosh(z)/sinh(z)",
    "sech z": "1/cosh(z)",
    "csch z": "1/sinh(z)",
    "asin z": "-I*log(I*z + sqrt(1 - z^2))",
    "acos z": "pi/2 - asin(z)",
    "atan z": "I*(log(1 - I*z) - log(1 + I*z))/2",
    "atan2 y x": "-I*log((x + I*y)/sqrt(x^2 + y^2))",
    "acot z": "atan(1/z)",
    "asec z": "acos(1/z)",
    "acsc z": "asin(1/z)",
    "asinh z": "log(z + sqrt(z^2 + 1))",
    "acosh z": "log(z + sqrt(z + 1)*sqrt(z - 1))",
    "atanh z": "(log(1 + z) - log(1 - z))/2",
    "acoth z": "atanh(1/z)",
    "asech z": "acosh(1/z)",
    "acsch z": "asinh(1/z)",
    "gamma a": SpecialFunctions.gamma,
    "factorial n": "gamma(n + 1)",
    "rf a n": SpecialFunctions.rf,
    "binomial a n": "rf(a - n + 1, n)/gamma(n + 1)",
    "beta a b": "gamma(a)*gamma(b)/gamma(a + b)",
    "zeta s": SpecialFunctions.zeta,
    "erf z": SpecialFunctions.erf,
    "erfc z": "1 - erf(z)",
    "erfi z": "-I*erf(I*z)",
    "Ein z": SpecialFunctions.ein,
    "Ei z": "EulerGamma + (log(z) - log(1/z))/2 - Ein(-z)",
    "E1 z": "uppergamma(0, z)",
    "expint n z": "z^(n - 1)*uppergamma(1 - n, z)",
    "Si z": "I*(Ein(-I*z) - Ein(I*z))/2",
    "Ci z": "EulerGamma + log(z) - (Ein(I*z) + Ein(-I*z))/2",
    "Shi z": "(Ein(z) - Ein(-z))/2",
    "Chi z": "EulerGamma + log(z) - (Ein(z) + Ein(-z))/2",
    "lowergamma a z": SpecialFunctions.lowergamma,
    "uppergamma a z": SpecialFunctions.uppergamma,
    "gamma a z": SpecialFunctions.uppergamma,
    "polylog n z": SpecialFunctions.polylog,
    "airyai z": lambda s, z: s.airy("airyai", 0, z),
    "airybi z": lambda s, z: s.airy("airybi", 0, z),
    "airyaiprime z": lambda s, z: s.airy("airyai", 1, z),
    "airybiprime z": lambda s, z: s.airy("airybi", 1, z),
    "besselj nu z": lambda s, nu, z: s.bessel("j", nu, z),
    "bessely nu z": lambda s, nu, z: s.bessel("y", nu, z),
    "besseli nu z": lambda s, nu, z: s.bessel("i", nu, z),
    "besselk nu z": lambda s, nu, z: s.bessel("k", nu, z),
    "hankel1 nu z": "besselj(nu, z) + I*bessely(nu, z)",
    "hankel2 nu z": "besselj(nu, z) - I*bessely(nu, z)",
    "jn n z": "sqrt(pi/2)/sqrt(z)*besselj(n + 1/2, z)",
    "yn n z": "sqrt(pi/2)/sqrt(z)*bessely(n + 1/2, z)",
    "hyper A B z": SpecialFunctions.hyper,
    "hyp0f1 b z": "hyper([], [b], z)",
    "hyp1f1 a b z": "hyper([a], [b], z)",
    "hyp1f2 a b c z": "hyper([a], [b, c], z)",
    "hyp2f1 a b c z": "hyper([a, b], [c], z)",
    "hyp2f2 a b c d z": "hyper([a, b], [c, d], z)",
    "hyp2f3 a b c d e z": "hyper([a, b], [c, d, e], z)",
    "hyp3f2 a b c d e z": "hyper([a, b, c], [d, e], z)",
    "hyperu a b z": SpecialFunctions.hyperu,
    "whitm k m z": "exp(-z/2)*z^(m + 1/2)*hyp1f1(m - k + 1/2, 1 + 2*m, z)",
    "whitw k m z": "exp(-z/2)*z^(m + 1/2)*hyperu(m - k + 1/2, 1 + 2*m, z)",
    "legendre n z": "hyp2f1(-n, n + 1, 1, (1 - z)/2)",
    "assoc_legendre n m z": _assoc_legendre,
    "chebyshevt n z": "cos(n*acos(z))",
    "chebyshevu n z": "sin((n + 1)*acos(z))/sqrt(1 - z^2)",
    "gegenbauer n a z": "rf(2*a, n)/gamma(n + 1)*hyp2f1(-n, n + 2*a, a + 1/2, (1 - z)/2)",
    "jacobi n a b z": "rf(a + 1, n)/gamma(n + 1)*hyp2f1(-n, n + a + b + 1, a + 1, (1 - z)/2)",
    "laguerre n z": "hyp1f1(-n, 1, z)",
    "assoc_laguerre n a z": "rf(a + 1, n)/gamma(n + 1)*hyp1f1(-n, a + 1, z)",
    "hermite n z": SpecialFunctions.hermite,
    "elliptic_k m": lambda s, m: s.complete_elliptic("k", m),
    "elliptic_e m": lambda s, m: s.complete_elliptic("e", m),
    "elliptic_f phi m": lambda s, phi, m: s.incomplete_elliptic("f", phi, m),
    "elliptic_e phi m": lambda s, phi, m: s.incomplete_elliptic("e", phi, m),
    "elliptic_pi n m": "elliptic_pi(n, pi/2, m)",
    "elliptic_pi n phi m": lambda s, n, phi, m: s.incomplete_elliptic("pi", phi, m, n),
}
_OTHER_NAMES = {
    "ln": "log",
    "risingfactorial": "rf",
    "pochhammer": "rf",
    "ellipk": "elliptick",
    "ellipe": "elliptice",
    "ellipf": "ellipticf",
    "ellippi": "ellipticpi",
    "hankelh1": "hankel1",
    "hankelh2": "hankel2",
    "hyppfq": "hyper",
    "hypu": "hyperu",
}
_QUOTIENTS = {"tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch"}
# These are functions even beside a declared symbol of the same name.
_ALWAYS_FUNCTIONS = {"exp", "log", "sqrt"}
_BRANCHED = {"log", "sqrt", "cbrt", "root", "ei", "e1", "expint", "ci", "chi", "atan2"} | {
    f"a{name}{h}" for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")
}


def _plain_name(name: str) -> str:
    """One spelling for SymPy's, mpmath's and Mathematica's names."""
    name = name.lower().replace("_", "").replace("hypergeometric", "hyp")
    return "a" + name[3:] if name.startswith("arc") else _OTHER_NAMES.get(name, name)


_SIGNATURES: dict[str, list[str]] = {}
for _signature in _DEFINITIONS:
    _SIGNATURES.setdefault(_plain_name(_signature.split()[0]), []).append(_signature)


def _called(within: SpecialFunctions, written: str, operands: list[Any]) -> Elementary:
    name, given = _plain_name(written), len(operands)
    signature = next((s for s in _SIGNATURES[name] if s.count(" ") == given), "")
    letters = signature.split()[1:]
    # A list of one needs no comma, as in hyper((a, b), (c), x).
    operands = [
        [value] if letter.isupper() and not isinstance(value, list) else value
        for letter, value in zip(letters, operands, strict=False)
    ]
    is_listed = [isinstance(value, list) for value in operands]
    # Mathematica's Log[b, z] has the base first.
    if not signature or is_listed != [*map(str.isupper, letters)] or (written, given) == ("Log", 2):
        usage = (f"{s.split()[0]}({', '.join(s.split()[1:])})" for s in _SIGNATURES[name])
        shown = " or ".join(usage).replace("A, B", "(a1, a2, …), (b1, …)")
        raise InputError(f"'{written}' is written {shown},")
    definition = _DEFINITIONS[signature]
    if not isinstance(definition, str):
        return definition(within, *operands)
    try:
        tree = parse_tree(definition, lists=True)
        return _defined(within, tree, dict(zip(letters, operands, strict=True)))
    except NotHolonomicFunctionError:
        if name not in _QUOTIENTS:
            raise
        raise InputError(f"{written} is not holonomic: it has infinitely many poles,") from None


def _defined(within: SpecialFunctions, node: Node, values: Mapping[str, Elementary]) -> Any:
    """The value of one of our own formulas."""
    if node.kind == "number":
        return within.of(int(node.text))
    if node.kind == "name":
        return values[node.text] if node.text in values else CONSTANTS[node.text](within)
    return _combined(within, node, [_defined(within, child, values) for child in node.children])


def _combined(within: SpecialFunctions, node: Node, operands: list[Any]) -> Any:
    """A root of unity stays as it is only in one term, where it can have no relations."""
    value = _operation(within, node, operands)
    return (
        in_square_roots(value) if isinstance(value, Elementary) and len(value.terms) > 1 else value
    )


def _operation(within: SpecialFunctions, node: Node, operands: list[Any]) -> Any:
    if node.kind == "call":
        return _called(within, node.text, operands)
    if any(isinstance(operand, list) for operand in operands):
        raise InputError("a list can only hold the parameters of hyper,")
    match node.kind:
        case "list":
            return operands
        case "sum":
            return reduce(add, operands)
        case "product":
            return reduce(mul, operands)
        case "negative":
            return -operands[0]
        case "reciprocal":
            return within.inverse(operands[0])
    return within.power(*operands)


class FormulaReader:
    """Reads one formula. Its errors show their place in the text."""

    def __init__(self, text: str, field: FunctionField, fixed: Collection[str] = ()):
        self._text, self._field, self._fixed = text, field, fixed
        self._rational = function_reader(text, field)
        self._within = SpecialFunctions(field, {}, fixed)
        self.tree = parse_tree(text, lists=True)

    def whole(self) -> Elementary:
        value = self.value(self.tree)
        while self._within.tower.is_stale:
            self._within = SpecialFunctions(self._field, self._within.tower.simple, self._fixed)
            value = self.value(self.tree)
        if isinstance(value, list):
            raise error_at(
                self._text, self.tree.position, "expected one function, but found a list"
            )
        return value

    @property
    def has_independent_roots(self) -> bool:
        """Whether the roots of sums that were read are proven to have no relations."""
        return self._within.tower.is_field

    def value(self, node: Node) -> Elementary:
        if self._is_rational(node):
            return Elementary.of(self._rational(node))
        if node.kind == "name":
            return CONSTANTS[node.text](self._within)
        if node.kind == "call" and (cause := self._objection(node.text)):
            raise error_at(self._text, node.position, cause)
        operands = [self.value(child) for child in node.children]
        try:
            found: Elementary = _combined(self._within, node, operands)
        except ZeroDivisionError:
            cause = "a power, inverse or logarithm of zero"
            raise error_at(self._text, node.position, cause) from None
        except InputError as error:
            kind = InputError if isinstance(error, NotHolonomicFunctionError) else type(error)
            raise error_at(self._text, node.position, str(error), kind) from None
        return found

    def _objection(self, written: str) -> str | None:
        name = _plain_name(written)
        is_symbol = written in self._field.symbols or written in CONSTANTS
        if is_symbol and name not in _ALWAYS_FUNCTIONS:
            return f"syntax error: a * is missing after '{written}'"
        if name in _SIGNATURES:
            return None
        close = [
            _SIGNATURES[n][0].split()[0] for n in get_close_matches(name, _SIGNATURES, 1, 0.75)
        ]
        hint = (
            f"did you mean {close[0]}?"
            if close
            else "docs/reference/functions.md lists those that are"
        )
        return f"the function '{written}' is not known ({hint})"

    def constants(self, node: Node) -> set[str]:
        """The names in a part of the formula that stand for constants."""
        if node.kind == "name" and node.text in CONSTANTS and node.text not in self._field.symbols:
            return {node.text}
        return {name for child in node.children for name in self.constants(child)}

    def _is_rational(self, node: Node) -> bool:
        if node.kind == "name":
            return node.text not in CONSTANTS or node.text in self._field.symbols
        if node.kind in ("call", "list") or not all(map(self._is_rational, node.children)):
            return False
        return node.kind != "power" or is_whole(self._rational(node.children[1]))

    def adds_branches(self, node: Node, matters: bool = False) -> bool:
        """Whether a branch is chosen in a sum or under a function, where it changes equations."""
        if self._is_rational(node):
            return False
        name = _plain_name(node.text) if node.kind == "call" else ""
        if node.kind == "power":
            exponent = self.value(node.children[1]).rational()
            is_exponential = node.children[0].text in self.constants(node)
            has_branches = not is_exponential and (exponent is None or not is_whole(exponent))
        else:
            has_branches = name in _BRANCHED
        inside = matters or node.kind == "sum" or name not in ("", *_ALWAYS_FUNCTIONS)
        return (has_branches and matters) or any(
            self.adds_branches(child, inside) for child in node.children
        )


def written(node: Node, replaced: Mapping[str, str]) -> str:
    """The text of a tree, with other text for some names."""
    if node.kind in ("call", "list"):
        items = ", ".join(written(child, replaced) for child in node.children)
        return f"{node.text}({items})" if node.kind == "call" else f"[{items}]"
    if not node.children:
        return replaced.get(node.text, node.text)
    parts = [
        f"({written(child, replaced)})"
        if child.children and child.kind != "call"
        else written(child, replaced)
        for child in node.children
    ]
    lead = {"negative": "-", "reciprocal": "1/"}.get(node.kind, "")
    return lead + {"sum": " + ", "product": "*"}.get(node.kind, "^").join(parts)

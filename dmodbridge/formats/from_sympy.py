"""SymPy expressions as input text, so that one parser and one set of limits serve both."""

import re
from itertools import combinations
from typing import Any

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.names import derivation_names
from dmodbridge.formats.syntax import NAME


def sympy_text(expression: Any, field: FunctionField) -> str:
    """A linear expression in an unknown f(x, …) and its derivatives becomes an operator.

    Symbols such as `dx` work too. If they commute, they stand to the right of the rest.
    """
    if isinstance(expression, sympy.Equality):
        expression = expression.lhs - expression.rhs
    unknowns = expression.atoms(AppliedUndef)
    if unknowns and all(index.is_Integer for each in unknowns for index in each.args):
        return _sum_of_integrals(expression, unknowns, field)
    if len(unknowns) > 1:
        raise InputError(f"expected one unknown function, but found {sorted(map(str, unknowns))}")
    if unknowns:
        return _applied_operator(expression, unknowns.pop(), field)
    return _text(expression, field, 0)


def _sum_of_integrals(expression: Any, integrals: set[Any], field: FunctionField) -> str:
    """Integrals are named by their indices, as in s*j(2, 1)."""
    stand_ins = {integral: sympy.Dummy() for integral in sorted(integrals, key=str)}
    linear = expression.xreplace(stand_ins)
    weights = {integral: linear.diff(dummy) for integral, dummy in stand_ins.items()}
    rest = linear.xreplace(dict.fromkeys(stand_ins.values(), sympy.S.Zero))
    if sympy.cancel(rest) != 0 or any(w.has(*stand_ins.values()) for w in weights.values()):
        raise InputError(f"{expression} is not a sum of integrals")
    return " + ".join(
        f"({_text(weight, field, 0)})*j({','.join(map(str, integral.args))})"
        for integral, weight in weights.items()
    )


def _applied_operator(expression: Any, unknown: Any, field: FunctionField) -> str:
    if sorted(map(str, unknown.args)) != sorted(field.variables):
        raise InputError(f"{unknown} must be a function of {', '.join(field.variables)}")
    expression = expression.doit()
    stand_ins = {atom: sympy.Dummy() for atom in (*expression.atoms(sympy.Derivative), unknown)}
    linear = expression.xreplace(stand_ins)
    terms = []
    for atom, stand_in in sorted(stand_ins.items(), key=lambda pair: str(pair[0])):
        coefficient = linear.diff(stand_in)
        if coefficient.has(*stand_ins.values()):
            raise InputError(f"{expression} is not linear in {unknown}")
        orders = atom.variable_count if atom != unknown else ()
        factors = [f"d{variable}^{_text(order, field, 0)}" for variable, order in orders]
        terms.append("*".join([f"({_text(coefficient, field, 0)})", *factors]))
    if sympy.cancel(linear.xreplace(dict.fromkeys(stand_ins.values(), sympy.S.Zero))) != 0:
        raise InputError(f"{expression} is not homogeneous: a term does not contain {unknown}")
    return " + ".join(terms)


def _text(node: Any, field: FunctionField, depth: int) -> str:
    caps.enforce("the nesting", depth, caps.NESTING)
    if node.is_Symbol:
        if not re.fullmatch(f"∂?{NAME}", node.name):
            raise InputError(f"the symbol {node.name!r} is not a name")
        return str(node.name)
    if node.is_Float:
        # The shortest decimal that the user can have typed: 0.05 means 1/20.
        return sympy.sstr(node, full_prec=False)
    if node.is_Rational:
        return str(fmpq(int(node.p), int(node.q)))
    if node is sympy.E:
        return "exp(1)"
    if node in (sympy.I, sympy.pi, sympy.EulerGamma, sympy.Catalan, sympy.GoldenRatio):
        if str(node) in field.symbols:
            raise InputError(f"SymPy's constant {node} is not the declared symbol of that name")
        return str(node)
    arguments = _in_order(node, field) if node.is_Mul else node.args
    parts = [f"({_text(argument, field, depth + 1)})" for argument in arguments]
    if node.is_Add or node.is_Mul or node.is_Pow:
        return (" + " if node.is_Add else "*" if node.is_Mul else "^").join(parts)
    if isinstance(node, sympy.Tuple):
        return f"[{', '.join(parts)}]"
    if node.is_Function:
        return f"{type(node).__name__}({', '.join(parts)})"
    raise InputError(f"cannot read the SymPy expression {node}")


def _in_order(product: Any, field: FunctionField) -> list[Any]:
    derivations = derivation_names(field)

    def roles(factor: Any) -> set[tuple[str, bool | None]]:
        return {derivations.get(s.name, (s.name, None)) for s in factor.free_symbols}

    def differentiates(factor: Any) -> bool:
        return any(theta is not None for _, theta in roles(factor))

    commuting, ordered = product.args_cnc(split_1=False)
    operators = [factor for factor in commuting if differentiates(factor)]
    # SymPy moves commuting factors to the front, so dx*x with only dx noncommutative is x*dx.
    for left, right in combinations(operators + ordered[:1] * bool(operators), 2):
        if any(a == b and one != other for a, one in roles(left) for b, other in roles(right)):
            raise InputError(
                f"SymPy does not keep the order of {left} and {right}; "
                "write the operator as a string, or apply it to a function f"
            )
    return [factor for factor in commuting if not differentiates(factor)] + operators + ordered

"""Random expressions, with only the brackets that they need, mean what SymPy makes of them."""

import sympy
from hypothesis import given
from hypothesis import strategies as st

from dmodbridge.formats.systems import system_from_text

x, y = sympy.symbols("x y")
SUM, PRODUCT, POWER, ATOM = range(4)
ATOMS = {"x": x, "y": y, "3": sympy.S(3), "0.25": sympy.Rational(1, 4)}


def operand(expression, level):
    text, own, _ = expression
    return text if own >= level else f"({text})"


def combine(sign, left, right):
    a, b = left[2], right[2]
    if sign in "+-":
        return f"{left[0]} {sign} {operand(right, PRODUCT)}", SUM, a + b if sign == "+" else a - b
    if sign == "^":
        return (f"{operand(left, ATOM)}^-2", POWER, a**-2) if sympy.cancel(a) else left
    if sign == "/" and not sympy.cancel(b):
        return f"-{operand(left, PRODUCT)}", SUM, -a
    text = operand(left, PRODUCT) + sign + operand(right, POWER)
    return text, PRODUCT, a / b if sign == "/" else a * b


expressions = st.recursive(
    st.sampled_from([(text, ATOM, value) for text, value in ATOMS.items()]),
    lambda inner: st.builds(combine, st.sampled_from("+-*/^"), inner, inner),
    max_leaves=8,
)


@given(expressions)
def test_rows_and_mathematica_agree_with_sympy(expression):
    text, _, value = expression
    for file in (f"x\t{text}\n0\t1", "{{x, " + text.replace("*", " ") + "}, {0, 1}}"):
        entry = system_from_text(file, ["x"]).matrices["x"][0, 1]
        assert sympy.cancel(entry.to_sympy() - value) == 0

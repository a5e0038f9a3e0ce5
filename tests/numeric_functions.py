"""Formulas as mpmath computes them: the oracle for functions."""

import re

import mpmath
import sympy

POINT = {"x": "0.031", "y": "0.017", "a": "0.23", "b": "0.13", "c": "0.41"}
POINT |= {"pi": str(sympy.pi.evalf(50)), "E": str(sympy.E.evalf(50))}
_NAMES = {
    "hankel1": mpmath.hankel1,
    "hankel2": mpmath.hankel2,
    "hyper": mpmath.hyper,
    "elliptic_k": mpmath.ellipk,
    "elliptic_e": mpmath.ellipe,
    "elliptic_f": mpmath.ellipf,
    "elliptic_pi": mpmath.ellippi,
    "airyaiprime": lambda z: mpmath.airyai(z, 1),
    "airybiprime": lambda z: mpmath.airybi(z, 1),
    "uppergamma": mpmath.gammainc,
    "lowergamma": lambda a, z: mpmath.gammainc(a, 0, z),
    "jn": lambda n, z: mpmath.sqrt(mpmath.pi / 2 / z) * mpmath.besselj(n + 0.5, z),
    "yn": lambda n, z: mpmath.sqrt(mpmath.pi / 2 / z) * mpmath.bessely(n + 0.5, z),
    "assoc_legendre": mpmath.legenp,
    "chebyshevt": mpmath.chebyt,
    "chebyshevu": mpmath.chebyu,
    "laguerre": lambda n, z: mpmath.laguerre(n, 0, z),
    "assoc_laguerre": mpmath.laguerre,
    **{name: getattr(mpmath, name.lower()) for name in ("Ei", "E1", "Si", "Ci", "Shi", "Chi")},
    "I": mpmath.j,
    "E": mpmath.e,
    "EulerGamma": mpmath.euler,
    "Catalan": mpmath.catalan,
    "GoldenRatio": mpmath.phi,
}


def numeric(formula, names):
    """The formula as a function of the symbols. Its whole numbers become mpmath's."""
    text = re.sub(r"(?<![\w.])(\d+)", r"mpf(\1)", formula).replace("^", "**")
    return eval(f"lambda {', '.join(names)}: {text}", {**vars(mpmath), **_NAMES})


def largest_residual(formula, operators):
    """The value of each operator on the formula, relative to the size of its terms."""
    field, worst = operators[0].field, 0
    with mpmath.workdps(30):
        function, count = numeric(formula, field.symbols), len(field.variables)
        point = [mpmath.mpf(POINT[name]) for name in field.symbols]
        exact = {sympy.Symbol(name): sympy.Rational(POINT[name]) for name in field.symbols}
        for operator in operators:
            terms = [
                mpmath.diff(lambda *v: function(*v, *point[count:]), point[:count], orders)
                * mpmath.mpf(value.to_sympy().xreplace(exact))
                for orders, value in operator.terms.items()
            ]
            worst = max(worst, abs(sum(terms)) / (sum(map(abs, terms)) + mpmath.mpf("1e-8")))
    return worst

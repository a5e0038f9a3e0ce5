"""Whether operators kill an integral with limits, by SymPy and quadrature in mpmath."""

import itertools

import mpmath
import sympy


def residue(operator, integrand, pieces, point):
    """|Σ terms| / Σ |terms| for an operator on the integral, at a point such as "x=1/3,a=2".

    `pieces` is a region as `--over` takes it, outermost first, or several with ";" between them.
    Each is mapped to fixed ends, so that one may differentiate under the integral.
    """
    names = {name: sympy.Symbol(name) for name in "abcstuvxyz"} | {"infinity": sympy.oo}

    def parse(text):
        return sympy.sympify(text, names)

    values = {parse(k): parse(v) for k, v in (item.split("=") for item in point.split(","))}
    variables = [sympy.Symbol(name) for name in operator.field.variables]
    terms = []
    with mpmath.workdps(30):
        for piece in pieces.split(";"):
            pulled, over = _with_fixed_ends(parse(integrand), piece, parse)
            for orders, coefficient in operator.terms.items():
                derived = pulled.diff(*zip(variables, orders, strict=True))
                term = (parse(str(coefficient)) * derived).subs(values)
                numeric = sympy.lambdify(over, term, "mpmath")
                terms.append(_integral(numeric, len(over)))
        return abs(sum(terms)) / max(sum(map(abs, terms)), 1e-3)


def _with_fixed_ends(integrand, piece, parse):
    """Each variable then runs over all real numbers, and the integrand falls off quickly."""
    over = []
    for item in reversed(piece.split(",")):
        name, start, stop = map(parse, item.replace("..", "=").split("="))
        if start.is_infinite and stop.is_infinite:
            image = sympy.sign(stop) * sympy.sinh(name)
            weight = image.diff(name)
        elif start.is_infinite or stop.is_infinite:
            end, side = (stop, start) if start.is_infinite else (start, stop)
            image = end + sympy.sign(side) * sympy.exp(name)
            weight = image.diff(name) * (-1 if start.is_infinite else 1)
        else:
            image = start + (stop - start) / (1 + sympy.exp(name))
            weight = -image.diff(name)
        integrand = integrand.subs(name, image) * weight
        over.append(name)
    return integrand, over


def _integral(function, count):
    """The trapezoidal rule after s = sinh(k·step), which converges very quickly."""
    step = mpmath.mpf(1) / (24 if count == 1 else 6)
    reach = int(mpmath.asinh(50 if count == 1 else 25) / step)
    nodes = [
        (mpmath.sinh(k * step), mpmath.cosh(k * step) * step) for k in range(-reach, reach + 1)
    ]
    return mpmath.fsum(
        function(*(place for place, _ in point)) * mpmath.fprod(weight for _, weight in point)
        for point in itertools.product(nodes, repeat=count)
    )

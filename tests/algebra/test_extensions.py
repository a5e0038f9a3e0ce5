"""Arithmetic and factors over fields with roots, against identities and known splittings."""

import pickle
from random import Random

import pytest

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.extensions import adjoined, irreducible_factors


def tower():
    """r³ = y + a, and 2·u² + r·u = 1."""
    plain = FunctionField(("y",), ("a",))
    cubic = adjoined(plain, "r", (-plain("y") - plain("a"), plain(0), plain(0)))
    return adjoined(cubic, "u", (cubic(-1) / 2, cubic("r") / 2))


@pytest.mark.parametrize("seed", range(6))
def test_field_axioms_and_the_product_rule(seed):
    field, chance = tower(), Random(seed)

    def element():
        terms = (field(chance.choice("yaru")) * field(chance.choice("yru")) for _ in range(2))
        return sum(terms, field(chance.randint(1, 5)))

    f, g = element() / element(), element()
    assert f * (1 / f) == 1
    assert (f + g) ** 2 == f * f + 2 * f * g + g**2
    assert (f * g).diff("y") == f.diff("y") * g + f * g.diff("y")
    assert not field(f.denominator).free_symbols() & {"r", "u"}
    assert pickle.loads(pickle.dumps(f)) == f


def test_the_roots_solve_their_polynomials():
    y, a, r, u = map(tower(), "yaru")
    assert (r**3, 2 * u**2 + r * u, r.diff("y")) == (y + a, 1, r / (3 * (y + a)))
    with pytest.raises(ZeroDivisionError):
        1 / (r**3 - y - a)


def test_factors():
    plain = FunctionField(())
    gaussian = adjoined(plain, "i", (plain(1), plain(0)))
    i, zero, one = gaussian("i"), gaussian(0), gaussian(1)
    assert irreducible_factors((one, zero, zero, zero)) == {(i, zero): 1, (-i, zero): 1}
    assert irreducible_factors((-one, -2 * i)) == {(-i,): 2}
    assert irreducible_factors((-2 * one, zero)) == {(-2 * one, zero): 1}
    both = adjoined(gaussian, "w", (-2 * one, zero))
    eighth = {(both("w") * (a + b * both("i")) / 2,): 1 for a in (1, -1) for b in (1, -1)}
    assert irreducible_factors(tuple(map(both, (1, 0, 0, 0)))) == eighth

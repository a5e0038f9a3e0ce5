import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import assume, given
from random_values import FIELD, functions, matrices

from dmodbridge import InputError, Matrix
from dmodbridge.algebra import FunctionField, PolynomialIdeal
from dmodbridge.algebra.rows import ScaledRow, row_sum

x, y, a = map(FIELD, "xya")


def same(ours, theirs):
    return sympy.cancel(ours.to_sympy() - theirs) == 0


@given(functions, functions)
def test_arithmetic_matches_sympy_and_stays_in_lowest_terms(f, g):
    for ours, theirs in [
        (f + g, f.to_sympy() + g.to_sympy()),
        (f * g, f.to_sympy() * g.to_sympy()),
        (f.diff("x"), f.to_sympy().diff(sympy.Symbol("x"))),
        (FIELD.dot([(f, g), (g, g)]), (f.to_sympy() + g.to_sympy()) * g.to_sympy()),
    ]:
        assert same(ours, theirs)
        assert ours.numerator.gcd(ours.denominator) == 1
        assert ours.denominator.leading_coefficient() > 0


@given(functions)
def test_substitution_is_simultaneous(f):
    sx, sy = sympy.symbols("x y")
    theirs = f.to_sympy().subs({sx: sy / 3, sy: 1 / (sx + 7)}, simultaneous=True)
    assert same(f.substitute({"x": y / 3, "y": 1 / (x + 7)}), theirs)


@given(functions)
def test_values_hash_and_pickle(f):
    assert {f: 1}[pickle.loads(pickle.dumps(f))] == 1


def test_factors_that_differ_only_in_large_coefficients():
    factors = [x + 2**40 * y, x + 3**40 * y]
    assert (-6 * factors[0] / factors[1] ** 2).factors() == [(factors[0], 1), (factors[1], -2)]
    assert str(-6 / (factors[0] * factors[1])) == f"-6/(({factors[0]})*({factors[1]}))"


def test_constants_equal_numbers():
    assert {Fraction(1, 2): "half"}[FIELD(1) / 2] == "half"


def test_fields_do_not_mix():
    with pytest.raises(InputError, match="cannot combine"):
        x + FunctionField(("y", "x"), ("a",))("y")


@given(matrices(2, 3))
def test_kernel_and_rank_match_sympy(matrix):
    assert matrix.rank() == matrix.to_sympy().to_DM().rank() == 3 - matrix.kernel().height
    assert (matrix @ matrix.kernel().transpose()).is_zero()


@given(matrices(3, 3))
def test_inverse(matrix):
    assume(matrix.rank() == 3)
    assert matrix @ matrix.inverse() == Matrix.identity(FIELD, 3)


@given(matrices(3, 2, functions))
def test_rows_over_one_denominator_add_as_entries_do(matrix):
    total = row_sum(ScaledRow.of(FIELD, row) for row in matrix).entries(FIELD)
    assert total == [sum(column) for column in matrix.transpose()]


@given(matrices(1, 3))
def test_commutative_groebner_basis_matches_sympy(row):
    generators = [entry for entry in row.entries() if entry]
    assume(generators)
    variables = sympy.symbols("x y")
    theirs = sympy.groebner(
        [g.to_sympy() for g in generators], *variables, order="grevlex", domain="QQ(a)"
    )
    ours = PolynomialIdeal(FIELD, generators).to_sympy()
    assert len(ours) == len(theirs.exprs)
    for mine, other in zip(ours, reversed(theirs.exprs), strict=True):
        assert not sympy.cancel(mine / other).has(*variables)


def test_radical_membership_and_dimension():
    ideal = PolynomialIdeal(FIELD, [x**2, (y - a) ** 3 + x])
    assert ideal.radical_contains(y - a)
    assert not ideal.radical_contains(y)
    assert (ideal.dimension, PolynomialIdeal(FIELD, [x * y]).dimension) == (0, 1)


def test_printing_does_not_wait_to_factor_a_high_degree():
    assert str(1 / (6 * y * (1 - x**5040))) == "-1/(6*y*(x^5040 - 1))"

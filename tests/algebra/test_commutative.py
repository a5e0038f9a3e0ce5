from math import prod

from dmodbridge.algebra import FunctionField, PolynomialIdeal


def test_a_normal_form_of_thousands_of_terms():
    field = FunctionField(("x", "y", "z", "w"))
    x, y, z, w = map(field, field.variables)
    product = prod(x * y + k * z + w**2 + x - k for k in range(1, 15))
    assert product.size() > 2000
    assert not PolynomialIdeal(field, [product]).normal_form(product * (x - 1))
    remainder = PolynomialIdeal(field, [x - y, z - 1, w]).normal_form(product)
    assert remainder == (y**2 + y) ** 14

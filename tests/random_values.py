"""Hypothesis strategies for IR values in x, y and a parameter a."""

from hypothesis import strategies as st

from dmodbridge.algebra import FunctionField, Matrix, Operator

FIELD = FunctionField(("x", "y"), ("a",))
_small = st.integers(0, 2)

polynomials = st.dictionaries(
    st.tuples(_small, _small, _small), st.integers(-9, 9), max_size=3
).map(lambda terms: FIELD(FIELD.ring.from_dict(terms)))
functions = st.builds(lambda above, below: above / below, polynomials, polynomials.filter(bool))
operators = st.dictionaries(st.tuples(_small, st.integers(0, 1)), functions, max_size=2).map(
    lambda terms: Operator(FIELD, terms)
)


def matrices(height, width, entries=polynomials):
    row = st.lists(entries, min_size=width, max_size=width)
    return st.lists(row, min_size=height, max_size=height).map(lambda rows: Matrix(FIELD, rows))

"""Bounds on input, far above real use. Past them we refuse rather than hang.

The size of a product is estimated before it is multiplied out.
"""

from dmodbridge.errors import LimitError

FILE_BYTES = 64 * 2**20
EXPRESSION_CHARACTERS = 8 * 2**20
NESTING = 100
SYMBOLS = 500
ROOTS = 60
# Clearing a denominator of its roots doubles its degree for each.
ROOTS_IN_A_DENOMINATOR = 8
MATRIX_SIZE = 2_000
DIGITS = 100_000
OPTION_DIGITS = 1_000
DEGREE = 10_000
ORDER = 1_000
TERMS = 1_000_000
# Estimated word operations to multiply out one expression: a few seconds.
EXPANSION_WORK = 2 * 10**9


def enforce(what: str, value: float, limit: int) -> None:
    if value > limit:
        raise LimitError(f"{what} is past the limit of {limit:,}")

# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The text of a long polynomial, which would take most of a long reduction's time in Python."""

from cpython cimport array as carray
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from flint import fmpz


def spelled_sum(coefficients, carray.array numbers, carray.array ranks, list monomials, int sign):
    """The sum of the coefficients times `sign`, each before the monomial with its number.

    A monomial's text is in UTF-8 and starts with the one byte that joins it to a coefficient. The
    terms come in the order of the monomials' `ranks`.
    """
    cdef Py_ssize_t k, place, start, used = 0, count = len(numbers)
    cdef bytearray text = bytearray()
    cdef bytes monomial, long_digits
    cdef char digits[24]
    cdef char *out
    cdef long long value
    cdef unsigned long long size
    cdef int is_long
    cdef bint is_negative
    cdef list values = list(coefficients)
    cdef list order = [<uint64_t> ranks.data.as_uints[numbers.data.as_uints[k]] << 32 | k for k in range(count)]
    order.sort()
    for k in range(count):
        place = <uint32_t> <uint64_t> order[k]
        monomial = monomials[numbers.data.as_uints[place]]
        value = PyLong_AsLongLongAndOverflow(values[place], &is_long)
        is_negative = ((is_long or value) < 0) != (sign < 0)
        # Python refuses to print a number with thousands of digits, but FLINT does not.
        long_digits = str(abs(fmpz(values[place]))).encode() if is_long else b""
        size = -<unsigned long long> value if value < 0 else value
        if len(text) < used + len(long_digits) + len(monomial) + 32:
            text += bytes(used + len(long_digits) + len(monomial) + 16 * count + 32)
        out = <char *> text + used
        if k:
            out[0], out[1], out[2] = b" ", b"-" if is_negative else b"+", b" "
            out += 3
        elif is_negative:
            out[0] = b"-"
            out += 1
        start = 0
        if is_long:
            memcpy(out, <char *> long_digits, len(long_digits))
            out += len(long_digits)
        elif size == 1 and len(monomial):
            start = 1
        else:
            place = 24
            while size or place == 24:
                place -= 1
                digits[place], size = 48 + size % 10, size // 10
            memcpy(out, digits + place, 24 - place)
            out += 24 - place
        memcpy(out, <char *> monomial + start, len(monomial) - start)
        used = out + len(monomial) - start - <char *> text
    return (<char *> text)[:used].decode() or "0"

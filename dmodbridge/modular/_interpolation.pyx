# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Polynomials and their quotients modulo a prime, from their values."""

from dmodbridge.modular._field cimport (
    field_inverse, field_mul, field_of, field_t, sum_add, sum_t, sum_take,
)
from dmodbridge.modular._lanes cimport MOST_LANES, kernel_for, kernel_t

include "_buffers.pxi"

cdef struct Ring:
    field_t field
    const kernel_t *kernel


cdef inline Ring ring_of(uint64_t prime, int form) noexcept:
    cdef Ring ring
    ring.field = field_of(prime)
    ring.kernel = kernel_for(prime, form)
    return ring


cdef uint64_t *zeros(size_t count) except NULL nogil:
    """Free it after use. It has room for the lanes that read past its end."""
    cdef uint64_t *result = <uint64_t *> calloc(count + MOST_LANES, 8)
    if result == NULL:
        with gil:
            raise MemoryError()
    return result


cdef inline uint64_t *longs(carray.array values) noexcept:
    return <uint64_t *> values.data.as_voidptr


cdef inline uint64_t plus(uint64_t a, uint64_t b, uint64_t prime) noexcept nogil:
    return min(a + b, a + b - prime)


cdef inline uint64_t minus(uint64_t a, uint64_t b, uint64_t prime) noexcept nogil:
    return min(a - b, a - b + prime)


cdef inline uint64_t fused(uint64_t a, uint64_t b, uint64_t c, const field_t *field) noexcept nogil:
    """a + b c."""
    cdef sum_t total = sum_t(a, 0)
    sum_add(&total, b, c, field.prime)
    return sum_take(&total, field)


cdef void from_roots(
    uint64_t *master, const uint64_t *roots, size_t size, const field_t *field
) noexcept nogil:
    """The coefficients, constant first, of the product of (t - root)."""
    cdef size_t i, j
    master[size] = 1
    for i in range(size):
        master[size - i - 1] = 0
        for j in range(size - i - 1, size):
            master[j] = fused(master[j], master[j + 1], field.prime - roots[i], field)


cdef bint invert_all(uint64_t *values, size_t size, const field_t *field) except -1 nogil:
    """Replace each value by its inverse, or return False if one is zero."""
    cdef uint64_t *before = zeros(size)
    cdef uint64_t running = 1, value
    cdef size_t k
    for k in range(size):
        before[k], running = running, field_mul(running, values[k], field)
    if running:
        running = field_inverse(running, field)
        for k in range(size, 0, -1):
            value, values[k - 1] = values[k - 1], field_mul(running, before[k - 1], field)
            running = field_mul(running, value, field)
    free(before)
    return running != 0


include "_lagrange.pxi"
include "_vandermonde.pxi"
include "_tables.pxi"

from libc.stdint cimport uint64_t


cdef extern from "_field.h" nogil:
    ctypedef struct sum_t:
        uint64_t low
        uint64_t high

    ctypedef struct field_t:
        uint64_t prime

    field_t field_of(uint64_t prime)
    void sum_add(sum_t *total, uint64_t a, uint64_t b, uint64_t prime)
    uint64_t sum_take(sum_t *total, const field_t *field)
    uint64_t field_mul(uint64_t a, uint64_t b, const field_t *field)
    uint64_t field_inverse(uint64_t a, const field_t *field)
    int top_bit(uint64_t word)

from libc.stdint cimport uint32_t, uint64_t

from dmodbridge.modular._field cimport field_t


cdef extern from "_lanes.h" nogil:
    enum:
        NARROW_BITS, MOST_LANES
        SUM, SCALED, INVERT, OUTPUT, VANISH, KIND_MASK, COUNT_SHIFT, LOOK_AHEAD

    ctypedef struct job_t:
        const uint32_t *code
        const uint32_t *end
        const uint32_t *pairs
        void *registers
        const uint64_t *constants
        const uint64_t *inputs
        size_t constant_count, input_count, input_stride, output_stride
        uint64_t *outputs
        unsigned char *faults

    ctypedef struct kernel_t:
        size_t lanes
        void (*start)(job_t *, const field_t *) noexcept nogil
        void (*run)(job_t *, const field_t *, size_t) noexcept nogil
        void (*combine)(
            uint64_t *, size_t, const uint64_t *, size_t, const uint64_t *, size_t, size_t,
            const field_t *,
        ) noexcept nogil

    int best_form()
    const kernel_t *kernel_for(uint64_t prime, int form)

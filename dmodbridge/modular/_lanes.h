/* Arithmetic at several points side by side, in the form that suits the processor and the prime.
 *
 * Each form defines the same few operations on `lanes_t`, and then includes the algorithms of
 * `_lanes_algorithms.h`. So all forms give the same answers. */
#ifndef DMODBRIDGE_LANES_H
#define DMODBRIDGE_LANES_H
#include <stdlib.h>
#include <string.h>

#include "_field.h"

enum { NARROW_BITS = 50, MOST_LANES = 16 };
enum { PORTABLE, AVX2 };

/* An instruction is a word with its kind and a count, followed by the words named here. */
enum {
    SUM,    /* target, addend: the addend plus `count` products, whose factors are in `pairs` */
    SCALED, /* target, addend, scale: the same, times the scale */
    INVERT, /* `count` times a source and a target, which gets minus the inverse */
    OUTPUT, /* source, the number of the output */
    VANISH, /* source, which must be zero */
    KIND_MASK = 7,
    COUNT_SHIFT = 3,
    LOOK_AHEAD = 32 /* `pairs` has so many more words, so that reading ahead is safe. */
};

typedef struct {
    const uint32_t *code, *end, *pairs;
    void *registers; /* 0 and 1, the constants, the inputs, and then room for the rest */
    const uint64_t *constants, *inputs;
    size_t constant_count, input_count, input_stride, output_stride;
    uint64_t *outputs;
    unsigned char *faults;
} job_t;

typedef struct {
    size_t lanes;
    void (*start)(job_t *, const field_t *);
    void (*run)(job_t *, const field_t *, size_t);
    void (*combine)(
        uint64_t *, size_t, const uint64_t *, size_t, const uint64_t *, size_t, size_t, const field_t *
    );
} kernel_t;

/* Minus the inverse of each value, for the price of one inversion. A zero is marked as a fault. */
static void negated_inverses(uint64_t *values, size_t count, unsigned char *faults, const field_t *field) {
    uint64_t products[MOST_LANES], running = 1;
    for (size_t k = 0; k < count; k++) {
        if (!values[k]) values[k] = faults[k] = 1;
        products[k] = running;
        running = field_mul(running, values[k], field);
    }
    running = field->prime - field_inverse(running, field);
    for (size_t k = count; k--;) {
        uint64_t value = values[k];
        values[k] = field_mul(running, products[k], field);
        running = field_mul(running, value, field);
    }
}

#define EACH(count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)
#define INLINE static inline __attribute__((always_inline)) TARGET
#define lanes_t NAMED(lanes)
#define total_t NAMED(total)
#define modulus_t NAMED(modulus)
#define modulus_of NAMED(modulus_of)
#define lanes_all NAMED(lanes_all)
#define lanes_read NAMED(lanes_read)
#define lanes_raw NAMED(lanes_raw)
#define lanes_write NAMED(lanes_write)
#define lanes_mul NAMED(lanes_mul)
#define total_of NAMED(total_of)
#define total_add NAMED(total_add)
#define total_value NAMED(total_value)

#define NAMED(name) name##_portable
#define TARGET
#include "_lanes_integers.h"
#include "_lanes_algorithms.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define NAMED(name) name##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#include "_lanes_doubles.h"
#include "_lanes_algorithms.h"
#endif

static inline int best_form(void) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return AVX2;
#endif
    return PORTABLE;
}

/* The kernel in the wanted form, or in the best simpler one that can be used. */
static inline const kernel_t *kernel_for(uint64_t prime, int form) {
    if (form > best_form()) form = best_form();
#if defined(__x86_64__)
    if (form != PORTABLE && prime >> NARROW_BITS == 0 && prime > 64) return &kernel_avx2;
#endif
    return &kernel_portable;
}
#endif

/* Complex floating-point numbers of any precision, for several values of eps side by side.
 *
 * A limb is a whole number of 46 bits with a sign, held in a double, once for each lane. The lanes
 * of a number share its exponent. The build needs no library: GMP's headers are not on every
 * machine. */
#ifndef DMODBRIDGE_NUMBERS_H
#define DMODBRIDGE_NUMBERS_H
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LANES = 8, LIMB = 46 };
#define BASE 0x1p46
#define ROUNDER 0x1.8p98 /* Adding this and taking it away again leaves a multiple of BASE. */
#define NOTHING (-((int64_t)1 << 40)) /* the size of zero */

typedef struct { _Alignas(64) double lane[LANES]; } limb_t;
/* The sum of limb[k] * BASE^(exponent - k). The limbs of the imaginary part follow those of the
 * real part, and count only if `is_complex`. All parts are below about 2^size. */
typedef struct { int64_t exponent, size, is_complex; limb_t limb[]; } number_t;
typedef struct { const number_t *a, *b; int64_t exponent; } pair_t;
/* Two real factors, in a list of those that need equally many limbs. */
typedef struct product { const limb_t *a, *b; const struct product *next; } product_t;

typedef struct arithmetic {
    int limbs, lanes, count;
    int64_t bits, size, exponent; /* the last two: of the largest product that waits */
    size_t stride;
    pair_t *pairs;
    product_t *products;
    const product_t **lists;
    limb_t *re, *im; /* the columns of a sum, lowest first */
    number_t *one, *zero, *spare;
    /* A rough lane has fewer bits than the others, by up to `gap`. It gets noise in every sum. */
    int gap;
    limb_t roughness;
    uint64_t random;
    void (*sum_above)(struct arithmetic *, number_t *, int64_t);
    void (*from_columns)(struct arithmetic *, number_t *, int, int64_t, int);
} arithmetic_t;

static inline number_t *nth(const arithmetic_t *m, const number_t *array, size_t index) {
    return (number_t *)((char *)array + index * m->stride);
}

static inline int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }
static inline int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t whole_limbs(int64_t bits) { return (bits - (bits < 0) * (LIMB - 1)) / LIMB; }

static inline void set_zero(number_t *x) {
    x->exponent = x->size = NOTHING;
    x->is_complex = 0;
}

/* The number of bits of a double that is at least 1. */
static inline int bits_of(double value) {
    uint64_t raw;
    memcpy(&raw, &value, sizeof raw);
    return (int)(raw >> 52) - 1022;
}

/* A random whole number near 2^bits in size, of either sign. */
static inline double noise(arithmetic_t *m, int bits) {
    m->random = m->random * 6364136223846793005u + 1442695040888963407u;
    int64_t size = (int64_t)((m->random >> 1 | (uint64_t)1 << 63) >> (63 - bits));
    return (double)(m->random >> 63 ? -size : size);
}
#endif

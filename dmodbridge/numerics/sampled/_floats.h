/* Complex floating-point numbers of any precision, whose one operation is a sum of products.
 *
 * Limbs are signed and have 56 bits, so that thousands of products add up in 128 bits before any
 * carry. The build needs no library: GMP's headers are not on every machine. */
#ifndef DMODBRIDGE_FLOATS_H
#define DMODBRIDGE_FLOATS_H
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define LIMB 56
#define NOTHING (-((int64_t)1 << 40)) /* the size of zero */
#define CARRIES 3

typedef __int128 column_t;
typedef struct { int64_t re, im; } limb_t;
/* The sum of limb[k] * 2^(LIMB * (exponent - k)). Both parts are below 2^size. */
typedef struct { int64_t exponent, size; limb_t limb[]; } number_t;
typedef struct { const number_t *a, *b; } pair_t;
typedef struct {
    int limbs, real, count;
    int64_t bits, size, exponent; /* the last two: of the largest product that waits */
    size_t stride;
    pair_t *pairs;
    column_t *re, *im;
    number_t *one, *spare;
} arithmetic_t;

static inline number_t *nth(const arithmetic_t *m, const number_t *array, size_t index) {
    return (number_t *)((char *)array + index * m->stride);
}

static inline int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }
static inline int64_t whole_limbs(int64_t bits) { return (bits - (bits < 0) * (LIMB - 1)) / LIMB; }

static inline void set_zero(const arithmetic_t *m, number_t *x) {
    memset(x, 0, m->stride);
    x->exponent = x->size = NOTHING;
}

static inline void copy(const arithmetic_t *m, number_t *x, const number_t *y) {
    memmove(x, y, m->stride);
}

static inline void negate(const arithmetic_t *m, number_t *x) {
    for (int k = 0; k < m->limbs; k++) x->limb[k] = (limb_t){-x->limb[k].re, -x->limb[k].im};
}

static inline void carry(column_t *column, int width) {
    for (int k = width - 1; k > 0; k--) {
        column_t above = (column[k] + ((int64_t)1 << (LIMB - 1))) >> LIMB;
        column[k] -= above * ((column_t)1 << LIMB);
        column[k - 1] += above;
    }
}

/* The number in the first `width` columns, of which the first has this exponent. */
static inline void from_columns(arithmetic_t *m, number_t *x, int width, int64_t exponent) {
    int first = 0;
    carry(m->re, width);
    carry(m->im, width);
    while (first < width && !m->re[first] && !m->im[first]) first++;
    set_zero(m, x);
    if (first == width) return;
    for (int k = 0; k < m->limbs && first + k < width; k++)
        x->limb[k] = (limb_t){(int64_t)m->re[first + k], (int64_t)m->im[first + k]};
    x->exponent = exponent - first;
    x->size = LIMB * x->exponent + 64 - __builtin_clzll(llabs(x->limb[0].re) | llabs(x->limb[0].im));
}

static inline void set_integer(arithmetic_t *m, number_t *x, int64_t value) {
    m->re[0] = m->im[0] = m->im[1] = 0;
    m->re[1] = value;
    from_columns(m, x, 2, 1);
}

/* Put a * b into the sum that waits. */
static inline void push(arithmetic_t *m, const number_t *a, const number_t *b) {
    int64_t size = a->size + b->size;
    if (size < NOTHING / 2) return;
    m->size = larger(m->size, size);
    m->exponent = larger(m->exponent, a->exponent + b->exponent);
    m->pairs[m->count++] = (pair_t){a, b};
}

static inline __attribute__((always_inline)) void add_product(
    column_t *restrict re, column_t *restrict im, const limb_t *a, const limb_t *b, int width,
    int real
) {
#pragma GCC unroll 10
    for (int c = 0; c < width; c++) {
        column_t x = re[c], y = real ? 0 : im[c];
#pragma GCC unroll 10
        for (int k = 0; k <= c; k++) {
            x += (column_t)a[k].re * b[c - k].re;
            if (real) continue;
            x -= (column_t)a[k].im * b[c - k].im;
            y += (column_t)a[k].re * b[c - k].im;
            y += (column_t)a[k].im * b[c - k].re;
        }
        re[c] = x;
        if (!real) im[c] = y;
    }
}

static inline __attribute__((always_inline)) void add_products(
    arithmetic_t *m, int width, int real
) {
    for (const pair_t *p = m->pairs; p < m->pairs + m->count; p++) {
        int64_t below = m->exponent - p->a->exponent - p->b->exponent;
        if (below >= width) continue;
        column_t *re = m->re + CARRIES + below, *im = m->im + CARRIES + below;
#define UNROLLED(n) case n: add_product(re, im, p->a->limb, p->b->limb, n, real); break;
        switch (width - below) {
            UNROLLED(1) UNROLLED(2) UNROLLED(3) UNROLLED(4) UNROLLED(5)
            UNROLLED(6) UNROLLED(7) UNROLLED(8) UNROLLED(9) UNROLLED(10)
            default: add_product(re, im, p->a->limb, p->b->limb, (int)(width - below), real);
        }
    }
}

/* The sum that waits, with an error of about 2^lowest for each product. `x` may be a factor. */
static void sum_above(arithmetic_t *m, number_t *x, int64_t lowest) {
    int64_t width = m->exponent - whole_limbs(lowest - 2 * LIMB + 2);
    if (!m->count || m->size < lowest) {
        set_zero(m, x);
    } else {
        if (width > m->limbs) width = m->limbs;
        memset(m->re, 0, (width + CARRIES) * sizeof(column_t));
        memset(m->im, 0, (width + CARRIES) * sizeof(column_t));
        if (m->real) add_products(m, (int)width, 1);
        else add_products(m, (int)width, 0);
        from_columns(m, x, (int)width + CARRIES, m->exponent + CARRIES);
        if (x->size < lowest) set_zero(m, x);
    }
    m->count = 0;
    m->size = m->exponent = 2 * NOTHING;
}

/* The same, to the working precision relative to the largest product. */
static inline void sum(arithmetic_t *m, number_t *x) { sum_above(m, x, m->size - m->bits); }

static inline void multiply(arithmetic_t *m, number_t *x, const number_t *a, const number_t *b) {
    push(m, a, b);
    sum(m, x);
}

/* 1/a by Newton's method. `x` must not be `a`. Returns 0 if a is zero. */
static int invert(arithmetic_t *m, number_t *x, const number_t *a) {
    if (a->size == NOTHING) return 0;
    double re = a->limb[0].re + ldexp(a->limb[1].re, -LIMB);
    double im = a->limb[0].im + ldexp(a->limb[1].im, -LIMB);
    double scale = ldexp(1 / (re * re + im * im), 2 * LIMB);
    m->re[0] = m->re[1] = m->im[0] = m->im[1] = 0;
    m->re[2] = (column_t)(re * scale), m->im[2] = (column_t)(-im * scale);
    from_columns(m, x, 3, -a->exponent);
    for (int64_t good = 48; good < m->bits; good *= 2) {
        negate(m, x);
        push(m, m->one, m->one), push(m, a, x), sum(m, m->spare);
        negate(m, x);
        push(m, x, m->one), push(m, x, m->spare), sum(m, x);
    }
    return 1;
}

/* Zeros, to be released with `free`; NULL if there is no memory. */
static number_t *numbers(const arithmetic_t *m, size_t count) {
    number_t *array = malloc((count + 1) * m->stride);
    for (size_t k = 0; array && k < count; k++) set_zero(m, nth(m, array, k));
    return array;
}

static void arithmetic_end(arithmetic_t *m) { free(m->pairs), free(m->re), free(m->one); }

/* For up to `bits` bits, and sums of up to `longest` products. Returns 0 if there is no memory. */
static int arithmetic_begin(arithmetic_t *m, int64_t bits, size_t longest) {
    m->limbs = (int)(bits / LIMB) + 4;
    m->stride = sizeof(number_t) + m->limbs * sizeof(limb_t);
    m->bits = bits, m->real = m->count = 0, m->size = m->exponent = 2 * NOTHING;
    m->pairs = malloc((longest + 8) * sizeof(pair_t));
    m->re = malloc(2 * (m->limbs + CARRIES) * sizeof(column_t));
    m->one = numbers(m, 2);
    if (!m->pairs || !m->re || !m->one) return 0;
    m->im = m->re + m->limbs + CARRIES, m->spare = nth(m, m->one, 1);
    set_integer(m, m->one, 1);
    return 1;
}
#endif

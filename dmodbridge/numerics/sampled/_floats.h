/* Arithmetic on the numbers of _numbers.h, whose one operation is a sum of products. */
#ifndef DMODBRIDGE_FLOATS_H
#define DMODBRIDGE_FLOATS_H
#include "_numbers.h"

enum { PORTABLE, AVX2, AVX512 };
#define WIDEST_SPREAD 56

#define NAMED(name) name##_portable
#define TARGET
#define WIDE 2
#ifdef __FP_FAST_FMA
#define FUSED(a, b, c) ((wide_t){fma((a)[0], (b)[0], (c)[0]), fma((a)[1], (b)[1], (c)[1])})
#endif
#define LARGEST(a, b) fmax(fmax(fabs((a)[0]), fabs((a)[1])), fmax(fabs((b)[0]), fabs((b)[1])))
#include "_sums.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define NAMED(name) name##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#define WIDE 4
#define FUSED _mm256_fmadd_pd
#define LARGEST largest_of_eight
static inline TARGET double largest_of_eight(__m256d a, __m256d b) {
    __m256d sign = _mm256_set1_pd(-0.0);
    __m256d four = _mm256_max_pd(_mm256_andnot_pd(sign, a), _mm256_andnot_pd(sign, b));
    __m128d two = _mm_max_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd(four, 1));
    return two[0] > two[1] ? two[0] : two[1];
}
#include "_sums.h"

#define NAMED(name) name##_avx512
#define TARGET __attribute__((target("avx512f")))
#define WIDE 8
#define FUSED _mm512_fmadd_pd
#define LARGEST(a, b) _mm512_reduce_max_pd(_mm512_max_pd(_mm512_abs_pd(a), _mm512_abs_pd(b)))
#include "_sums.h"
#endif

static inline int best_form(void) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f")) return AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return AVX2;
#endif
    return PORTABLE;
}

static inline int used_limbs(const arithmetic_t *m, const number_t *x) {
    return x->size == NOTHING ? 0 : m->limbs << x->is_complex;
}

static inline void copy(const arithmetic_t *m, number_t *x, const number_t *y) {
    memmove(x, y, sizeof(number_t) + used_limbs(m, y) * sizeof(limb_t));
}

static inline void negate(const arithmetic_t *m, number_t *x) {
    for (int k = used_limbs(m, x); k-- > 0;)
        for (int lane = 0; lane < LANES; lane++) x->limb[k].lane[lane] *= -1;
}

static inline void clear_columns(arithmetic_t *m, int count) {
    memset(m->re, 0, count * sizeof(limb_t)), memset(m->im, 0, count * sizeof(limb_t));
}

/* The number in columns that hold any whole numbers, but have room above for their carries. */
static void from_loose_columns(arithmetic_t *m, number_t *x, int count, int64_t exponent) {
    int is_complex = 0;
    for (limb_t *column = m->re; column; column = column == m->re ? m->im : NULL)
        for (int c = 0; c + 1 < count; c++)
            for (int lane = 0; lane < LANES; lane++) {
                double above = column[c].lane[lane] + ROUNDER - ROUNDER;
                is_complex |= column == m->im && column[c].lane[lane];
                column[c].lane[lane] -= above, column[c + 1].lane[lane] += above / BASE;
            }
    m->from_columns(m, x, count, exponent, is_complex);
}

static inline void set_integer(arithmetic_t *m, number_t *x, int64_t value) {
    clear_columns(m, 2);
    for (int lane = 0; lane < LANES; lane++) m->re[0].lane[lane] = (double)value;
    from_loose_columns(m, x, 2, 0);
}

/* 1/n by long division, for n > 1. */
static void set_reciprocal(arithmetic_t *m, number_t *x, int64_t n) {
    unsigned __int128 rest = 1;
    clear_columns(m, m->limbs + 1);
    for (int c = m->limbs; c-- > 0; rest %= n) {
        double digit = (double)(int64_t)((rest <<= LIMB) / n);
        for (int lane = 0; lane < LANES; lane++) m->re[c].lane[lane] = digit;
    }
    from_loose_columns(m, x, m->limbs + 1, -m->limbs);
}

/* Put a * b into the sum that waits. */
static inline void push(arithmetic_t *m, const number_t *a, const number_t *b) {
    int64_t size = a->size + b->size, exponent = a->exponent + b->exponent;
    if (size < NOTHING / 2) return;
    m->size = larger(m->size, size), m->exponent = larger(m->exponent, exponent);
    m->pairs[m->count++] = (pair_t){a, b, exponent};
}

/* The sum that waits, to the working precision relative to the largest product. */
static inline void sum(arithmetic_t *m, number_t *x) { m->sum_above(m, x, m->size - m->bits); }

static inline void multiply(arithmetic_t *m, number_t *x, const number_t *a, const number_t *b) {
    push(m, a, b);
    sum(m, x);
}

/* One lane of the real or imaginary part, from its first limbs, without the exponent. */
static inline double leading(const arithmetic_t *m, const number_t *x, int side, int lane) {
    double found = 0;
    for (int k = 4; k-- > 0 && side <= x->is_complex;)
        found = found / BASE + x->limb[side * m->limbs + k].lane[lane];
    return found;
}

/* The size of x in the lanes that are not rough. */
static int64_t fine_size(const arithmetic_t *m, const number_t *x) {
    double found = 0;
    if (!m->gap || x->size == NOTHING) return x->size;
    for (int lane = 0; lane < m->lanes; lane++)
        for (int side = 0; side < 2 && !m->roughness.lane[lane]; side++)
            found = fmax(found, fabs(leading(m, x, side, lane)));
    return found ? LIMB * x->exponent + ilogb(found) + 1 : NOTHING;
}

/* 1/a by Newton's method. `x` must not be `a`. Returns 0 if a is zero in a lane, or so much smaller
 * there than in another that their one exponent would cost more bits than are spare. */
static int invert(arithmetic_t *m, number_t *x, const number_t *a) {
    if (a->size == NOTHING) return 0;
    double least = ldexp(1, 2 * (int)(a->size - LIMB * a->exponent - WIDEST_SPREAD));
    clear_columns(m, 6);
    for (int lane = 0; lane < m->lanes; lane++) {
        double re = leading(m, a, 0, lane), im = leading(m, a, 1, lane), norm = re * re + im * im;
        if (norm < least) return 0;
        double parts[2] = {re / norm, -im / norm};
        for (int side = 0; side < 2; side++)
            for (int c = 4; c >= 0; c--) {
                double digit = rint(ldexp(parts[side], LIMB * (2 - c)));
                (side ? m->im : m->re)[c].lane[lane] = digit;
                parts[side] -= ldexp(digit, LIMB * (c - 2));
            }
    }
    from_loose_columns(m, x, 6, -2 - a->exponent);
    for (int64_t good = 42; good < m->bits; good *= 2) {
        negate(m, x);
        push(m, m->one, m->one), push(m, a, x), sum(m, m->spare);
        negate(m, x);
        push(m, x, m->one), push(m, x, m->spare), sum(m, x);
    }
    return 1;
}

/* Zeros, to be released with `free`; NULL if there is no memory. */
static number_t *numbers(const arithmetic_t *m, size_t count) {
    number_t *array = aligned_alloc(sizeof(limb_t), (count + 1) * m->stride);
    for (size_t k = 0; array && k < count; k++) set_zero(nth(m, array, k));
    return array;
}

static void arithmetic_end(arithmetic_t *m) {
    free(m->pairs), free(m->products), free(m->lists), free(m->re), free(m->one);
}

/* For up to `bits` bits in so many lanes, and sums of up to `longest` products, in the wanted form
 * or the best simpler one that the processor has. Returns 0 if there is no memory. */
static int arithmetic_begin(arithmetic_t *m, int64_t bits, int lanes, size_t longest, int form) {
    form = (int)smaller(smaller(form, best_form()), lanes > 4 ? AVX512 : AVX2);
    m->sum_above = sum_above_portable, m->from_columns = from_columns_portable;
#if defined(__x86_64__)
    if (form == AVX2) m->sum_above = sum_above_avx2, m->from_columns = from_columns_avx2;
    if (form == AVX512) m->sum_above = sum_above_avx512, m->from_columns = from_columns_avx512;
#endif
    m->lanes = lanes > 4 ? LANES : 4, m->limbs = (int)(bits / LIMB) + 4;
    m->stride = sizeof(number_t) + 2 * m->limbs * sizeof(limb_t);
    m->bits = bits, m->count = m->gap = 0, m->size = m->exponent = 2 * NOTHING, m->random = 1;
    m->pairs = malloc((longest + 8) * sizeof(pair_t));
    m->products = malloc(4 * (longest + 8) * sizeof(product_t));
    m->lists = calloc(3 * (m->limbs + 1), sizeof(product_t *));
    m->re = aligned_alloc(sizeof(limb_t), 2 * (m->limbs + 3) * sizeof(limb_t));
    m->one = numbers(m, 3);
    if (!m->pairs || !m->products || !m->lists || !m->re || !m->one) return 0;
    m->im = m->re + m->limbs + 3, m->zero = nth(m, m->one, 1), m->spare = nth(m, m->one, 2);
    memset(m->zero->limb, 0, m->limbs * sizeof(limb_t));
    set_integer(m, m->one, 1);
    return 1;
}
#endif

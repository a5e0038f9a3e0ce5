/* The vector form of the lanes: whole numbers held in doubles, for a prime p below 2^50.
 *
 * A fused multiply-add gives the rounding error of a product, so every step is exact. Values
 * stay within 0.63 p of zero. A double holds whole numbers up to 8 p, so a total must be reduced
 * after TERMS_AT_ONCE products. */
#define LANES 16
#define TERMS_AT_ONCE 11
#define PARTS 4
#define FUSED _mm256_fmadd_pd

typedef double vector_t __attribute__((vector_size(32)));
typedef int64_t words_t __attribute__((vector_size(32), aligned(8), may_alias));
typedef struct { vector_t part[PARTS]; } lanes_t;
typedef lanes_t total_t;
/* Adding `shift` rounds to a whole number, which then stands in the low bits of the double. */
typedef struct { vector_t prime, inverse, shift; uint64_t word; } modulus_t;

INLINE modulus_t modulus_of(const field_t *field) {
    const vector_t zero = {0};
    const double prime = (double)field->prime;
    return (modulus_t){zero + prime, zero + 1 / prime, zero + 0x1.8p52, field->prime};
}

/* The value less the nearest multiple of the prime. */
INLINE vector_t nearest(vector_t a, const modulus_t *m) {
    return FUSED(m->shift - FUSED(a, m->inverse, m->shift), m->prime, a);
}

INLINE vector_t product(vector_t a, vector_t b, const modulus_t *m) {
    const vector_t rounded = a * b;
    return nearest(rounded, m) + FUSED(a, b, -rounded);
}

INLINE lanes_t lanes_all(uint64_t value, const modulus_t *m) {
    const int64_t centred = (int64_t)(value > m->word / 2 ? value - m->word : value);
    lanes_t result;
    EACH(PARTS) result.part[i] = _mm256_set1_pd((double)centred);
    return result;
}

/* These values reach up to p, so they may only be multiplied by those of `lanes_all`. */
INLINE lanes_t lanes_raw(const uint64_t *values, const modulus_t *m) {
    lanes_t result;
    EACH(PARTS) result.part[i] = (vector_t)(((const words_t *)values)[i] + (words_t)m->shift) - m->shift;
    return result;
}

INLINE lanes_t lanes_read(const uint64_t *values, const modulus_t *m) {
    lanes_t result = lanes_raw(values, m);
    EACH(PARTS) result.part[i] = nearest(result.part[i], m);
    return result;
}

INLINE void lanes_write(uint64_t *values, lanes_t a, const modulus_t *m) {
    EACH(PARTS) {
        const words_t centred = (words_t)(a.part[i] + m->shift) - (words_t)m->shift;
        ((words_t *)values)[i] = centred + ((centred < 0) & (int64_t)m->word);
    }
}

INLINE lanes_t lanes_mul(lanes_t a, lanes_t b, const modulus_t *m) {
    EACH(PARTS) a.part[i] = product(a.part[i], b.part[i], m);
    return a;
}

INLINE total_t total_of(lanes_t a) { return a; }

INLINE total_t total_add(total_t total, lanes_t a, lanes_t b, const modulus_t *m) {
    EACH(PARTS) total.part[i] += product(a.part[i], b.part[i], m);
    return total;
}

INLINE lanes_t total_value(total_t total, const modulus_t *m) {
    EACH(PARTS) total.part[i] = nearest(total.part[i], m);
    return total;
}

#undef PARTS
#undef FUSED

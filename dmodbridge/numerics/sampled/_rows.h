/* Sparse rows of rational functions N/q of some variables and eps, and those rows on a line. */
#ifndef DMODBRIDGE_ROWS_H
#define DMODBRIDGE_ROWS_H
#include "_floats.h"

enum { DONE, NO_MEMORY, SINGULAR, DIVERGENT };
/* Shifting a polynomial towards its roots cancels digits, so it is done with more of them. */
#define SHIFT_BITS 64

/* Row i has the polynomials from first[i] to first[i + 1]: q, and then the entries of N.
 *
 * Polynomial p has the terms from terms[p] to terms[p + 1], each a coefficient times a monomial.
 * Monomial 0 is 1, and each other is an earlier one, its parent, times a variable. On a line, the
 * polynomial has the coefficients from start[p] to start[p + 1], and never more than `depth`.
 *
 * After the `count` rows come partial sums, which have q = 1 and count as further columns. Row i
 * needs those from sums[i] to sums[i + 1], in this order. */
typedef struct {
    int count, depth, monomials;
    int reach; /* more than the degree of any entry over the denominator of its row */
    const int *first, *column, *terms, *monomial, *parent, *variable, *start, *sums;
    const number_t *coefficients;
} rows_t;

static inline int length(const rows_t *rows, int p) { return rows->start[p + 1] - rows->start[p]; }

/* The bits from `place` up of a number that is given by its bytes, lowest first. */
static inline double limb_at(const unsigned char *bytes, int64_t count, int64_t place) {
    uint64_t window = 0;
    for (int64_t k = smaller(count - 1, (place >> 3) + 6); k >= 0 && k >= place >> 3; k--)
        window |= (uint64_t)bytes[k] << 8 * (k - (place >> 3));
    return (double)(window >> (place & 7) & (((uint64_t)1 << LIMB) - 1));
}

/* Polynomials in eps with whole coefficients. Polynomial n has the terms from ends[n] to
 * ends[n + 1]. Term t is i^(kinds[t] % 4) * eps^(kinds[t] / 4) times the number with the bytes from
 * places[t] to places[t + 1]. */
typedef struct {
    int count, powers, longest;
    const int *ends, *kinds;
    const long long *places;
    const unsigned char *bytes;
} integers_t;

/* The polynomials at a value of eps for each lane. */
static int at_parameter(
    arithmetic_t *m, const integers_t *table, const number_t *eps, number_t *out
) {
    number_t *powers = numbers(m, (size_t)table->powers + table->longest);
    if (!powers) return NO_MEMORY;
    copy(m, powers, m->one);
    for (int k = 1; k < table->powers; k++) multiply(m, nth(m, powers, k), nth(m, powers, k - 1), eps);
    for (int n = 0; n < table->count; n++) {
        for (int t = table->ends[n]; t < table->ends[n + 1]; t++) {
            number_t *whole = nth(m, powers, (size_t)table->powers + t - table->ends[n]);
            int64_t bytes = table->places[t + 1] - table->places[t], top = 8 * bytes / LIMB;
            int kind = table->kinds[t], count = (int)smaller(top, m->limbs) + 1;
            clear_columns(m, count + 1);
            for (int c = 0; c < count; c++) {
                double limb = limb_at(table->bytes + table->places[t], bytes, LIMB * (top - c));
                limb_t *column = (kind & 1 ? m->im : m->re) + count - 1 - c;
                for (int lane = 0; lane < LANES; lane++) column->lane[lane] = kind & 2 ? -limb : limb;
            }
            from_loose_columns(m, whole, count + 1, top - count + 1);
            push(m, whole, nth(m, powers, kind >> 2));
        }
        sum(m, nth(m, out, n));
    }
    free(powers);
    return DONE;
}

/* The rows in u, where each variable is its centre + step * u, with q(0) = 1 and N times `factor`.
 * Only the powers of u below `depth` are worked out. */
static int shift(
    arithmetic_t *m, const rows_t *rows, number_t *out, const number_t *centres,
    const number_t *steps, const number_t *factor, int depth
) {
    int status = DONE;
    number_t *powers = numbers(m, (size_t)rows->monomials * depth + 2);
    if (!powers) return NO_MEMORY;
    number_t *inverse = nth(m, powers, (size_t)rows->monomials * depth), *scale = nth(m, inverse, 1);
#define POWER(j, k) nth(m, powers, (size_t)(j) * depth + (k)) /* of u^k in monomial j */
    copy(m, powers, m->one);
    for (int j = 1; j < rows->monomials; j++)
        for (int k = 0; k < depth; k++) {
            push(m, POWER(rows->parent[j], k), nth(m, centres, rows->variable[j]));
            if (k) push(m, POWER(rows->parent[j], k - 1), nth(m, steps, rows->variable[j]));
            sum(m, POWER(j, k));
        }
    for (int i = 0; i < rows->sums[rows->count] && status == DONE; i++)
        for (int p = rows->first[i]; p < rows->first[i + 1]; p++)
            for (int k = 0; k < length(rows, p) && k < depth; k++) {
                number_t *x = nth(m, out, rows->start[p] + k);
                for (int t = rows->terms[p]; t < rows->terms[p + 1]; t++)
                    push(m, nth(m, rows->coefficients, t), POWER(rows->monomial[t], k));
                sum(m, x);
                if (i >= rows->count) continue;
                if (p == rows->first[i] && !k) {
                    if (!invert(m, inverse, x)) status = SINGULAR;
                    multiply(m, scale, inverse, factor);
                }
                multiply(m, x, x, p == rows->first[i] ? inverse : scale);
            }
    free(powers);
    return status;
}

/* out = (N/q)(x) * vector, from rows without partial sums that were shifted to x. */
static void combine(
    arithmetic_t *m, const rows_t *rows, const number_t *shifted, const number_t *vector,
    number_t *out
) {
    for (int i = 0; i < rows->count; i++) {
        for (int p = rows->first[i] + 1; p < rows->first[i + 1]; p++)
            push(m, nth(m, shifted, rows->start[p]), nth(m, vector, rows->column[p]));
        sum(m, nth(m, out, i));
    }
}
#endif

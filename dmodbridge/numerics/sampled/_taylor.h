/* Sparse rows of rational functions N/q in one variable, and Taylor steps of q F' = N F. */
#ifndef DMODBRIDGE_TAYLOR_H
#define DMODBRIDGE_TAYLOR_H
#include "_floats.h"

enum { DONE, NO_MEMORY, SINGULAR, DIVERGENT };
/* Shifting a polynomial towards its roots cancels digits, and is cheap beside the series. */
#define SHIFT_BITS 96

/* Row i has the polynomials from first[i] to first[i + 1]: q, and then the entries of N.
 * Polynomial p has the coefficients from start[p] to start[p + 1]. No polynomial has more than
 * `depth` of them. */
typedef struct {
    int count, depth;
    const int *first, *start, *column;
    const number_t *coefficients;
} rows_t;

static inline int length(const rows_t *rows, int p) { return rows->start[p + 1] - rows->start[p]; }

/* The rows in u, where x = centre + step * u, with q(0) = 1 and N times `factor`. */
static int shift(
    arithmetic_t *m, const rows_t *rows, number_t *out, const number_t *centre,
    const number_t *step, const number_t *factor
) {
    int depth = rows->depth, status = DONE;
    number_t *powers = numbers(m, (size_t)depth * depth + 2);
    if (!powers) return NO_MEMORY;
    number_t *inverse = nth(m, powers, (size_t)depth * depth), *scale = nth(m, inverse, 1);
#define POWER(j, k) nth(m, powers, (size_t)(j) * depth + (k)) /* of u^k in x^j */
    copy(m, powers, m->one);
    for (int j = 1; j < depth; j++)
        for (int k = 0; k <= j; k++) {
            push(m, POWER(j - 1, k), centre);
            if (k) push(m, POWER(j - 1, k - 1), step);
            sum(m, POWER(j, k));
        }
    for (int i = 0; i < rows->count && status == DONE; i++)
        for (int p = rows->first[i]; p < rows->first[i + 1]; p++)
            for (int k = 0; k < length(rows, p); k++) {
                number_t *x = nth(m, out, rows->start[p] + k);
                for (int j = k; j < length(rows, p); j++)
                    push(m, nth(m, rows->coefficients, rows->start[p] + j), POWER(j, k));
                sum(m, x);
                if (p == rows->first[i] && !k) {
                    if (!invert(m, inverse, x)) status = SINGULAR;
                    multiply(m, scale, inverse, factor);
                }
                multiply(m, x, x, p == rows->first[i] ? inverse : scale);
            }
    free(powers);
    return status;
}

/* out = (N/q)(x) * vector, from rows that were shifted to x. */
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

/* Carry `vector` from u = 0 to 1 by the shifted rows, which are spoilt.
 *
 * With D[k] = k Y[k], the terms obey D[k+1] = sum N[j] Y[k-j] - sum q[j+1] D[k-j]. Each row is
 * summed to the same absolute error throughout, so the later terms are ever cheaper. */
static int taylor(arithmetic_t *m, const rows_t *rows, number_t *shifted, number_t *vector) {
    int n = rows->count, ring = rows->depth + 1, quiet = 0;
    /* Each term is stored twice, a ring apart, so that the recent ones lie in a row. */
    number_t *terms = numbers(m, (size_t)4 * ring * n + 2);
    int64_t *peak = malloc((n + 1) * sizeof(int64_t)), k;
    if (!terms || !peak) return free(terms), free(peak), NO_MEMORY;
    number_t *slopes = nth(m, terms, (size_t)2 * ring * n);
    number_t *count = nth(m, slopes, (size_t)2 * ring * n), *share = nth(m, count, 1);
#define RECENT(array, i, j) nth(m, array, (size_t)2 * ring * (i) + (j))
    for (int i = 0; i < n; i++) {
        int q = rows->first[i];
        for (int j = 1; j < length(rows, q); j++) negate(m, nth(m, shifted, rows->start[q] + j));
        copy(m, RECENT(terms, i, ring), nth(m, vector, i));
        copy(m, RECENT(terms, i, 0), nth(m, vector, i));
        peak[i] = nth(m, vector, i)->size;
    }
    for (k = 0; quiet < ring && k < 40 * m->bits; k++) {
        int now = (int)((ring - k % ring) % ring), next = (now + ring - 1) % ring;
        set_integer(m, count, k + 1);
        invert(m, share, count);
        quiet++;
        for (int i = 0; i < n; i++) {
            for (int p = rows->first[i]; p < rows->first[i + 1]; p++) {
                int is_q = p == rows->first[i];
                const number_t *a = nth(m, shifted, rows->start[p] + is_q);
                const number_t *b = is_q ? RECENT(slopes, i, now) : RECENT(terms, rows->column[p], now);
                for (int j = length(rows, p) - is_q; j-- > 0;) push(m, nth(m, a, j), nth(m, b, j));
            }
            peak[i] = larger(peak[i], m->size);
            number_t *slope = RECENT(slopes, i, next), *term = RECENT(terms, i, next);
            sum_above(m, slope, peak[i] - m->bits);
            push(m, slope, share);
            sum_above(m, term, peak[i] - m->bits);
            copy(m, nth(m, slope, ring), slope), copy(m, nth(m, term, ring), term);
            if (term->size == NOTHING) continue;
            /* Rounding alone can keep the last few bits alive for ever. */
            if (term->size > peak[i] - m->bits + 24) quiet = 0;
            push(m, nth(m, vector, i), m->one), push(m, term, m->one);
            sum(m, nth(m, vector, i));
        }
    }
    free(terms), free(peak);
    return quiet < ring ? DIVERGENT : DONE;
}
#endif

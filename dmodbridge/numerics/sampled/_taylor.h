/* Taylor steps of q F' = N F. */
#ifndef DMODBRIDGE_TAYLOR_H
#define DMODBRIDGE_TAYLOR_H
#include "_rows.h"

/* Rounding alone can keep so many bits of the terms alive for ever. */
#define RESTLESS_BITS 24

/* Put a[j] * ring[now + j] into the sum for each j below `count`. The ring has `size` places. */
static inline void push_ring(
    arithmetic_t *m, const number_t *a, int count, const number_t *ring, int now, int size
) {
    size_t stride = m->stride;
    int64_t most = m->size, highest = m->exponent;
    pair_t *next = m->pairs + m->count;
    const char *left = (const char *)a, *right = (const char *)ring + now * stride;
    const char *end = (const char *)ring + size * stride;
    for (; count > 0; count--, left += stride, right += stride) {
        if (right == end) right = (const char *)ring;
        const number_t *x = (const number_t *)left, *y = (const number_t *)right;
        int64_t both = x->size + y->size, exponent = x->exponent + y->exponent;
        most = larger(most, both), highest = larger(highest, exponent);
        *next = (pair_t){x, y, exponent};
        next += both > NOTHING / 2;
    }
    m->size = most, m->exponent = highest, m->count = (int)(next - m->pairs);
}

/* Carry `vector` from u = 0 to 1 by the shifted rows, which are spoilt.
 *
 * With D[k] = k Y[k], the terms obey D[k+1] = sum N[j] Y[k-j] - sum q[j+1] D[k-j]. Each row is
 * summed to the same absolute error throughout, so the later terms are ever cheaper. */
static int taylor(arithmetic_t *m, const rows_t *rows, number_t *shifted, number_t *vector) {
    int n = rows->count, ring = rows->depth + 1, quiet = 0;
    number_t *terms = numbers(m, (size_t)2 * ring * n + 1);
    int64_t *peak = malloc((n + 1) * sizeof(int64_t));
    if (!terms || !peak) return free(terms), free(peak), NO_MEMORY;
    number_t *slopes = nth(m, terms, (size_t)ring * n), *share = nth(m, slopes, (size_t)ring * n);
#define RECENT(array, i, j) nth(m, array, (size_t)ring * (i) + (j))
    for (int i = 0; i < n; i++) {
        int q = rows->first[i];
        for (int j = 1; j < length(rows, q); j++) negate(m, nth(m, shifted, rows->start[q] + j));
        copy(m, RECENT(terms, i, 0), nth(m, vector, i));
        peak[i] = nth(m, vector, i)->size;
    }
    copy(m, share, m->one);
    for (int64_t k = 0; quiet < ring && k < 40 * m->bits; k++) {
        int now = (int)((ring - k % ring) % ring), next = (now + ring - 1) % ring;
        if (k) set_reciprocal(m, share, k + 1);
        quiet++;
        for (int i = 0; i < n; i++) {
            int q = rows->first[i];
            for (int p = q; p < rows->first[i + 1]; p++) {
                const number_t *a = nth(m, shifted, rows->start[p] + (p == q));
                const number_t *b = p == q ? RECENT(slopes, i, 0) : RECENT(terms, rows->column[p], 0);
                push_ring(m, a, length(rows, p) - (p == q), b, now, ring);
            }
            peak[i] = larger(peak[i], m->size);
            number_t *slope = RECENT(slopes, i, next), *term = RECENT(terms, i, next);
            m->sum_above(m, slope, peak[i] - m->bits);
            push(m, slope, share);
            m->sum_above(m, term, peak[i] - m->bits);
            int64_t restless = larger(NOTHING, peak[i] - m->bits + RESTLESS_BITS);
            if (quiet && term->size > restless && fine_size(m, term) > restless) quiet = 0;
        }
        /* The terms join the total once the ring is full of new ones, and at the end. */
        for (int i = 0; i < n && (!next || quiet == ring); i++) {
            push(m, nth(m, vector, i), m->one);
            for (int j = next; j < ring; j++) push(m, RECENT(terms, i, j), m->one);
            /* The last rounding is as coarse as what is left out, so rough lanes show that too. */
            int64_t left_out = quiet == ring ? larger(0, RESTLESS_BITS - ring) : 0;
            m->sum_above(m, nth(m, vector, i), peak[i] - m->bits + left_out);
        }
    }
    free(terms), free(peak);
    return quiet < ring ? DIVERGENT : DONE;
}
#endif

/* Taylor steps of q F' = N F. */
#ifndef DMODBRIDGE_TAYLOR_H
#define DMODBRIDGE_TAYLOR_H
#include "_rings.h"

/* Rounding alone can keep so many bits of the terms alive for ever. */
#define RESTLESS_BITS 24
/* So many terms join the total at a time. */
#define GROUP 6

/* Carry `vector` from u = 0 to 1 by the shifted rows, which are spoilt.
 *
 * With D[k] = k Y[k], the terms obey D[k+1] = sum N[j] Y[k-j] - sum q[j+1] D[k-j]. Each row is
 * summed to the same absolute error throughout, so the later terms are ever cheaper. */
static int taylor(arithmetic_t *m, const rows_t *rows, number_t *shifted, number_t *vector) {
    int n = rows->count, quiet = 0;
    history_t h;
    if (!history_begin(m, rows, &h, 1, GROUP)) return NO_MEMORY;
    int64_t *peak = malloc((h.columns + 1) * sizeof(int64_t));
    if (!peak) return history_end(&h), NO_MEMORY;
    for (int i = 0; i < h.columns; i++) peak[i] = i < n ? nth(m, vector, i)->size : NOTHING;
    for (int i = 0; i < n; i++) {
        int q = rows->first[i];
        for (int j = 1; j < length(rows, q); j++) negate(m, nth(m, shifted, rows->start[q] + j));
        copy(m, term_of(m, column_ring(&h, 0, i), 0), nth(m, vector, i));
    }
    number_t *share = m->spare;
    copy(m, share, m->one);
    for (int64_t k = 1; quiet < rows->reach && k < 40 * m->bits; k++) {
        if (k > 1) set_reciprocal(m, share, k);
        quiet++;
        for (int i = 0; i < n; i++) {
            for (int part = rows->sums[i]; part < rows->sums[i + 1]; part++) {
                push_entries(m, rows, shifted, &h, 0, part, n);
                peak[part] = larger(peak[part], m->size);
                m->sum_above(m, term_of(m, column_ring(&h, 0, part), 0), peak[part] - m->bits);
            }
            push_own(m, rows, shifted, &h, 0, i, 0);
            push_entries(m, rows, shifted, &h, 0, i, n);
            peak[i] = larger(peak[i], m->size);
            number_t *slope = term_of(m, own_ring(&h, 0, i), -1);
            number_t *term = term_of(m, column_ring(&h, 0, i), -1);
            m->sum_above(m, slope, peak[i] - m->bits);
            push(m, slope, share);
            m->sum_above(m, term, peak[i] - m->bits);
            int64_t restless = larger(NOTHING, peak[i] - m->bits + RESTLESS_BITS);
            if (quiet && term->size > restless && fine_size(m, term) > restless) quiet = 0;
        }
        advance(&h);
        int is_last = quiet == rows->reach;
        for (int i = 0; i < n && (k % GROUP == 0 || is_last); i++) {
            push(m, nth(m, vector, i), m->one);
            for (int back = 0; back <= (k - 1) % GROUP; back++)
                push(m, term_of(m, column_ring(&h, 0, i), back), m->one);
            /* The last rounding is as coarse as what is left out, so rough lanes show that too. */
            int64_t left_out = is_last ? larger(0, RESTLESS_BITS - quiet) : 0;
            m->sum_above(m, nth(m, vector, i), peak[i] - m->bits + left_out);
        }
    }
    history_end(&h), free(peak);
    return quiet < rows->reach ? DIVERGENT : DONE;
}
#endif

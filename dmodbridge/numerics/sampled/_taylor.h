/* Taylor steps of q F' = N F. */
#ifndef DMODBRIDGE_TAYLOR_H
#define DMODBRIDGE_TAYLOR_H
#include "_rings.h"

/* A term is quiet if it has no more than so many bits above the precision. */
#define QUIET_BITS 16
/* So many terms join the total at a time, and so many groups are looked at for a plateau. */
#define GROUP 6
#define WINDOW (4 * GROUP)

/* When a series ends. An excess is the bits by which the terms of a step exceed the precision. */
typedef struct { int64_t quiet, longest_quiet, excess_now, excess_before; } ending_t;

/* Whether term k is the last. A series may have gaps as long as the polynomials. Near many poles,
 * rounding is amplified and keeps the terms at one level for ever. */
static int has_ended(ending_t *e, int64_t k, int64_t excess, int reach, int64_t bits) {
    if (excess > QUIET_BITS) e->longest_quiet = larger(e->longest_quiet, e->quiet), e->quiet = 0;
    else e->quiet++;
    if (k >= reach && e->quiet >= smaller(reach, 2 * GROUP + 2 * e->longest_quiet)) return 1;
    e->excess_now = larger(e->excess_now, excess);
    if (k % WINDOW) return 0;
    int is_level = llabs(e->excess_now - e->excess_before) < 3 && e->excess_now > QUIET_BITS;
    e->excess_before = e->excess_now, e->excess_now = 0;
    return is_level && k > reach && e->excess_before < bits / 2;
}

/* Carry `vector` from u = 0 to 1 by the shifted rows, which are spoilt.
 *
 * With D[k] = k Y[k], the terms obey D[k+1] = sum N[j] Y[k-j] - sum q[j+1] D[k-j]. Each row is
 * summed to the same absolute error throughout, so the later terms are ever cheaper. */
static int taylor(arithmetic_t *m, const rows_t *rows, number_t *shifted, number_t *vector) {
    int n = rows->count, is_last = 0;
    ending_t ending = {0};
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
    for (int64_t k = 1; !is_last && k < 40 * m->bits; k++) {
        if (k > 1) set_reciprocal(m, share, k);
        int64_t excess = 0;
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
            int64_t floor = peak[i] - m->bits;
            if (term->size != NOTHING && term->size - floor > excess)
                excess = larger(excess, fine_size(m, term) - floor);
        }
        advance(&h);
        is_last = has_ended(&ending, k, excess, rows->reach, m->bits);
        for (int i = 0; i < n && (k % GROUP == 0 || is_last); i++) {
            push(m, nth(m, vector, i), m->one);
            for (int back = 0; back <= (k - 1) % GROUP; back++)
                push(m, term_of(m, column_ring(&h, 0, i), back), m->one);
            /* The last rounding is as coarse as what is left out, so rough lanes show that too. */
            int64_t lowest = peak[i] - m->bits;
            for (int back = 0; is_last && back < smaller(k, 2); back++)
                lowest = larger(lowest, fine_size(m, term_of(m, column_ring(&h, 0, i), back)) + 2);
            m->sum_above(m, nth(m, vector, i), lowest);
        }
    }
    history_end(&h), free(peak);
    return is_last ? DONE : DIVERGENT;
}
#endif

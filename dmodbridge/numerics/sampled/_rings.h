/* The recent terms of each series in a recurrence, as many as its polynomials reach back. */
#ifndef DMODBRIDGE_RINGS_H
#define DMODBRIDGE_RINGS_H
#include "_rows.h"

/* The newest term is at `now`, and older ones follow it round the ring. */
typedef struct { number_t *terms; int size, now; } ring_t;
/* For each copy of the recurrence: a ring for each column, and then one for each row's q. */
typedef struct { ring_t *rings; number_t *terms; int columns, each, count; } history_t;

static inline ring_t *column_ring(const history_t *h, int which, int column) {
    return h->rings + (size_t)which * h->each + column;
}

static inline ring_t *own_ring(const history_t *h, int which, int row) {
    return column_ring(h, which, h->columns + row);
}

/* The term so many steps back. With -1, it is the place for the next one. */
static inline number_t *term_of(const arithmetic_t *m, const ring_t *ring, int back) {
    int place = ring->now + back;
    return nth(m, ring->terms, place < 0 ? ring->size - 1 : place - (place >= ring->size) * ring->size);
}

static void advance(history_t *h) {
    for (ring_t *ring = h->rings; ring < h->rings + h->count; ring++)
        ring->now = (ring->now ? ring->now : ring->size) - 1;
}

static void history_end(history_t *h) { free(h->rings), free(h->terms); }

/* Zeros, with at least `least` terms for the column of each row. Returns 0 if there is no memory. */
static int history_begin(
    const arithmetic_t *m, const rows_t *rows, history_t *h, int copies, int least
) {
    size_t total = 0;
    h->columns = rows->sums[rows->count], h->each = h->columns + rows->count;
    h->count = copies * h->each, h->terms = NULL;
    if (!(h->rings = calloc(h->count + 1, sizeof(ring_t)))) return 0;
    for (int i = 0; i < h->columns; i++)
        for (int p = rows->first[i] + (i >= rows->count); p < rows->first[i + 1]; p++) {
            ring_t *ring = p == rows->first[i] ? own_ring(h, 0, i) : column_ring(h, 0, rows->column[p]);
            ring->size = (int)larger(ring->size, length(rows, p));
        }
    for (int k = h->count; k-- > 0;) {
        int size = h->rings[k % h->each].size + 1;
        total += h->rings[k].size = (int)larger(size, k % h->each < rows->count ? least : 1);
    }
    if (!(h->terms = numbers(m, total))) return history_end(h), 0;
    total = 0;
    for (int k = 0; k < h->count; total += h->rings[k++].size)
        h->rings[k].terms = nth(m, h->terms, total);
    return 1;
}

/* Put a[j] times the term `back` + j steps back into the sum, for each j below `count`. */
static inline void push_ring(
    arithmetic_t *m, const number_t *a, int count, const ring_t *ring, int back
) {
    size_t stride = m->stride;
    int64_t most = m->size, highest = m->exponent;
    pair_t *next = m->pairs + m->count;
    const char *left = (const char *)a, *right = (const char *)nth(m, ring->terms, ring->now + back);
    const char *end = (const char *)nth(m, ring->terms, ring->size);
    for (; count > 0; count--, left += stride, right += stride) {
        if (right == end) right = (const char *)ring->terms;
        const number_t *x = (const number_t *)left, *y = (const number_t *)right;
        int64_t both = x->size + y->size, exponent = x->exponent + y->exponent;
        most = larger(most, both), highest = larger(highest, exponent);
        *next = (pair_t){x, y, exponent};
        next += both > NOTHING / 2;
    }
    m->size = most, m->exponent = highest, m->count = (int)(next - m->pairs);
}

/* Put the entries of row i, times the terms of their columns, into the sum. The newest terms of
 * the columns from `unknown` up to the partial sums are left out. */
static inline void push_entries(
    arithmetic_t *m, const rows_t *rows, const number_t *shifted, const history_t *h, int which,
    int i, int unknown
) {
    for (int p = rows->first[i] + 1; p < rows->first[i + 1]; p++) {
        int column = rows->column[p], skipped = column >= unknown && column < rows->count;
        const number_t *a = nth(m, shifted, rows->start[p] + skipped);
        push_ring(m, a, length(rows, p) - skipped, column_ring(h, which, column), skipped);
    }
}

/* The same for q[1], q[2] and so on, from the term of the row's own ring that is `back` steps back. */
static inline void push_own(
    arithmetic_t *m, const rows_t *rows, const number_t *shifted, const history_t *h, int which,
    int i, int back
) {
    int q = rows->first[i];
    push_ring(m, nth(m, shifted, rows->start[q] + 1), length(rows, q) - 1, own_ring(h, which, i), back);
}
#endif

/* The integer powers in a solution at a regular singular point, from its value nearby.
 *
 * Let q u F' = N F with q(0) = 1. The moments M(s), the integrals of u^(s-1) F from 0 to 1, obey
 *
 *     (s + N[0]) M(s) = F(1) + sum over j > 0 of q[j] D(s+j) - N[j] M(s+j),  D(s) = F(1) - s M(s).
 *
 * Run downwards, this forgets how it began. A term g u^n of F is the pole g/(s + n) of M, and
 * logarithms are poles of higher order. So s is an integer plus delta, and each moment is kept from
 * delta^-order to delta^(order-1). What is cut off above cannot reach a pole, if `order` bounds
 * the poles for every right side. */
#ifndef DMODBRIDGE_MOMENTS_H
#define DMODBRIDGE_MOMENTS_H
#include "_rings.h"

/* The recurrence starts so many bits further up than its gain demands. */
#define SPARE_BITS 72

typedef struct {
    int unknowns; /* Later rows are no equations, but combinations q H = N F to be read off. */
    const int *block_ends; /* N is block lower triangular. */
    int widest; /* the size of the largest block */
    int order, probing;
    int64_t first, resonant, last; /* s falls from first to last, with poles from `resonant` on */
    double gain; /* the bits by which an error shrinks at each step */
    /* For each s from `resonant` down: NULL, or the projectors of the diagonal blocks of s + N[0]
     * on their generalised kernels, one below the other, with rows `widest` apart. */
    number_t **projectors;
    number_t *poles; /* the result: for each of these s and each combination, `order` numbers */
    int has_deepest; /* whether a pole of the highest order is more than rounding */
} moments_t;

/* Factor the square matrix in place: -L below the diagonal, -U above, and inverse pivots on it. */
static int factor(arithmetic_t *m, number_t *a, int n, int *swaps, number_t *spare) {
#define AT(i, j) nth(m, a, (size_t)(i) * n + (j))
    for (int k = 0; k < n; k++) {
        int best = k;
        int64_t largest = NOTHING;
        for (int i = k; i < n; i++)
            if (AT(i, k)->size > largest && fine_size(m, AT(i, k)) > largest)
                largest = fine_size(m, AT(best = i, k));
        swaps[k] = best;
        for (int j = 0; j < n && best != k; j++)
            copy(m, spare, AT(k, j)), copy(m, AT(k, j), AT(best, j)), copy(m, AT(best, j), spare);
        if (!invert(m, spare, AT(k, k))) return 0;
        copy(m, AT(k, k), spare);
        for (int i = k + 1; i < n; i++) {
            multiply(m, AT(i, k), AT(i, k), spare);
            negate(m, AT(i, k));
            for (int j = k + 1; j < n; j++)
                push(m, AT(i, j), m->one), push(m, AT(i, k), AT(k, j)), sum(m, AT(i, j));
        }
        for (int j = k + 1; j < n; j++) negate(m, AT(k, j));
    }
    return 1;
}

static void substitute(
    arithmetic_t *m, const number_t *a, int n, const int *swaps, number_t *x, number_t *spare
) {
    for (int k = 0; k < n; k++) {
        number_t *here = nth(m, x, k), *there = nth(m, x, swaps[k]);
        copy(m, spare, here), copy(m, here, there), copy(m, there, spare);
    }
    for (int i = 1; i < n; i++) {
        for (int j = 0; j <= i; j++) push(m, j < i ? AT(i, j) : m->one, nth(m, x, j));
        sum(m, nth(m, x, i));
    }
    for (int i = n; i-- > 0;) {
        for (int j = i; j < n; j++) push(m, j > i ? AT(i, j) : m->one, nth(m, x, j));
        sum(m, nth(m, x, i));
        multiply(m, nth(m, x, i), nth(m, x, i), AT(i, i));
    }
}

/* Solve (C + delta) x = right in place, for the powers of delta from `low` to `jets` - 1.
 * `minus` is -C. `projector`, with rows `pitch` apart, is C's on its generalised kernel, or NULL.
 * `work` has room for n * (n + jets + 1) + 2 numbers. */
static int solve_block(
    arithmetic_t *m, const number_t *minus, const number_t *projector, int pitch, int n,
    number_t *right, int low, int jets, number_t *work, int *swaps
) {
    number_t *a = work, *singular = nth(m, a, (size_t)n * n);
    number_t *spare = nth(m, singular, (size_t)n * (jets + 1)), *less = nth(m, spare, 1);
    set_integer(m, less, -1);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            push(m, nth(m, minus, (size_t)i * n + j), less);
            if (projector) push(m, nth(m, projector, (size_t)i * pitch + j), m->one);
            sum(m, AT(i, j));
        }
    if (!factor(m, a, n, swaps, spare)) return 0;
#define JET(array, t, i) nth(m, array, (size_t)(t) * n + (i))
    for (int t = low; t < jets; t++) {
        for (int i = 0; i < n && projector; i++) {
            for (int j = 0; j < n; j++)
                push(m, nth(m, projector, (size_t)i * pitch + j), JET(right, t, j));
            sum(m, JET(singular, t, i));
        }
        for (int i = 0; i < n; i++) {
            push(m, JET(right, t, i), m->one);
            if (projector) push(m, JET(singular, t, i), less);
            if (t > low) push(m, JET(right, t - 1, i), less);
            sum(m, JET(right, t, i));
        }
        substitute(m, a, n, swaps, JET(right, t, 0), spare);
    }
    /* On the kernel, delta is the larger part: x[t-1] = right[t] - C x[t], stored one place up. */
    for (int t = jets - 1; projector && t > low; t--)
        for (int i = 0; i < n; i++) {
            push(m, JET(singular, t, i), m->one);
            for (int j = 0; j < n && t + 1 < jets; j++)
                push(m, nth(m, minus, (size_t)i * n + j), JET(singular, t + 1, j));
            sum(m, JET(singular, t, i));
            push(m, JET(right, t - 1, i), m->one), push(m, JET(singular, t, i), m->one);
            sum(m, JET(right, t - 1, i));
        }
    return 1;
}

/* The history has a copy for each power of delta. A row's own ring holds D, or for a combination
 * its moments. */
#define MOMENT(t, i) term_of(m, column_ring(h, t, i), 0)
#define SLOPE(t, i) term_of(m, own_ring(h, t, i), 0)

/* Push the terms of row i that are known: all but those of N[0] in columns from `block` on. */
static void push_known(
    arithmetic_t *m, const rows_t *rows, const number_t *scaled, const history_t *h, int i, int t,
    int block
) {
    for (int part = rows->sums[i]; part < rows->sums[i + 1]; part++) {
        push_entries(m, rows, scaled, h, t, part, rows->count);
        sum(m, MOMENT(t, part));
    }
    push_own(m, rows, scaled, h, t, i, 1);
    push_entries(m, rows, scaled, h, t, i, block);
}

static void read_off(
    arithmetic_t *m, const rows_t *rows, const number_t *scaled, const history_t *h,
    const moments_t *job, number_t *poles
) {
    for (int i = job->unknowns; i < rows->count; i++)
        for (int t = 0; t < job->order; t++) {
            push_known(m, rows, scaled, h, i, t, job->unknowns);
            sum(m, SLOPE(t, i));
            negate(m, SLOPE(t, i));
            copy(m, nth(m, poles, (size_t)(i - job->unknowns) * job->order + t), SLOPE(t, i));
        }
}

/* `scaled` holds the rows in u, with -N in place of N. */
static int moments(
    arithmetic_t *m, const rows_t *rows, const number_t *scaled, const number_t *vector,
    moments_t *job
) {
    int n = job->unknowns, jets = 2 * job->order, status = DONE;
    int64_t bits = m->bits;
    history_t history, *h = &history;
    if (!history_begin(m, rows, h, jets, 1)) return NO_MEMORY;
    size_t widest = job->widest;
    number_t *minus_s = numbers(m, widest * (2 * widest + 2 * jets + 1) + 5);
    int *swaps = malloc((n + 1) * sizeof(int));
    if (!minus_s || !swaps) return history_end(h), free(minus_s), free(swaps), NO_MEMORY;
    number_t *less = nth(m, minus_s, 1);
    number_t *weight = nth(m, less, 1), *minus = nth(m, weight, 1);
    number_t *right = nth(m, minus, widest * widest), *work = nth(m, right, widest * jets);
    set_integer(m, less, -1);
    job->has_deepest = 0;
    for (int64_t s = job->first; s >= job->last && status == DONE; s--) {
        int64_t tail = job->resonant - s;
        int low = tail < 0 ? job->order : 0;
        const number_t *projector = tail < 0 ? NULL : job->projectors[tail];
        /* So much of what happens at this s is left in the end. Rough lanes start later. */
        int64_t remains = tail < 0 ? bits + SPARE_BITS + (int64_t)(tail * job->gain) : bits;
        /* A block may be ill conditioned, so even the first steps need a share of the bits. */
        m->bits = smaller(bits, larger(remains, m->gap + bits / 2));
        clear_columns(m, 1);
        for (int lane = 0; lane < LANES; lane++)
            m->re->lane[lane] = remains >= m->gap || !m->roughness.lane[lane];
        from_loose_columns(m, weight, 1, 0);
        advance(h);
        set_integer(m, minus_s, -s);
        for (int begin = 0, b = 0; begin < n && status == DONE; begin = job->block_ends[b++]) {
            int size = job->block_ends[b] - begin;
            for (int k = 0; k < size; k++) {
                int i = begin + k;
                number_t *row = nth(m, minus, (size_t)k * size);
                for (int j = 0; j < size; j++) set_zero(nth(m, row, j));
                for (int p = rows->first[i] + 1; p < rows->first[i + 1]; p++)
                    if (rows->column[p] >= begin && rows->column[p] < n)
                        copy(m, nth(m, row, rows->column[p] - begin), nth(m, scaled, rows->start[p]));
                push(m, nth(m, row, k), m->one), push(m, minus_s, m->one), sum(m, nth(m, row, k));
                if (job->probing) set_integer(m, weight, (int64_t)noise(m, 24));
                for (int t = low; t < jets; t++) {
                    push_known(m, rows, scaled, h, i, t, begin);
                    if (t == job->order) push(m, nth(m, vector, i), weight);
                    sum(m, nth(m, right, (size_t)t * size + k));
                }
            }
            const number_t *own = projector ? nth(m, projector, begin * widest) : NULL;
            if (!solve_block(m, minus, own, job->widest, size, right, low, jets, work, swaps))
                status = SINGULAR;
            for (int k = 0; k < size; k++)
                for (int t = low; t < jets; t++) {
                    number_t *x = MOMENT(t, begin + k), *slope = SLOPE(t, begin + k);
                    copy(m, x, nth(m, right, (size_t)t * size + k));
                    push(m, x, minus_s);
                    if (t > low) push(m, MOMENT(t - 1, begin + k), less);
                    if (t == job->order) push(m, nth(m, vector, begin + k), job->probing ? m->one : weight);
                    sum(m, slope);
                    if (!t && job->probing && x->size != NOTHING)
                        job->has_deepest |= fine_size(m, x) > x->size - m->gap / 2;
                }
        }
        if (tail >= 0 && !job->probing)
            read_off(m, rows, scaled, h, job,
                     nth(m, job->poles, (size_t)tail * (rows->count - n) * job->order));
    }
    m->bits = bits;
    history_end(h), free(minus_s), free(swaps);
    return status;
}
#endif

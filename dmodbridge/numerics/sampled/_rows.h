/* Sparse rows of rational functions N/q of some variables and eps, and those rows on a line. */
#ifndef DMODBRIDGE_ROWS_H
#define DMODBRIDGE_ROWS_H
#include "_floats.h"

enum { DONE, NO_MEMORY, SINGULAR, DIVERGENT };
/* Shifting a polynomial towards its roots cancels digits, so it is done with more of them. */
#define SHIFT_BITS 64
#define LOOK_AHEAD 8

/* Row i has the polynomials from first[i] to first[i + 1]: q, and then the entries of N.
 *
 * Polynomial p has the terms from terms[p] to terms[p + 1], each a coefficient and a power of each
 * variable, sorted by those powers. On a line, it has the coefficients from start[p] to
 * start[p + 1], and never more than `depth`. No power is above `highest`.
 *
 * After the `count` rows come partial sums, which have q = 1 and count as further columns. Row i
 * needs those from sums[i] to sums[i + 1], in this order. */
typedef struct {
    int count, depth, variables, highest;
    int reach; /* more than the degree of any entry over the denominator of its row */
    const int *first, *column, *terms, *powers, *start, *sums;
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

/* The coefficients of u^k in (centre + step * u)^j, at j * width + k, for j up to `highest`. */
static void line_powers(
    arithmetic_t *m, number_t *out, const number_t *centre, const number_t *step, int highest,
    int width
) {
    copy(m, out, m->one);
    for (int j = 1; j <= highest; j++)
        for (int k = 0; k <= j && k < width; k++) {
            size_t place = (size_t)j * width + k;
            push(m, nth(m, out, place - width), centre);
            if (k) push(m, nth(m, out, place - width - 1), step);
            sum(m, nth(m, out, place));
        }
}

/* A polynomial in u. */
typedef struct { const number_t *first; int length, power; } part_t;
/* For each variable: its `line_powers`, and room for a part with each power of it. */
typedef struct { number_t *powers, *room; part_t *parts; int width; size_t each; } line_t;

/* The sum of some terms on the line, without their common powers of the variables before
 * `variable`. It is written to `out`, unless it is just a coefficient. */
static part_t on_line(
    arithmetic_t *m, const rows_t *rows, const line_t *line, int variable, int from, int to,
    number_t *out
) {
#define POWER_IN(t) rows->powers[(size_t)(t) * rows->variables + variable]
    while (variable < rows->variables && !POWER_IN(to - 1)) variable++;
    if (variable == rows->variables) {
        /* The coefficients do not fit into the cache, and each is used just once. */
        const char *later = (const char *)nth(m, rows->coefficients, from + LOOK_AHEAD);
        for (int k = 0; k <= m->limbs; k++) __builtin_prefetch(later + k * sizeof(limb_t));
        return (part_t){nth(m, rows->coefficients, from), 1, 0};
    }
    const number_t *powers = nth(m, line->powers, variable * line->each);
    part_t *parts = line->parts + (size_t)variable * (rows->highest + 1);
    int count = 0, length = 1;
    for (int begin = from, end; begin < to; begin = end, count++) {
        for (end = begin; end < to && POWER_IN(end) == POWER_IN(begin);) end++;
        number_t *room = nth(m, line->room, variable * line->each + (size_t)count * line->width);
        parts[count] = on_line(m, rows, line, variable + 1, begin, end, room);
        parts[count].power = POWER_IN(begin);
        length = (int)larger(length, smaller(line->width, parts[count].length + POWER_IN(begin)));
    }
    for (int k = 0; k < length; k++) {
        for (const part_t *part = parts; part < parts + count; part++) {
            const number_t *power = nth(m, powers, (size_t)part->power * line->width);
            for (int j = (int)larger(0, k - part->power); j <= k && j < part->length; j++)
                push(m, nth(m, part->first, j), nth(m, power, k - j));
        }
        sum(m, nth(m, out, k));
    }
    while (length > 1 && nth(m, out, length - 1)->size == NOTHING) length--;
    return (part_t){out, length, 0};
}

/* All polynomials on the line where each variable is its centre + step * x, by the powers of x
 * below `width`. */
static int restrict_to(
    arithmetic_t *m, const rows_t *rows, number_t *out, const number_t *centres,
    const number_t *steps, int width
) {
    line_t line = {.width = width, .each = (size_t)(rows->highest + 1) * width};
    size_t all = rows->variables * line.each;
    line.powers = numbers(m, 2 * all + width);
    line.parts = malloc((rows->variables + 1) * (rows->highest + 1) * sizeof(part_t));
    if (!line.powers || !line.parts) return free(line.powers), free(line.parts), NO_MEMORY;
    line.room = nth(m, line.powers, all);
    for (int v = 0; v < rows->variables; v++)
        line_powers(
            m, nth(m, line.powers, v * line.each), nth(m, centres, v), nth(m, steps, v),
            rows->highest, width
        );
    for (int p = 0; p < rows->first[rows->sums[rows->count]]; p++) {
        part_t whole = {0};
        if (rows->terms[p] < rows->terms[p + 1])
            whole = on_line(m, rows, &line, 0, rows->terms[p], rows->terms[p + 1], nth(m, line.room, all));
        for (int k = 0; k < length(rows, p) && k < width; k++)
            copy(m, nth(m, out, rows->start[p] + k), k < whole.length ? nth(m, whole.first, k) : m->zero);
    }
    free(line.powers), free(line.parts);
    return DONE;
}

/* From the rows on a line to those in u, where x = centre + step * u, with q(0) = 1 and N times
 * `factor`. Only the powers of u below `width` are worked out, from those of x below `known`. */
static int shift(
    arithmetic_t *m, const rows_t *rows, const number_t *in_x, number_t *out,
    const number_t *centre, const number_t *step, const number_t *factor, int known, int width
) {
    int status = DONE;
    number_t *powers = numbers(m, (size_t)known * width + 2);
    if (!powers) return NO_MEMORY;
    number_t *inverse = nth(m, powers, (size_t)known * width), *scale = nth(m, inverse, 1);
    line_powers(m, powers, centre, step, known - 1, width);
    for (int i = 0; i < rows->sums[rows->count] && status == DONE; i++)
        for (int p = rows->first[i]; p < rows->first[i + 1]; p++)
            for (int k = 0; k < length(rows, p) && k < width; k++) {
                number_t *x = nth(m, out, rows->start[p] + k);
                for (int j = k; j < length(rows, p) && j < known; j++)
                    push(m, nth(m, in_x, rows->start[p] + j), nth(m, powers, (size_t)j * width + k));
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

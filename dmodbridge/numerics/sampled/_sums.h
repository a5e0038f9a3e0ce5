/* Sums of products of numbers, which is where nearly all the time goes.
 *
 * This file is included once for each kind of processor. It needs TARGET, NAMED, WIDE (the lanes
 * in a register), and FUSED(a, b, c) if a * b + c can be had with one rounding.
 *
 * A product of two limbs is split exactly. Its high half is added to a total that also holds
 * ROUNDER, and what that rounds away goes to a second total. Both have room for ROOM products. */
#define wide_t NAMED(wide)
#define INLINE static inline __attribute__((always_inline)) TARGET
#define AT(limb) (*(wide_t *)((limb).lane + part))
#define UNROLL _Pragma("GCC unroll 12")
#define ROOM 112
#define UNROLLED 12

typedef double wide_t __attribute__((vector_size(8 * WIDE), may_alias));

INLINE void NAMED(add_product)(wide_t *high, wide_t *low, wide_t a, wide_t b) {
#ifdef FUSED
    wide_t next = FUSED(a, b, *high);
    *low += FUSED(a, b, *high - next);
#else
    wide_t a_top = a + 0x1.8p75 - 0x1.8p75, b_top = b + 0x1.8p75 - 0x1.8p75;
    wide_t a_rest = a - a_top, b_rest = b - b_top, next = *high + a * b;
    *low += a_top * b_top + (*high - next) + (a_top * b_rest + a_rest * b_top) + a_rest * b_rest;
#endif
    *high = next;
}

/* Add to a column, and return what it then passes to the next one. */
INLINE wide_t NAMED(deposit)(wide_t *column, wide_t value, wide_t carried) {
    wide_t total = *column + value, above = total + ROUNDER - ROUNDER;
    *column = total - above + carried;
    return above * (1 / BASE);
}

/* Add the products of a list, from so many limbs of each factor, to the lowest columns. */
INLINE void NAMED(add_short)(limb_t *columns, const product_t *p, int width, int part) {
    const wide_t zero = {0};
    while (p) {
        wide_t high[UNROLLED], low[UNROLLED], carried = zero;
        UNROLL for (int c = 0; c < width; c++) high[c] = zero + ROUNDER, low[c] = zero;
        for (int room = ROOM / width; p && room; room--, p = p->next) {
            const limb_t *a = p->a, *b = p->b;
            UNROLL for (int k = 0; k < width; k++)
                UNROLL for (int c = k; c < width; c++)
                    NAMED(add_product)(&high[c], &low[c], AT(a[k]), AT(b[c - k]));
        }
        /* The low half of the last products is below the precision. */
        UNROLL for (int c = width - 1; c >= 0; c--) {
            wide_t value = (high[c] - ROUNDER) * (1 / BASE);
            if (c) value += low[c - 1];
            carried = NAMED(deposit)(&AT(columns[width - 1 - c]), value, carried);
        }
        AT(columns[width]) += carried;
    }
}

/* The same for any width: column after column, with four products side by side. */
static TARGET void NAMED(add_long)(
    const arithmetic_t *m, limb_t *columns, const product_t *p, int width, int part
) {
    const wide_t zero = {0};
    while (p) {
        const limb_t *a[4], *b[4];
        for (int n = 0; n < 4; n++, p = p ? p->next : p)
            a[n] = p ? p->a : m->zero->limb, b[n] = p ? p->b : m->zero->limb;
        for (int c = width - 1; c >= 0; c--)
            for (int first = 0; first <= c; first += ROOM / 4) {
                wide_t high[4], low[4], top = zero, rest = zero;
                UNROLL for (int n = 0; n < 4; n++) high[n] = zero + ROUNDER, low[n] = zero;
                for (int k = first, last = (int)smaller(c, first + ROOM / 4 - 1); k <= last; k++)
                    UNROLL for (int n = 0; n < 4; n++)
                        NAMED(add_product)(&high[n], &low[n], AT(a[n][k]), AT(b[n][c - k]));
                UNROLL for (int n = 0; n < 4; n++) top += high[n] - ROUNDER, rest += low[n];
                limb_t *column = columns + width - 1 - c;
                wide_t carried = zero;
                if (c < width - 1) carried = NAMED(deposit)(&AT(column[-1]), rest, zero);
                AT(column[1]) += NAMED(deposit)(&AT(column[0]), top * (1 / BASE), carried);
            }
    }
}

/* Add the lists of all widths up to `widest`, and empty them. */
static TARGET void NAMED(add_lists)(
    const arithmetic_t *m, limb_t *columns, const product_t **lists, int widest
) {
    for (int width = 1; width <= widest; width++) {
        for (int part = 0; lists[width] && part < m->lanes; part += WIDE)
#define SHORT(n) case n: NAMED(add_short)(columns, lists[n], n, part); break;
            switch (width) {
                SHORT(1) SHORT(2) SHORT(3) SHORT(4) SHORT(5) SHORT(6)
                SHORT(7) SHORT(8) SHORT(9) SHORT(10) SHORT(11) SHORT(12)
                default: NAMED(add_long)(m, columns, lists[width], width, part);
            }
        lists[width] = NULL;
    }
}

INLINE double NAMED(largest)(const arithmetic_t *m, const limb_t *re, const limb_t *im) {
    double found = 0;
    for (int part = 0; part < m->lanes; part += WIDE) {
        double here = LARGEST(AT(*re), AT(*im));
        found = here > found ? here : found;
    }
    return found;
}

/* The number in the first `count` columns, of which the lowest has this exponent. */
static TARGET void NAMED(from_columns)(
    arithmetic_t *m, number_t *x, int count, int64_t exponent, int is_complex
) {
    const wide_t zero = {0};
    const limb_t *im = is_complex ? m->im : m->re;
    double leading = 0;
    while (count > 0 && !(leading = NAMED(largest)(m, m->re + count - 1, im + count - 1))) count--;
    if (!count) return set_zero(x);
    x->exponent = exponent + count - 1, x->is_complex = is_complex;
    x->size = LIMB * x->exponent + bits_of(leading);
    int filled = (int)smaller(count, m->limbs), limbs = m->limbs;
    for (int side = 0; side <= is_complex; side++) {
        const limb_t *top = (side ? im : m->re) + count - 1;
        limb_t *out = x->limb + side * limbs;
        for (int part = 0; part < m->lanes; part += WIDE)
            for (int k = 0; k < limbs; k++) AT(out[k]) = k < filled ? AT(top[-k]) : zero;
    }
}

/* The sum that waits, with an error of about 2^lowest for each product. `x` may be a factor. */
static TARGET void NAMED(sum_above)(arithmetic_t *m, number_t *x, int64_t lowest) {
    const wide_t zero = {0};
    int limbs = m->limbs, count = m->count, has_im = 0, has_negative = 0;
    int64_t size = m->size, exponent = m->exponent;
    m->count = 0, m->size = m->exponent = 2 * NOTHING;
    if (!count || size < lowest) return set_zero(x);
    int64_t unused = larger(whole_limbs(lowest - 2 * LIMB - 2), exponent - limbs);
    int widest = (int)(exponent - unused);
    const product_t **plus = m->lists, **minus = plus + limbs + 1, **mixed = minus + limbs + 1;
    product_t *next = m->products;
#define LIST(lists, x, y) (*next = (product_t){x, y, lists[width]}, lists[width] = next++)
    for (const pair_t *p = m->pairs; p < m->pairs + count; p++) {
        int64_t width = p->exponent - unused;
        if (width < 1) continue;
        const limb_t *a = p->a->limb, *b = p->b->limb;
        LIST(plus, a, b);
        if (p->b->is_complex) LIST(mixed, a, b + limbs), has_im = 1;
        if (!p->a->is_complex) continue;
        LIST(mixed, a + limbs, b), has_im = 1;
        if (p->b->is_complex) LIST(minus, a + limbs, b + limbs), has_negative = 1;
    }
    for (int part = 0; part < m->lanes; part += WIDE)
        for (int c = 0; c <= widest; c++) AT(m->re[c]) = AT(m->im[c]) = zero;
    if (has_negative) {
        NAMED(add_lists)(m, m->re, minus, widest);
        for (int part = 0; part < m->lanes; part += WIDE)
            for (int c = 0; c <= widest; c++) AT(m->re[c]) = -AT(m->re[c]);
    }
    if (m->gap) {
        int64_t level = larger(0, smaller(lowest + m->gap, size) - LIMB * (unused + 2));
        double drawn = noise(m, (int)(level % LIMB));
        for (int part = 0; part < m->lanes; part += WIDE)
            AT(m->re[level / LIMB]) += AT(m->roughness) * drawn;
    }
    NAMED(add_lists)(m, m->re, plus, widest);
    if (has_im) NAMED(add_lists)(m, m->im, mixed, widest);
    NAMED(from_columns)(m, x, widest + 1, unused + 2, has_im);
    if (x->size < lowest) set_zero(x);
}

#undef wide_t
#undef INLINE
#undef AT
#undef TARGET
#undef NAMED
#undef WIDE
#undef FUSED
#undef LARGEST

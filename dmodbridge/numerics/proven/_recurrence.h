/* Integers of any length for a Taylor recurrence whose rounding is known exactly.
 *
 * Limbs are signed, have 48 bits and come lowest first. A double then guesses each digit of a
 * quotient, and the remainder is exact however good the guess is. */
#ifndef DMODBRIDGE_RECURRENCE_H
#define DMODBRIDGE_RECURRENCE_H
#include <math.h>
#include <stdint.h>
#include <string.h>

#define DIGIT 48
#define BASE ((int64_t)1 << DIGIT)

typedef __int128 total_t;

/* An integer is its number of limbs, and then the limbs. */
static inline void add_times(total_t *total, int *used, const int64_t *a, const int64_t *b) {
    if (!a[0] || !b[0]) return;
    for (int i = 0; i < a[0]; i++) {
        int64_t factor = a[1 + i];
        for (int j = 0; j < b[0]; j++) total[i + j] += (total_t)factor * b[1 + j];
    }
    if (a[0] + b[0] + 2 > *used) *used = (int)(a[0] + b[0] + 2);
}

/* Add the products of `count` pairs of integers. Four at a time, the total stays in registers. */
static void add_all(total_t *total, int *used, const int64_t **pairs, int count) {
    for (; count >= 4; count -= 4, pairs += 8) {
        int64_t shared = INT64_MAX, longest = 0;
        for (int k = 0; k < 8; k += 2) {
            if (pairs[k][0] > longest) longest = pairs[k][0];
            if (pairs[k + 1][0] < shared) shared = pairs[k + 1][0];
            if (pairs[k][0] + pairs[k + 1][0] + 2 > *used) *used = (int)(pairs[k][0] + pairs[k + 1][0] + 2);
        }
        const int64_t *p = pairs[1] + 1, *q = pairs[3] + 1, *r = pairs[5] + 1, *s = pairs[7] + 1;
        for (int i = 0; i < longest; i++) {
            int64_t f[4];
            for (int k = 0; k < 4; k++) {
                const int64_t *b = pairs[2 * k + 1];
                f[k] = i < pairs[2 * k][0] ? pairs[2 * k][1 + i] : 0;
                for (int64_t j = shared; f[k] && j < b[0]; j++) total[i + j] += (total_t)f[k] * b[1 + j];
            }
            for (int64_t j = 0; j < shared; j++)
                total[i + j] += (total_t)f[0] * p[j] + (total_t)f[1] * q[j] + (total_t)f[2] * r[j]
                    + (total_t)f[3] * s[j];
        }
    }
    for (; count; count--, pairs += 2) add_times(total, used, pairs[0], pairs[1]);
}

/* Carry upwards, leaving all that is over in the last of the limbs. */
static inline void settle(total_t *total, int count) {
    for (int k = 0; k + 1 < count; k++) {
        total_t above = (total[k] + BASE / 2) >> DIGIT;
        total[k] -= above * BASE;
        total[k + 1] += above;
    }
}

static inline int settled_length(total_t *total, int used) {
    settle(total, used);
    while (used && !total[used - 1]) used--;
    return used;
}

/* Move the total into an integer, and leave it zero. */
static inline void take(int64_t *x, total_t *total, int used) {
    x[0] = settled_length(total, used);
    for (int k = 0; k < x[0]; k++) x[1 + k] = (int64_t)total[k], total[k] = 0;
}

/* About total/divisor. The total keeps the remainder. */
static void divide(int64_t *quotient, total_t *total, int used, const int64_t *divisor) {
    int m = (int)divisor[0], count = settled_length(total, used) - m + 1;
    const int64_t *d = divisor + 1;
    const double down = 1.0 / BASE;
    double inverse = 1 / (d[m - 1] + down * ((m > 1 ? d[m - 2] : 0) + down * (m > 2 ? d[m - 3] : 0)));
    for (int t = count - 1; t >= 0; t--) {
        total_t *top = total + t + m - 1;
        double lower = t + m > 1 ? (int64_t)top[-1] : 0;
        double guess = ((double)(int64_t)top[1] * BASE + (int64_t)top[0] + lower * down) * inverse;
        int64_t digit = (int64_t)(guess + (guess < 0 ? -0.5 : 0.5));
        top[0] += top[1] * BASE, top[1] = 0;
        for (int j = 0; j < m; j++) total[t + j] -= (total_t)digit * d[j];
        settle(total + t, m);
        quotient[1 + t] = digit;
    }
    for (quotient[0] = count > 0 ? count : 0; quotient[0] && !quotient[quotient[0]];) quotient[0]--;
}

/* A number of bits that the total stays below, or 0 if it is zero. The total is left zero. */
static inline int64_t clear(total_t *total, int used) {
    int count = settled_length(total, used);
    if (!count) return 0;
    uint64_t top = (uint64_t)(total[count - 1] < 0 ? -total[count - 1] : total[count - 1]);
    memset(total, 0, count * sizeof(total_t));
    return (int64_t)DIGIT * (count - 1) + 64 - __builtin_clzll(top);
}
#endif

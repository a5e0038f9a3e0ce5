/* Arithmetic modulo a prime below 2^63.
 *
 * A sum of products is kept in two words and reduced once, when it is read. */
#ifndef DMODBRIDGE_FIELD_H
#define DMODBRIDGE_FIELD_H
#include <stdint.h>

typedef unsigned __int128 wide_t;
typedef struct { uint64_t low, high; } sum_t; /* high < prime */
typedef struct { uint64_t prime, shifted, reciprocal; int shift; } field_t;

static inline field_t field_of(uint64_t prime) {
    field_t field;
    field.prime = prime;
    field.shift = __builtin_clzll(prime);
    field.shifted = prime << field.shift;
    field.reciprocal = (uint64_t)(~(wide_t)0 / field.shifted);
    return field;
}

static inline void sum_add(sum_t *sum, uint64_t a, uint64_t b, uint64_t prime) {
    wide_t total = (((wide_t)sum->high << 64) | sum->low) + (wide_t)a * b;
    uint64_t high = (uint64_t)(total >> 64), lowered = high - prime;
    sum->low = (uint64_t)total;
    sum->high = lowered < high ? lowered : high;
}

/* Division by a precomputed reciprocal (Moeller and Granlund, 2011). */
static inline uint64_t field_reduce(uint64_t high, uint64_t low, const field_t *field) {
    uint64_t top = (high << field->shift) | (low >> (64 - field->shift));
    uint64_t bottom = low << field->shift;
    wide_t quotient = (wide_t)field->reciprocal * top + (((wide_t)top << 64) | bottom);
    uint64_t rest = bottom - ((uint64_t)(quotient >> 64) + 1) * field->shifted;
    rest += field->shifted & -(uint64_t)(rest > (uint64_t)quotient);
    if (rest >= field->shifted) rest -= field->shifted;
    return rest >> field->shift;
}

/* The value of a sum, which is left empty. */
static inline uint64_t sum_take(sum_t *sum, const field_t *field) {
    uint64_t value = field_reduce(sum->high, sum->low, field);
    sum->low = sum->high = 0;
    return value;
}

static inline uint64_t field_mul(uint64_t a, uint64_t b, const field_t *field) {
    wide_t product = (wide_t)a * b;
    return field_reduce((uint64_t)(product >> 64), (uint64_t)product, field);
}

static inline uint64_t field_inverse(uint64_t a, const field_t *field) {
    uint64_t b = field->prime;
    int64_t x = 1, y = 0;
    while (a > 1) {
        uint64_t quotient = b / a, rest = b % a;
        int64_t next = y - (int64_t)quotient * x;
        b = a, a = rest, y = x, x = next;
    }
    return x < 0 ? (uint64_t)x + field->prime : (uint64_t)x;
}

static inline int top_bit(uint64_t word) { return 63 - __builtin_clzll(word); }
#endif

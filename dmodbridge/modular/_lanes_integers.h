/* The portable form of the lanes: whole numbers, for any prime below 2^63. */
#define LANES 4
#define TERMS_AT_ONCE 0x10000000

typedef struct { uint64_t lane[LANES]; } lanes_t;
typedef struct { sum_t lane[LANES]; } total_t;
typedef field_t modulus_t;

INLINE modulus_t modulus_of(const field_t *field) { return *field; }

INLINE lanes_t lanes_all(uint64_t value, const modulus_t *m) {
    lanes_t result;
    EACH(LANES) result.lane[i] = value;
    return result;
}

INLINE lanes_t lanes_read(const uint64_t *values, const modulus_t *m) {
    lanes_t result;
    EACH(LANES) result.lane[i] = values[i];
    return result;
}

INLINE lanes_t lanes_raw(const uint64_t *values, const modulus_t *m) { return lanes_read(values, m); }

INLINE void lanes_write(uint64_t *values, lanes_t a, const modulus_t *m) {
    EACH(LANES) values[i] = a.lane[i];
}

INLINE lanes_t lanes_mul(lanes_t a, lanes_t b, const modulus_t *m) {
    EACH(LANES) a.lane[i] = field_mul(a.lane[i], b.lane[i], m);
    return a;
}

INLINE total_t total_of(lanes_t a) {
    total_t total;
    EACH(LANES) total.lane[i] = (sum_t){a.lane[i], 0};
    return total;
}

INLINE total_t total_add(total_t total, lanes_t a, lanes_t b, const modulus_t *m) {
    EACH(LANES) sum_add(&total.lane[i], a.lane[i], b.lane[i], m->prime);
    return total;
}

INLINE lanes_t total_value(total_t total, const modulus_t *m) {
    lanes_t result;
    EACH(LANES) result.lane[i] = sum_take(&total.lane[i], m);
    return result;
}

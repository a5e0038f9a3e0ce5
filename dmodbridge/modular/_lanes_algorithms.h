/* The algorithms on lanes. `_lanes.h` includes this file once for each form of the arithmetic. */

static TARGET void NAMED(start)(job_t *job, const field_t *field) {
    const modulus_t m = modulus_of(field);
    lanes_t *r = job->registers;
    r[0] = lanes_all(0, &m), r[1] = lanes_all(1, &m);
    for (size_t k = 0; k < job->constant_count; k++) r[2 + k] = lanes_all(job->constants[k], &m);
}

/* The targets first hold the products of the sources before them (Montgomery's trick). */
INLINE void NAMED(invert)(
    lanes_t *r, const uint32_t *at, size_t count, unsigned char *faults, const field_t *field
) {
    const modulus_t m = modulus_of(field);
    uint64_t words[LANES];
    lanes_t running = r[1];
    for (size_t k = 0; k < 2 * count; k += 2) {
        r[at[k + 1]] = running;
        running = lanes_mul(running, r[at[k]], &m);
    }
    lanes_write(words, running, &m);
    negated_inverses(words, LANES, faults, field);
    running = lanes_read(words, &m);
    for (size_t k = 2 * count; k; k -= 2) {
        r[at[k - 1]] = lanes_mul(r[at[k - 1]], running, &m);
        running = lanes_mul(running, r[at[k - 2]], &m);
    }
}

/* The program at the points from `first` on, one in each lane. */
static TARGET void NAMED(run)(job_t *job, const field_t *field, size_t first) {
    const modulus_t m = modulus_of(field);
    const uint32_t *code = job->code, *pairs = job->pairs, *const end = job->end;
    lanes_t *const r = job->registers, *const inputs = r + 2 + job->constant_count;
    uint64_t words[LANES];
    for (size_t k = 0; k < job->input_count; k++)
        inputs[k] = lanes_read(job->inputs + k * job->input_stride + first, &m);
    while (code < end) {
        const uint32_t head = *code++, kind = head & KIND_MASK;
        size_t count = head >> COUNT_SHIFT;
        if (kind <= SCALED) {
            lanes_t value = r[code[1]];
            while (count) {
                size_t now = count < TERMS_AT_ONCE ? count : TERMS_AT_ONCE;
                total_t total = total_of(value);
                for (count -= now; now; now--, pairs += 2) {
                    const char *soon = (const char *)(r + pairs[LOOK_AHEAD - 1]);
                    EACH((int)(sizeof(lanes_t) + 63) / 64) __builtin_prefetch(soon + 64 * i);
                    total = total_add(total, r[pairs[0]], r[pairs[1]], &m);
                }
                value = total_value(total, &m);
            }
            r[code[0]] = kind == SCALED ? lanes_mul(value, r[code[2]], &m) : value;
            code += 2 + kind;
        } else if (kind == OUTPUT) {
            lanes_write(job->outputs + code[1] * job->output_stride + first, r[code[0]], &m);
            code += 2;
        } else if (kind == INVERT) {
            NAMED(invert)(r, code, count, job->faults + first, field);
            code += 2 * count;
        } else {
            lanes_write(words, r[code[0]], &m);
            EACH(LANES) job->faults[first + i] |= words[i] != 0;
            code += 1;
        }
    }
}

/* Add weighted rows to `out`. A row must be followed by LANES words that may be read. */
static TARGET void NAMED(combine)(
    uint64_t *out, size_t width, const uint64_t *weights, size_t weight_stride,
    const uint64_t *rows, size_t row_stride, size_t height, const field_t *field
) {
    const modulus_t m = modulus_of(field);
    uint64_t last[LANES] = {0};
    for (size_t first = 0; first < width && height; first += LANES) {
        const size_t left = width - first;
        uint64_t *place = left < LANES ? memcpy(last, out + first, 8 * left) : out + first;
        lanes_t value = lanes_read(place, &m);
        for (size_t k = 0; k < height;) {
            const size_t stop = height - k < TERMS_AT_ONCE ? height : k + TERMS_AT_ONCE;
            total_t total = total_of(value);
            for (; k < stop; k++) {
                const lanes_t row = lanes_raw(rows + k * row_stride + first, &m);
                total = total_add(total, row, lanes_all(weights[k * weight_stride], &m), &m);
            }
            value = total_value(total, &m);
        }
        lanes_write(place, value, &m);
        if (left < LANES) memcpy(out + first, last, 8 * left);
    }
}

static const kernel_t NAMED(kernel) = {LANES, NAMED(start), NAMED(run), NAMED(combine)};

#undef NAMED
#undef TARGET
#undef LANES
#undef TERMS_AT_ONCE

# Replay of a recorded elimination. Several points run side by side, so that they share the
# index look-ups and one inversion for each pivot.

cdef enum:
    LANES = 16

cdef enum:
    ZERO_PIVOT = 1
    NO_CANCELLATION = 2


cdef inline void negated_inverses(uint64_t *values, int lanes, const field_t *field) noexcept nogil:
    cdef uint64_t products[LANES]
    cdef uint64_t running = 1, value
    cdef int lane
    for lane in range(lanes):
        products[lane] = running
        running = field_mul(running, values[lane], field)
    running = field.prime - field_inverse(running, field)
    for lane in range(lanes - 1, -1, -1):
        value = values[lane]
        values[lane] = field_mul(running, products[lane], field)
        running = field_mul(running, value, field)


def replay(rows, const uint32_t[::1] pivots, streams, size_t width, tables, uint64_t prime):
    """Repeat the operations for each table of values.

    `rows` holds the rules' input rows, then the targets. For each table, return the terms of
    the targets' normal forms, or 1 if a pivot vanished, or 2 if a recorded zero was not one.
    """
    cdef const uint64_t[::1] input_ends = rows[0], term_ends = streams[0]
    cdef const uint64_t[::1] use_ends = streams[2], cancelled_ends = streams[4]
    cdef const uint32_t[::1] input_columns = rows[1], slots = rows[2], columns = streams[1]
    cdef const uint32_t[::1] uses = streams[3], cancelled = streams[5]
    cdef const uint64_t[::1] table
    cdef field_t field = field_of(prime)
    cdef size_t rules = pivots.shape[0], count = term_ends.shape[0] - 1, terms = term_ends[count]
    cdef size_t row, rule, k, use, done = 0
    cdef Py_ssize_t first, size = len(tables[0]) if tables else 0, total = len(tables)
    cdef int lane, lanes = min(<Py_ssize_t> LANES, total)
    cdef int faults[LANES]
    cdef uint64_t factors[LANES]
    cdef sum_t *cell
    cdef sum_t *sums = <sum_t *> calloc(width * lanes + 1, sizeof(sum_t))
    cdef uint64_t *values = <uint64_t *> calloc((terms + size) * lanes + 1, 8)
    cdef uint64_t *inputs = values + terms * lanes
    results = []
    try:
        if sums == NULL or values == NULL:
            raise MemoryError()
        for first in range(0, total, LANES):
            lanes = min(<Py_ssize_t> LANES, total - first)
            for lane in range(lanes):
                table = tables[first + lane]
                faults[lane] = 0
                for k in range(<size_t> size):
                    inputs[k * lanes + lane] = table[k]
            with nogil:
                for row in range(count):
                    for k in range(input_ends[row], input_ends[row + 1]):
                        cell = sums + <size_t> input_columns[k] * lanes
                        for lane in range(lanes):
                            sum_add(cell + lane, inputs[slots[k] * lanes + lane], 1, prime)
                    for use in range(use_ends[row], use_ends[row + 1]):
                        rule = uses[use]
                        cell = sums + <size_t> pivots[rule] * lanes
                        for lane in range(lanes):
                            factors[lane] = sum_take(cell + lane, &field)
                        for k in range(term_ends[rule], term_ends[rule + 1]):
                            cell = sums + <size_t> columns[k] * lanes
                            for lane in range(lanes):
                                sum_add(cell + lane, factors[lane], values[k * lanes + lane], prime)
                        done += term_ends[rule + 1] - term_ends[rule]
                    for k in range(cancelled_ends[row], cancelled_ends[row + 1]):
                        cell = sums + <size_t> cancelled[k] * lanes
                        for lane in range(lanes):
                            if sum_take(cell + lane, &field) and not faults[lane]:
                                faults[lane] = NO_CANCELLATION
                    for lane in range(lanes):
                        factors[lane] = 1
                    if row < rules:
                        cell = sums + <size_t> pivots[row] * lanes
                        for lane in range(lanes):
                            factors[lane] = sum_take(cell + lane, &field)
                            if factors[lane] == 0:
                                factors[lane] = 1
                                faults[lane] = faults[lane] or ZERO_PIVOT
                        negated_inverses(factors, lanes, &field)
                    for k in range(term_ends[row], term_ends[row + 1]):
                        cell = sums + <size_t> columns[k] * lanes
                        for lane in range(lanes):
                            values[k * lanes + lane] = field_mul(
                                sum_take(cell + lane, &field), factors[lane], &field
                            )
                    if done > OPERATIONS_BETWEEN_SIGNALS:
                        done = 0
                        with gil:
                            PyErr_CheckSignals()
            for lane in range(lanes):
                results.append(
                    faults[lane]
                    or [values[k * lanes + lane] for k in range(term_ends[rules], terms)]
                )
    finally:
        free(sums)
        free(values)
    return results

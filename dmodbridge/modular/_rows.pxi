# Whole-matrix operations on `SparseRows`, which would be slow in Python.

cdef struct RowKey:
    uint32_t largest, length, second, number


cdef int by_row_key(const void *a, const void *b) noexcept nogil:
    cdef const uint32_t *first = <const uint32_t *> a
    cdef const uint32_t *second = <const uint32_t *> b
    cdef int k
    for k in range(4):
        if first[k] != second[k]:
            return -1 if first[k] < second[k] else 1
    return 0


def largest(const uint32_t[::1] values):
    """The largest value, or -1 if there is none."""
    cdef int64_t most = -1
    cdef Py_ssize_t k
    for k in range(values.shape[0]):
        most = max(most, <int64_t> values[k])
    return most


def mapped(const uint32_t[::1] values, const uint32_t[::1] images):
    if largest(values) >= images.shape[0]:
        raise IndexError("a value has no image")
    result = array("I", [0]) * values.shape[0]
    cdef uint32_t[::1] out = result
    cdef Py_ssize_t k
    for k in range(values.shape[0]):
        out[k] = images[values[k]]
    return result


def simplest_first(const uint64_t[::1] ends, const uint32_t[::1] columns):
    """The numbers of the rows, by their largest column and then by length."""
    cdef Py_ssize_t row, count = ends.shape[0] - 1
    cdef uint64_t k
    result = array("I", [0]) * count
    cdef uint32_t[::1] order = result
    cdef RowKey *keys = <RowKey *> calloc(count + 1, sizeof(RowKey))
    if keys == NULL:
        raise MemoryError()
    for row in range(count):
        keys[row].number, keys[row].length = row, ends[row + 1] - ends[row]
        for k in range(ends[row], ends[row + 1]):
            if columns[k] > keys[row].largest:
                keys[row].second, keys[row].largest = keys[row].largest, columns[k]
            elif keys[row].second < columns[k] < keys[row].largest:
                keys[row].second = columns[k]
    qsort(keys, count, sizeof(RowKey), by_row_key)
    for row in range(count):
        order[row] = keys[row].number
    free(keys)
    return result


def selected(rows, const uint32_t[::1] numbers, const unsigned char[::1] kept=None):
    """The three arrays of these rows, with only the columns that `kept` marks if it is given."""
    cdef const uint64_t[::1] ends = rows.ends
    cdef const uint32_t[::1] columns = rows.columns, slots = rows.slots
    cdef Py_ssize_t row, used = 0
    cdef uint64_t k, total = 0
    if largest(numbers) >= ends.shape[0] - 1:
        raise IndexError("there is no such row")
    if kept is not None and largest(columns) >= kept.shape[0]:
        raise IndexError("a column has no mark")
    for row in range(numbers.shape[0]):
        total += ends[numbers[row] + 1] - ends[numbers[row]]
    blank = array("I", [0])
    result = [array("Q", [0]) * (numbers.shape[0] + 1), blank * total, blank * total]
    cdef uint64_t[::1] new_ends = result[0]
    cdef uint32_t[::1] new_columns = result[1], new_slots = result[2]
    for row in range(numbers.shape[0]):
        for k in range(ends[numbers[row]], ends[numbers[row] + 1]):
            if kept is None or kept[columns[k]]:
                new_columns[used], new_slots[used] = columns[k], slots[k]
                used += 1
        new_ends[row + 1] = used
    return result[0], result[1][slice(used)], result[2][slice(used)]

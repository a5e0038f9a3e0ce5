# An order of pivots that keeps an elimination sparse (Markowitz's rule).

cdef struct Entry:
    uint64_t value
    uint32_t column


cdef class Pivoting:
    """Eliminates every column from `kept` up, each time with the pivot that costs least.

    The rows from `count` on are only reduced, so their cost counts too.
    """

    cdef field_t field
    cdef size_t height, width, count, kept
    cdef Buffer *rows
    # For each column, the rows that have or once had it.
    cdef Buffer *holders
    cdef uint32_t[::1] heights, places, seen
    cdef uint32_t stamp
    cdef Buffer heap

    def __cinit__(self, rows, size_t count, size_t kept, const uint64_t[::1] table, uint64_t prime):
        cdef const uint64_t[::1] ends = rows.ends
        cdef const uint32_t[::1] columns = rows.columns, slots = rows.slots
        cdef size_t row, k
        cdef Entry *entry
        self.field, self.count, self.kept = field_of(prime), count, kept
        height, width = ends.shape[0] - 1, largest(columns) + 1
        self.rows = <Buffer *> calloc(height + 1, sizeof(Buffer))
        self.holders = <Buffer *> calloc(width + 1, sizeof(Buffer))
        if self.rows == NULL or self.holders == NULL:
            raise MemoryError()
        self.height, self.width = height, width
        self.heights, self.places = array("I", [0]) * (width + 1), array("I", [0]) * (width + 1)
        self.seen = array("I", [0]) * (height + 1)
        for row in range(self.height):
            reserve(self.rows + row, ends[row + 1] - ends[row], sizeof(Entry))
            for k in range(ends[row], ends[row + 1]):
                entry = self.entry(row, columns[k])
                entry.value = (entry.value + table[slots[k]]) % prime
            self.tidy(row)

    def __dealloc__(self):
        cdef size_t k
        for k in range(self.height):
            free(self.rows[k].data)
        for k in range(self.width):
            free(self.holders[k].data)
        free(self.rows)
        free(self.holders)
        free(self.heap.data)

    cdef inline Entry *entry(self, size_t row, uint32_t column) except NULL:
        """In the row whose entries `places` holds. There must be room for a new one."""
        cdef Buffer *line = self.rows + row
        if not self.places[column]:
            (<Entry *> line.data)[line.size] = Entry(0, column)
            line.size += 1
            self.places[column] = line.size
            self.heights[column] += 1
            push32(self.holders + column, row)
        return <Entry *> line.data + self.places[column] - 1

    cdef inline void tidy(self, size_t row) noexcept:
        cdef Entry *entries = <Entry *> self.rows[row].data
        cdef size_t k, used = 0
        for k in range(self.rows[row].size):
            self.places[entries[k].column] = 0
            if entries[k].value:
                entries[used] = entries[k]
                used += 1
            else:
                self.heights[entries[k].column] -= 1
        self.rows[row].size = used

    cdef int64_t shortest(self, uint32_t column) noexcept:
        """The shortest row that can give this pivot. Rows that lost the column are struck off."""
        cdef uint32_t *holders = <uint32_t *> self.holders[column].data
        cdef size_t k, j, used = 0
        cdef int64_t best = -1
        cdef uint32_t row
        cdef bint is_exact = self.holders[column].size == self.heights[column]
        self.stamp += 1
        for k in range(self.holders[column].size):
            row = holders[k]
            if not is_exact:
                if self.seen[row] == self.stamp:
                    continue
                self.seen[row] = self.stamp
                for j in range(self.rows[row].size):
                    if (<Entry *> self.rows[row].data)[j].column == column:
                        break
                else:
                    continue
            holders[used] = row
            used += 1
            if row < self.count and (best < 0 or self.rows[row].size < self.rows[best].size):
                best = row
        self.holders[column].size = used
        return best

    cdef inline uint64_t priority(self, uint32_t column, size_t length) noexcept:
        cdef uint64_t cost = (self.heights[column] - 1) * <uint64_t> (length - 1)
        return min(cost, 0xFFFFFFFFULL) << 32 | (0xFFFFFFFFU - column)

    cdef int push(self, uint64_t item) except -1:
        push64(&self.heap, item)
        cdef uint64_t *heap = <uint64_t *> self.heap.data
        cdef size_t place = self.heap.size - 1
        while place and heap[(place - 1) >> 1] > item:
            heap[place] = heap[(place - 1) >> 1]
            place = (place - 1) >> 1
        heap[place] = item
        return 0

    cdef uint64_t pop(self) noexcept:
        cdef uint64_t *heap = <uint64_t *> self.heap.data
        self.heap.size -= 1
        cdef uint64_t first = heap[0], item = heap[self.heap.size]
        cdef size_t place = 0, child = 1
        while child < self.heap.size:
            child += child + 1 < self.heap.size and heap[child + 1] < heap[child]
            if heap[child] >= item:
                break
            heap[place], place, child = heap[child], child, 2 * child + 1
        heap[place] = item
        return first

    cdef int eliminate(self, size_t pivot, uint32_t column) except -1:
        cdef Entry *source = <Entry *> self.rows[pivot].data
        cdef Entry *entry
        cdef size_t k, j, length = self.rows[pivot].size
        cdef uint64_t scale = 0, factor, prime = self.field.prime
        cdef uint32_t row
        for j in range(length):
            if source[j].column == column:
                scale = prime - field_inverse(source[j].value, &self.field)
        for k in range(self.holders[column].size):
            row = (<uint32_t *> self.holders[column].data)[k]
            if row == pivot:
                continue
            reserve(self.rows + row, length, sizeof(Entry))
            for j in range(self.rows[row].size):
                self.places[(<Entry *> self.rows[row].data)[j].column] = j + 1
            factor = field_mul(self.entry(row, column).value, scale, &self.field)
            for j in range(length):
                entry = self.entry(row, source[j].column)
                entry.value += field_mul(factor, source[j].value, &self.field)
                entry.value -= prime if entry.value >= prime else 0
            self.tidy(row)
        for j in range(length):
            self.heights[source[j].column] -= 1
        self.rows[pivot].size = 0
        return 0

    def order(self):
        """The pivots' rows and their columns, in turn."""
        cdef uint64_t[::1] queued = array("Q", [0]) * (self.width + 1)
        cdef uint64_t item, now
        cdef uint32_t column, other
        cdef int64_t row
        cdef size_t j, length
        rows, columns = array("I"), array("I")
        for column in range(self.kept, self.width):
            queued[column] = 0xFFFFFFFFU - column
            self.push(queued[column])
        while self.heap.size:
            item = self.pop()
            column = 0xFFFFFFFFU - (item & 0xFFFFFFFFU)
            if item != queued[column]:
                continue
            row = self.shortest(column)
            if row < 0:
                continue
            length = self.rows[row].size
            now = self.priority(column, length)
            if now > item:
                queued[column] = now
                self.push(now)
                continue
            PyErr_CheckSignals()
            rows.append(row)
            columns.append(column)
            self.eliminate(row, column)
            # The columns of that row may be cheaper now. Each is looked at again in time.
            for j in range(length):
                other = (<Entry *> self.rows[row].data)[j].column
                if other >= self.kept and self.heights[other]:
                    now = self.priority(other, length)
                    if now < queued[other]:
                        queued[other] = now
                        self.push(now)
        return rows, columns

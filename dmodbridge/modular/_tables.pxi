# The steps of Zippel's method for many polynomials at once. `zippel.py` explains them.

cdef class Tables:
    """A table of values for each polynomial, with a column for each of its monomials.

    With `has_spare`, there is one more column.
    """

    cdef Ring ring
    cdef const uint64_t[::1] ends
    cdef const uint32_t[::1] monomials, heights
    cdef uint64_t[::1] starts
    cdef uint64_t *cells
    cdef bint has_spare

    def __cinit__(self, ends, monomials, heights, bint has_spare, uint64_t prime, int form):
        cdef Py_ssize_t k
        self.ends, self.monomials, self.heights = ends, monomials, heights
        self.ring, self.has_spare = ring_of(prime, form), has_spare
        self.starts = blank("Q", len(heights) + 1)
        for k in range(len(heights)):
            self.starts[k + 1] = self.starts[k] + self.heights[k] * self.width(k)
        self.cells = zeros(self.starts[len(heights)])

    def __dealloc__(self):
        free(self.cells)

    cdef inline size_t width(self, size_t entry) noexcept nogil:
        return self.ends[entry + 1] - self.ends[entry] + self.has_spare

    def set_first_rows(self, const uint64_t[::1] coefficients):
        cdef Py_ssize_t entry
        cdef size_t k
        for entry in range(self.heights.shape[0]):
            for k in range(self.ends[entry + 1] - self.ends[entry] if self.heights[entry] else 0):
                self.cells[self.starts[entry] + k] = coefficients[self.ends[entry] + k]

    def fill(
        self,
        const uint32_t[::1] entries,
        tops,
        const uint32_t[::1] places,
        bottoms,
        const uint32_t[::1] rows,
        const uint32_t[::1] columns,
    ):
        """Store each function of `tops` times the one of `bottoms` at its entry's place.

        Each point has its row and column, which only some of the tables reach.
        """
        cdef const uint64_t *top = longs(tops.values)
        cdef const uint64_t *bottom = longs(bottoms.values)
        cdef size_t k, point, entry, width, stride = tops.stride, points = tops.points
        if tops.size != entries.shape[0] or bottoms.points != points or <size_t> rows.shape[0] != points:
            raise ValueError("the samples do not fit the tables")
        with nogil:
            for k in range(<size_t> entries.shape[0]):
                entry = entries[k]
                width = self.width(entry)
                for point in range(points):
                    if columns[point] < width and rows[point] < self.heights[entry]:
                        self.cells[self.starts[entry] + rows[point] * width + columns[point]] = field_mul(
                            top[k * stride + point], bottom[places[entry] * stride + point], &self.ring.field
                        )

    def solve(self, const uint32_t[::1] entries, const uint64_t[::1] nodes, Lagrange lagrange=None):
        """Turn values at the powers of a point into coefficients. `nodes` has the monomials there.

        With `lagrange`, the first rows hold coefficients already, and then each column becomes a
        polynomial in the next variable. Returns 1 if two nodes are equal, 2 if a monomial is missing.
        """
        cdef size_t n, k, entry, size, height, skipped = lagrange is not None
        cdef int outcome = SOLVED
        cdef uint64_t *room
        cdef uint64_t *table
        for n in range(<size_t> entries.shape[0]):
            if skipped and self.heights[entries[n]] != lagrange.size:
                raise ValueError("there must be one row for each node")
        with nogil:
            for n in range(<size_t> entries.shape[0]):
                entry = entries[n]
                size, height = self.ends[entry + 1] - self.ends[entry], self.heights[entry]
                table, room = self.cells + self.starts[entry], zeros(size * height)
                for k in range(size):
                    room[k] = nodes[self.monomials[self.ends[entry] + k]]
                outcome = unmix(table + skipped * size, height - skipped, room, size, self.has_spare, &self.ring)
                if skipped:
                    memcpy(room, table, 8 * size * height)
                    memset(table, 0, 8 * size * height)
                    for k in range(height):
                        self.ring.kernel.combine(
                            table + k * size, size, lagrange.basis + k, height, room, size, height,
                            &self.ring.field,
                        )
                free(room)
                if outcome != SOLVED:
                    break
        return outcome

    def row(self, size_t entry, size_t row):
        cdef carray.array result = blank("Q", self.ends[entry + 1] - self.ends[entry], False)
        memcpy(longs(result), self.cells + self.starts[entry] + row * self.width(entry), 8 * len(result))
        return result

    def terms(self, size_t known, size_t span):
        """The entries that are not zero: the ends, the monomials and the coefficients.

        The new monomials are numbered from 0. The last array has `old * span + row` for each.
        """
        cdef size_t entry, row, k, width, count = 0, entries = self.heights.shape[0]
        cdef uint64_t value, code
        cdef uint32_t[::1] numbers = blank("I", known * span + 1)
        for k in range(self.starts[entries]):
            count += self.cells[k] != 0
        result = blank("Q", entries + 1), blank("I", count), blank("Q", count), array("Q")
        cdef uint64_t[::1] ends = result[0], coefficients = result[2]
        cdef uint32_t[::1] monomials = result[1]
        count = 0
        for entry in range(entries):
            width = self.width(entry)
            for row in range(self.heights[entry]):
                for k in range(width):
                    value = self.cells[self.starts[entry] + row * width + k]
                    if value:
                        code = self.monomials[self.ends[entry] + k] * span + row
                        if not numbers[code]:
                            result[3].append(code)
                            numbers[code] = len(result[3])
                        monomials[count], coefficients[count] = numbers[code] - 1, value
                        count += 1
            ends[entry + 1] = count
        return result


def centred(const uint64_t[::1] residues, uint64_t factor, uint64_t prime):
    """The residues times the factor, as the numbers nearest to zero."""
    cdef field_t field = field_of(prime)
    cdef carray.array result = blank("q", residues.shape[0], False)
    cdef Py_ssize_t k
    cdef uint64_t value
    for k in range(residues.shape[0]):
        value = field_mul(residues[k], factor, &field)
        longs(result)[k] = value - prime if value > prime // 2 else value
    return result


def value_at(
    const int64_t[::1] coefficients, const uint32_t[::1] monomials, const uint64_t[::1] values,
    uint64_t prime,
):
    """A polynomial whose coefficients are below the prime in size, from its monomials' values."""
    cdef field_t field = field_of(prime)
    cdef sum_t total = sum_t(0, 0)
    cdef Py_ssize_t k
    cdef int64_t c
    for k in range(coefficients.shape[0]):
        c = coefficients[k]
        sum_add(&total, c + prime if c < 0 else c, values[monomials[k]], prime)
    return sum_take(&total, &field)

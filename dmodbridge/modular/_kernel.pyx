# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Sparse elimination modulo a word-size prime. `elimination.py` is its checked interface."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport qsort

from dmodbridge.modular._field cimport (
    field_inverse, field_mul, field_of, field_t, sum_add, sum_t, sum_take, top_bit,
)

cdef enum:
    OPERATIONS_BETWEEN_SIGNALS = 1 << 23

include "_buffers.pxi"
include "_pivoting.pxi"
include "_rows.pxi"


cdef class Echelon:
    """Rules `pivot = sum of value * smaller column`, with the rules that each was made from."""

    cdef field_t field
    cdef bint reduce_tails
    cdef readonly uint64_t operations
    # One entry for each column. `marks` has a bit for each sum in use, `blocks` for each word.
    cdef Buffer sums, rule_of, marks, blocks
    # Rule r owns the slices [ends[r], ends[r + 1]) of these two streams.
    cdef Buffer columns, values, term_ends
    cdef Buffer uses, use_ends

    def __cinit__(self, uint64_t prime, bint reduce_tails):
        self.field = field_of(prime)
        self.reduce_tails = reduce_tails
        push64(&self.term_ends, 0)
        push64(&self.use_ends, 0)

    def __dealloc__(self):
        free(self.sums.data)
        free(self.rule_of.data)
        free(self.marks.data)
        free(self.blocks.data)
        free(self.columns.data)
        free(self.values.data)
        free(self.term_ends.data)
        free(self.uses.data)
        free(self.use_ends.data)

    @property
    def terms(self):
        return self.columns.size

    def widen(self, size_t width):
        """Allow the columns below `width`."""
        grow_zeroed(&self.sums, width, sizeof(sum_t))
        grow_zeroed(&self.rule_of, width, 4)
        grow_zeroed(&self.marks, (width >> 6) + 1, 8)
        grow_zeroed(&self.blocks, (width >> 12) + 1, 8)

    def spread(self, const uint32_t[::1] images, size_t width):
        """Move each column c to `images[c]`. The images must rise, and stay below `width`."""
        cdef size_t k
        cdef uint32_t rule
        if <size_t> images.shape[0] < self.sums.size or largest(images) >= <int64_t> width:
            raise ValueError("each column needs an image below the width")
        self.widen(width)
        for k in range(self.columns.size):
            (<uint32_t *> self.columns.data)[k] = images[(<uint32_t *> self.columns.data)[k]]
        for k in range(images.shape[0], 0, -1):
            rule = (<uint32_t *> self.rule_of.data)[k - 1]
            (<uint32_t *> self.rule_of.data)[k - 1] = 0
            (<uint32_t *> self.rule_of.data)[images[k - 1]] = rule

    def pivot_marks(self):
        """A byte for each column: 1 if it is a pivot."""
        cdef size_t k
        result = bytearray(self.rule_of.size)
        cdef unsigned char[::1] marks = result
        for k in range(self.rule_of.size):
            marks[k] = (<uint32_t *> self.rule_of.data)[k] > 0
        return result

    cdef inline void load(self, uint32_t column, uint64_t value) noexcept nogil:
        sum_add(<sum_t *> self.sums.data + column, value, 1, self.field.prime)
        (<uint64_t *> self.marks.data)[column >> 6] |= (<uint64_t> 1) << (column & 63)
        (<uint64_t *> self.blocks.data)[column >> 12] |= (<uint64_t> 1) << ((column >> 6) & 63)

    cdef inline void substitute(self, uint32_t rule, uint64_t factor) noexcept nogil:
        cdef sum_t *sums = <sum_t *> self.sums.data
        cdef uint64_t *marks = <uint64_t *> self.marks.data
        cdef uint64_t *blocks = <uint64_t *> self.blocks.data
        cdef uint32_t *columns = <uint32_t *> self.columns.data
        cdef uint64_t *values = <uint64_t *> self.values.data
        cdef uint64_t *ends = <uint64_t *> self.term_ends.data
        cdef uint64_t k, first = ends[rule], last = ends[rule + 1], prime = self.field.prime
        cdef uint32_t column
        for k in range(first, last):
            column = columns[k]
            if sums[column].low == 0:
                marks[column >> 6] |= (<uint64_t> 1) << (column & 63)
                blocks[column >> 12] |= (<uint64_t> 1) << ((column >> 6) & 63)
            sum_add(sums + column, factor, values[k], prime)
        self.operations += last - first

    cdef int64_t sweep(self, bint as_rule, uint64_t *leading) except -2 nogil:
        """Reduce the loaded vector from the top down, and append what is left to the streams.

        For a rule, the first surviving column is returned and its value put in `leading`.
        """
        cdef uint64_t *marks = <uint64_t *> self.marks.data
        cdef uint64_t *blocks = <uint64_t *> self.blocks.data
        cdef int64_t block = <int64_t> self.blocks.size - 1, pivot = -1
        cdef uint32_t word, column, rule
        cdef uint64_t value
        while block >= 0:
            if blocks[block] == 0:
                block -= 1
                continue
            word = (block << 6) + top_bit(blocks[block])
            while marks[word]:
                column = (word << 6) + top_bit(marks[word])
                marks[word] ^= (<uint64_t> 1) << (column & 63)
                value = sum_take(<sum_t *> self.sums.data + column, &self.field)
                rule = (<uint32_t *> self.rule_of.data)[column]
                if value == 0:
                    continue
                if rule and (pivot < 0 or self.reduce_tails):
                    push32(&self.uses, rule - 1)
                    self.substitute(rule - 1, value)
                elif as_rule and pivot < 0:
                    pivot, leading[0] = column, value
                else:
                    push32(&self.columns, column)
                    push64(&self.values, value)
            blocks[block] ^= (<uint64_t> 1) << (word & 63)
        return pivot

    cdef int commit(self) except -1 nogil:
        push64(&self.term_ends, self.columns.size)
        return push64(&self.use_ends, self.uses.size)

    cdef void discard(self) noexcept nogil:
        cdef size_t last = self.term_ends.size - 1
        self.columns.size = self.values.size = (<uint64_t *> self.term_ends.data)[last]
        self.uses.size = (<uint64_t *> self.use_ends.data)[last]

    cdef int64_t insert(self) except -2 nogil:
        cdef uint64_t leading = 0, scale, k
        cdef uint64_t first = self.columns.size
        cdef int64_t pivot = self.sweep(True, &leading)
        cdef uint64_t *values = <uint64_t *> self.values.data
        if pivot < 0:
            self.discard()
            return -1
        scale = self.field.prime - field_inverse(leading, &self.field)
        for k in range(first, self.values.size):
            values[k] = field_mul(values[k], scale, &self.field)
        self.commit()
        (<uint32_t *> self.rule_of.data)[pivot] = self.term_ends.size - 1
        return pivot

    cdef int load_mapping(self, row) except -1:
        cdef uint32_t column
        cdef uint64_t value
        prime = self.field.prime
        # Convert everything first, so that a bad entry leaves nothing half loaded.
        entries = [(<uint32_t> key, <uint64_t> (int(entry) % prime)) for key, entry in row.items()]
        if entries:
            self.widen(max(entries)[0] + 1)
        for column, value in entries:
            self.load(column, value)
        return 0

    def add_row(self, row):
        """Feed one row. Return its pivot, or -1 if it reduced to zero."""
        self.load_mapping(row)
        return self.insert()

    def add_rows(
        self,
        const uint64_t[::1] ends,
        const uint32_t[::1] columns,
        const uint32_t[::1] slots,
        const uint64_t[::1] table,
        int64_t[::1] pivots,
    ):
        """Feed rows whose values are `table[slot]`, writing each row's pivot or -1."""
        cdef Py_ssize_t row
        cdef uint64_t k, checked = self.operations
        with nogil:
            for row in range(pivots.shape[0]):
                for k in range(ends[row], ends[row + 1]):
                    self.load(columns[k], table[slots[k]])
                pivots[row] = self.insert()
                if self.operations - checked > OPERATIONS_BETWEEN_SIGNALS:
                    checked = self.operations
                    with gil:
                        PyErr_CheckSignals()

    def reduce(self, row):
        """Return the normal form and the rules used."""
        cdef size_t k, first = self.columns.size, first_use = self.uses.size
        self.load_mapping(row)
        self.sweep(False, NULL)
        form = {
            (<uint32_t *> self.columns.data)[k]: (<uint64_t *> self.values.data)[k]
            for k in range(first, self.columns.size)
        }
        used = [(<uint32_t *> self.uses.data)[k] for k in range(first_use, self.uses.size)]
        self.discard()
        return form, used

    def ancestors(self, rules):
        """The given rules and all that they were made from, in order."""
        cdef Py_ssize_t rule, count = self.term_ends.size - 1
        cdef uint64_t *ends = <uint64_t *> self.use_ends.data
        cdef uint64_t k
        cdef unsigned char[::1] needed = bytearray(count + 1)
        for rule in rules:
            needed[rule] = 1
        for rule in range(count - 1, -1, -1):
            if needed[rule]:
                for k in range(ends[rule], ends[rule + 1]):
                    needed[(<uint32_t *> self.uses.data)[k]] = 1
        return [rule for rule in range(count) if needed[rule]]

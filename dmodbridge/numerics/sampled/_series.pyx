# cython: language_level=3, boundscheck=False, wraparound=False
"""Series solutions in floating point. A number is (re, im, exponent), for (re + i·im)·2^exponent."""

from array import array

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

cdef extern from "_moments.h" nogil:
    enum: LIMB, SHIFT_BITS, DONE, NO_MEMORY
    int64_t NOTHING
    ctypedef long long column_t
    ctypedef struct limb_t:
        int64_t re, im
    ctypedef struct number_t:
        int64_t exponent, size
        limb_t *limb
    ctypedef struct arithmetic_t:
        int limbs, real
        int64_t bits
        column_t *re
        column_t *im
        number_t *one
    ctypedef struct rows_t:
        int count, depth
        const int *first
        const int *start
        const int *column
        const number_t *coefficients
    ctypedef struct moments_t:
        int unknowns, order, probing
        const int *block_ends
        int64_t first, resonant, last, deepest, largest
        double gain
        number_t **projectors
        number_t *poles
    int arithmetic_begin(arithmetic_t *, int64_t, size_t)
    void arithmetic_end(arithmetic_t *)
    number_t *numbers(const arithmetic_t *, size_t)
    number_t *nth(const arithmetic_t *, const number_t *, size_t)
    void from_columns(arithmetic_t *, number_t *, int, int64_t)
    int shift(arithmetic_t *, const rows_t *, number_t *, number_t *, number_t *, number_t *)
    void combine(arithmetic_t *, const rows_t *, number_t *, number_t *, number_t *)
    int taylor(arithmetic_t *, const rows_t *, number_t *, number_t *)
    int moments(arithmetic_t *, const rows_t *, number_t *, number_t *, moments_t *)


cdef class _Numbers:
    cdef number_t *data

    def __dealloc__(self):
        free(self.data)


cdef void _spread(column_t *columns, int width, object value):
    """The limbs of an integer that fits into all columns but the first."""
    cdef bytes data = abs(value).to_bytes(7 * width, "big")
    cdef const unsigned char *raw = data
    cdef int64_t limb, sign = -1 if value < 0 else 1
    cdef int k, j
    for k in range(width):
        limb = 0
        for j in range(7):
            limb = limb << 8 | raw[7 * k + j]
        columns[k] = sign * limb


cdef _check(int status):
    if status == NO_MEMORY:
        raise MemoryError
    if status != DONE:
        raise ZeroDivisionError("the series does not converge at this precision")


cdef class Rows:
    cdef arithmetic_t m
    cdef rows_t rows
    cdef int[::1] first, start, column
    cdef _Numbers coefficients, shifted
    cdef bint real
    cdef int width
    cdef readonly int64_t bits

    def __init__(self, first, start, column, coefficients, int64_t bits):
        count = len(first) - 1
        self.first, self.start = array("i", first), array("i", start)
        self.column = array("i", [*column, 0])
        self.width = max(column, default=-1) + 1
        depth = max([b - a for a, b in zip(start, start[1:])], default=1)
        longest = max([start[b] - start[a] for a, b in zip(first, first[1:])], default=0)
        if not arithmetic_begin(&self.m, bits + SHIFT_BITS, longest + count + depth):
            raise MemoryError
        self.bits, self.m.real = bits, True
        self.coefficients, self.shifted = self.read(coefficients), self.zeros(len(coefficients))
        self.real = self.m.real
        self.rows.count, self.rows.depth = count, depth
        self.rows.first, self.rows.start = &self.first[0], &self.start[0]
        self.rows.column, self.rows.coefficients = &self.column[0], self.coefficients.data

    def __dealloc__(self):
        arithmetic_end(&self.m)

    cdef _Numbers zeros(self, size_t count):
        cdef _Numbers made = _Numbers()
        made.data = numbers(&self.m, count)
        if not made.data:
            raise MemoryError
        return made

    cdef _Numbers read(self, values):
        cdef _Numbers made = self.zeros(len(values))
        cdef int64_t top, last, width
        cdef size_t k = 0
        for re, im, exponent in values:
            if re or im:
                top = (max(re.bit_length(), im.bit_length()) + exponent) // LIMB + 1
                last = max(top - self.m.limbs, exponent // LIMB)
                width, move = top - last + 1, exponent - last * LIMB
                _spread(self.m.re, width, re << move if move >= 0 else re >> -move)
                _spread(self.m.im, width, im << move if move >= 0 else im >> -move)
                from_columns(&self.m, nth(&self.m, made.data, k), width, top)
                if im:
                    self.m.real = False
            k += 1
        return made

    cdef list written(self, _Numbers values, size_t count):
        cdef number_t *x
        cdef size_t index
        cdef int k
        found = []
        for index in range(count):
            x = nth(&self.m, values.data, index)
            if x.size == NOTHING:
                found.append((0, 0, 0))
                continue
            re = im = 0
            for k in range(self.m.limbs):
                re, im = (re << LIMB) + x.limb[k].re, (im << LIMB) + x.limb[k].im
            found.append((re, im, LIMB * (x.exponent - self.m.limbs + 1)))
        return found

    cdef _Numbers move(self, centre, step, factor, vector, int needed):
        """Shift the rows, and read the vector."""
        if len(vector) < max(needed, self.width):
            raise ValueError("the vector is too short for these rows")
        self.m.real, self.m.bits = self.real, self.bits + SHIFT_BITS
        cdef _Numbers at = self.read([centre, step, factor]), values = self.read(vector)
        cdef int status
        with nogil:
            status = shift(
                &self.m, &self.rows, self.shifted.data, at.data,
                nth(&self.m, at.data, 1), nth(&self.m, at.data, 2),
            )
        _check(status)
        self.m.bits = self.bits
        return values

    def times(self, point, vector):
        cdef _Numbers values = self.move(point, (0, 0, 0), (1, 0, 0), vector, 0)
        cdef _Numbers out = self.zeros(self.rows.count)
        combine(&self.m, &self.rows, self.shifted.data, values.data, out.data)
        return self.written(out, self.rows.count)

    def step(self, centre, step, vector):
        if self.width > self.rows.count:
            raise ValueError("the rows are not square")
        cdef _Numbers values = self.move(centre, step, step, vector, self.rows.count)
        cdef int status
        with nogil:
            status = taylor(&self.m, &self.rows, self.shifted.data, values.data)
        _check(status)
        return self.written(values, self.rows.count)

    def moments(self, point, vector, block_ends, projectors, span, order, gain, probing=False):
        cdef int[::1] ends = array("i", block_ends)
        cdef moments_t job
        cdef int status
        job.unknowns, job.block_ends = block_ends[len(block_ends) - 1], &ends[0]
        job.first, job.resonant, job.last = span
        job.order, job.gain, job.probing = order, gain, probing
        cdef _Numbers values = self.move((0, 0, 0), point, (-1, 0, 0), vector, job.unknowns)
        steps = job.resonant - job.last + 1
        count = steps * (self.rows.count - job.unknowns) * order
        cdef _Numbers poles = self.zeros(count)
        kept = {job.resonant - s: self.read(p) for s, p in projectors.items() if s >= job.last}
        job.poles, job.projectors = poles.data, <number_t **>calloc(steps + 1, sizeof(void *))
        if not job.projectors:
            raise MemoryError
        for place, matrix in kept.items():
            job.projectors[place] = (<_Numbers>matrix).data
        with nogil:
            status = moments(&self.m, &self.rows, self.shifted.data, values.data, &job)
        free(job.projectors)
        _check(status)
        return self.written(poles, count), job.largest - job.deepest

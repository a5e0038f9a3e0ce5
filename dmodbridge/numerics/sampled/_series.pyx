# cython: language_level=3, boundscheck=False, wraparound=False
"""Series solutions in floating point. A number is (re, im, exponent), for (re + i·im)·2^exponent."""

from array import array

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport ldexp
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

cdef extern from "_taylor.h":
    pass

cdef extern from "_moments.h" nogil:
    enum: LANES, LIMB, SHIFT_BITS, SPARE_BITS, DONE, NO_MEMORY, AVX512
    int64_t NOTHING
    ctypedef struct limb_t:
        double lane[8]
    ctypedef struct number_t:
        int64_t exponent, size, is_complex
        limb_t *limb
    ctypedef struct arithmetic_t:
        int limbs, gap
        int64_t bits
        unsigned long long random
        limb_t roughness
        limb_t *re
        limb_t *im
        number_t *one
    ctypedef struct rows_t:
        int count, depth, variables, highest, reach
        const int *first
        const int *column
        const int *terms
        const int *powers
        const int *start
        const int *sums
        const number_t *coefficients
    ctypedef struct integers_t:
        int count, powers, longest
        const int *ends
        const int *kinds
        const long long *places
        const unsigned char *bytes
    ctypedef struct moments_t:
        int unknowns, widest, order, probing, has_deepest
        const int *block_ends
        int64_t first, resonant, last
        double gain
        number_t **projectors
        number_t *poles
    int arithmetic_begin(arithmetic_t *, int64_t, int, size_t, int)
    void arithmetic_end(arithmetic_t *)
    number_t *numbers(const arithmetic_t *, size_t)
    number_t *nth(const arithmetic_t *, const number_t *, size_t)
    void copy(const arithmetic_t *, number_t *, const number_t *)
    void clear_columns(arithmetic_t *, int)
    void from_loose_columns(arithmetic_t *, number_t *, int, int64_t)
    double limb_at(const unsigned char *, int64_t, int64_t)
    int at_parameter(arithmetic_t *, const integers_t *, number_t *, number_t *)
    int restrict_to(arithmetic_t *, const rows_t *, number_t *, number_t *, number_t *, int)
    int shift(
        arithmetic_t *, const rows_t *, number_t *, number_t *, number_t *, number_t *, number_t *,
        int, int
    )
    void combine(arithmetic_t *, const rows_t *, number_t *, number_t *, number_t *)
    int taylor(arithmetic_t *, const rows_t *, number_t *, number_t *)
    int moments(arithmetic_t *, const rows_t *, number_t *, number_t *, moments_t *)

BEST_FORM = AVX512
MOMENT_SPARE_BITS = SPARE_BITS

cdef tuple ZERO = (0, 0, 0), ONE = (1, 0, 0)


cdef class Vector:
    cdef number_t *data
    cdef size_t count
    cdef int limbs, lanes

    def __dealloc__(self):
        free(self.data)

    def __len__(self):
        return self.count


cdef void _spread(limb_t *columns, int width, int lane, object value):
    """The limbs of an integer that fits into so many columns."""
    cdef int count = (LIMB * width + 7) // 8, c
    cdef bytes data = abs(value).to_bytes(count, "little")
    cdef double sign = -1 if value < 0 else 1
    for c in range(width):
        columns[c].lane[lane] = sign * limb_at(data, count, LIMB * c)


cdef object _gathered(const limb_t *limbs, int width, int lane):
    """The integer with these limbs, highest first."""
    cdef int count = (LIMB * width + 7) // 8 + 2, filled = 0, k = width, place
    cdef bytes data = PyBytes_FromStringAndSize(NULL, count)
    cdef unsigned char *raw = data
    cdef int64_t rest = 0
    for place in range(count):
        if filled < 8 and k:
            k -= 1
            rest += <int64_t>limbs[k].lane[lane] * (<int64_t>1 << filled)
            filled += LIMB
        raw[place], rest, filled = rest & 255, rest >> 8, filled - 8
    return int.from_bytes(data, "little", signed=True)


cdef _check(int status):
    if status == NO_MEMORY:
        raise MemoryError
    if status != DONE:
        raise ZeroDivisionError("the series does not converge at this precision")


cdef const int *_start_of(const int[::1] values):
    return &values[0]


cdef class Rows:
    cdef arithmetic_t m
    cdef rows_t rows
    cdef object layout
    cdef Vector coefficients, line, shifted
    cdef int known
    cdef int lanes
    cdef readonly int64_t bits

    def __init__(self, layout, parameter, bits, int form=BEST_FORM):
        cdef int lane, status
        cdef integers_t table
        cdef const long long[::1] places = layout.places
        self.layout, self.lanes, self.bits = layout, len(bits), max(bits)
        if not 0 < self.lanes <= LANES:
            raise ValueError("too many lanes")
        longest = layout.longest + (layout.highest + 2) * layout.depth + len(layout.first)
        if not arithmetic_begin(&self.m, self.bits + SHIFT_BITS, self.lanes, longest, form):
            raise MemoryError
        self.m.gap = self.bits - min(bits)
        for lane in range(LANES):
            fewer = self.bits - bits[lane] if lane < self.lanes else 0
            self.m.roughness.lane[lane] = ldexp(1, fewer - self.m.gap) if fewer else 0
        self.rows.count, self.rows.depth = layout.count, layout.depth
        self.rows.sums, self.rows.reach = _start_of(layout.sums), layout.reach
        self.rows.first, self.rows.column = _start_of(layout.first), _start_of(layout.column)
        self.rows.terms, self.rows.powers = _start_of(layout.terms), _start_of(layout.exponents)
        self.rows.start = _start_of(layout.start)
        self.rows.variables, self.rows.highest = layout.variables, layout.highest
        table.count, table.powers = len(layout.ends) - 1, layout.powers
        table.longest, table.places, table.bytes = layout.widest, &places[0], <bytes>layout.bytes
        table.ends, table.kinds = _start_of(layout.ends), _start_of(layout.kinds)
        self.coefficients = self.zeros(table.count)
        self.line = self.zeros(layout.start[len(layout.start) - 1])
        self.rows.coefficients = self.coefficients.data
        cdef Vector eps = self.vector([[value] for value in parameter])
        with nogil:
            status = at_parameter(&self.m, &table, eps.data, self.coefficients.data)
        _check(status)
        if layout.variables == 1:
            # The one variable is the line, so the terms are not needed again.
            self._restrict([ZERO], [ONE], self.rows.depth)
            self.coefficients = None
        self.shifted = self.zeros(self.line.count)

    def __dealloc__(self):
        arithmetic_end(&self.m)

    cdef Vector zeros(self, size_t count):
        cdef Vector made = Vector()
        made.data, made.count = numbers(&self.m, count), count
        made.limbs, made.lanes = self.m.limbs, self.lanes
        if not made.data:
            raise MemoryError
        return made

    cdef _read(self, number_t *x, values):
        """One number, from a value for each lane or from one for all."""
        cdef int64_t top = NOTHING, last = -NOTHING
        cdef int lane, c, width, given = len(values)
        for re, im, exponent in values:
            if re or im:
                top = max(top, (max(re.bit_length(), im.bit_length()) + exponent) // LIMB)
                last = min(last, exponent // LIMB)
        if top == NOTHING:
            return
        last = max(top - self.m.limbs, last)
        width = top - last + 1
        clear_columns(&self.m, width + 1)
        for lane in range(given):
            re, im, exponent = values[lane]
            move = exponent - last * LIMB
            if re:
                _spread(self.m.re, width, lane, re << move if move >= 0 else _halved(re, -move))
            if im:
                _spread(self.m.im, width, lane, im << move if move >= 0 else _halved(im, -move))
        # Lanes that are left over repeat the last one.
        for c in range(width):
            for lane in range(given, LANES):
                self.m.re[c].lane[lane] = self.m.re[c].lane[given - 1]
                self.m.im[c].lane[lane] = self.m.im[c].lane[given - 1]
        from_loose_columns(&self.m, x, width + 1, last)

    def vector(self, samples):
        cdef Vector made = self.zeros(len(samples[0]))
        cdef size_t k = 0
        if len(samples) not in (1, self.lanes):
            raise ValueError("there must be one sample, or one for each lane")
        for values in zip(*samples, strict=True):
            self._read(nth(&self.m, made.data, k), values)
            k += 1
        return made

    def samples(self, Vector vector):
        cdef number_t *x
        cdef size_t index
        cdef int lane, limbs = self.m.limbs
        self._require(vector, 0)
        found = [[] for _ in range(self.lanes)]
        for index in range(vector.count):
            x = nth(&self.m, vector.data, index)
            for lane in range(self.lanes):
                (<list>found[lane]).append(
                    ZERO if x.size == NOTHING else (
                        _gathered(x.limb, limbs, lane),
                        _gathered(x.limb + limbs, limbs, lane) if x.is_complex else 0,
                        LIMB * (x.exponent - limbs + 1),
                    )
                )
        return found

    cdef _require(self, Vector vector, size_t count):
        if vector is None or vector.limbs != self.m.limbs or vector.lanes != self.lanes:
            raise ValueError("the vector belongs to another batch")
        if vector.count < count:
            raise ValueError("the vector is too short for these rows")

    cdef _restrict(self, centres, steps, int width):
        cdef int status, count = self.rows.variables
        if not len(centres) == len(steps) == count or self.coefficients is None:
            raise ValueError("each of several variables needs a centre and a step")
        cdef Vector at = self.vector([[*centres, *steps]])
        # The noise starts anew, so that a result does not depend on what was asked before.
        self.m.random = hash((*centres, *steps)) % 2**64
        # With several variables this is half the work of a short hop, so it gets fewer spare bits.
        self.m.bits = self.bits + (SHIFT_BITS if count == 1 else SHIFT_BITS // 3)
        with nogil:
            status = restrict_to(
                &self.m, &self.rows, self.line.data, at.data, nth(&self.m, at.data, count), width
            )
        _check(status)
        self.known = width

    cdef _move(self, centre, step, factor, int width):
        """Shift the rows along their line."""
        cdef int status
        cdef Vector at = self.vector([[centre, step, factor]])
        self.m.bits, self.m.random = self.bits + SHIFT_BITS, hash((centre, step)) % 2**64
        with nogil:
            status = shift(
                &self.m, &self.rows, self.line.data, self.shifted.data, at.data,
                nth(&self.m, at.data, 1), nth(&self.m, at.data, 2), self.known, width,
            )
        _check(status)
        self.m.bits = self.bits

    def choose_line(self, start, direction):
        self._restrict(start, direction, self.rows.depth)

    def times(self, point, Vector vector):
        if self.rows.sums[self.rows.count] > self.rows.count:
            raise ValueError("these rows are made for series")
        self._require(vector, self.layout.width)
        if self.coefficients is not None:
            self._restrict(point, [ZERO] * len(point), 1)
        self._move(point[0] if self.coefficients is None else ZERO, ZERO, ONE, 1)
        cdef Vector out = self.zeros(self.rows.count)
        combine(&self.m, &self.rows, self.shifted.data, vector.data, out.data)
        return out

    def step(self, centre, step, Vector vector):
        cdef int status, i
        if self.layout.width > self.rows.count:
            raise ValueError("the rows are not square")
        self._require(vector, self.rows.count)
        if self.known < self.rows.depth:
            raise ValueError("the rows are on no line")
        self._move(centre, step, step, self.rows.depth)
        cdef Vector out = self.zeros(self.rows.count)
        with nogil:
            for i in range(self.rows.count):
                copy(&self.m, nth(&self.m, out.data, i), nth(&self.m, vector.data, i))
            status = taylor(&self.m, &self.rows, self.shifted.data, out.data)
        _check(status)
        return out

    def moments(self, point, Vector vector, block_ends, projectors, span, order, gain, probing):
        cdef int[::1] ends = array("i", block_ends)
        cdef moments_t job
        cdef int status
        job.unknowns, job.block_ends = block_ends[len(block_ends) - 1], &ends[0]
        job.first, job.resonant, job.last = span
        job.order, job.gain, job.probing = order, gain, probing
        self._require(vector, job.unknowns)
        self._move(ZERO, point, (-1, 0, 0), self.rows.depth)
        steps = job.resonant - job.last + 1
        cdef Vector poles = self.zeros(steps * (self.rows.count - job.unknowns) * order)
        places, entries = projectors
        self._require(entries, len(places))
        job.widest = max([b - a for a, b in zip([0, *block_ends], block_ends)])
        resonances = {s for s, _ in places if s >= job.last}
        matrices = {s: self.zeros(job.unknowns * job.widest) for s in resonances}
        for k, (s, place) in enumerate(places):
            if s in matrices:
                copy(
                    &self.m, nth(&self.m, (<Vector>matrices[s]).data, place),
                    nth(&self.m, (<Vector>entries).data, k),
                )
        job.poles, job.projectors = poles.data, <number_t **>calloc(steps + 1, sizeof(void *))
        if not job.projectors:
            raise MemoryError
        for s, matrix in matrices.items():
            job.projectors[job.resonant - s] = (<Vector>matrix).data
        with nogil:
            status = moments(&self.m, &self.rows, self.shifted.data, vector.data, &job)
        free(job.projectors)
        _check(status)
        return poles, bool(job.has_deepest)


cdef object _halved(object value, object times):
    """Rounded towards 0, so that it does not grow."""
    return value >> times if value >= 0 else -(-value >> times)

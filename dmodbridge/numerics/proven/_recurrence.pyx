# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The Taylor terms of q·Y′ = N·Y over the Gaussian integers, in fixed point."""

from array import array

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

cdef extern from "_recurrence.h" nogil:
    enum: DIGIT
    ctypedef long long total_t
    void add_times(total_t *, int *, const int64_t *, const int64_t *)
    void add_all(total_t *, int *, const int64_t **, int)
    void take(int64_t *, total_t *, int)
    void divide(int64_t *, total_t *, int, const int64_t *)
    int64_t clear(total_t *, int)


cdef list _limbs(value):
    data = abs(value).to_bytes((value.bit_length() + DIGIT - 1) // DIGIT * 6, "little")
    sign = -1 if value < 0 else 1
    limbs = [sign * int.from_bytes(data[k : k + 6], "little") for k in range(0, len(data), 6)]
    return [len(limbs), *limbs]


cdef object _integer(const int64_t *limbs, int count):
    if count < 2:
        return limbs[0] if count else 0
    cdef int half = count // 2
    return _integer(limbs, half) + (_integer(limbs + half, count - half) << DIGIT * half)


cdef class Recurrence:
    cdef int rank, ring, room, quiet, forced
    cdef readonly int64_t count
    cdef int64_t[::1] table, links, firsts, leading, rounding
    cdef int64_t *store
    cdef total_t *total
    cdef const int64_t **pairs

    def __init__(self, int rank, numerators, denominators, start, int64_t most_bits):
        self.rank, self.ring = rank, len(denominators)
        table, links, firsts, longest = [], [], [0], 0
        for i in range(rank):
            # A link is a column, a delay, whether k·Y is meant, and where re, −im and im are.
            known = [(i, j, 1, -re, -im) for j, (re, im) in enumerate(denominators[1:])]
            for j, matrix in enumerate(numerators):
                known += [(c, j, 0, *matrix[i * rank + c]) for c in range(rank)]
            for *link, re, im in known:
                if re or im:
                    links += link
                    for value in (re, -im, im):
                        links.append(len(table))
                        table += _limbs(value)
                    longest = max(longest, re.bit_length(), im.bit_length())
            firsts.append(len(links))
        self.table, self.links = array("q", [*table, 0]), array("q", [*links, 0])
        self.firsts, self.leading = array("q", firsts), array("q", _limbs(denominators[0][0]))
        self.rounding = array("q", [0]) * (rank * rank)
        self.room = (most_bits + longest) // DIGIT + self.leading[0] + 12
        slots = (2 * self.ring + 2) * rank * rank * 2 + 1
        self.store = <int64_t *>calloc(slots * self.room, sizeof(int64_t))
        self.total = <total_t *>calloc(2 * self.room, sizeof(total_t))
        self.pairs = <const int64_t **>calloc(len(links) + 2, sizeof(void *))
        if not (self.store and self.total and self.pairs):
            raise MemoryError
        for k, limb in enumerate(_limbs(start)):
            for i in range(rank):
                self.slot(0, i, i, 0)[k] = self.slot(2 * self.ring, i, i, 0)[k] = limb

    def __dealloc__(self):
        free(self.store)
        free(self.total)
        free(self.pairs)

    cdef inline int64_t *slot(self, int64_t matrix, int64_t i, int j, int part) noexcept nogil:
        """The matrices are a ring of Y[k], one of k·Y[k], and the even and odd sums."""
        return self.store + (((matrix * self.rank + i) * self.rank + j) * 2 + part) * self.room

    cdef int entry(self, int i, int j, int part, const int64_t *divisor) noexcept nogil:
        """One part of an entry of the next term. Returns its number of limbs."""
        cdef int used = 0, side, now = (self.count + 1) % self.ring
        cdef int64_t link, matrix, bits
        cdef int64_t[2] one = [1, 1], count = [1, self.count + 1]
        cdef int64_t *term = self.slot(now, i, j, part)
        cdef int64_t *sum = self.slot(2 * self.ring + (self.count + 1) % 2, i, j, part)
        cdef int64_t *at
        cdef const int64_t **pair = self.pairs
        for link in range(self.firsts[i], self.firsts[i + 1], 6):
            at = &self.links[link]
            matrix = now - 1 - at[1]
            matrix += (at[2] + (matrix < 0)) * self.ring
            for side in range(2):
                pair[0] = &self.table[at[4 + part if side else 3]]
                pair[1] = self.slot(matrix, at[0], j, part ^ side)
                if pair[0][0] and pair[1][0]:
                    pair += 2
        add_all(self.total, &used, self.pairs, (pair - self.pairs) // 2)
        term[0] = 0
        if used > self.room - 4:
            return -1
        if not self.forced:
            divide(term, self.total, used, divisor)
        bits = clear(self.total, used)
        self.rounding[i * self.rank + j] = max(self.rounding[i * self.rank + j], bits)
        used = 0
        add_times(self.total, &used, count, term)
        take(self.slot(self.ring + now, i, j, part), self.total, used)
        if term[0]:
            add_times(self.total, &used, one, term)
            add_times(self.total, &used, one, sum)
            take(sum, self.total, used)
        return term[0]

    def advance(self, int64_t terms):
        cdef int64_t *divisor = self.slot(2 * self.ring + 2, 0, 0, 0)
        cdef int64_t[2] count
        cdef int used, place, limbs = 0
        with nogil:
            while terms > 0 and self.forced <= self.ring and limbs >= 0:
                used, count[0], count[1] = 0, 1, self.count + 1
                add_times(self.total, &used, count, &self.leading[0])
                take(divisor, self.total, used)
                self.quiet += 1
                for place in range(2 * self.rank * self.rank):
                    limbs = self.entry(
                        place // 2 // self.rank, place // 2 % self.rank, place % 2, divisor
                    )
                    if limbs < 0:
                        break
                    if limbs > 1:
                        self.quiet = 0
                # Once the terms are small they are set to zero, and the remainders take all.
                self.forced = max(0, self.quiet - self.ring + 1)
                self.count += 1
                terms -= 1
        if limbs < 0:
            raise OverflowError("the terms grow past their bound")
        return self.forced > self.ring

    def sums(self, int parity):
        cdef int64_t *x
        parts = []
        for place in range(2 * self.rank * self.rank):
            x = self.slot(2 * self.ring + parity, 0, 0, 0) + <int64_t>place * self.room
            parts.append(_integer(x + 1, x[0]))
        return list(zip(parts[::2], parts[1::2]))

    def remainder_bits(self):
        return list(self.rounding)

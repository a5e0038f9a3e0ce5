# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Numbers for a family's integrals, their order, and identities at many seeds."""

from array import array
from itertools import combinations_with_replacement

from cpython cimport array as carray
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, qsort, realloc
from libc.string cimport memcmp, memcpy, memset

cdef enum:
    MOST_INDICES = 48
    HEAD = 8
    BIAS = 128

# The bytes compare as the integrals do: lines, sector, dots + numerators, dots, then the indices.
cdef struct Key:
    uint8_t order[HEAD + MOST_INDICES]
    uint32_t number


cdef int by_complexity(const void *a, const void *b) noexcept nogil:
    return memcmp(a, b, HEAD + MOST_INDICES)


cdef class Integrals:
    """The integrals met so far, numbered as they came. Those outside `sectors` are zero.

    A sector is the sum of 2^j over the places j of the positive indices. The lines in `shifted`
    are in every sector: their indices have a further part that is not whole, and each step below 1
    counts as a numerator.
    """

    cdef int size, words
    cdef public uint64_t shifted
    cdef readonly size_t count
    cdef size_t capacity, buckets, ranked
    cdef Key *keys
    cdef uint32_t *table
    cdef uint32_t[::1] sectors
    cdef readonly object ranks, by_rank

    def __cinit__(self, int size, sectors):
        if size > MOST_INDICES:
            raise OverflowError("too many indices")
        self.size, self.words = size, (HEAD + size + 7) // 8
        self.sectors = array("I", [*sorted(sectors), 0xFFFFFFFF])
        self.ranks, self.by_rank = array("I"), array("I")
        self.grow()

    def __dealloc__(self):
        free(self.keys)
        free(self.table)

    cdef inline size_t bucket(self, const Key *key) noexcept:
        cdef uint64_t mixed = 0, word
        cdef int k
        for k in range(self.words):
            memcpy(&word, key.order + 8 * k, 8)
            mixed = (mixed ^ word) * 0x9E3779B97F4A7C15ULL
            mixed ^= mixed >> 29
        cdef size_t place = mixed & (self.buckets - 1)
        while self.table[place] and memcmp(
            self.keys[self.table[place] - 1].order, key.order, 8 * self.words
        ):
            place = (place + 1) & (self.buckets - 1)
        return place

    cdef int grow(self) except -1:
        cdef size_t k, capacity = 2 * self.capacity or 256
        cdef Key *keys = <Key *> realloc(self.keys, capacity * sizeof(Key))
        if keys == NULL:
            raise MemoryError()
        self.keys = keys
        cdef uint32_t *table = <uint32_t *> calloc(2 * capacity, 4)
        if table == NULL:
            raise MemoryError()
        free(self.table)
        self.table, self.capacity, self.buckets = table, capacity, 2 * capacity
        for k in range(self.count):
            self.table[self.bucket(self.keys + k)] = k + 1
        return 0

    cdef inline bint is_alive(self, uint32_t sector) noexcept:
        cdef size_t low = 0, high = self.sectors.shape[0] - 1, middle
        while low < high:
            middle = (low + high) >> 1
            if self.sectors[middle] < sector:
                low = middle + 1
            else:
                high = middle
        return self.sectors[low] == sector

    cdef int64_t find(self, const int *indices) except -2:
        cdef Key key
        cdef int j, lines = 0, dots = 0, numerators = 0
        cdef uint32_t sector = 0
        for j in range(self.size):
            if indices[j] > 0:
                if j > 30:
                    return -1
                sector |= (<uint32_t> 1) << j
                lines += 1
                dots += indices[j] - 1
            elif self.shifted >> j & 1:
                sector |= (<uint32_t> 1) << j
                lines += 1
                numerators += 1 - indices[j]
            else:
                numerators -= indices[j]
        if not self.is_alive(sector):
            return -1
        if dots + numerators >= BIAS - 1:
            raise OverflowError("the indices are too large")
        memset(&key, 0, sizeof(Key))
        key.order[0], key.order[5], key.order[6] = lines, dots + numerators, dots
        for j in range(4):
            key.order[4 - j] = (sector >> (8 * j)) & 255
        for j in range(self.size):
            key.order[HEAD + j] = BIAS - (indices[j] if self.shifted >> j & 1 else abs(indices[j]))
        if self.count == self.capacity:
            self.grow()
        cdef size_t place = self.bucket(&key)
        if not self.table[place]:
            key.number = self.count
            self.keys[self.count] = key
            self.count += 1
            self.table[place] = self.count
        return self.table[place] - 1

    def number(self, indices):
        """The number of an integral, or -1 if it is zero."""
        cdef int values[MOST_INDICES]
        cdef int j
        for j in range(self.size):
            values[j] = indices[j]
        return self.find(values)

    def indices(self, size_t number):
        cdef uint64_t sector = self.layer_of(number)[0]
        cdef const uint8_t *order = self.keys[number].order
        cdef int j
        return tuple([
            (BIAS - order[HEAD + j]) * (1 if sector >> j & 1 else -1) for j in range(self.size)
        ])

    def layer_of(self, size_t number):
        """The sector of an integral, and the numbers of its dots and of its numerators."""
        if number >= self.count:
            raise IndexError(number)
        cdef const uint8_t *order = self.keys[number].order
        cdef uint64_t sector = 0
        cdef int j
        for j in range(4):
            sector = sector << 8 | order[1 + j]
        return sector, order[6], order[5] - order[6]

    def rank(self):
        """Bring `ranks` and `by_rank` up to date. Return the new rank for each earlier one."""
        cdef size_t old = 0, new = 0, fresh = self.count - self.ranked, rank
        cdef uint32_t number
        cdef Key *added = <Key *> calloc(fresh + 1, sizeof(Key))
        if added == NULL:
            raise MemoryError()
        memcpy(added, self.keys + self.ranked, fresh * sizeof(Key))
        qsort(added, fresh, sizeof(Key), by_complexity)
        cdef carray.array before = self.by_rank
        cdef carray.array moved = carray.clone(before, self.ranked, False)
        cdef carray.array ranks = carray.clone(before, self.count, False)
        cdef carray.array by_rank = carray.clone(before, self.count, False)
        for rank in range(self.count):
            if old < self.ranked and (
                new == fresh or by_complexity(self.keys + before.data.as_uints[old], added + new) < 0
            ):
                number = before.data.as_uints[old]
                moved.data.as_uints[old] = rank
                old += 1
            else:
                number = added[new].number
                new += 1
            ranks.data.as_uints[number], by_rank.data.as_uints[rank] = rank, number
        free(added)
        self.ranks, self.by_rank, self.ranked = ranks, by_rank, self.count
        return moved

    def write(self, rows, const int32_t[::1] terms, seeds):
        """Add to `rows` each template at each seed.

        `terms` has four numbers for each term: the place whose index multiplies it and is raised,
        the place that is lowered (-1 for none of either), its first slot, and 1 if it ends a row.
        """
        cdef carray.array ends = rows.ends, columns = rows.columns, slots = rows.slots
        cdef int indices[MOST_INDICES]
        cdef int j, raised, lowered, factor
        cdef Py_ssize_t k, used = len(columns), height = len(ends)
        cdef int64_t number
        for seed in seeds:
            PyErr_CheckSignals()
            carray.resize_smart(columns, used + terms.shape[0] // 4)
            carray.resize_smart(slots, used + terms.shape[0] // 4)
            carray.resize_smart(ends, height + terms.shape[0] // 4)
            for j in range(self.size):
                indices[j] = seed[j]
            for k in range(0, terms.shape[0], 4):
                raised, lowered = terms[k], terms[k + 1]
                factor = 1 if raised < 0 else indices[raised]
                if factor or self.shifted >> raised & 1:
                    shift(indices, raised, lowered, 1)
                    number = self.find(indices)
                    shift(indices, raised, lowered, -1)
                    if number >= 0:
                        columns.data.as_uints[used] = number
                        slots.data.as_uints[used] = terms[k + 2] + BIAS + factor
                        used += 1
                if terms[k + 3] and <uint64_t> used > ends.data.as_ulonglongs[height - 1]:
                    ends.data.as_ulonglongs[height] = used
                    height += 1
        carray.resize(columns, used)
        carray.resize(slots, used)
        carray.resize(ends, height)


cdef inline void shift(int *indices, int raised, int lowered, int step) noexcept:
    if raised >= 0:
        indices[raised] += step
    if lowered >= 0:
        indices[lowered] -= step


def layer(int size, uint64_t sector, int dots, int numerators):
    """The integrals of a sector with exactly so many dots and powers of numerators."""
    lines = [j for j in range(size) if sector >> j & 1]
    others = [j for j in range(size) if not sector >> j & 1]
    found = []
    for dotted in combinations_with_replacement(lines, dots):
        base = [sector >> j & 1 for j in range(size)]
        for j in dotted:
            base[j] += 1
        for chosen in combinations_with_replacement(others, numerators):
            indices = base.copy()
            for j in chosen:
                indices[j] -= 1
            found.append(tuple(indices))
    return found

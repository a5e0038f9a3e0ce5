# Polynomials and quotients in one variable, at nodes that many functions share.

cdef class Lagrange:
    """Interpolation at some distinct nodes."""

    cdef Ring ring
    cdef size_t size
    cdef uint64_t *master
    # Row i has the coefficients of the polynomial that is 1 at node i, and 0 at the others.
    cdef uint64_t *basis

    def __cinit__(self, nodes, uint64_t prime, int form=0):
        cdef carray.array roots = array("Q", nodes)
        cdef size_t i, j, size = len(roots)
        cdef carray.array weights = blank("Q", size)
        cdef uint64_t value, node
        self.ring, self.size = ring_of(prime, form), size
        self.master, self.basis = zeros(size + 1), zeros(size * size)
        cdef const field_t *field = &self.ring.field
        from_roots(self.master, longs(roots), size, field)
        for i in range(size):
            value, node = 0, longs(roots)[i]
            for j in range(size, 0, -1):
                value = self.basis[i * size + j - 1] = fused(self.master[j], value, node, field)
                longs(weights)[i] = fused(value, longs(weights)[i], node, field)
        if not invert_all(longs(weights), size, field):
            raise ZeroDivisionError("two nodes are equal")
        for i in range(size):
            for j in range(i * size, (i + 1) * size):
                self.basis[j] = field_mul(self.basis[j], longs(weights)[i], field)

    def __dealloc__(self):
        free(self.master)
        free(self.basis)

    cdef void through(self, uint64_t *coefficients, const uint64_t *values) noexcept nogil:
        memset(coefficients, 0, 8 * self.size)
        self.ring.kernel.combine(
            coefficients, self.size, values, 1, self.basis, self.size, self.size, &self.ring.field
        )

    def interpolate(self, values):
        """The coefficients, constant first, of the polynomial with these values at the nodes."""
        cdef carray.array given = array("Q", values), result = blank("Q", self.size)
        if <size_t> len(given) != self.size:
            raise ValueError("there must be one value for each node")
        self.through(longs(result), longs(given))
        return result.tolist()

    cdef int64_t euclid(self, uint64_t *room, const uint64_t *values, uint64_t *bottom) noexcept nogil:
        """The degree of the numerator, or -2 if no quotient fits with a node to spare.

        The denominator comes from Euclid's algorithm, stopped where the degree drops by two.
        """
        cdef const field_t *field = &self.ring.field
        cdef int64_t k, steps = 0, size = self.size, degree = size - 1
        # Each of the four polynomials has a zero before its constant term.
        cdef uint64_t *previous = room + 1
        cdef uint64_t *current = previous + size + 2
        cdef uint64_t *low = current + size + 2
        cdef uint64_t *high = low + size + 2
        cdef uint64_t lead, a, b, c, prime = field.prime
        memset(room, 0, 32 * (size + 2))
        memcpy(previous, self.master, 8 * (size + 1))
        self.through(current, values)
        high[0] = 1
        while degree >= 0 and current[degree]:
            # a previous + (b t + c) current has a lower degree than current.
            lead = current[degree]
            a = field_mul(lead, lead, field)
            b = field_mul(prime - lead, previous[degree + 1], field)
            c = field_mul(previous[degree + 1], current[degree - 1], field)
            c = fused(c, prime - lead, previous[degree], field)
            remainder(previous, current, degree, a, b, c, field)
            remainder(low, high, steps + 2, a, b, c, field)
            previous, current, low, high = current, previous, high, low
            degree, steps = degree - 1, steps + 1
        while degree >= 0 and not current[degree]:
            degree -= 1
        if degree < 0 and steps:
            return -2
        lead = field_inverse(high[steps], field) if steps else 1
        bottom[0] = steps + 1
        for k in range(steps + 1):
            bottom[k + 1] = field_mul(high[k], lead, field)
        return degree

    def fitted(self, samples, size_t first, size_t last):
        """For the functions from `first` on, while they fit: the numerator's degree (-1 for zero),
        and the coefficients of the monic denominator as bytes."""
        cdef const uint64_t *values = longs(samples.values)
        cdef size_t k, place = 0, done = first, stride = samples.stride
        cdef int64_t degree
        cdef Buffer found = Buffer(NULL, 0, 0)
        cdef uint64_t *at
        if <size_t> samples.points != self.size or last > <size_t> samples.size:
            raise ValueError("there must be one value for each node")
        cdef uint64_t *room = zeros(4 * (self.size + 2))
        try:
            with nogil:
                while done < last:
                    reserve(&found, self.size + 3, 8)
                    at = <uint64_t *> found.data + found.size
                    degree = self.euclid(room, values + done * stride, at + 1)
                    if degree < -1:
                        break
                    at[0], found.size, done = degree, found.size + 2 + at[1], done + 1
            result = []
            for k in range(first, done):
                at = <uint64_t *> found.data + place
                result.append((<int64_t> at[0], (<char *> (at + 2))[: 8 * at[1]]))
                place += 2 + at[1]
            return result
        finally:
            free(room)
            release(&found)


cdef inline void remainder(
    uint64_t *first, const uint64_t *second, int64_t size, uint64_t a, uint64_t b, uint64_t c,
    const field_t *field,
) noexcept nogil:
    cdef sum_t total = sum_t(0, 0)
    cdef int64_t k
    for k in range(size):
        sum_add(&total, a, first[k], field.prime)
        sum_add(&total, b, second[k - 1], field.prime)
        sum_add(&total, c, second[k], field.prime)
        first[k] = sum_take(&total, field)


def divided_out(bytes polynomial, list factors, uint64_t prime):
    """How often each factor divides it, and what is left. All are monic, and given as bytes."""
    cdef field_t field = field_of(prime)
    cdef carray.array rest = array("Q", polynomial), trial = array("Q", polynomial)
    cdef int64_t i, j, number, power, size, degree = len(rest) - 1
    cdef uint64_t *work = longs(trial)
    cdef const uint64_t *factor
    found = []
    for number in range(len(factors)):
        factor = <const uint64_t *> <const char *> <bytes> factors[number]
        size, power = len(<bytes> factors[number]) // 8 - 1, 0
        while 0 < size <= degree:
            memcpy(work, longs(rest), 8 * (degree + 1))
            for i in range(degree - size, -1, -1):
                for j in range(size):
                    work[i + j] = fused(work[i + j], prime - work[i + size], factor[j], &field)
            for j in range(size):
                if work[j]:
                    break
            else:
                degree, power = degree - size, power + 1
                memcpy(longs(rest), work + size, 8 * (degree + 1))
                continue
            break
        if power:
            found.append((number, power))
    return found, rest[: degree + 1]

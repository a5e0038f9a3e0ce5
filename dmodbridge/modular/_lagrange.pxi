cdef class Lagrange:
    """Solves both Vandermonde systems of some distinct nodes, in quadratic time."""

    cdef field_t field
    cdef Py_ssize_t size
    cdef uint64_t[::1] nodes, master, weights

    def __init__(self, nodes, uint64_t prime):
        cdef Py_ssize_t i, j, size = len(nodes)
        cdef uint64_t value
        self.field, self.size = field_of(prime), size
        self.nodes = array("Q", [*nodes, 0])
        self.master = array("Q", [1] + [0] * size)  # the product of (t - node), highest power first
        self.weights = array("Q", [0]) * (size + 1)
        for i in range(size):
            for j in range(i + 1, 0, -1):
                self.master[j] = self.fused(self.master[j], self.master[j - 1], prime - self.nodes[i])
        for i in range(size):
            value = 1
            for j in range(size):
                if j != i:
                    value = field_mul(value, self.nodes[i] + prime - self.nodes[j], &self.field)
            if value == 0:
                raise ZeroDivisionError("two nodes are equal")
            self.weights[i] = field_inverse(value, &self.field)

    cdef inline uint64_t fused(self, uint64_t a, uint64_t b, uint64_t c) noexcept nogil:
        cdef sum_t total = sum_t(a, 0)
        sum_add(&total, b, c, self.field.prime)
        return sum_take(&total, &self.field)

    cdef uint64_t[::1] checked(self, values):
        if len(values) != self.size:
            raise ValueError("there must be one value for each node")
        return array("Q", [*values, 0])

    def interpolate(self, values):
        """The coefficients, constant first, of the polynomial with these values at the nodes."""
        cdef uint64_t[::1] scaled = self.checked(values)
        cdef uint64_t[::1] quotients = array("Q", [0]) * (self.size + 1)
        cdef sum_t total = sum_t(0, 0)
        cdef Py_ssize_t i, j
        result = [0] * self.size
        for i in range(self.size):
            scaled[i] = field_mul(scaled[i], self.weights[i], &self.field)
        for j in range(self.size):
            for i in range(self.size):
                quotients[i] = self.fused(self.master[j], quotients[i], self.nodes[i])
                sum_add(&total, quotients[i], scaled[i], self.field.prime)
            result[self.size - 1 - j] = sum_take(&total, &self.field)
        return result

    def unmix(self, moments):
        """The numbers c such that the sum of c[i] * node[i]^k is moments[k] for each k."""
        cdef uint64_t[::1] given = self.checked(moments)
        cdef uint64_t[::1] quotients = array("Q", [0]) * (self.size + 1)
        cdef uint64_t[::1] totals = array("Q", [0]) * (self.size + 1)
        cdef Py_ssize_t i, j
        for j in range(self.size):
            for i in range(self.size):
                quotients[i] = self.fused(self.master[j], quotients[i], self.nodes[i])
                totals[i] = self.fused(totals[i], quotients[i], given[self.size - 1 - j])
        return [field_mul(totals[i], self.weights[i], &self.field) for i in range(self.size)]

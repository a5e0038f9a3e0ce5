def quotients_at(shape, const uint64_t[::1] coefficients, point, uint64_t prime):
    """Quotients of polynomials at a point, or None at a pole. `evaluation.py` makes `shape`."""
    cdef const uint32_t[::1] parents = shape[0], symbols = shape[1], ends = shape[2]
    cdef const uint32_t[::1] terms = shape[3], tops = shape[4], bottoms = shape[5]
    cdef Py_ssize_t denominators = shape[6], k, j
    cdef field_t field = field_of(prime)
    cdef sum_t total = sum_t(0, 0)
    cdef uint64_t[::1] place = array("Q", [*[x % prime for x in point], 0])
    cdef uint64_t[::1] monomials = array("Q", [1]) * (parents.shape[0] + 1)
    cdef uint64_t[::1] values = array("Q", [0]) * ends.shape[0]
    result = array("Q", [0]) * tops.shape[0]
    cdef uint64_t[::1] out = result
    for k in range(parents.shape[0]):
        monomials[k + 1] = field_mul(monomials[parents[k]], place[symbols[k]], &field)
    for k in range(ends.shape[0] - 1):
        for j in range(ends[k], ends[k + 1]):
            sum_add(&total, coefficients[j], monomials[terms[j]], prime)
        values[k] = sum_take(&total, &field)
        if k < denominators:
            if values[k] == 0:
                return None
            values[k] = field_inverse(values[k], &field)
    for k in range(tops.shape[0]):
        out[k] = field_mul(values[tops[k]], values[bottoms[k]], &field)
    return result


def times_products(
    const uint64_t[::1] values,
    const uint64_t[::1] factors,
    const uint32_t[::1] parents,
    const uint32_t[::1] steps,
    const uint32_t[::1] places,
    uint64_t prime,
):
    """Each value times the product at its place. Product k + 1 is its parent times one factor."""
    cdef field_t field = field_of(prime)
    cdef Py_ssize_t k
    cdef uint64_t[::1] products = array("Q", [1]) * (parents.shape[0] + 1)
    if values.shape[0] != places.shape[0]:
        raise ValueError("there must be one place for each value")
    result = array("Q", [0]) * places.shape[0]
    cdef uint64_t[::1] out = result
    for k in range(parents.shape[0]):
        products[k + 1] = field_mul(products[parents[k]], factors[steps[k]], &field)
    for k in range(places.shape[0]):
        out[k] = field_mul(values[k], products[places[k]], &field)
    return result

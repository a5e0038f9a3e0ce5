# The numbers c from the sums of c[i] * node[i]^k for k = 1, 2, ...
#
# Correlating the sums with the polynomial that has half of the nodes as its roots leaves sums of
# the other half alone. In the end each c stands by itself, times a weight that depends only on the
# nodes. The same steps for c = 1 give those weights. With Karatsuba's products, n nodes cost n^1.6.

cdef enum:
    LEAF = 32
    SHORT = 96

cdef struct Tree:
    size_t size
    const uint64_t *nodes
    uint64_t *master
    Tree *halves


cdef int correlate(
    uint64_t *out, size_t width, const uint64_t *a, const uint64_t *b, size_t height, const Ring *ring
) except -1 nogil:
    """Add the sum of a[i + k] * b[k] over k < height to out[i], for each i < width."""
    cdef size_t k, side, half = min(width, height) // 2
    cdef uint64_t prime = ring.field.prime
    if 2 * half <= SHORT:
        ring.kernel.combine(out, width, b, 1, a, 1, height, &ring.field)
        return 0
    half -= half % MOST_LANES
    cdef uint64_t *shared = zeros(3 * half)
    cdef uint64_t *mixed = shared + half
    for k in range(half):
        mixed[k] = plus(b[k], b[half + k], prime)
    correlate(shared, half, a + half, mixed, half, ring)
    for side in range(2):
        for k in range(2 * half - 1):
            mixed[k] = minus(a[2 * side * half + k], a[half + k], prime)
        for k in range(half):
            out[side * half + k] = plus(out[side * half + k], shared[k], prime)
        correlate(out + side * half, half, mixed, b + side * half, half, ring)
    free(shared)
    correlate(out, 2 * half, a + 2 * half, b + 2 * half, height - 2 * half, ring)
    return correlate(out + 2 * half, width - 2 * half, a + 2 * half, b, height, ring)


cdef inline void reverse(uint64_t *target, const uint64_t *source, size_t size) noexcept nogil:
    cdef size_t k
    for k in range(size):
        target[k] = source[size - 1 - k]


cdef int grow_tree(Tree *tree, const uint64_t *nodes, size_t size, const Ring *ring) except -1 nogil:
    tree[0] = Tree(size, nodes, zeros(size + 1), NULL)
    if size <= LEAF:
        from_roots(tree.master, nodes, size, &ring.field)
        return 0
    cdef size_t left = (size + LEAF - 1) // LEAF * (LEAF // 2), right = size - left
    tree.halves = <Tree *> zeros(2 * sizeof(Tree) // 8)
    grow_tree(tree.halves, nodes, left, ring)
    grow_tree(tree.halves + 1, nodes + left, right, ring)
    cdef uint64_t *padded = zeros(size + 2 * right + 2)
    memcpy(padded + right, tree.halves[0].master, 8 * (left + 1))
    reverse(padded + size + right + 1, tree.halves[1].master, right + 1)
    correlate(tree.master, size + 1, padded, padded + size + right + 1, right + 1, ring)
    free(padded)
    return 0


cdef void fell_tree(Tree *tree) noexcept nogil:
    if tree.halves != NULL:
        fell_tree(tree.halves)
        fell_tree(tree.halves + 1)
    free(tree.halves)
    free(tree.master)


cdef int power_sums(uint64_t *sums, size_t size, const uint64_t *top, const Ring *ring) except -1 nogil:
    """Newton's identities: sums[k] becomes minus itself and the sum of top[j] * sums[k - j]."""
    cdef size_t k, j, half = size // 2
    cdef sum_t total
    if size <= LEAF:
        for k in range(size):
            total = sum_t(sums[k], 0)
            for j in range(1, k + 1):
                sum_add(&total, top[j], sums[k - j], ring.field.prime)
            sums[k] = minus(0, sum_take(&total, &ring.field), ring.field.prime)
        return 0
    power_sums(sums, half, top, ring)
    cdef uint64_t *known = zeros(half)
    reverse(known, sums, half)
    correlate(sums + half, size - half, top + 1, known, half, ring)
    free(known)
    return power_sums(sums + half, size - half, top, ring)


cdef int separate(
    const Tree *tree, uint64_t *sums, size_t stride, size_t rows, const Ring *ring
) except -1 nogil:
    """In each row, replace the sums by the numbers c times their weights."""
    cdef uint64_t quotients[LEAF * (LEAF + 1) + MOST_LANES]
    cdef size_t row, i, j, size = tree.size
    cdef uint64_t *found = zeros(size)
    cdef uint64_t *at
    cdef const Tree *halves = tree.halves
    if halves == NULL:
        memset(quotients + size * size, 0, 8 * (size + MOST_LANES))
        for j in range(size, 0, -1):
            for i in range(size):
                quotients[(j - 1) * size + i] = fused(
                    tree.master[j], quotients[j * size + i], tree.nodes[i], &ring.field
                )
    for row in range(rows):
        at = sums + row * stride
        memset(found, 0, 8 * size)
        if halves == NULL:
            ring.kernel.combine(found, size, at, 1, quotients, size, size, &ring.field)
        else:
            for i in range(2):
                correlate(
                    found + i * halves[0].size, halves[i].size, at, halves[1 - i].master,
                    halves[1 - i].size + 1, ring,
                )
        memcpy(at, found, 8 * size)
    free(found)
    if halves != NULL:
        separate(halves, sums, stride, rows, ring)
        separate(halves + 1, sums + halves[0].size, stride, rows, ring)
    return 0


cdef enum:
    SOLVED = 0
    EQUAL_NODES = 1
    WRONG_NODES = 2


cdef int unmix(
    uint64_t *sums, size_t rows, const uint64_t *nodes, size_t size, bint has_spare, const Ring *ring
) except -1 nogil:
    """Replace each row of sums by its numbers c. A row with a spare sum tests the nodes."""
    cdef size_t row, k, stride = size + has_spare
    cdef const field_t *field = &ring.field
    cdef Tree tree
    cdef uint64_t left
    cdef int outcome = SOLVED
    grow_tree(&tree, nodes, size, ring)
    cdef uint64_t *work = zeros((rows + 2) * (size + 1))
    cdef uint64_t *weights = work + rows * stride
    cdef uint64_t *top = weights + size
    memcpy(work, sums, 8 * rows * stride)
    for row in range(rows if has_spare else 0):
        left = 0
        for k in range(stride):
            left = fused(left, tree.master[k], sums[row * stride + k], field)
        outcome = WRONG_NODES if left else outcome
    reverse(top, tree.master, size + 1)
    for k in range(size):
        weights[k] = field_mul(k + 1, top[k + 1], field)
    power_sums(weights, size, top, ring)
    separate(&tree, work, stride, rows + 1, ring)
    fell_tree(&tree)
    if not invert_all(weights, size, field):
        outcome = EQUAL_NODES
    for row in range(rows):
        for k in range(size):
            sums[row * stride + k] = field_mul(work[row * stride + k], weights[k], field)
    free(work)
    return outcome


def unmixed(nodes, sums, uint64_t prime):
    """The numbers c, or None if two nodes are equal. There must be a sum for each node."""
    cdef carray.array given = array("Q", nodes), result = array("Q", sums[: len(given)])
    cdef Ring ring = ring_of(prime, 0)
    if len(result) != len(given):
        raise ValueError("there must be one sum for each node")
    return None if unmix(longs(result), 1, longs(given), len(given), False, &ring) else result

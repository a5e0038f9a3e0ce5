# The part of a program that some of its outputs need.

cdef inline size_t length_of(uint32_t head) noexcept nogil:
    cdef uint32_t kind = head & KIND_MASK
    if kind == INVERT:
        return 1 + 2 * <size_t> (head >> COUNT_SHIFT)
    return 2 if kind == VANISH else 4 if kind == SCALED else 3


def pruned(carray.array code, carray.array pairs, size_t registers, const uint32_t[::1] numbers):
    """The code, the pairs and the number of multiplications, without the checks.

    `numbers` has one more than its new number for each output that stays, and 0 for the others.
    The program is read backwards, with a mark on each register whose value is still wanted.
    """
    cdef unsigned char[::1] wanted = bytearray(registers)
    cdef carray.array new_code = blank("I", len(code), False), new_pairs = blank("I", len(pairs))
    cdef size_t k, count, kept, place = 0, operations = 0, size = len(code), length = len(pairs)
    cdef const uint32_t *at
    cdef const uint32_t *factors = pairs.data.as_uints + length - LOOK_AHEAD
    cdef uint32_t *out = new_code.data.as_uints + size
    cdef uint32_t *paired = new_pairs.data.as_uints + length - LOOK_AHEAD
    cdef uint32_t kind
    cdef Buffer starts = Buffer(NULL, 0, 0)
    with nogil:
        while place < size:
            push32(&starts, place)
            place += length_of(code.data.as_uints[place])
        for place in range(starts.size, 0, -1):
            at = code.data.as_uints + words(&starts)[place - 1]
            kind, count = at[0] & KIND_MASK, at[0] >> COUNT_SHIFT
            if kind == OUTPUT and numbers[at[2]]:
                out -= 3
                out[0], out[1], out[2], wanted[at[1]] = OUTPUT, at[1], numbers[at[2]] - 1, 1
            elif kind == INVERT:
                kept = 0
                for k in range(1, 2 * count, 2):
                    if wanted[at[k + 1]]:
                        out, kept = out - 2, kept + 1
                        out[0], out[1], wanted[at[k + 1]], wanted[at[k]] = at[k], at[k + 1], 0, 1
                if kept:
                    out, operations = out - 1, operations + 3 * kept
                    out[0] = INVERT | kept << COUNT_SHIFT
            elif kind == SUM or kind == SCALED:
                factors -= 2 * count
                if wanted[at[1]]:
                    out, paired, wanted[at[1]] = out - length_of(at[0]), paired - 2 * count, 0
                    memcpy(out, at, 4 * length_of(at[0]))
                    for k in range(2, length_of(at[0])):
                        wanted[at[k]] = 1
                    for k in range(2 * count):
                        paired[k], wanted[factors[k]] = factors[k], 1
                    operations += count + (kind == SCALED)
        release(&starts)
    return new_code[out - new_code.data.as_uints :], new_pairs[paired - new_pairs.data.as_uints :], operations

# Arrays that grow, for loops that hold no Python objects.

from array import array

from cpython cimport array as carray
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcpy, memset


cdef struct Buffer:
    char *data
    size_t size
    size_t capacity


cdef int reserve(Buffer *buffer, size_t count, size_t item) except -1 nogil:
    """Make room for `count` more items."""
    cdef size_t needed = buffer.size + count
    cdef char *data
    if needed > buffer.capacity:
        needed += needed // 2 + 16
        data = <char *> realloc(buffer.data, needed * item)
        if data == NULL:
            with gil:
                raise MemoryError()
        buffer.data, buffer.capacity = data, needed
    return 0


cdef inline int push32(Buffer *buffer, uint32_t value) except -1 nogil:
    if buffer.size == buffer.capacity:
        reserve(buffer, 1, 4)
    (<uint32_t *> buffer.data)[buffer.size] = value
    buffer.size += 1
    return 0


cdef inline int push64(Buffer *buffer, uint64_t value) except -1 nogil:
    if buffer.size == buffer.capacity:
        reserve(buffer, 1, 8)
    (<uint64_t *> buffer.data)[buffer.size] = value
    buffer.size += 1
    return 0


cdef inline int grow_zeroed(Buffer *buffer, size_t size, size_t item) except -1:
    if size > buffer.size:
        reserve(buffer, size - buffer.size, item)
        memset(buffer.data + buffer.size * item, 0, (size - buffer.size) * item)
        buffer.size = size
    return 0


cdef inline uint32_t *words(Buffer *buffer) noexcept nogil:
    return <uint32_t *> buffer.data


cdef inline void release(Buffer *buffer) noexcept nogil:
    free(buffer.data)
    buffer.data, buffer.size, buffer.capacity = NULL, 0, 0


cdef inline carray.array blank(str code, size_t size, bint zeroed=True):
    return carray.clone(array(code), size, zeroed)

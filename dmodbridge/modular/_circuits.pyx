# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Straight-line programs modulo a prime. `programs.py` is their checked interface."""

from cpython.exc cimport PyErr_CheckSignals

from dmodbridge.modular._field cimport (
    field_inverse, field_mul, field_of, field_t, sum_add, sum_t, sum_take, top_bit,
)
from dmodbridge.modular._lanes cimport *

include "_buffers.pxi"

cdef enum:
    ZERO = 0
    ONE = 1
    GIVEN = 7

cdef struct Node:
    uint32_t kind, stage, first, count, addend, scale

include "_pruning.pxi"
include "_tracing.pxi"


cdef class Circuit:
    """Values that are sums of products of earlier ones, or minus the inverse of one.

    The first nodes are 0, 1, the constants and the inputs. All inversions of a stage are done at
    once, at its end, so only a later stage may use them.
    """

    cdef Buffer nodes, pairs, vanishing
    cdef size_t constants, inputs
    cdef public uint32_t stage

    def __cinit__(self, size_t constants, size_t inputs):
        self.constants, self.inputs = constants, inputs
        for _ in range(2 + constants + inputs):
            self.node(GIVEN, 0, ZERO, ZERO)

    def __dealloc__(self):
        release(&self.nodes)
        release(&self.pairs)
        release(&self.vanishing)

    cdef inline int64_t node(
        self, uint32_t kind, uint32_t count, uint32_t addend, uint32_t scale
    ) except -1 nogil:
        """A new node, which has the last `count` pairs."""
        if self.pairs.size >> 32 or self.nodes.size >> 31:
            with gil:
                raise MemoryError()
        reserve(&self.nodes, 1, sizeof(Node))
        (<Node *> self.nodes.data)[self.nodes.size] = Node(
            kind, self.stage, self.pairs.size - 2 * count, count, addend, scale
        )
        self.nodes.size += 1
        return self.nodes.size - 1

    cdef uint32_t known(self, uint32_t node) except? 0:
        if node >= self.nodes.size:
            raise IndexError("there is no such node")
        return node

    def sum(self, left, right):
        """The node for the sum of the products of two lists of nodes."""
        factors = [(self.known(a), self.known(b)) for a, b in zip(left, right, strict=True)]
        for a, b in factors:
            push32(&self.pairs, a)
            push32(&self.pairs, b)
        return self.node(SUM, len(factors), ZERO, ZERO)

    def product(self, uint32_t a, uint32_t b):
        if a == ONE or b == ONE:
            return self.known(a * b)
        return self.node(SCALED, 0, self.known(a), self.known(b))

    def negated_inverse(self, uint32_t node):
        return self.node(INVERT, 0, self.known(node), ZERO)

    cdef bytearray needs(self, const uint32_t[::1] outputs):
        cdef Node *nodes = <Node *> self.nodes.data
        cdef uint32_t *pairs = words(&self.pairs)
        cdef size_t n, k
        result = bytearray(self.nodes.size)
        cdef unsigned char *need = result
        for k in range(self.vanishing.size):
            need[words(&self.vanishing)[k]] = 1
        for k in range(<size_t> outputs.shape[0]):
            need[self.known(outputs[k])] = 1
        for n in range(self.nodes.size - 1, 1, -1):
            if need[n]:
                need[nodes[n].addend] |= need[n]
                need[nodes[n].scale] |= need[n]
                for k in range(nodes[n].first, nodes[n].first + 2 * <size_t> nodes[n].count):
                    need[pairs[k]] |= need[n]
        return result

    cdef inline size_t batch_of(self, size_t n) noexcept:
        cdef Node *node = <Node *> self.nodes.data + n
        return 2 * node.stage + (node.kind == INVERT)

    cdef carray.array schedule(self, const unsigned char *need):
        """The needed nodes by stages: in each the sums, and then the inversions."""
        cdef size_t n, given = 2 + self.constants + self.inputs, batches = 1
        for n in range(given, self.nodes.size):
            batches = max(batches, self.batch_of(n) + 1)
        cdef uint32_t[::1] starts = blank("I", batches + 1)
        for n in range(given, self.nodes.size):
            starts[self.batch_of(n) + 1] += need[n] > 0
        for n in range(batches):
            starts[n + 1] += starts[n]
        cdef carray.array order = blank("I", starts[batches], False)
        for n in range(given, self.nodes.size):
            if need[n]:
                order.data.as_uints[starts[self.batch_of(n)]] = n
                starts[self.batch_of(n)] += 1
        return order

    def assembled(self, const uint32_t[::1] outputs):
        """The code, the pairs, the number of registers and that of multiplications."""
        return _Assembler(self, outputs).result()


cdef class _Assembler:
    """Gives each value a register, which is free again after the value's last use."""

    cdef Circuit circuit
    cdef uint32_t[::1] order, uses, places, first_output, next_output
    cdef unsigned char[::1] vanishes
    cdef carray.array code, pairs
    cdef uint32_t *written
    cdef uint32_t *paired
    cdef Buffer spare
    cdef uint32_t given, registers
    cdef size_t operations

    def __cinit__(self, Circuit circuit, const uint32_t[::1] outputs):
        cdef size_t k, j, size = circuit.nodes.size, pair_words = 0
        cdef size_t code_words = 3 * outputs.shape[0] + 2 * circuit.vanishing.size
        cdef Node *node
        need = circuit.needs(outputs)
        self.circuit, self.order = circuit, circuit.schedule(need)
        self.uses, self.places = blank("I", size), blank("I", size)
        self.first_output, self.next_output = blank("I", size), blank("I", outputs.shape[0] + 1)
        self.vanishes = bytearray(size)
        self.given = self.registers = 2 + circuit.constants + circuit.inputs
        for k in range(<size_t> outputs.shape[0]):
            self.next_output[k + 1] = self.first_output[outputs[k]]
            self.first_output[outputs[k]] = k + 1
        for k in range(circuit.vanishing.size):
            self.vanishes[words(&circuit.vanishing)[k]] = 1
        for k in range(<size_t> self.order.shape[0]):
            node = <Node *> circuit.nodes.data + self.order[k]
            self.uses[node.addend] += 1
            self.uses[node.scale] += 1
            for j in range(2 * <size_t> node.count):
                self.uses[words(&circuit.pairs)[node.first + j]] += 1
            code_words += 3 + (node.kind == SCALED)
            pair_words += 2 * node.count
        self.code, self.pairs = blank("I", code_words, False), blank("I", pair_words + LOOK_AHEAD)
        self.written, self.paired = self.code.data.as_uints, self.pairs.data.as_uints

    def __dealloc__(self):
        release(&self.spare)

    cdef inline void emit(self, uint32_t word) noexcept:
        self.written[0] = word
        self.written += 1

    cdef inline uint32_t read(self, uint32_t node) except? 0:
        self.uses[node] -= 1
        if not self.uses[node] and node >= self.given:
            push32(&self.spare, self.places[node])
        return self.places[node]

    cdef inline uint32_t place(self, uint32_t node) noexcept:
        if self.spare.size:
            self.spare.size -= 1
            self.places[node] = words(&self.spare)[self.spare.size]
        else:
            self.places[node] = self.registers
            self.registers += 1
        return self.places[node]

    cdef inline int finish(self, uint32_t node) except -1:
        cdef uint32_t output = self.first_output[node]
        while output:
            self.emit(OUTPUT)
            self.emit(self.places[node])
            self.emit(output - 1)
            output = self.next_output[output]
        if self.vanishes[node]:
            self.emit(VANISH)
            self.emit(self.places[node])
        self.uses[node] += 1
        self.read(node)
        return 0

    cdef result(self):
        cdef Node *nodes = <Node *> self.circuit.nodes.data
        cdef size_t k = 0, j, last, size = self.order.shape[0]
        cdef uint32_t n, addend, scale
        for n in range(self.given):
            self.places[n] = n
            self.finish(n)
        while k < size:
            n, last = self.order[k], k + 1
            if nodes[n].kind == INVERT:
                while last < size and (
                    self.circuit.batch_of(self.order[last]) == self.circuit.batch_of(n)
                ):
                    last += 1
                self.emit(INVERT | (last - k) << COUNT_SHIFT)
                for j in range(k, last):
                    self.emit(self.places[nodes[self.order[j]].addend])
                    self.emit(self.place(self.order[j]))
                for j in range(k, last):
                    self.read(nodes[self.order[j]].addend)
                self.operations += 3 * (last - k)
            else:
                for j in range(2 * <size_t> nodes[n].count):
                    self.paired[j] = self.read(words(&self.circuit.pairs)[nodes[n].first + j])
                self.paired += 2 * nodes[n].count
                addend, scale = self.read(nodes[n].addend), self.read(nodes[n].scale)
                self.emit(nodes[n].kind | nodes[n].count << COUNT_SHIFT)
                self.emit(self.place(n))
                self.emit(addend)
                if nodes[n].kind == SCALED:
                    self.emit(scale)
                self.operations += nodes[n].count + (nodes[n].kind == SCALED)
            for j in range(k, last):
                self.finish(self.order[j])
            k = last
        carray.resize(self.code, self.written - self.code.data.as_uints)
        return self.code, self.pairs, self.registers, self.operations


def fastest_form():
    return best_form()


def run(
    carray.array code,
    carray.array pairs,
    unsigned char[::1] room,
    carray.array constants,
    size_t input_count,
    inputs,
    outputs,
    uint64_t prime,
    int form,
):
    """Fill in the `outputs`, which like the `inputs` are `SampleBlock`. `room` is for the registers."""
    cdef field_t field = field_of(prime)
    cdef const kernel_t *kernel = kernel_for(prime, form)
    cdef carray.array given = inputs.values, found = outputs.values
    cdef size_t first = 0, count = inputs.points
    cdef job_t job
    job.code, job.end = code.data.as_uints, code.data.as_uints + len(code)
    job.pairs = pairs.data.as_uints
    job.registers = <void *> ((<size_t> &room[0] + 127) & ~<size_t> 127)
    job.constants, job.constant_count = <uint64_t *> constants.data.as_voidptr, len(constants)
    job.inputs, job.input_count = <uint64_t *> given.data.as_voidptr, input_count
    job.outputs, job.faults = <uint64_t *> found.data.as_voidptr, <bytearray> outputs.faults
    job.input_stride, job.output_stride = inputs.stride, outputs.stride
    with nogil:
        kernel.start(&job, &field)
        while first < count:
            kernel.run(&job, &field, first)
            first += kernel.lanes


def copy_values(source, functions, const uint32_t[::1] points, target, size_t first):
    """Copy some points of some functions, or of all, into a block from its point `first` on."""
    cdef const uint32_t[::1] chosen = functions
    cdef carray.array given = source.values, room = target.values
    cdef size_t k, j, row, size = target.size, count = points.shape[0]
    cdef size_t source_stride = source.stride, target_stride = target.stride
    if count and (
        max(points) >= source.points or first + count > target.points
        or (max(functions, default=-1) if functions is not None else target.size - 1) >= source.size
    ):
        raise ValueError("the black box gives more values at some points than at others")
    for k in range(size):
        row = (k if chosen is None else chosen[k]) * source_stride
        for j in range(count):
            room.data.as_ulonglongs[k * target_stride + first + j] = given.data.as_ulonglongs[row + points[j]]

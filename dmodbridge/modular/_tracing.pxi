# An elimination at one point, written down as a circuit that repeats it at any other.

cdef struct Term:
    uint64_t value
    uint32_t column, node

cdef struct Rule:
    # The pivot is `scale` times the sum of the terms. Once solved, it is the sum of those terms.
    Term scale
    size_t first, last, first_solved, last_solved
    uint32_t stage

cdef struct Cell:
    sum_t total
    uint32_t addend, products, rule

cdef struct Product:
    uint32_t a, b, next


cdef class Tracer:
    """Takes rows, then targets. A row's pivot is its largest column that no rule reduces."""

    cdef readonly Circuit circuit
    cdef field_t field
    cdef const uint64_t[::1] table
    cdef uint32_t[::1] slots, inverses
    cdef Buffer cells, marks, blocks, products, rules, terms, taken
    cdef int64_t block
    cdef uint32_t stages

    def __cinit__(self, size_t width, const uint64_t[::1] table, ones, uint64_t prime):
        """The slots in `ones` hold 1 at every point."""
        self.field, self.table = field_of(prime), table
        self.circuit = Circuit(0, table.shape[0])
        self.slots = array("I", range(2, table.shape[0] + 3))
        self.inverses = blank("I", table.shape[0] + 2)
        cdef size_t slot
        for slot in ones:
            self.slots[slot] = ONE
        grow_zeroed(&self.cells, width, sizeof(Cell))
        grow_zeroed(&self.marks, (width >> 6) + 1, 8)
        grow_zeroed(&self.blocks, (width >> 12) + 1, 8)
        grow_zeroed(&self.products, 1, sizeof(Product))
        grow_zeroed(&self.rules, 1, sizeof(Rule))

    def __dealloc__(self):
        release(&self.cells)
        release(&self.marks)
        release(&self.blocks)
        release(&self.products)
        release(&self.rules)
        release(&self.terms)
        release(&self.taken)

    cdef inline int add(self, Term factor, Term term) except -1 nogil:
        """Add a product to the term's column of the vector in hand."""
        cdef uint32_t column = term.column
        cdef Cell *cell = <Cell *> self.cells.data + column
        sum_add(&cell.total, factor.value, term.value, self.field.prime)
        (<uint64_t *> self.marks.data)[column >> 6] |= (<uint64_t> 1) << (column & 63)
        (<uint64_t *> self.blocks.data)[column >> 12] |= (<uint64_t> 1) << ((column >> 6) & 63)
        self.block = max(self.block, column >> 12)
        if not cell.addend and (factor.node == ONE or term.node == ONE):
            cell.addend = factor.node * term.node
            return 0
        reserve(&self.products, 1, sizeof(Product))
        (<Product *> self.products.data)[self.products.size] = Product(
            factor.node, term.node, cell.products
        )
        cell.products = self.products.size
        self.products.size += 1
        return 0

    cdef inline int64_t next_column(self) noexcept nogil:
        """The largest column of the vector in hand, or -1 once it is used up."""
        cdef uint64_t *marks = <uint64_t *> self.marks.data
        cdef uint64_t *blocks = <uint64_t *> self.blocks.data
        cdef uint32_t word, column
        while not blocks[self.block]:
            if not self.block:
                self.products.size = 1
                return -1
            self.block -= 1
        word = (self.block << 6) + top_bit(blocks[self.block])
        column = (word << 6) + top_bit(marks[word])
        marks[word] ^= (<uint64_t> 1) << (column & 63)
        if not marks[word]:
            blocks[self.block] ^= (<uint64_t> 1) << (word & 63)
        return column

    cdef inline int take(self, uint32_t column, Term scale, Term *term) except -1 nogil:
        """The column's entry times the scale. If that is zero, note it for a check and return 0."""
        cdef Cell *cell = <Cell *> self.cells.data + column
        cdef Product *product
        cdef uint32_t count = 0, node = cell.addend
        cdef uint64_t value = sum_take(&cell.total, &self.field)
        while cell.products:
            product = <Product *> self.products.data + cell.products
            push32(&self.circuit.pairs, product.a)
            push32(&self.circuit.pairs, product.b)
            cell.products, count = product.next, count + 1
        cell.addend = ZERO
        if value and node == ONE and not count:
            node = scale.node
        elif value and scale.node != ONE:
            node = self.circuit.node(SCALED, count, node, scale.node)
        elif count:
            node = self.circuit.node(SUM, count, node, ZERO)
        if not value:
            push32(&self.circuit.vanishing, node)
        term[0] = Term(field_mul(value, scale.value, &self.field), column, node)
        return value != 0

    cdef inline int keep(self, Term term) except -1 nogil:
        reserve(&self.terms, 1, sizeof(Term))
        (<Term *> self.terms.data)[self.terms.size] = term
        self.terms.size += 1
        return 0

    cdef inline Rule *rule_for(self, uint32_t column) noexcept nogil:
        cdef uint32_t number = (<Cell *> self.cells.data)[column].rule
        return <Rule *> self.rules.data + number if number else NULL

    cdef inline Term given(self, uint32_t column, uint32_t slot) noexcept nogil:
        return Term(self.table[slot], column, self.slots[slot])

    cdef int sweep(self, bint is_rule, bint reduce_tails) except -1 nogil:
        """Reduce the vector in hand from the top down, and keep what is left of it."""
        cdef size_t k, first = self.terms.size
        cdef int64_t column = self.next_column()
        cdef Rule *rule
        cdef Term term
        while column >= 0:
            rule = self.rule_for(column)
            if rule != NULL and (reduce_tails or self.terms.size == first):
                if is_rule:
                    self.circuit.stage = max(self.circuit.stage, rule.stage + 1)
                if self.take(column, rule.scale, &term):
                    for k in range(rule.first, rule.last):
                        self.add(term, (<Term *> self.terms.data)[k])
            elif self.take(column, Term(1, 0, ONE), &term):
                self.keep(term)
            column = self.next_column()
        return 0

    cdef int make_rule(self, size_t first) except -1 nogil:
        cdef Term pivot = (<Term *> self.terms.data)[first]
        cdef uint32_t stage = self.circuit.stage, node
        if pivot.node < self.inverses.shape[0]:
            if not self.inverses[pivot.node]:
                self.circuit.stage = 0
                self.inverses[pivot.node] = self.circuit.node(INVERT, 0, pivot.node, ZERO)
            node = self.inverses[pivot.node]
        else:
            node = self.circuit.node(INVERT, 0, pivot.node, ZERO)
        reserve(&self.rules, 1, sizeof(Rule))
        (<Rule *> self.rules.data)[self.rules.size] = Rule(
            Term(self.field.prime - field_inverse(pivot.value, &self.field), pivot.column, node),
            first + 1, self.terms.size, 0, 0, stage,
        )
        (<Cell *> self.cells.data)[pivot.column].rule = self.rules.size
        self.rules.size += 1
        self.stages = max(self.stages, stage + 1)
        return 0

    def add_rows(self, rows, bint reduce_tails):
        cdef const uint64_t[::1] ends = rows.ends
        cdef const uint32_t[::1] columns = rows.columns, slots = rows.slots
        cdef size_t row, k, first
        for row in range(<size_t> ends.shape[0] - 1):
            PyErr_CheckSignals()
            for k in range(ends[row], ends[row + 1]):
                self.add(Term(1, 0, ONE), self.given(columns[k], slots[k]))
            first, self.circuit.stage = self.terms.size, 0
            self.sweep(True, reduce_tails)
            if self.terms.size > first:
                self.make_rule(first)
        self.circuit.stage = self.stages

    cdef inline int add_solved(self, Term term) except -1 nogil:
        cdef Rule *rule = self.rule_for(term.column)
        cdef size_t k
        if rule == NULL:
            return self.add(Term(1, 0, ONE), term)
        for k in range(rule.first_solved, rule.last_solved):
            self.add(term, (<Term *> self.terms.data)[k])
        return 0

    cdef bint solve_rules(self, const uint32_t[::1] wanted, size_t budget) except -1:
        """Write the pivots that these columns need in free columns, unless that costs too much."""
        cdef unsigned char[::1] needed = bytearray(self.cells.size + 1)
        cdef size_t k, place, limit = self.circuit.pairs.size + 2 * budget
        cdef int64_t column
        cdef Rule *rule
        cdef Term term
        for k in range(<size_t> wanted.shape[0]):
            needed[wanted[k]] = 1
        for column in range(self.cells.size - 1, -1, -1):
            rule = self.rule_for(column)
            if needed[column] and rule != NULL:
                for k in range(rule.first, rule.last):
                    needed[(<Term *> self.terms.data)[k].column] = 1
        for place in range(self.cells.size):
            rule = self.rule_for(place)
            if not needed[place] or rule == NULL:
                continue
            PyErr_CheckSignals()
            for k in range(rule.first, rule.last):
                self.add_solved((<Term *> self.terms.data)[k])
            rule.first_solved, column = self.terms.size, self.next_column()
            while column >= 0:
                if self.take(column, rule.scale, &term):
                    self.keep(term)
                column = self.next_column()
            rule.last_solved = self.terms.size
            if self.circuit.pairs.size > limit:
                return False
        return True

    cdef tuple mark(self):
        return self.terms.size, self.circuit.nodes.size, self.circuit.pairs.size, self.circuit.vanishing.size

    cdef int undo(self, tuple mark) except -1:
        self.terms.size, self.circuit.nodes.size, self.circuit.pairs.size, self.circuit.vanishing.size = mark
        return 0

    def reduce(self, targets):
        """The columns of each target's normal form, largest first, and the nodes of all entries.

        A few targets are swept through the rules one by one. For many, the rules are solved first.
        """
        cdef const uint64_t[::1] ends = targets.ends
        cdef const uint32_t[::1] columns = targets.columns, slots = targets.slots
        cdef size_t row, k, first, cost = 0, count = ends.shape[0] - 1
        mark, tried = self.mark(), range(0, count, count // 5 + 1)
        for row in tried:
            for k in range(ends[row], ends[row + 1]):
                self.add(Term(1, 0, ONE), self.given(columns[k], slots[k]))
            self.sweep(False, True)
            cost += (self.circuit.pairs.size - <size_t> mark[2]) // 2
            self.undo(mark)
        cdef bint is_solved = count > 1 and self.solve_rules(columns, cost * count // len(tried))
        if not is_solved:
            self.undo(mark)
        supports = []
        for row in range(count):
            PyErr_CheckSignals()
            for k in range(ends[row], ends[row + 1]):
                if is_solved:
                    self.add_solved(self.given(columns[k], slots[k]))
                else:
                    self.add(Term(1, 0, ONE), self.given(columns[k], slots[k]))
            first = self.terms.size
            self.sweep(False, True)
            supports.append([(<Term *> self.terms.data)[k].column for k in range(first, self.terms.size)])
            for k in range(first, self.terms.size):
                push32(&self.taken, (<Term *> self.terms.data)[k].node)
            self.terms.size = first
        return supports, array("I", [words(&self.taken)[k] for k in range(self.taken.size)])

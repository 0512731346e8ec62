# The compiled engines as provers. Each knows the optimum, runs no heuristic and writes its steps.
# prover/contract.py says what they do, and prover/search.py drives them.

cdef int64_t MOST_COLOURING_WORK = 10 * SLICE_WORK


@cython.final
@cython.no_gc_clear
cdef class Prover:
    """`engine` is clique, or the kind of an LP."""

    cdef Workspace shared
    cdef Recorder recorder
    cdef Root *root
    cdef Context *context
    cdef object names  # whose arrays the log points into
    cdef int64_t most, pause_at
    cdef bint is_clique
    cdef int hopeless_size  # a clique search with so many open bids has run out of work

    def __init__(self, model, KernelStatistics statistics, names, int64_t most, engine):
        cdef ProofLog *log = &self.recorder.log
        cdef LpKind kind = LP_KINDS.get(engine, PACKING_LP)
        self.shared, self.names, self.most = Workspace(model, statistics), names, most
        self.is_clique, self.hopeless_size = engine == "clique", len(model.prices) + 1
        log.column_name = <int *>start_of(names.columns)
        log.column_offset = <int *>start_of(names.offsets)
        log.row_name = <int *>start_of(names.rows)
        log.objective, log.next_name = names.objective, names.first_free
        recorder_init(&self.recorder, self.shared.model)
        if kind == PACKING_LP:
            self.shared.as_packing()
        cdef Context context = self.shared.new_context()
        cdef Options options = usual_options(&context, kind)
        context.cutoff = context.incumbent = most
        options.heuristics = 0
        options.techniques &= ~WITH_ROUNDING
        self.root = root_new(context, options, &self.recorder.observer)
        self.context = &self.root.search.context

    def __dealloc__(self):
        root_free(self.root)
        recorder_clear(&self.recorder)

    @property
    def seconds(self):
        return SECONDS_PER_WORK * self.context.work

    @property
    def is_refuted(self):
        return self.context.cutoff > self.most

    def is_slice_over(self):
        if self.context.work < self.pause_at:
            return False
        self.pause_at = self.context.work + SLICE_WORK
        return True

    def take_steps(self):
        cdef ProofLog *log = &self.recorder.log
        steps, log.length = log.bytes[: log.length] if log.length else b"", 0
        return steps

    def leave_gap(self):
        recorder_leave_gap(&self.recorder)

    def root_node(self):
        cdef LpProofNode node
        cdef CliqueProofNode root
        if not self.is_clique:
            node = LpProofNode.__new__(LpProofNode)
            node.owner = self
            return node
        root = CliqueProofNode.__new__(CliqueProofNode)
        root.owner, root.accepted = self, self.shared.no_columns()
        root.open = self.shared.as_set(range(self.shared.model.columns))
        return root

    cdef bint closed(self):
        log_end(&self.recorder.log)
        return True


@cython.final
@cython.no_gc_clear
cdef class LpProofNode:
    cdef Prover owner
    cdef Node *node  # NULL until the root is ready

    def __dealloc__(self):
        node_free(&self.owner.root.search, self.node)

    def solve(self):
        cdef Root *root = self.owner.root
        if not self.node:
            if not root_prepare(root, self.owner.pause_at):
                return None
            self.node, root.node = root.node, NULL
        if self.node.stage == UNSOLVED and not node_solve(&root.search, self.node, self.owner.pause_at):
            return None
        return self.node.stage == CLOSED and self.owner.closed()

    @property
    def size(self):
        return self.node.bound - self.owner.most

    @property
    def memory(self):
        return node_bytes(self.node)

    def child(self, bint is_first):
        cdef LpProofNode child = LpProofNode.__new__(LpProofNode)
        child.owner = self.owner
        if is_first:
            log_branch(&self.owner.recorder.log, self.node.branch.first)
        child.node = node_child(&self.owner.root.search, self.node, is_first)
        return child

    def bounds(self):
        cdef const Domain *domain = &self.node.domain
        cdef const Programme *p = domain.programme
        cdef int column, settled
        if self.node.stage == CLOSED:
            return None
        lower = [quantity_in(&p.settled, column) for column in range(p.settled.columns)]
        upper = lower[:]
        for column in range(p.columns):
            lower[p.origin[column]] += lower_of(domain, column)
            upper[p.origin[column]] += upper_of(domain, column)
        return lower, upper


@cython.final
@cython.no_gc_clear
cdef class CliqueProofNode:
    """It is searched whole if that is quick, and otherwise branches on each contender in turn."""

    cdef Prover owner
    cdef bytearray open, accepted
    cdef int64_t revenue
    cdef tuple contenders
    memory = 0

    def solve(self):
        cdef Prover owner = self.owner
        cdef Context *context = owner.context
        cdef Colouring *trace = &owner.root.search.colouring
        cdef int count = bits_count(bits_in(self.open), context.model.words)
        cdef int64_t most
        if self.contenders:
            return False
        is_hopeful = count < owner.hopeless_size or self.contenders is not None
        if is_hopeful and clique_search(context, bits_in(self.open), bits_in(self.accepted), -1,
                                        context.work + MOST_COLOURING_WORK, trace):
            log_colouring(&owner.recorder.log, trace)
            return owner.closed()
        owner.hopeless_size = min(owner.hopeless_size, max(count, 1))
        cdef int[::1] bids = array("i", [0]) * (count + 1)
        count = clique_contenders(
            context, bits_in(self.open), owner.most - self.revenue, 0, &bids[0], &most
        )
        self.contenders = tuple([bids[i] for i in range(count)])
        return None

    @property
    def size(self):
        return partners_of(self.owner.shared.model, self.contenders[0], bits_in(self.open))

    def child(self, bint is_first):
        cdef const Programme *model = self.owner.shared.model
        cdef CliqueProofNode child = CliqueProofNode.__new__(CliqueProofNode)
        cdef int bid = self.contenders[0]
        child.owner, child.open, child.accepted = self.owner, self.open[:], self.accepted[:]
        child.revenue = self.revenue + is_first * model.price[bid]
        bit_clear(bits_in(child.open), bid)
        if is_first:
            log_branch(&self.owner.recorder.log, BoundChange(bid, AT_LEAST, 1))
            bit_set(bits_in(child.accepted), bid)
            bits_remove(bits_in(child.open), rivals_of(model, bid), model.words)
        else:
            child.contenders = self.contenders[1:]
        return child

    def bounds(self):
        cdef int bid, bids = self.owner.shared.model.columns
        lower = [<int>bit_test(bits_in(self.accepted), bid) for bid in range(bids)]
        return lower, [lower[bid] + bit_test(bits_in(self.open), bid) for bid in range(bids)]

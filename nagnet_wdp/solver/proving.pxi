# The compiled engines as provers. Each knows the optimum, runs no heuristic and writes its steps.
# prover/contract.py says what they do, and prover/search.py drives them.

cdef extern from "proof/log.h":
    void log_clear(ProofLog *log)
    void log_branch(ProofLog *log, int column, bint value)
    void log_end(ProofLog *log)
    void log_allow_cliques(ProofLog *log, int rows, int words)
    void log_forget_cliques(ProofLog *log)

cdef extern from "support/model.h":
    int partners_of(const Model *model, int bid, const word *among)

cdef int64_t MOST_COLOURING_WORK = 10 * SLICE_WORK


@cython.no_gc_clear
cdef class Prover:
    cdef ProofLog log
    cdef object names  # whose arrays the log points into
    cdef int64_t *work
    cdef int64_t *cutoff
    cdef int64_t most, pause_at

    cdef begin(self, names, int64_t most, int64_t *work, int64_t *cutoff):
        self.names, self.most, self.work, self.cutoff = names, most, work, cutoff
        self.log.column_name = <int *>start_of(names.columns)
        self.log.row_name = <int *>start_of(names.rows)
        self.log.objective, self.log.next_name = names.objective, names.first_free
        cutoff[0] = most

    def __dealloc__(self):
        log_clear(&self.log)

    @property
    def seconds(self):
        return SECONDS_PER_WORK * self.work[0]

    @property
    def is_refuted(self):
        return self.cutoff[0] > self.most

    def is_slice_over(self):
        if self.work[0] < self.pause_at:
            return False
        self.pause_at = self.work[0] + SLICE_WORK
        return True

    def take_steps(self):
        steps, self.log.length = self.log.bytes[: self.log.length] if self.log.length else b"", 0
        return steps

    def leave_gap(self):
        log_forget_cliques(&self.log)

    cdef bint closed(self):
        log_end(&self.log)
        return True


@cython.final
@cython.no_gc_clear
cdef class PackingProver(Prover):
    """For rows of ones: on the tableau, or by the clique search."""

    cdef Workspace shared
    cdef Solver *solver
    cdef int hopeless_size  # a clique search with so many open bids has run out of work

    def __init__(self, model, KernelStatistics statistics, names, int64_t most):
        self.shared = Workspace(model, statistics)
        cdef NativeWorkspace *workspace = &self.shared.workspace
        self.begin(names, most, &workspace.work, &workspace.cutoff)
        workspace.log, workspace.incumbent = &self.log, most
        self.hopeless_size = self.shared.model.bids + 1

    def __dealloc__(self):
        solver_free(self.solver)

    @property
    def workspace(self):
        return self.shared

    def tableau_root(self):
        cdef TableauProofNode root = TableauProofNode.__new__(TableauProofNode)
        cdef const Model *model = self.shared.model
        log_allow_cliques(&self.log, min(model.goods, model.bids), model.words)
        root.owner, self.solver = self, solver_new(&self.shared.workspace, -1)
        node_init(self.solver, &root.node)
        root.node.lp.bound = max(root.node.lp.bound, self.most + 1)  # the ceiling has no proof
        return root

    def clique_root(self):
        cdef CliqueProofNode root = CliqueProofNode.__new__(CliqueProofNode)
        root.owner, root.open, root.accepted = self, self.shared.no_bids(), self.shared.no_bids()
        for bid in range(self.shared.model.bids):
            bit_set(bits_in(root.open), bid)
        return root

    cdef tuple domain_of(self, const word *open, const word *accepted):
        return members(open, self.shared.model.bids), members(accepted, self.shared.model.bids)


@cython.final
@cython.no_gc_clear
cdef class TableauProofNode:
    cdef PackingProver owner
    cdef Node node

    def __dealloc__(self):
        node_clear(&self.node)

    def solve(self):
        cdef Verdict verdict = node_solve(self.owner.solver, &self.node, self.owner.pause_at)
        return None if verdict == NODE_PAUSED else verdict == NODE_CLOSED and self.owner.closed()

    @property
    def size(self):
        return self.node.lp.bound - self.owner.most

    @property
    def memory(self):
        return block_bytes(self.node.lp.block)

    def child(self, bint is_first):
        cdef TableauProofNode child = TableauProofNode.__new__(TableauProofNode)
        child.owner = self.owner
        if is_first:
            log_branch(&self.owner.log, self.node.branch_bid, True)
        node_branch(self.owner.solver, &child.node, &self.node, self.node.branch_bid, is_first)
        return child

    def domain(self):
        return self.owner.domain_of(self.node.lp.open, self.node.lp.accepted)


@cython.final
@cython.no_gc_clear
cdef class CliqueProofNode:
    """It is searched whole if that is quick, and otherwise branches on each contender in turn."""

    cdef PackingProver owner
    cdef bytearray open, accepted
    cdef int64_t revenue
    cdef tuple contenders
    memory = 0

    def solve(self):
        cdef PackingProver owner = self.owner
        cdef NativeWorkspace *workspace = &owner.shared.workspace
        cdef int count = bits_count(bits_in(self.open), owner.shared.model.words)
        cdef int64_t most
        if self.contenders:
            return False
        is_hopeful = count < owner.hopeless_size or self.contenders is not None
        if is_hopeful and clique_search(workspace, bits_in(self.open), bits_in(self.accepted), -1,
                                        workspace.work + MOST_COLOURING_WORK):
            return owner.closed()
        owner.hopeless_size = min(owner.hopeless_size, max(count, 1))
        cdef int[::1] bids = array("i", [0]) * (count + 1)
        count = clique_contenders(
            workspace, bits_in(self.open), owner.most - self.revenue, 0, &bids[0], &most
        )
        self.contenders = tuple([bids[i] for i in range(count)])
        return None

    @property
    def size(self):
        return partners_of(self.owner.shared.model, self.contenders[0], bits_in(self.open))

    def child(self, bint is_first):
        cdef const Model *model = self.owner.shared.model
        cdef CliqueProofNode child = CliqueProofNode.__new__(CliqueProofNode)
        cdef int bid = self.contenders[0]
        child.owner, child.open, child.accepted = self.owner, self.open[:], self.accepted[:]
        child.revenue = self.revenue + is_first * model.price[bid]
        bit_clear(bits_in(child.open), bid)
        if is_first:
            log_branch(&self.owner.log, bid, True)
            bit_set(bits_in(child.accepted), bid)
            bits_remove(bits_in(child.open), rivals_of(model, bid), model.words)
        else:
            child.contenders = self.contenders[1:]
        return child

    def domain(self):
        return self.owner.domain_of(bits_in(self.open), bits_in(self.accepted))


@cython.final
@cython.no_gc_clear
cdef class GeneralProver(Prover):
    cdef Root *root
    cdef KernelStatistics statistics

    def __init__(self, model, KernelStatistics statistics, names, int64_t most, lp="any"):
        cdef int64_t unused
        self.begin(names, most, &unused, &unused)  # the root writes steps as it is made
        self.statistics = statistics
        self.root = root_new(
            programme_of(model), loops_of(None), &statistics.totals,
            WITH_CUTS | WITH_FIXING | WITH_RESTARTS, LP_KINDS[lp], &self.log,
        )
        self.work, self.cutoff = &self.root.mip.context.work, &self.root.mip.context.cutoff
        self.root.mip.context.cutoff = self.root.mip.context.incumbent = most

    def __dealloc__(self):
        root_free(self.root)

    def root_node(self):
        cdef GeneralProofNode root = GeneralProofNode.__new__(GeneralProofNode)
        root.owner = self
        return root


@cython.final
@cython.no_gc_clear
cdef class GeneralProofNode:
    cdef GeneralProver owner
    cdef MipNode *node  # NULL until the root is ready

    def __dealloc__(self):
        mip_node_free(&self.owner.root.mip, self.node)

    def solve(self):
        cdef GeneralProver owner = self.owner
        if not self.node:
            if not root_prepare(owner.root, owner.pause_at):
                return None
            self.node, owner.root.node = owner.root.node, NULL
        if self.node.stage == MIP_UNSOLVED:
            if not mip_solve_node(&owner.root.mip, self.node, owner.pause_at):
                return None
        return self.node.stage == MIP_CLOSED and owner.closed()

    @property
    def size(self):
        return self.node.bound - self.owner.most

    @property
    def memory(self):
        return relaxation_bytes(&self.node.lp, self.node.domain.programme)

    def child(self, bint is_first):
        cdef GeneralProofNode child = GeneralProofNode.__new__(GeneralProofNode)
        cdef Branch branch = self.node.branch
        child.owner = self.owner
        if is_first:
            log_branch(&self.owner.log, branch.column, branch.value)
        branch.value = branch.value == is_first
        child.node = mip_node_child(&self.owner.root.mip, self.node, branch, &self.owner.log)
        return child

    def domain(self):
        cdef const Domain *domain = &self.node.domain
        cdef const Programme *p = domain.programme
        if self.node.stage == MIP_CLOSED:
            return None
        open, ones = [
            [p.origin[column] for column in columns]
            for columns in (members(domain.open, p.columns), members(domain.ones, p.columns))
        ]
        return open, ones + members(p.settled, self.owner.root.mip.context.model.columns)

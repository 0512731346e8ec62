# The general engines: branch and cut on integer rows of either sign, on a dense or a sparse LP.
# The search is in native/mip/search.h. A node here owns its C node, with the nodes inside it.

cdef extern from "mip/root.h":
    const int64_t NO_REVENUE
    enum:
        WITH_CUTS, WITH_FIXING, WITH_HEURISTICS, WITH_RESTARTS
    ctypedef enum LpKind:
        ANY_LP, DENSE_LP, SPARSE_LP
    ctypedef enum MipStage:
        MIP_UNSOLVED, MIP_SOLVED, MIP_IN_FIRST, MIP_IN_SECOND, MIP_CLOSED
    ctypedef struct Programme:
        int columns, words
        int64_t *price
        int *origin
        word *settled
    ctypedef struct Context:
        Programme *model
        Statistics *statistics
        int64_t work, nodes, incumbent, cutoff, debug_revenue
        int techniques
        word *winners
        const word *debug_solution
        bint improved
        uint64_t garbling
    ctypedef struct Domain:
        Programme *programme
        word *open
        word *ones
        void *block
    ctypedef struct Branch:
        int column
        float level
        bint value
    ctypedef struct Relaxation:
        bint is_sparse
    ctypedef struct MipNode:
        Relaxation lp
        Domain domain
        int64_t bound
        MipStage stage
        Branch branch
        uint64_t seed
        Style style
        bint shallow
        MipNode *parent
        MipNode *inside
    ctypedef struct Mip:
        Context context
    ctypedef struct Schedule:
        uint64_t random
    ctypedef struct Derivation:
        int64_t *words
        size_t length
        bint is_cut_short
    ctypedef struct Root:
        uint64_t seed
        bint keeps_cuts
        Derivation derivation
        Mip mip
        Schedule schedule
        MipNode *node
    Programme *programme_of_model(int columns, int rows, const int64_t *price, const int64_t *limit,
                                  const int *start, const int *row, const int64_t *value)
    Root *root_new(Programme *model, const Simd *simd, Statistics *statistics, int techniques,
                   LpKind lp_kind, ProofLog *log)
    void root_free(Root *root)
    void root_follow(Root *root, const void *words, size_t length)
    void schedule_advance(Schedule *schedule, double attempts)
    bint root_prepare(Root *root, int64_t pause_at)
    bint schedule_run(Mip *mip, Schedule *schedule, const MipNode *root, int64_t pause_at)
    MipNode *mip_node_below(Mip *mip, const MipNode *parent)
    void mip_node_fix(Mip *mip, MipNode *node, int column, bint value)
    void mip_node_settle(Mip *mip, MipNode *node, const MipNode *parent)
    void mip_node_free(Mip *mip, MipNode *node)
    size_t relaxation_bytes(const Relaxation *lp, const Programme *p)

cdef extern from "mip/pseudocosts.h":
    MipNode *mip_node_child(Mip *mip, const MipNode *parent, Branch branch, ProofLog *log)

cdef extern from "mip/search.h":
    bint mip_search(Mip *mip, MipNode *top, int64_t pause_at)
    bint mip_solve_node(Mip *mip, MipNode *node, int64_t pause_at)
    void mip_hold_fork(Mip *mip, MipNode *node)
    void mip_limit_memory(Mip *mip, size_t bytes)

MIP_TECHNIQUES = {
    "cuts": WITH_CUTS, "fixing": WITH_FIXING, "heuristics": WITH_HEURISTICS,
    "restarts": WITH_RESTARTS,
}
LP_KINDS = {"any": ANY_LP, "dense": DENSE_LP, "sparse": SPARSE_LP}


cdef Programme *programme_of(model) except NULL:
    bundles, limits = model.bundles, array("q", model.supply or [1] * model.goods)
    return programme_of_model(
        len(model.prices), model.goods, <int64_t *>start_of(model.prices),
        <int64_t *>start_of(limits), <int *>start_of(bundles.starts),
        <int *>start_of(bundles.goods), <int64_t *>start_of(bundles.units) if bundles.units else NULL,
    )


@cython.final
@cython.no_gc_clear
cdef class MipBound:
    """Past `memory` bytes, the oldest forks give up their LPs. The other keywords are for tests."""

    kind = "general"
    changes = 0

    cdef readonly str name
    cdef Root *root
    cdef Context *context
    cdef KernelStatistics statistics
    cdef bytearray debug_solution
    cdef int64_t slice_work, reported_work, hunts
    cdef size_t memory

    def __init__(self, model, KernelStatistics statistics, lp="any", techniques=MIP_TECHNIQUES,
                 size_t memory=100 << 20, uint64_t garbling=0, instruction_set=None,
                 int64_t slice_work=SLICE_WORK):
        cdef Programme *programme = programme_of(model)
        self.root = root_new(
            programme, loops_of(instruction_set), &statistics.totals,
            sum([MIP_TECHNIQUES.get(name, 0) for name in techniques]), LP_KINDS[lp], NULL,
        )
        self.name = "sparse" if self.root.node.lp.is_sparse else "tableau"
        self.context, self.statistics = &self.root.mip.context, statistics
        self.memory, self.slice_work, self.context.garbling = memory, slice_work, garbling
        if model.debug_solution is not None:
            self.debug_solution = bytearray(sizeof(word) * programme.words)
            self.context.debug_solution = bits_in(self.debug_solution)
            self.context.techniques &= ~WITH_HEURISTICS
            for bid in model.debug_solution:
                bit_set(bits_in(self.debug_solution), checked_bid(bid, programme.columns))
                self.context.debug_revenue += programme.price[bid]

    def __dealloc__(self):
        root_free(self.root)

    def prepare(self, int64_t cutoff, int64_t incumbent):
        cdef bint ready = root_prepare(self.root, self.begin(cutoff, incumbent))
        self.context.nodes += ready
        return self.report(self.root.node, not ready)

    def vary(self, uint64_t seed):
        self.root.seed = seed
        self.root.schedule.random += variety((), seed)

    def keep_weak_cuts(self):
        self.root.keeps_cuts = True

    def derivation(self):
        cdef Derivation *own = &self.root.derivation
        if own.is_cut_short or not own.length:
            return None
        return (<char *>own.words)[: own.length * sizeof(int64_t)]

    def follow(self, bytes derivation):
        root_follow(self.root, <const char *>derivation, len(derivation) // sizeof(int64_t))

    def subproblem(self, decisions, uint64_t seed, Style style=USUAL):
        cdef Mip *mip = &self.root.mip
        cdef int columns = self.context.model.columns
        cdef MipSubproblem made = self.wrap(mip_node_below(mip, self.root.node))
        for bid, accept, losers in decisions:
            for loser in listed(losers, columns):
                mip_node_fix(mip, made.node, loser, False)
            mip_node_fix(mip, made.node, checked_bid(bid, columns), accept)
        mip_node_settle(mip, made.node, self.root.node)
        made.node.seed, made.node.style, made.node.shallow = seed, style, True
        self.root.schedule.random += variety(decisions, seed)
        return made

    cdef MipSubproblem wrap(self, MipNode *node):
        cdef MipSubproblem made = MipSubproblem.__new__(MipSubproblem)
        made.owner, made.node, node.parent = self, node, NULL
        return made

    cdef int64_t begin(self, int64_t cutoff, int64_t incumbent):
        """Starts a slice, and returns the work at which it ends."""
        self.context.cutoff = max(self.context.cutoff, cutoff)
        self.context.incumbent = max(self.context.incumbent, min(incumbent, cutoff))
        mip_limit_memory(&self.root.mip, self.memory)
        return self.context.work + self.slice_work

    cdef bint hunt_if_due(self, Style style, int64_t pause_at):
        cdef Root *root = self.root
        self.hunts += style == HUNTING
        if style != HUNTING or not self.hunts % (HUNTS_PER_SEARCH + 1):
            return False
        for _ in range(100):
            if schedule_run(&root.mip, &root.schedule, root.node, pause_at):
                break
            schedule_advance(&root.schedule, 1)
        return self.context.techniques & WITH_HEURISTICS

    cdef object report(self, const MipNode *node, bint unfinished):
        cdef Context *context = self.context
        winners = members(context.winners, context.model.columns) if context.improved else None
        estimate = estimate_of(
            NOTHING if node.stage == MIP_CLOSED else node.bound, winners, context.nodes, unfinished,
            context.work - self.reported_work,
        )
        context.improved, context.nodes, self.reported_work = False, 0, context.work
        return estimate


@cython.final
@cython.no_gc_clear
cdef class MipSubproblem:
    cdef MipBound owner
    cdef MipNode *node
    cdef bint entered  # its first child has been asked for

    def __dealloc__(self):
        mip_node_free(&self.owner.root.mip, self.node)

    def estimate(self, int64_t cutoff, int64_t incumbent):
        cdef MipBound owner = self.owner
        cdef Root *root = owner.root
        cdef int64_t pause_at = owner.begin(cutoff, incumbent) if self.is_unsolved() else 0
        if self.is_unsolved() and not owner.hunt_if_due(self.node.style, pause_at):
            if not self.node.shallow:
                schedule_run(&root.mip, &root.schedule, root.node, pause_at)
            mip_search(&root.mip, self.node, owner.begin(cutoff, incumbent))
        time_as(owner.context.statistics, UNTIMED)
        return owner.report(self.node, self.is_unsolved())

    cdef bint is_unsolved(self):
        return self.node.stage == MIP_UNSOLVED

    def decisions(self):
        cdef Branch first = self.node.branch
        if self.node.stage in (MIP_UNSOLVED, MIP_CLOSED):
            return []
        values = [first.value, not first.value][self.node.stage == MIP_IN_SECOND :]
        return [(first.column, value, ()) for value in values]

    def allows(self, decision):
        return True  # only open bids are branched on

    def child(self, decision):
        cdef MipNode *node = self.node
        cdef MipNode *inside = node.inside
        cdef Branch branch = node.branch
        cdef MipSubproblem made
        if node.stage in (MIP_UNSOLVED, MIP_CLOSED) or decision[0] != branch.column or decision[2]:
            return None
        branch.value = decision[1]
        cdef bint is_first = branch.value == node.branch.value
        self.entered |= is_first
        mip_hold_fork(&self.owner.root.mip, node)
        if inside and node.stage == (MIP_IN_FIRST if is_first else MIP_IN_SECOND):
            node.inside = NULL
            return self.owner.wrap(inside)
        if not node.domain.block:
            return None
        made = self.owner.wrap(mip_node_child(&self.owner.root.mip, node, branch, NULL))
        made.node.shallow = not self.entered
        return made

# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The compiled bounds. A subproblem searches below itself for a few milliseconds at a time."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from nagnet import Estimate


cdef extern from "native/solver.h":
    ctypedef uint64_t word
    bint bit_test(const word *bits, int i)
    void bit_clear(word *bits, int i)
    void bits_copy(word *to, const word *bits, int words)

    ctypedef struct Market:
        int bids, words
    Market *market_new(int bids, int goods, const int64_t *price, const int *bundle_start,
                       const int *bundle)
    void market_free(Market *market)

    ctypedef struct Simd:
        const char *name
    const Simd *simd_available(int rank)

    ctypedef enum Verdict:
        NODE_CLOSED, NODE_BRANCH, NODE_PAUSED
    ctypedef struct Tableau:
        word *open
        int64_t bound
        void *block
    ctypedef struct Node:
        Tableau lp
        int branch_bid
        uint64_t seed
    ctypedef struct Bench:
        int64_t work
    ctypedef struct Solver:
        Bench bench
        int64_t cutoff
        word *winners
        word *scratch_open
        bint improved
    Solver *solver_new(const Market *market, const Simd *simd)
    void solver_free(Solver *solver)
    void node_init(Solver *solver, Node *node)
    void node_clear(Node *node)
    void node_branch(Solver *solver, Node *child, const Node *parent, int bid, bint accept)
    void node_restrict(Solver *solver, Node *child, const Node *parent, const word *open)
    Verdict node_solve(Solver *solver, Node *node, int64_t pause_at)


cdef enum Stage:
    UNSOLVED, SOLVED, ACCEPTING, REJECTING, CLOSED

cdef int64_t NOTHING = -1


def instruction_sets():
    """Those that this processor runs, fastest first."""
    names = []
    while simd_available(len(names)):
        names.append(simd_available(len(names)).name.decode())
    return names


cdef class TableauBound:
    cdef Market *market
    cdef Solver *solver
    cdef Subproblem root
    cdef int64_t slice_work

    def __init__(self, market, instruction_set=None, int64_t slice_work=50_000_000):
        cdef const int64_t[::1] prices = market.prices
        cdef const int[::1] starts = market.bundles.starts, goods = market.bundles.goods
        cdef int rank = instruction_sets().index(instruction_set) if instruction_set else 0
        self.market = market_new(len(prices), market.goods, &prices[0], &starts[0], &goods[0])
        self.solver = solver_new(self.market, simd_available(rank))
        self.slice_work = slice_work
        self.root = Subproblem.__new__(Subproblem)
        node_init(self.solver, &self.root.node)

    def __dealloc__(self):
        solver_free(self.solver)
        market_free(self.market)

    def prepare(self, int64_t cutoff):
        cdef Verdict verdict = node_solve(self.solver, &self.root.node, self.begin(cutoff))
        if verdict != NODE_PAUSED:
            self.root.stage = CLOSED if verdict == NODE_CLOSED else SOLVED
        return self.report(self.root, verdict != NODE_PAUSED, verdict == NODE_PAUSED)

    def subproblem(self, decisions, uint64_t seed):
        cdef Subproblem parent = self.root, child = self.blank()
        cdef int bid
        for bid, accept in decisions:
            if accept and parent.stage != CLOSED:
                parent = self.branch(parent, bid, True)
        if parent.stage == CLOSED:
            child.stage = CLOSED
            return child
        cdef word *open = self.solver.scratch_open
        bits_copy(open, parent.node.lp.open, self.market.words)
        for bid, accept in decisions:
            bit_clear(open, bid)
        node_restrict(self.solver, &child.node, &parent.node, open)
        child.node.seed = seed
        return child

    cdef Subproblem blank(self):
        cdef Subproblem made = Subproblem.__new__(Subproblem)
        made.owner = self
        return made

    cdef Subproblem branch(self, Subproblem parent, int bid, bint accept):
        cdef Subproblem child = self.blank()
        if accept and not bit_test(parent.node.lp.open, bid):
            child.stage = CLOSED
        else:
            node_branch(self.solver, &child.node, &parent.node, bid, accept)
        return child

    cdef int64_t begin(self, int64_t cutoff):
        """Starts a slice, and returns the work at which it ends."""
        self.solver.cutoff = max(self.solver.cutoff, cutoff)
        return self.solver.bench.work + self.slice_work

    cdef object report(self, Subproblem top, long nodes, bint unfinished):
        winners = bound = None
        if self.solver.improved:
            self.solver.improved = False
            winners = [bid for bid in range(self.market.bids) if bit_test(self.solver.winners, bid)]
        if top.stage == CLOSED:
            bound = NOTHING
        elif top.node.lp.bound != INT64_MAX:
            bound = top.node.lp.bound
        return Estimate(bound, winners, nodes, unfinished)

    cdef long search(self, Subproblem top, int64_t pause_at) except -1:
        """Depth first. On a pause each subproblem is left pointing at the child that it is in."""
        cdef list stack = [top]
        cdef Subproblem here
        cdef Verdict verdict
        cdef long nodes = 0
        while stack:
            here = <Subproblem>stack[len(stack) - 1]
            if here.stage == UNSOLVED:
                verdict = node_solve(self.solver, &here.node, pause_at)
                if verdict == NODE_PAUSED:
                    break
                nodes += 1
                here.stage = CLOSED if verdict == NODE_CLOSED else SOLVED
                if self.solver.bench.work >= pause_at and here.stage == SOLVED:
                    break
            if here.stage >= REJECTING or here.node.lp.bound <= self.solver.cutoff:
                here.stage, here.inside = CLOSED, None
                node_clear(&here.node)
                stack.pop()
                continue
            here.inside = None
            here.inside = self.branch(here, here.node.branch_bid, here.stage == SOLVED)
            here.stage = ACCEPTING if here.stage == SOLVED else REJECTING
            if here.stage == REJECTING:
                node_clear(&here.node)
            stack.append(here.inside)
            if self.solver.bench.work >= pause_at:
                break
        return nodes


@cython.final
@cython.trashcan(True)
cdef class Subproblem:
    cdef TableauBound owner
    cdef Node node
    cdef Stage stage
    cdef Subproblem inside

    def __dealloc__(self):
        node_clear(&self.node)

    def estimate(self, int64_t cutoff):
        cdef int64_t pause_at = self.owner.begin(cutoff)
        cdef long nodes = self.owner.search(self, pause_at) if self.stage == UNSOLVED else 0
        return self.owner.report(self, nodes, self.stage == UNSOLVED)

    def decisions(self):
        if self.stage == CLOSED:
            return []
        bid = self.node.branch_bid
        return [(bid, False)] if self.stage == REJECTING else [(bid, True), (bid, False)]

    def can_accept(self, int bid):
        return True  # only open bids are branched on

    def child(self, int bid, bint accept):
        cdef Subproblem inside = self.inside
        cdef Stage wanted = ACCEPTING if accept else REJECTING
        if inside is not None and bid == self.node.branch_bid and self.stage == wanted:
            self.inside = None
            return inside
        if self.stage in (SOLVED, ACCEPTING):
            return self.owner.branch(self, bid, accept)
        return None

# Two searches for a better incumbent, and how much of the work each of them gets.

cdef extern from "native/tabu.h":
    ctypedef struct Tabu:
        int64_t best
        uint64_t random
    void tabu_init(Tabu *tabu, const Market *market)
    void tabu_clear(Tabu *tabu)
    void tabu_heed(Tabu *tabu, const Market *market, const Tableau *lp)
    void tabu_run(Bench *bench, Tabu *tabu, const word *open, int64_t pause_at)

cdef extern from "native/neighbourhood.h":
    int node_near_incumbent(Solver *solver, Node *node, const Node *root, int size, uint64_t seed)

# The polisher's share is high while it succeeds, and fades with each attempt's worth of failure.
cdef double MOST_SHARE = 0.25, LEAST_SHARE = 0.02, FADE = 0.95
cdef int64_t LEAST_ATTEMPT = 15_000_000


cdef uint64_t variety(decisions, uint64_t seed):
    """Differs between searchers, so that their heuristics do."""
    return (seed + len(decisions)) * <uint64_t>0x9e3779b97f4a7c15


@cython.final
cdef class Wanderer:
    """Tabu search. It suits some auctions and not others, and shows which within a short trial."""

    cdef Workbench shared
    cdef Tabu tabu
    cdef double share
    cdef int64_t spent

    def __init__(self, Workbench shared, double share):
        self.shared, self.share = shared, share
        tabu_init(&self.tabu, shared.market)

    def __dealloc__(self):
        tabu_clear(&self.tabu)

    cdef void wander(self, const word *open):
        cdef Bench *bench = &self.shared.bench
        cdef int64_t start = bench.work
        cdef double share = self.share if self.tabu.best > 0.98 * bench.cutoff else self.share / 20
        cdef double due = share * start + 20_000.0 * self.shared.market.bids - self.spent
        tabu_run(bench, &self.tabu, open, start + <int64_t>min(due, self.shared.slice_work))
        self.spent += bench.work - start


@cython.final
cdef class Polisher:
    """Large-neighbourhood search: undoes part of the incumbent, and solves that part again."""

    cdef double size, share, credit
    cdef int64_t clock, attempt_work
    cdef uint64_t attempts

    def __init__(self, int64_t root_work):
        self.size, self.share, self.clock = 8, MOST_SHARE, root_work
        self.attempt_work = min(max(LEAST_ATTEMPT, root_work // 50), 20 * LEAST_ATTEMPT)
        self.credit = root_work * MOST_SHARE / 2

    cdef polish(self, TableauBound owner, int64_t pause_at):
        cdef Bench *bench = &owner.shared.bench
        self.credit += self.share * (bench.work - self.clock)
        while self.credit > 0 and bench.work < pause_at:
            self.attempt(owner, bench)
        self.clock = bench.work

    cdef attempt(self, TableauBound owner, Bench *bench):
        cdef TableauNode near = owner.blank()
        cdef int64_t start = bench.work, before = bench.cutoff
        self.attempts += 1
        cdef int undone = node_near_incumbent(
            owner.solver, &near.node, &owner.root.node, <int>self.size, self.attempts << 24
        )
        owner.search(near, start + self.attempt_work)
        cdef double spent = bench.work - start
        self.credit -= spent
        if bench.cutoff > before:
            self.share = MOST_SHARE
        else:
            self.share = max(LEAST_SHARE, self.share * pow(FADE, spent / self.attempt_work))
        if near.stage != CLOSED:
            self.size = max(4, min(undone, self.size) * 0.85)
        elif bench.cutoff == before and undone >= <int>self.size:
            self.size *= 1.05

# Two searches for a better incumbent, and how much of the work each of them gets.

cdef extern from "heuristics/tabu.h":
    ctypedef struct Tabu:
        int64_t best
        uint64_t random
    void tabu_init(Tabu *tabu, const Model *model)
    void tabu_clear(Tabu *tabu)
    void tabu_use_reduced_costs(Tabu *tabu, const Model *model, const Tableau *lp)
    void tabu_run(NativeWorkspace *workspace, Tabu *tabu, const word *open, int64_t pause_at)

cdef extern from "heuristics/neighbourhood.h":
    int node_near_incumbent(Solver *solver, Node *node, const Node *root, int size, uint64_t seed)

# The neighbourhood search's share is high while it succeeds, and fades with each failure.
cdef double MOST_SHARE = 0.25, LEAST_SHARE = 0.05, FADE = 0.95
cdef int64_t LEAST_ATTEMPT = 15_000_000
cdef int FAILURES_BEFORE_KICK = 10


cdef uint64_t variety(decisions, uint64_t seed):
    """Differs between searchers, so that their heuristics do."""
    return (seed + len(decisions)) * <uint64_t>0x9e3779b97f4a7c15


@cython.final
cdef class TabuSearch:
    """Tabu search. It suits some auctions and not others, and shows which within a short trial."""

    cdef Workspace shared
    cdef Tabu tabu
    cdef double share
    cdef int64_t spent

    def __init__(self, Workspace shared, double share):
        self.shared, self.share = shared, share
        tabu_init(&self.tabu, shared.model)

    def __dealloc__(self):
        tabu_clear(&self.tabu)

    cdef void hunt(self, const word *open):
        """A slice beyond its share."""
        cdef NativeWorkspace *workspace = &self.shared.workspace
        time_as(workspace.statistics, IN_TABU)
        tabu_run(workspace, &self.tabu, open, workspace.work + self.shared.slice_work)
        time_as(workspace.statistics, UNTIMED)

    cdef void improve(self, const word *open):
        cdef NativeWorkspace *workspace = &self.shared.workspace
        cdef int64_t start = workspace.work
        cdef bint keeps_up = self.tabu.best > 0.98 * workspace.incumbent
        cdef double share = self.share if keeps_up else self.share / 20
        cdef double due = share * start + 20_000.0 * self.shared.model.bids - self.spent
        time_as(workspace.statistics, IN_TABU)
        tabu_run(workspace, &self.tabu, open, start + <int64_t>min(due, self.shared.slice_work))
        time_as(workspace.statistics, UNTIMED)
        self.spent += workspace.work - start


@cython.final
cdef class NeighbourhoodSearch:
    """Large-neighbourhood search: undoes part of an allocation, and solves that part again.

    When that stops paying it forbids the undone winners for one attempt, and goes on from the
    worse allocation that results.
    """

    cdef bytearray winners
    cdef int64_t revenue, best_seen
    cdef double size, share, credit
    cdef int64_t clock, attempt_work
    cdef uint64_t attempts
    cdef int failures
    cdef Statistics unreported  # what an attempt does is not the main search's work

    def __init__(self, Workspace shared):
        cdef int64_t root_work = shared.workspace.work
        self.winners = shared.no_bids()
        self.size, self.share, self.clock = 8, MOST_SHARE, root_work
        self.attempt_work = min(max(LEAST_ATTEMPT, root_work // 50), 20 * LEAST_ATTEMPT)
        self.credit = root_work * MOST_SHARE / 2

    cdef improve(self, TableauBound owner, int64_t pause_at):
        cdef NativeWorkspace *workspace = &owner.shared.workspace
        cdef int64_t start
        if workspace.revenue > self.best_seen:
            bits_copy(bits_in(self.winners), workspace.winners, owner.shared.model.words)
            self.revenue, self.failures = workspace.revenue, 0
        self.credit += self.share * (workspace.work - self.clock)
        time_as(workspace.statistics, IN_NEIGHBOURHOOD)
        while self.credit > 0 and workspace.work < pause_at:
            start = workspace.work
            self.attempt(owner, workspace)
            self.credit -= workspace.work - start
            if self.revenue > workspace.incumbent:
                workspace_offer(
                    workspace, bits_in(self.winners), self.revenue, FOUND_BY_NEIGHBOURHOOD
                )
                self.share = MOST_SHARE
            else:
                self.share *= pow(FADE, <double>(workspace.work - start) / self.attempt_work)
                self.share = max(LEAST_SHARE, self.share)
        time_as(workspace.statistics, UNTIMED)
        self.clock, self.best_seen = workspace.work, workspace.revenue

    cdef attempt(self, TableauBound owner, NativeWorkspace *workspace):
        """Lends the workspace its own allocation as the one to beat. No proof is made meanwhile."""
        cdef NativeWorkspace real = workspace[0]
        cdef TableauNode near = owner.blank()
        cdef bint kick = self.failures >= FAILURES_BEFORE_KICK
        cdef int undone
        self.attempts += 1
        workspace.statistics.count[<int>NEIGHBOURHOODS] += 1
        workspace.winners, workspace.improved = bits_in(self.winners), False
        workspace.cutoff = workspace.incumbent = self.revenue
        workspace.statistics = &self.unreported
        try:
            undone = node_near_incumbent(
                owner.solver, &near.node, &owner.root.node, <int>self.size, self.attempts << 24
            )
            if kick:
                bits_remove(near.node.lp.open, workspace.winners, owner.shared.model.words)
                workspace.cutoff = workspace.incumbent = NOTHING
            owner.search(near, real.work + self.attempt_work)
            self.failures = 0 if workspace.improved else self.failures + 1
            if workspace.improved:
                self.revenue = workspace.revenue
        finally:
            workspace.winners, workspace.cutoff = real.winners, real.cutoff
            workspace.revenue, workspace.improved = real.revenue, real.improved
            workspace.incumbent, workspace.statistics = real.incumbent, real.statistics
        if kick or near.stage != CLOSED:
            self.size = max(4, min(undone, self.size) * 0.85)
        elif self.failures and undone >= <int>self.size:
            self.size *= 1.05

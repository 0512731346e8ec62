# Branch and cut on the tableau for rows of ones. A node searches below itself for a slice at a time.
# The losers in a decision are the bids that the node ruled out before it forked.
#
#     stage      event                                 next stage
#     UNSOLVED   `node_solve` chooses a bid            SOLVED
#     SOLVED     the search enters the first child     ACCEPTING
#     ACCEPTING  that child closes                     REJECTING; the tableau is given up
#     REJECTING  the second child closes               CLOSED
#     any        its bound falls to the cutoff         CLOSED
#
# Invariant: `inside` is the child that a paused search is in, and there is one only while the node
# is ACCEPTING or REJECTING.

cdef extern from "support/arena.h":
    size_t block_bytes(const void *block)

cdef extern from "lp/branch_and_cut.h":
    enum:
        USE_CUTS, USE_FIXING, USE_PROBING, USE_SIFTING
    ctypedef enum Verdict:
        NODE_CLOSED, NODE_BRANCH, NODE_PAUSED
    ctypedef struct Tableau:
        word *open
        int rows
        int64_t bound
        void *block
    ctypedef struct Node:
        Tableau lp
        int branch_bid, depth
        bint sifts
        uint64_t seed
    ctypedef struct Solver:
        bint branch_by_price
        uint64_t garbling
    Solver *solver_new(NativeWorkspace *workspace, int techniques)
    void solver_free(Solver *solver)
    void node_init(Solver *solver, Node *node)
    void node_clear(Node *node)
    void node_branch(Solver *solver, Node *child, const Node *parent, int bid, bint accept)
    void node_restrict(Solver *solver, Node *child, const Node *parent, const word *open)
    void node_start_afresh(Solver *solver, Node *node)
    Verdict node_solve(Solver *solver, Node *node, int64_t pause_at)

cdef enum Stage:
    UNSOLVED, SOLVED, ACCEPTING, REJECTING, CLOSED

WAYPOINTS = 6
TECHNIQUES = {
    "cuts": USE_CUTS, "fixing": USE_FIXING, "probing": USE_PROBING, "sifting": USE_SIFTING,
    "heuristics": 0,
}


@cython.final
cdef class TableauBound:
    """Past `memory` bytes, the oldest forks give up their tableaus. `techniques` and `garbling`
    are for tests."""

    name = "tableau"

    cdef Workspace shared
    cdef Solver *solver
    cdef TableauNode root
    cdef NeighbourhoodSearch neighbourhood_search
    cdef TabuSearch tabu_search
    cdef object forks  # weak references, oldest first, each with the bytes of its tableau
    cdef object waypoints  # the latest, each after its decisions
    cdef size_t memory, held
    cdef bint uses_heuristics

    def __init__(self, Workspace shared, techniques=None, size_t memory=100 << 20,
                 uint64_t garbling=0):
        chosen = -1 if techniques is None else sum([TECHNIQUES.get(name, 0) for name in techniques])
        self.shared, self.memory, self.forks = shared, memory, deque()
        self.waypoints = deque(maxlen=WAYPOINTS)
        self.uses_heuristics = techniques is None or "heuristics" in techniques
        self.uses_heuristics &= shared.debug_solution is None
        self.solver = solver_new(&shared.workspace, chosen)
        self.solver.garbling = garbling
        self.root = TableauNode.__new__(TableauNode)
        node_init(self.solver, &self.root.node)

    def __dealloc__(self):
        solver_free(self.solver)

    def prepare(self, int64_t cutoff, int64_t incumbent):
        cdef int64_t pause_at = self.shared.begin(cutoff, incumbent)
        cdef Verdict verdict = node_solve(self.solver, &self.root.node, pause_at)
        if verdict != NODE_PAUSED:
            self.root.stage = CLOSED if verdict == NODE_CLOSED else SOLVED
            self.shared.workspace.nodes += 1
            self.neighbourhood_search = NeighbourhoodSearch(self.shared)
            if verdict == NODE_BRANCH and self.solver.branch_by_price:
                self.tabu_search = TabuSearch(self.shared, 0.06)
                tabu_use_reduced_costs(
                    &self.tabu_search.tabu, self.shared.model, &self.root.node.lp
                )
        return self.shared.report(self.root.bound(), verdict == NODE_PAUSED)

    def subproblem(self, decisions, uint64_t seed):
        cdef TableauNode node
        cdef bytearray open
        if self.neighbourhood_search is None:
            raise AssertionError("a subproblem is asked for before the root is ready")
        # Pieces come in families, whose common part ends with an accepted bid.
        common = max([at for at in range(1, len(decisions)) if decisions[at - 1][1]], default=0)
        node = self.replay(self.waypoint(tuple(decisions[:common])), decisions[common:])
        node.shallow = True
        # The next searcher's root may have ruled out fewer, so every loser counts that the path
        # does not name yet; no winner may.
        open = bytearray(b"\xff") * (sizeof(word) * self.shared.model.words)
        for bid, _, ruled_out in decisions:
            self.shared.rule_out(bits_in(open), ruled_out)
            bit_clear(bits_in(open), self.shared.checked(bid))
        node.inherited = bytes(open)
        node.node.seed, node.node.depth = seed, len(decisions) + 1
        self.neighbourhood_search.attempts += variety(decisions, seed)
        if self.tabu_search is not None:
            self.tabu_search.tabu.random += variety(decisions, seed)
        return node

    cdef TableauNode waypoint(self, tuple decisions):
        """The node that they lead to, solved for at most a slice, and kept for the next time."""
        cdef TableauNode node = self.root
        cdef Py_ssize_t known = 0
        for path, other in self.waypoints:
            if len(path) > known and decisions[: len(path)] == path:
                known, node = len(path), other
        if known == len(decisions):
            return node
        node = self.replay(node, decisions[known:])
        if node.stage == CLOSED:
            return node
        node.owner = None  # or each would keep the other alive
        node.node.depth = len(decisions) + 1
        if node_solve(self.solver, &node.node, self.shared.begin(NOTHING, NOTHING)) == NODE_CLOSED:
            node.stage = CLOSED
        if block_bytes(node.node.lp.block) < self.memory // (4 * WAYPOINTS):
            self.waypoints.append((decisions, node))
        return node

    cdef TableauNode replay(self, TableauNode start, decisions):
        cdef TableauNode node = self.blank()
        cdef bytearray open = self.shared.no_bids()
        if start.stage == CLOSED:
            node.stage = CLOSED
            return node
        bits_copy(bits_in(open), start.node.lp.open, self.shared.model.words)
        for bid, accept, ruled_out in decisions:
            self.shared.rule_out(bits_in(open), ruled_out)
            if not accept:
                bit_clear(bits_in(open), self.shared.checked(bid))
        node_restrict(self.solver, &node.node, &start.node, bits_in(open))
        for bid, accept, _ in decisions:
            if accept and node.stage != CLOSED:
                node = self.branch(node, self.shared.checked(bid), True)
        if node.stage != CLOSED and start.node.lp.rows > 60:
            # A basis that has lost most of its bids takes longer to mend than to make.
            if 5 * self.open_bids(node) < 3 * self.open_bids(start) and not start.node.sifts:
                node_start_afresh(self.solver, &node.node)
        return node

    cdef int open_bids(self, TableauNode node):
        return bits_count(node.node.lp.open, self.shared.model.words)

    cdef TableauNode blank(self):
        cdef TableauNode made = TableauNode.__new__(TableauNode)
        made.owner = self
        return made

    cdef TableauNode branch(self, TableauNode parent, int bid, bint accept):
        cdef TableauNode child = self.blank()
        if accept and not bit_test(parent.node.lp.open, bid):
            child.stage = CLOSED
        else:
            node_branch(self.solver, &child.node, &parent.node, bid, accept)
            child.inherited = (<char *>child.node.lp.open)[: sizeof(word) * self.shared.model.words]
        return child

    cdef remember_fork(self, TableauNode fork):
        cdef size_t size = block_bytes(fork.node.lp.block)
        while self.forks and self.forks[len(self.forks) - 1][0]() is None:
            self.held -= <size_t>self.forks.pop()[1]
        self.forks.append((weakref.ref(fork), size))
        self.held += size

    cdef free_memory(self):
        cdef TableauNode fork
        while self.forks and (self.held > self.memory or self.forks[0][0]() is None):
            reference, size = self.forks.popleft()
            self.held -= <size_t>size
            fork = reference()
            if fork is not None:
                node_clear(&fork.node)

    cdef search(self, TableauNode top, int64_t pause_at):
        """Depth first. On a pause each node is left pointing at the child that it is in."""
        cdef NativeWorkspace *workspace = &self.shared.workspace
        cdef list stack = [top]
        cdef TableauNode here
        cdef Verdict verdict
        while stack:
            here = <TableauNode>stack[len(stack) - 1]
            if here.stage == UNSOLVED:
                verdict = node_solve(self.solver, &here.node, pause_at)
                if verdict == NODE_PAUSED:
                    return
                workspace.nodes += 1
                here.stage = CLOSED if verdict == NODE_CLOSED else SOLVED
                if here.stage == SOLVED:
                    here.note_ruled_out()
                    if workspace.work >= pause_at or here.shallow:
                        return
            here.inside = None
            if here.stage >= REJECTING or here.node.lp.bound <= workspace.cutoff:
                here.stage = CLOSED
                node_clear(&here.node)
                stack.pop()
                continue
            here.inside = self.branch(here, here.node.branch_bid, here.stage == SOLVED)
            here.stage = ACCEPTING if here.stage == SOLVED else REJECTING
            if here.stage == REJECTING:
                node_clear(&here.node)
            stack.append(here.inside)
            if workspace.work >= pause_at:
                return


@cython.final
@cython.trashcan(True)
cdef class TableauNode:
    cdef TableauBound owner
    cdef Node node
    cdef Stage stage
    cdef bint shallow  # others are waiting for its children, so it does not search them unasked
    cdef bint entered  # its accepting child has been asked for
    cdef TableauNode inside
    cdef bytes inherited  # the bids that were open when it was made
    cdef bytearray ruled_out
    cdef object __weakref__

    def __dealloc__(self):
        node_clear(&self.node)

    cdef int64_t bound(self):
        return NOTHING if self.stage == CLOSED else self.node.lp.bound

    cdef note_ruled_out(self):
        if self.inherited is not None:
            self.ruled_out = bytearray(self.inherited)
            bits_remove(bits_in(self.ruled_out), self.node.lp.open, self.owner.shared.model.words)

    def estimate(self, int64_t cutoff, int64_t incumbent):
        cdef TableauBound owner = self.owner
        if self.stage == UNSOLVED:
            owner.free_memory()
            if owner.uses_heuristics and not self.shallow:
                if owner.tabu_search is not None:
                    owner.tabu_search.improve(owner.root.node.lp.open)
                owner.neighbourhood_search.improve(owner, owner.shared.begin(cutoff, incumbent))
            owner.search(self, owner.shared.begin(cutoff, incumbent))
        return owner.shared.report(self.bound(), self.stage == UNSOLVED)

    def decisions(self):
        if self.stage in (UNSOLVED, CLOSED):
            return []
        cdef word *losers = bits_in(self.ruled_out)
        if 3 * bits_count(losers, self.owner.shared.model.words) > len(self.ruled_out):
            ruled_out = bytes(self.ruled_out)
        else:
            ruled_out = tuple(members(losers, self.owner.shared.model.bids))
        choices = [False] if self.stage == REJECTING else [True, False]
        return [(self.node.branch_bid, accept, ruled_out) for accept in choices]

    def allows(self, decision):
        return True  # only open bids are branched on

    def child(self, decision):
        cdef int bid = self.owner.shared.checked(decision[0])
        cdef bint accept = decision[1]
        cdef TableauNode inside = self.inside
        cdef Stage wanted = ACCEPTING if accept else REJECTING
        cdef TableauNode made
        if CHECKED and inside is not None and self.stage not in (ACCEPTING, REJECTING):
            raise AssertionError("a node that is in neither of its children points at one")
        self.entered |= accept
        if accept and self.stage != UNSOLVED:
            self.owner.remember_fork(self)
        if inside is not None and bid == self.node.branch_bid and self.stage == wanted:
            self.inside = None
            return inside
        if self.stage in (SOLVED, ACCEPTING) and self.node.lp.block:
            made = self.owner.branch(self, bid, accept)
            made.shallow = not self.entered
            return made
        return None

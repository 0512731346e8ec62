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
# A node that branches on an item has a set of losers for each child, and accepts no bid.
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
        word *accepted
        int rows, constraints
        int64_t bound
        void *block
    ctypedef struct Node:
        Tableau lp
        int branch_bid, depth
        bint sifts
        uint64_t seed
        Style style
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
    void node_start_from_basis(Solver *solver, Node *node, const word *sets, int count)
    Verdict node_solve(Solver *solver, Node *node, int64_t pause_at)
    int write_basis(const Model *model, const Tableau *t, word *sets)

cdef extern from "lp/branching.h":
    bint split_item(NativeWorkspace *workspace, const Tableau *t, int bid, word *with_bid,
                    word *others)

cdef enum Stage:
    UNSOLVED, SOLVED, ACCEPTING, REJECTING, CLOSED

WAYPOINTS = 6
MOST_GIVEN_CONSTRAINTS = 8000
TECHNIQUES = {
    "cuts": USE_CUTS, "fixing": USE_FIXING, "probing": USE_PROBING, "sifting": USE_SIFTING,
    "heuristics": 0,
}


@cython.final
cdef class TableauBound:
    """Past `memory` bytes, the oldest forks give up their tableaus. `techniques` and `garbling`
    are for tests."""

    name = kind = "tableau"
    changes = 0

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

    def vary(self, uint64_t seed):
        """Its root has no choices to make."""

    def derivation(self):
        cdef const Tableau *lp = &self.root.node.lp
        cdef size_t set_bytes = sizeof(word) * self.shared.model.words
        cdef bytearray sets = bytearray((lp.constraints + 1) * set_bytes)
        return bytes(sets[: write_basis(self.shared.model, lp, bits_in(sets)) * set_bytes])

    def follow(self, bytes derivation):
        cdef const Model *model = self.shared.model
        cdef bytearray sets = bytearray(derivation)
        cdef size_t count = len(sets) // max(1, sizeof(word) * model.words)
        if 0 < count <= <size_t>min(model.bids, MOST_GIVEN_CONSTRAINTS) + 1:
            node_start_from_basis(self.solver, &self.root.node, bits_in(sets), count)

    def subproblem(self, decisions, uint64_t seed, Style style=USUAL):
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
        node.node.seed, node.node.style, node.node.depth = seed, style, len(decisions) + 1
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

    cdef TableauNode enter(self, TableauNode parent, bint is_first):
        if parent.sides is None:
            return self.branch(parent, parent.node.branch_bid, is_first)
        cdef TableauNode child = self.blank()
        cdef int words = self.shared.model.words
        cdef bytearray open = bytearray((<char *>parent.node.lp.open)[: sizeof(word) * words])
        bits_remove(bits_in(open), bits_in(parent.sides[is_first]), words)
        node_restrict(self.solver, &child.node, &parent.node, bits_in(open))
        child.inherited = bytes(open)
        return child

    cdef hunt(self, int64_t pause_at):
        if self.tabu_search is not None and self.shared.hunts % 3 == 0:
            self.tabu_search.hunt(self.root.node.lp.open)
        else:
            self.neighbourhood_search.credit = max(
                self.neighbourhood_search.credit, self.shared.slice_work
            )
            self.neighbourhood_search.improve(self, pause_at)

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
                    here.choose_sides()
                    if workspace.work >= pause_at or here.shallow:
                        return
            here.inside = None
            if here.stage >= REJECTING or here.node.lp.bound <= workspace.cutoff:
                here.stage = CLOSED
                node_clear(&here.node)
                stack.pop()
                continue
            here.inside = self.enter(here, here.stage == SOLVED)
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
    cdef tuple sides  # if it branches on an item: the losers in its second child, and in its first
    cdef object __weakref__

    def __dealloc__(self):
        node_clear(&self.node)

    cdef int64_t bound(self):
        return NOTHING if self.stage == CLOSED else self.node.lp.bound

    cdef note_ruled_out(self):
        if self.inherited is not None:
            self.ruled_out = bytearray(self.inherited)
            bits_remove(bits_in(self.ruled_out), self.node.lp.open, self.owner.shared.model.words)

    cdef choose_sides(self):
        if self.node.style != ON_ITEMS:
            return
        cdef Workspace shared = self.owner.shared
        cdef bytearray with_bid = shared.no_bids(), others = shared.no_bids()
        if split_item(
            &shared.workspace, &self.node.lp, self.node.branch_bid, bits_in(with_bid),
            bits_in(others),
        ):
            self.sides = with_bid, others

    def estimate(self, int64_t cutoff, int64_t incumbent):
        cdef TableauBound owner = self.owner
        cdef bint may_hunt = self.stage == UNSOLVED and owner.uses_heuristics
        if may_hunt and owner.shared.is_time_to_hunt(self.node.style):
            owner.hunt(owner.shared.begin(cutoff, incumbent))
        elif self.stage == UNSOLVED:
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
        choices = [False] if self.stage == REJECTING else [True, False]
        return [self.decision(is_first) for is_first in choices]

    cdef tuple decision(self, bint is_first):
        cdef const Model *model = self.owner.shared.model
        cdef bytearray losers = self.ruled_out[:]
        cdef int bid = self.node.branch_bid
        if self.sides is not None:
            bits_add(bits_in(losers), bits_in(self.sides[is_first]), model.words)
            bid = members(bits_in(self.sides[is_first]), model.bids)[0]
        accept = is_first and self.sides is None
        if 3 * bits_count(bits_in(losers), model.words) > len(losers):
            return bid, bool(accept), bytes(losers)
        return bid, bool(accept), tuple(members(bits_in(losers), model.bids))

    def allows(self, decision):
        return True  # only open bids are branched on

    def child(self, decision):
        cdef int bid = self.owner.shared.checked(decision[0])
        cdef bint is_first = decision[1]
        cdef bint is_own = bid == self.node.branch_bid
        cdef TableauNode inside = self.inside
        cdef TableauNode made
        if CHECKED and inside is not None and self.stage not in (ACCEPTING, REJECTING):
            raise AssertionError("a node that is in neither of its children points at one")
        if self.sides is not None:
            is_first = bit_test(bits_in(self.sides[True]), bid)
            is_own = decision == self.decision(is_first)
            if not is_own:
                return None
        self.entered |= is_first
        if is_first and self.stage != UNSOLVED:
            self.owner.remember_fork(self)
        if inside is not None and is_own and self.stage == (ACCEPTING if is_first else REJECTING):
            self.inside = None
            return inside
        if self.stage in (SOLVED, ACCEPTING) and self.node.lp.block:
            owner = self.owner
            made = owner.enter(self, is_first) if is_own else owner.branch(self, bid, is_first)
            made.shallow = not self.entered
            return made
        return None

# The clique search. Its nodes have hundreds of children, so it branches on halves of them, which
# gives helpers large subtrees.

cdef extern from "clique/clique_search.h":
    int clique_contenders(NativeWorkspace *workspace, const word *open, int64_t needed,
                          uint64_t seed, int *bids, int64_t *most)
    bint clique_search(NativeWorkspace *workspace, const word *open, const word *accepted, int bid,
                       int64_t give_up_at)
    double clique_crowding(const Model *model)


@cython.final
cdef class CliqueBound:
    """`look_ahead` lets the root search its contenders while the choice of a bound is open."""

    name = kind = "clique"
    changes = 0

    cdef Workspace shared
    cdef bytearray everyone
    cdef TabuSearch tabu_search
    cdef CliqueNode root  # has no owner between calls, or each would keep the other alive

    def __init__(self, Workspace shared):
        self.shared, self.everyone = shared, shared.no_bids()
        for bid in range(shared.model.bids):
            if shared.model.price[bid] > 0:
                bit_set(bits_in(self.everyone), bid)
        self.tabu_search = TabuSearch(shared, 0.02)

    def prepare(self, int64_t cutoff, int64_t incumbent):
        return Estimate(nodes=0)

    def vary(self, uint64_t seed):
        self.tabu_search.tabu.random ^= variety((), seed)

    def derivation(self):
        return b""

    def look_ahead(self, int64_t cutoff, int64_t incumbent):
        """A slice of the root's own search. Returns its estimate, which is unfinished if the next
        would get further, and the share of the contenders that are done."""
        cdef CliqueNode root = self.subproblem((), 0)
        estimate = root.estimate(cutoff, incumbent)
        estimate.unfinished = not root.too_large and root.searched < len(root.contenders)
        self.root, root.owner = root, None
        return estimate, (root.searched + 0.5) / (len(root.contenders) + 0.5)

    def subproblem(self, decisions, uint64_t seed, Style style=USUAL):
        cdef CliqueNode node = CliqueNode.__new__(CliqueNode)
        if self.root is not None and not (decisions or seed):
            node, self.root = self.root, None
            node.owner = self
            return node
        node.owner, node.seed, node.style, node.bound = self, seed, style, INT64_MAX
        node.open, node.accepted = self.everyone, self.shared.no_bids()
        self.tabu_search.tabu.random ^= variety(decisions, seed)
        for decision in decisions:
            node = node.child(decision)
        return node


@cython.final
cdef class CliqueNode:
    cdef CliqueBound owner
    cdef bytearray open, accepted
    cdef int64_t revenue, bound
    cdef uint64_t seed
    cdef Style style
    cdef tuple contenders  # None until they are listed
    cdef Py_ssize_t searched  # how many of them
    cdef int too_large  # one more than a contender that would not fit in a slice

    def estimate(self, int64_t cutoff, int64_t incumbent):
        cdef Workspace shared = self.owner.shared
        cdef int64_t pause_at = shared.begin(cutoff, incumbent)
        if self.bound == NOTHING:
            return shared.report(NOTHING, False)
        if shared.is_time_to_hunt(self.style) and not shared.workspace.debug_solution:
            self.owner.tabu_search.hunt(bits_in(self.owner.everyone))
            return shared.report(self.bound, True)
        shared.workspace.nodes += 1
        if not shared.workspace.debug_solution:
            self.owner.tabu_search.improve(bits_in(self.owner.everyone))
        time_as(shared.workspace.statistics, IN_CLIQUE)
        closed = self.search_contenders(pause_at)
        time_as(shared.workspace.statistics, UNTIMED)
        return shared.report(NOTHING if closed else self.bound, False)

    cdef bint search_contenders(self, int64_t pause_at) except -1:
        """Returns whether it got through them all."""
        cdef Workspace shared = self.owner.shared
        cdef NativeWorkspace *workspace = &shared.workspace
        cdef int bid
        if self.contenders is None:
            self.list_contenders()
        cdef bytearray open = self.open[:]
        for bid in self.contenders[: self.searched]:
            bit_clear(bits_in(open), bid)
        for bid in self.contenders[self.searched :]:
            if (self.searched and workspace.work >= pause_at) or bid + 1 == self.too_large:
                return False
            if not clique_search(workspace, bits_in(open), bits_in(self.accepted), bid,
                                 pause_at + 4 * shared.slice_work):
                self.too_large = bid + 1
                return False
            bit_clear(bits_in(open), bid)
            self.searched += 1
        return True

    def decisions(self):
        if self.contenders is None:
            return []
        return halves(self.contenders[self.searched :], self.contenders[: self.searched])

    def allows(self, decision):
        return True

    def child(self, decision):
        cdef const Model *model = self.owner.shared.model
        cdef CliqueNode child = CliqueNode.__new__(CliqueNode)
        cdef int bid
        child.owner, child.seed, child.bound = self.owner, self.seed, self.bound
        child.open, child.accepted, child.revenue = self.open[:], self.accepted[:], self.revenue
        child.style = self.style
        subject, accept, losers = decision
        self.owner.shared.rule_out(bits_in(child.open), losers)
        if not isinstance(subject, int):
            group = [self.owner.shared.checked(bid) for bid in subject]
            child.contenders = tuple([bid for bid in group if bit_test(bits_in(child.open), bid)])
            child.too_large = self.too_large
            return child
        bid = self.owner.shared.checked(subject)
        if accept and not bit_test(bits_in(child.open), bid):
            child.bound = NOTHING
        bit_clear(bits_in(child.open), bid)
        if not accept or child.bound == NOTHING:
            return child
        bits_remove(bits_in(child.open), rivals_of(model, bid), model.words)
        bit_set(bits_in(child.accepted), bid)
        child.revenue += model.price[bid]
        return child

    cdef list_contenders(self):
        cdef NativeWorkspace *workspace = &self.owner.shared.workspace
        cdef int[::1] bids = array("i", [0]) * (self.owner.shared.model.bids + 1)
        cdef int64_t most
        workspace_offer(workspace, bits_in(self.accepted), self.revenue, FOUND_BY_CLIQUE)
        cdef int count = clique_contenders(
            workspace, bits_in(self.open), workspace.cutoff - self.revenue,
            self.seed, &bids[0], &most
        )
        self.contenders = tuple([bids[i] for i in range(count)])
        self.bound = min(self.bound, self.revenue + most)

# The clique search. Its nodes have hundreds of children, so it branches on halves of them, which
# gives helpers large subtrees.


cdef bint search_clique(Context *context, const word *open, const word *accepted, int bid,
                        int64_t give_up_at):
    with nogil:
        return clique_search(context, open, accepted, bid, give_up_at, NULL)


@cython.final
@cython.no_gc_clear
cdef class CliqueBound(Engine):
    """`look_ahead` lets the root search its contenders while the choice of a bound is open."""

    name = kind = "clique"

    cdef Search search
    cdef Schedule schedule
    cdef bytearray everyone
    cdef CliqueNode root  # has no owner between calls, or each would keep the other alive

    def __init__(self, Workspace shared):
        cdef const Programme *model = shared.as_packing()
        cdef Context context = shared.new_context()
        search_init(&self.search, context, only(usual_options(&context, PACKING_LP), ["tabu"]))
        schedule_init(&self.search, &self.schedule, shared.tunables.clique_engine_effort)
        self.shared, self.context, self.everyone = shared, &self.search.context, shared.no_columns()
        for bid in range(model.columns):
            if model.price[bid] > 0:
                bit_set(bits_in(self.everyone), bid)

    def __dealloc__(self):
        schedule_clear(&self.search, &self.schedule)
        search_clear(&self.search)

    def prepare(self, int64_t cutoff, int64_t incumbent):
        return Estimate(nodes=0)

    def vary(self, uint64_t seed):
        self.schedule.random += variety((), seed)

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

    def subproblem(self, decisions, uint64_t seed, Style style=USUAL, snapshot=b""):
        cdef CliqueNode node = CliqueNode.__new__(CliqueNode)
        if self.root is not None and not (decisions or seed):
            node, self.root = self.root, None
            node.owner = self
            return node
        node.owner, node.seed, node.style, node.bound = self, seed, style, INT64_MAX
        node.open, node.accepted = self.everyone, self.shared.no_columns()
        self.schedule.random += variety(decisions, seed)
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
        cdef CliqueBound owner = self.owner
        cdef int64_t pause_at = owner.begin(cutoff, incumbent)
        if self.bound == NO_REVENUE:
            return owner.report(NO_REVENUE, False)
        if self.style == HUNTING and schedule_hunt(&owner.search, &owner.schedule, NULL, pause_at):
            return owner.report(self.bound, True)
        owner.context.nodes += 1
        schedule_run(&owner.search, &owner.schedule, NULL, pause_at)
        time_as(owner.context.statistics, IN_CLIQUE)
        closed = self.search_contenders(pause_at)
        return owner.report(NO_REVENUE if closed else self.bound, False)

    cdef bint search_contenders(self, int64_t pause_at) except -1:
        """Returns whether it got through them all."""
        cdef Context *context = self.owner.context
        cdef int bid
        if self.contenders is None:
            self.list_contenders()
        cdef bytearray open = self.open[:]
        for bid in self.contenders[: self.searched]:
            bit_clear(bits_in(open), bid)
        for bid in self.contenders[self.searched :]:
            if (self.searched and context.work >= pause_at) or bid + 1 == self.too_large:
                return False
            if not search_clique(context, bits_in(open), bits_in(self.accepted), bid,
                                 pause_at + 4 * self.owner.shared.slice_work):
                self.too_large = bid + 1
                return False
            bit_clear(bits_in(open), bid)
            self.searched += 1
        return True

    def decisions(self):
        if self.contenders is None:
            return []
        return halves(self.contenders[self.searched :], self.contenders[: self.searched])

    def snapshot(self):
        return b""

    def allows(self, decision):
        return True

    def child(self, decision):
        cdef Workspace shared = self.owner.shared
        cdef const Programme *model = shared.model
        cdef CliqueNode child = CliqueNode.__new__(CliqueNode)
        cdef int bid
        child.owner, child.seed, child.bound = self.owner, self.seed, self.bound
        child.open, child.accepted, child.revenue = self.open[:], self.accepted[:], self.revenue
        child.style = self.style
        subject, accept, losers = decision[0], decision[1], shared.as_set(decision[2])
        bits_remove(bits_in(child.open), bits_in(losers), model.words)
        if not isinstance(subject, int):
            group = [shared.checked(bid) for bid in subject]
            child.contenders = tuple([bid for bid in group if bit_test(bits_in(child.open), bid)])
            child.too_large = self.too_large
            return child
        bid = shared.checked(subject)
        if accept and not bit_test(bits_in(child.open), bid):
            child.bound = NO_REVENUE
        bit_clear(bits_in(child.open), bid)
        if not accept or child.bound == NO_REVENUE:
            return child
        bits_remove(bits_in(child.open), rivals_of(model, bid), model.words)
        bit_set(bits_in(child.accepted), bid)
        child.revenue += model.price[bid]
        return child

    cdef list_contenders(self):
        cdef Context *context = self.owner.context
        cdef int[::1] bids = array("i", [0]) * (context.model.columns + 1)
        cdef Award award = Award(context.model.columns, bits_in(self.accepted), NULL, self.revenue)
        cdef int64_t most
        context_offer(context, &award, FOUND_BY_CLIQUE)
        cdef int count = clique_contenders(
            context, bits_in(self.open), context.cutoff - self.revenue, self.seed, &bids[0], &most
        )
        self.contenders = tuple([bids[i] for i in range(count)])
        self.bound = min(self.bound, self.revenue + most)

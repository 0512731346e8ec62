# Branch and cut, on any of the three LPs. The search is in native/search. A subproblem here owns
# its C node, with the nodes inside it. A slice lets go of the interpreter's lock, so that solves in
# the threads of one process run side by side.

WAYPOINTS = 12
cdef int64_t WORK_PER_WINNER = 400_000, LEAST_TELLING = 40_000_000
cdef size_t TEAM_MEMORY = 1 << 30, LEAST_MEMORY = 1 << 20
LP_KINDS = {"packing": PACKING_LP, "general": GENERAL_LP, "dense": DENSE_LP, "sparse": SPARSE_LP}
SWITCHES = {
    "fixing": WITH_FIXING, "restarts": WITH_RESTARTS, "probing": WITH_PROBING,
    "rounding": WITH_ROUNDING,
}
ROOT_ACTIVITIES = {
    ROOT_IMPROVING: "root heuristics", ROOT_SEPARATING: "root cuts", ROOT_REPLAYING: "root replay",
}
SEPARATOR_NAMES, RULE_NAMES = [], []
while SEPARATORS[len(SEPARATOR_NAMES)]:
    SEPARATOR_NAMES.append(SEPARATORS[len(SEPARATOR_NAMES)].name.decode())
while BRANCHING_RULES[len(RULE_NAMES)]:
    RULE_NAMES.append(BRANCHING_RULES[len(RULE_NAMES)].name.decode())
HEURISTIC_NAMES = [HEURISTICS[at].name.decode() for at in range(<int>HEURISTIC_COUNT)]

# A list of techniques has any of these, or the names of separators and heuristics.
TECHNIQUES = ["cuts", "heuristics", "fixing", "restarts", "probing"]


cdef unsigned flags_among(names, techniques):
    return sum([1 << at for at, name in enumerate(names) if name in techniques])


cdef Options only(Options options, techniques):
    options.techniques = sum([flag for name, flag in SWITCHES.items() if name in techniques])
    if "cuts" not in techniques:
        options.separators = flags_among(SEPARATOR_NAMES, techniques)
    if "heuristics" in techniques:
        options.techniques |= WITH_ROUNDING
    else:
        options.heuristics = 0
    options.heuristics |= flags_among(HEURISTIC_NAMES, techniques)
    return options


cdef Options less(Options options, names):
    options.techniques &= ~<unsigned>sum([SWITCHES.get(name, 0) for name in names])
    options.separators &= ~flags_among(SEPARATOR_NAMES, names)
    options.heuristics &= ~flags_among(HEURISTIC_NAMES, names)
    return options


@cython.final
cdef class Waypoint:
    """A node that the paths of several subproblems pass through."""

    cdef Search *search
    cdef Node *node
    cdef tuple decisions
    cdef bytearray losers  # that were found on the way

    def __dealloc__(self):
        node_free(self.search, self.node)


@cython.final
@cython.no_gc_clear
cdef class LpBound(Engine):
    """Past `memory` bytes, the oldest forks give up their LPs. The other keywords are for tests."""

    cdef readonly str name, kind
    cdef Root *root
    cdef Search *search
    cdef size_t memory
    cdef object waypoints  # the latest

    def __init__(self, Workspace shared, lp, techniques=None, rule=None, size_t memory=100 << 20,
                 uint64_t garbling=0, without=()):
        if lp == "packing":
            shared.as_packing()
        cdef Context context = shared.new_context()
        cdef Options options = usual_options(&context, LP_KINDS[lp])
        if techniques is not None:
            options = only(options, techniques)
        options = less(options, without)
        if rule is not None:
            options.rule = BRANCHING_RULES[RULE_NAMES.index(rule)]
        options.garbling = garbling
        self.root = root_new(context, options, NULL)
        self.shared, self.search, self.memory = shared, &self.root.search, memory
        self.context, self.waypoints = &self.search.context, deque(maxlen=WAYPOINTS)
        self.kind = "tableau" if lp == "packing" else "general"
        is_sparse = backend_for(&context, options.lp_kind, shared.model).kind == SPARSE_LP
        self.name = "sparse" if is_sparse else "tableau"

    def __dealloc__(self):
        self.waypoints = None  # their nodes need the search
        root_free(self.root)

    def prepare(self, int64_t cutoff, int64_t incumbent):
        limit_memory(self.search, self.memory_allowed())  # of a dive
        activity = self.root_activity()
        cdef bint ready = self.prepare_until(self.begin(cutoff, incumbent))
        if not ready and self.has_large_news():
            ready = self.prepare_until(self.context.work + self.work_of_telling())
        self.context.nodes += ready
        return self.report(bound_of(self.root.node), not ready, activity)

    cdef bint prepare_until(self, int64_t pause_at):
        with nogil:
            return root_prepare(self.root, pause_at)

    cdef size_t memory_allowed(self):
        """In a large team most forks are lent before their LPs could serve again."""
        return min(self.memory, max(LEAST_MEMORY, TEAM_MEMORY // <size_t>self.shared.team.searchers))

    cdef str root_activity(self):
        return ROOT_ACTIVITIES.get(self.root.stage, "root")

    cdef int64_t work_of_telling(self):
        """To check and describe an award takes Python about so long."""
        cdef int winners = bits_count(self.context.best.winners, self.context.model.words)
        return WORK_PER_WINNER * <int64_t>winners

    cdef bint has_large_news(self):
        """A better award often comes soon after, so a slice goes on for as long as one costs."""
        return self.context.improved and self.work_of_telling() > max(LEAST_TELLING, self.shared.slice_work)

    def vary(self, uint64_t seed):
        self.root.seed = seed
        self.root.schedule.random += variety((), seed)

    @property
    def renewals(self):
        return self.root.renewals

    def keep_weak_cuts(self):
        self.root.keeps_cuts = True

    def derivation(self):
        cdef Words *own = &self.root.derivation.words
        if own.is_cut_short or not own.length:
            return None
        return own.bytes[: own.length]

    def follow(self, bytes derivation):
        root_follow(self.root, <const char *>derivation, len(derivation))

    def subproblem(self, decisions, uint64_t seed, Style style=USUAL, bytes snapshot=b""):
        cdef Node *start = self.root.node
        cdef bytearray losers = self.shared.no_columns(), named
        cdef Waypoint waypoint
        add_losers(start, bits_in(losers))
        common = self.waypoint_depth(decisions)
        if common:
            waypoint = self.waypoint(tuple(decisions[:common]), losers)
            start, losers = waypoint.node, waypoint.losers[:]
        cdef LpSubproblem made = self.below_snapshot(snapshot, decisions) if snapshot else None
        if made is None:
            made = self.below(start, decisions[common:], len(decisions))
        made.node.manner.seed, made.node.manner.style, made.node.shallow = seed, style, True
        # The next searcher's root may have ruled out fewer, so it is told those that the path has
        # not named yet.
        for decision in decisions:
            named = self.shared.as_set(decision[2])
            bits_remove(bits_in(losers), bits_in(named), self.shared.model.words)
        made.earlier_losers = losers
        self.root.schedule.random += variety(decisions, seed)
        return made

    cdef Py_ssize_t waypoint_depth(self, decisions):
        """In a small team, a searcher's next piece is often a little further along the same spine.
        Otherwise pieces come in families, whose common part ends with a raised column."""
        if self.kind != "tableau":  # the root of any other may be in the middle of a round of cuts
            return 0
        family = max([at for at in range(1, len(decisions)) if decisions[at - 1][1]], default=0)
        is_far_along = len(decisions) > family + 3
        return len(decisions) - 1 if is_far_along and 1 < self.shared.team.searchers < LARGE_TEAM else family

    cdef LpSubproblem below_snapshot(self, bytes snapshot, decisions):
        """It is of the subproblem, or of its parent."""
        cdef Reader reader = reader_of(snapshot)
        cdef Node *start = NULL if self.kind == "tableau" else snapshot_read(self.search, &reader)
        if not start:
            return None
        try:
            node_warm_up(self.search, start)
            return self.below(start, decisions[len(decisions) - 1 :], len(decisions))
        finally:
            node_free(self.search, start)

    cdef Waypoint waypoint(self, tuple decisions, bytearray losers):
        """Bounded for at most a slice, and kept for the next time. `losers` are the root's."""
        cdef Node *start = self.root.node
        cdef Py_ssize_t known = 0
        cdef Waypoint other, made = Waypoint.__new__(Waypoint)
        for other in self.waypoints:
            if other.decisions == decisions:
                return other
            if len(other.decisions) > known and decisions[: len(other.decisions)] == other.decisions:
                known, start, losers = len(other.decisions), other.node, other.losers
        cdef LpSubproblem below = self.below(start, decisions[known:], len(decisions))
        made.search, made.decisions, made.losers = self.search, decisions, losers[:]
        made.node, below.node = below.node, NULL
        if made.node.stage != CLOSED:
            node_bound(self.search, made.node, self.context.work + self.shared.slice_work)
        add_losers(made.node, bits_in(made.losers))
        if node_bytes(made.node) < self.memory_allowed() // (4 * WAYPOINTS):
            self.waypoints.append(made)
        return made

    cdef LpSubproblem below(self, const Node *start, decisions, int depth):
        cdef LpSubproblem made = self.wrap(node_below(self.search, start, start.manner))
        made.node.manner.observer = NULL  # a root that is reopened has one
        cdef Domain *domain = &made.node.domain
        cdef BoundChange change
        for column, is_lower, losers, value in decisions:
            if not 0 <= value <= MOST_VALUE:
                raise ValueError("a decision names a quantity that is not in the auction")
            change = BoundChange(self.shared.checked(column), AT_LEAST if is_lower else AT_MOST, value)
            if losers:
                bits = self.shared.as_set(losers)
                domain_rule_out(self.context, domain, bits_in(bits))
            domain_decide(self.context, domain, change)
        node_settle(self.search, made.node, start)
        made.node.depth = depth + 1
        return made

    cdef LpSubproblem wrap(self, Node *node):
        cdef LpSubproblem made = LpSubproblem.__new__(LpSubproblem)
        made.owner, made.node, made.renewals, node.parent = self, node, self.root.renewals, NULL
        return made


cdef int64_t bound_of(const Node *node):
    return NO_REVENUE if node.stage == CLOSED else node.bound


@cython.final
@cython.no_gc_clear
cdef class LpSubproblem:
    cdef LpBound owner
    cdef Node *node
    cdef bint entered  # its first child has been asked for
    cdef bytearray earlier_losers
    cdef int renewals  # of the root from which it descends

    def __dealloc__(self):
        node_free(self.owner.search, self.node)

    def estimate(self, int64_t cutoff, int64_t incumbent):
        cdef Root *root = self.owner.root
        cdef int64_t pause_at, in_heuristics = root.schedule.work
        if self.node.stage == UNSOLVED:
            pause_at = self.owner.begin(cutoff, incumbent)
            if root_reopen_if_due(root) or bound_of(root.node) <= cutoff:
                activity = self.owner.root_activity()
                self.owner.prepare_until(pause_at)
                return self.owner.report(bound_of(root.node), True, activity)
            self.take_slice(pause_at - self.owner.context.work)
        if self.node.stage == UNSOLVED and self.owner.has_large_news():
            self.take_slice(self.owner.work_of_telling())
        in_heuristics = root.schedule.work - in_heuristics
        activity = "heuristics" * (2 * in_heuristics > self.owner.context.work - self.owner.reported_work)
        return self.owner.report(bound_of(self.node), self.node.stage == UNSOLVED, activity)

    cdef void take_slice(self, int64_t work):
        cdef Root *root = self.owner.root
        cdef int64_t pause_at = self.owner.context.work + work
        limit_memory(&root.search, self.owner.memory_allowed())
        if self.node.manner.style == HUNTING:
            if schedule_hunt(&root.search, &root.schedule, root.node, pause_at):
                return
        with nogil:
            if not self.node.shallow:
                schedule_run(&root.search, &root.schedule, root.node, pause_at)
            search_below(&root.search, self.node, root.search.context.work + work)

    def decisions(self):
        if self.node.stage in (UNSOLVED, CLOSED):
            return []
        # The children may now wait in a queue, and with them the node at which the search paused.
        cdef Node *last = self.node
        while last.inside:
            last = last.inside
        hold_fork(self.owner.search, self.node)
        hold_fork(self.owner.search, last)
        choices = [False] if self.node.stage == IN_SECOND else [True, False]
        return [self.decision(is_first) for is_first in choices]

    cdef tuple decision(self, bint is_first):
        cdef const Programme *model = self.owner.shared.model
        cdef Branch branch = self.node.branch
        cdef BoundChange change = branch.first if is_first else opposite(branch.first)
        cdef bytearray losers = self.owner.shared.no_columns()
        cdef const word *side
        if self.earlier_losers is not None:
            losers[:] = self.earlier_losers
        add_losers(self.node, bits_in(losers))
        if branch.losers:
            side = branch.losers + (0 if is_first else model.words)
            bits_add(bits_in(losers), side, model.words)
            change = BoundChange(members(side, model.columns)[0], AT_MOST, 0)
        are_many = 3 * bits_count(bits_in(losers), model.words) > len(losers)
        listed = bytes(losers) if are_many else tuple(members(bits_in(losers), model.columns))
        return change.column, change.side == AT_LEAST, listed, change.value

    def snapshot(self):
        cdef Root *root = self.owner.root
        cdef Words words = no_words()
        # A tableau is narrowed from the root's in about the time that it is made from a basis.
        cdef bint is_sparse = root.node.lp != NULL and root.node.lp.backend.kind == SPARSE_LP
        if is_sparse and self.renewals == root.renewals:
            if not self.node.lp:
                return None
            snapshot_write(&root.search, self.node, &words)
        return taken_bytes(&words)

    def allows(self, decision):
        return True  # only open columns are branched on

    def child(self, decision):
        cdef Node *node = self.node
        cdef Node *inside = node.inside
        cdef LpSubproblem made
        if node.stage in (UNSOLVED, CLOSED) or self.renewals != self.owner.root.renewals:
            return None
        cdef bint is_first = decision == self.decision(True)
        if not is_first and decision != self.decision(False):
            return None
        self.entered |= is_first
        if inside and node.stage == (IN_FIRST if is_first else IN_SECOND):
            node.inside = NULL
            made = self.owner.wrap(inside)
            if inside.stage != UNSOLVED:
                return made
            release_fork(self.owner.search, inside)
            if inside.domain.block:
                return made
        if not node.domain.block:
            return None
        made = self.owner.wrap(node_child(self.owner.search, node, is_first))
        made.node.shallow = not self.entered
        return made

# What the engines for one model share, and what each of them does at the ends of a slice.

IS_CHECKED = bool(CHECKED)

cdef int64_t SLICE_WORK = 40_000_000  # about two milliseconds
cdef int LARGE_TEAM = 20  # its slices are half as long, since mail waits for one at each hop
cdef double SECONDS_PER_WORK = 5e-11


def instruction_sets():
    """Those that this processor runs, fastest first."""
    names = []
    while simd_available(len(names)):
        names.append(simd_available(len(names)).name.decode())
    return names


def tunable_ranges():
    ranges = {}
    while TUNABLES[len(ranges)].name:
        tunable = TUNABLES[len(ranges)]
        ranges[tunable.name.decode()] = tunable.least, tunable.most
    return ranges


cdef void *start_of(values) except? NULL:
    """NULL for None, or for an array with no values."""
    return <void *><size_t>values.buffer_info()[0] if values else NULL


cdef Matrix matrix_of(bundles) except *:
    """It points into their arrays."""
    return Matrix(
        lines=len(bundles), start=<int *>start_of(bundles.starts),
        index=<int *>start_of(bundles.goods), value=<int64_t *>start_of(bundles.units),
    )


cdef inline word *bits_in(bytearray holder):
    """The caller must keep `holder`."""
    return <word *><char *>holder


cdef list members(const word *bits, int columns):
    cdef int first, column
    return [
        column
        for first in range(0, columns, 64)
        if bits[first // 64]
        for column in range(first, min(columns, first + 64))
        if bit_test(bits, column)
    ]


cdef Words no_words():
    cdef Words words
    memset(&words, 0, sizeof(words))
    return words


cdef bytes taken_bytes(Words *words):
    """It frees them."""
    try:
        return words.bytes[: words.length] if words.length and not words.is_cut_short else b""
    finally:
        free(words.bytes)


cdef Reader reader_of(bytes data):
    """The caller must keep `data`."""
    return Reader(data, len(data), 0, False)


cdef uint64_t variety(decisions, uint64_t seed):
    """Differs between searchers, so that their heuristics do."""
    return (seed + len(decisions)) * <uint64_t>0x9e3779b97f4a7c15


@cython.final
cdef class Workspace:
    """The keywords are for tests."""

    cdef Programme *model
    cdef Team team
    cdef Award best, debug_solution
    cdef const Simd *simd
    cdef Tunables tunables
    cdef KernelStatistics statistics
    cdef int64_t slice_work, usual_slice_work
    cdef object rivals  # those of a graph

    def __init__(self, model, KernelStatistics statistics, instruction_set=None,
                 int64_t slice_work=SLICE_WORK, tunables=None):
        cdef size_t offset
        cdef Matrix by_column = matrix_of(model.bundles)
        limits = array("q", model.supply or ())
        self.model = programme_of_model(
            &by_column, <int64_t *>start_of(model.prices), <int *>start_of(model.upper),
            model.goods, <int64_t *>start_of(limits),
        )
        self.best = award_new(self.model.columns, bool(model.upper))
        self.best.revenue, self.team = NO_REVENUE, team_new(self.model)
        self.simd = simd_available(instruction_sets().index(instruction_set) if instruction_set else 0)
        self.statistics, self.slice_work, self.rivals = statistics, slice_work, model.rivals
        self.usual_slice_work = slice_work
        self.tunables = USUAL_TUNABLES
        for name, value in (tunables or {}).items():
            offset = TUNABLES[list(tunable_ranges()).index(name)].offset
            (<double *>(<char *>&self.tunables + offset))[0] = value
        if model.debug_solution is not None:
            self.debug_solution = award_new(self.model.columns, bool(model.upper))
            for column, quantity in model.debug_solution.items():
                award_add(&self.debug_solution, self.checked(column), quantity)
                self.debug_solution.revenue += quantity * self.model.price[column]
        if model.hints is not None:
            self.take_award(model.hints.award)
            self.take_basis(model.hints.basis)
            for (column, side), (mean, count) in model.hints.pseudocosts.items():
                team_set_pseudocost(&self.team, self.checked(column), bool(side), mean, count)

    cdef take_award(self, given):
        """The heuristics start from it, if it is one."""
        if given is None:
            return
        cdef Award award = award_new(self.model.columns, self.best.quantity != NULL)
        try:
            for column, quantity in given.items():
                award_add(&award, self.checked(column), quantity)
                award.revenue += quantity * self.model.price[column]
            if is_award_of(self.model, &award):
                award_assign(&self.best, &award)
        finally:
            award_clear(&award)

    cdef take_basis(self, given):
        cdef int columns = self.model.columns, rows = self.model.rows, row
        if given is None:
            return
        cdef unsigned char *basis = <unsigned char *>zeroed(columns + rows, 1)
        self.team.given_basis = basis
        memset(basis + columns, BASIC, rows)
        for column in given.basic:
            basis[self.checked(column)] = BASIC
        for column in given.at_upper:
            basis[self.checked(column)] = AT_UPPER
        for row in given.tight_rows:
            if 0 <= row < rows:
                basis[columns + row] = AT_LOWER

    @property
    def rank(self):
        return self.team.rank

    @property
    def has_basis(self):
        return self.team.found_basis != NULL

    def found_basis(self):
        """The fields of a `Basis`, or None if no LP with one has been solved."""
        cdef const unsigned char *basis = self.team.found_basis
        cdef int columns = self.model.columns, at
        if basis == NULL:
            return None
        return (
            [at for at in range(columns) if basis[at] == BASIC],
            [at for at in range(columns) if basis[at] == AT_UPPER],
            [at for at in range(self.model.rows) if basis[columns + at] != BASIC],
        )

    def pseudocosts(self):
        cdef const Pseudocost *own = self.team.pseudocosts.of_column
        cdef int column, side
        return {
            (column, side): (own[column].sum[side] / own[column].count[side], own[column].count[side])
            for column in range(self.model.columns)
            for side in range(2)
            if own[column].count[side]
        }

    def __dealloc__(self):
        programme_release(self.model)
        award_clear(&self.best)
        award_clear(&self.debug_solution)
        team_clear(&self.team)

    def note_team(self, int rank, int searchers):
        self.team.rank, self.team.searchers = rank, searchers
        self.slice_work = max(1, self.usual_slice_work // (2 if searchers >= LARGE_TEAM else 1))

    def new_gossip(self, bint in_full, bint with_pseudocosts):
        cdef Words gossip = no_words()
        team_tell(&self.team, self.model, &self.best, in_full, with_pseudocosts, &gossip)
        return taken_bytes(&gossip)

    def merge_gossip(self, bytes gossip, bint passes_on):
        cdef Reader reader = reader_of(gossip)
        team_hear(&self.team, self.model, &self.best, &reader, passes_on)

    @property
    def density(self):
        return self.as_packing().cliques.density

    @property
    def crowding(self):
        return clique_crowding(self.as_packing())

    cdef Programme *as_packing(self) except NULL:
        """The model, with its bitsets. Every entry and limit must be one."""
        size = sizeof(word) * self.model.words
        rivals = bytearray().join([row.to_bytes(size, "little") for row in self.rivals or ()])
        clique_table_for_packing(self.model, bits_in(rivals) if rivals else NULL)
        self.rivals = None
        return self.model

    cdef Context new_context(self):
        cdef Context context = context_new(
            self.model, &self.best, self.simd, &self.statistics.totals, &self.tunables
        )
        context.team = &self.team
        if self.debug_solution.winners:
            context.debug_solution = &self.debug_solution
        return context

    cdef int checked(self, int column) except -1:
        """A column that came in a decision, perhaps over the network."""
        if not 0 <= column < self.model.columns:
            raise ValueError(f"a decision names bid {column}, which is not in the auction")
        return column

    cdef bytearray no_columns(self):
        return bytearray(sizeof(word) * self.model.words)

    cdef bytearray as_set(self, losers):
        """The losers of a decision, from either of their forms."""
        cdef bytearray bits = self.no_columns()
        if not isinstance(losers, bytes):
            for loser in losers:
                bit_set(bits_in(bits), self.checked(loser))
            return bits
        if len(losers) != len(bits):
            raise ValueError("a decision is about bids that are not in the auction")
        return bytearray(losers)


@cython.no_gc_clear
cdef class Engine:
    changes = renewals = 0

    cdef Workspace shared
    cdef Context *context
    cdef int64_t reported_work

    cdef int64_t begin(self, int64_t cutoff, int64_t incumbent):
        """Starts a slice, and returns the work at which it ends."""
        self.context.cutoff = max(self.context.cutoff, cutoff)
        self.context.incumbent = max(self.context.incumbent, min(incumbent, cutoff))
        return self.context.work + self.shared.slice_work

    cdef object report(self, int64_t bound, bint unfinished, str activity=""):
        cdef Context *context = self.context
        cdef int column
        estimate = Estimate(
            bound=None if bound == INT64_MAX else bound,
            nodes=context.nodes,
            unfinished=unfinished,
            elsewhere=True,  # a heuristic may have found it
            cost=SECONDS_PER_WORK * (context.work - self.reported_work),
            activity=activity,
        )
        if context.improved:
            winners = members(context.best.winners, context.model.columns)
            estimate.solution = {column: quantity_in(context.best, column) for column in winners}
        context.improved, context.nodes, self.reported_work = False, 0, context.work
        time_as(context.statistics, UNTIMED)
        return estimate

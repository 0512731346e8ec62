# What the compiled bounds share, and the workspace of those for rows of ones.

cdef extern from "proof/log.h":
    ctypedef struct ProofLog:
        char *bytes
        size_t length
        const int *column_name
        const int *row_name
        int objective, next_name

cdef extern from "support/workspace.h":
    enum:
        CHECKED
    ctypedef uint64_t word
    bint bit_test(const word *bits, int i)
    void bit_set(word *bits, int i)
    void bit_clear(word *bits, int i)
    int bits_count(const word *bits, int words)
    void bits_copy(word *to, const word *bits, int words)
    void bits_add(word *bits, const word *other, int words)
    void bits_remove(word *bits, const word *other, int words)

    ctypedef struct Model:
        int bids, goods, words
        int64_t *price
        double density
    Model *model_new(int bids, int goods, const int64_t *price, const int *bundle_start,
                       const int *bundle, const word *rivals)
    void model_free(Model *model)
    const word *rivals_of(const Model *model, int bid)

    ctypedef struct Simd:
        const char *name
    const Simd *simd_available(int rank)

    ctypedef struct NativeWorkspace "Workspace":
        int64_t work, nodes, incumbent, cutoff, revenue, debug_revenue
        Statistics *statistics
        word *winners
        const word *debug_solution
        bint improved
        ProofLog *log
    void workspace_init(NativeWorkspace *workspace, const Model *model, const Simd *simd,
                        Statistics *statistics)
    void workspace_clear(NativeWorkspace *workspace)
    void workspace_offer(NativeWorkspace *workspace, const word *winners, int64_t revenue,
                         Counter finder)

cdef extern from "support/style.h":
    ctypedef enum Style:
        USUAL, HUNTING, OTHER_BRANCHING, OTHER_CUTS, ON_ITEMS

IS_CHECKED = bool(CHECKED)

cdef int64_t NOTHING = -(<int64_t>1 << 62)  # as in contract.py
cdef int64_t SLICE_WORK = 40_000_000  # about two milliseconds
cdef double SECONDS_PER_WORK = 5e-11
cdef int HUNTS_PER_SEARCH = 7  # in slices


def instruction_sets():
    """Those that this processor runs, fastest first."""
    names = []
    while simd_available(len(names)):
        names.append(simd_available(len(names)).name.decode())
    return names


cdef void *start_of(values) except? NULL:
    return <void *><size_t>values.buffer_info()[0]


cdef inline word *bits_in(bytearray holder):
    """The caller must keep `holder`."""
    return <word *><char *>holder


cdef const Simd *loops_of(instruction_set) except NULL:
    return simd_available(instruction_sets().index(instruction_set) if instruction_set else 0)


cdef int checked_bid(int bid, int bids) except -1:
    """A bid that came in a decision, perhaps over the network."""
    if not 0 <= bid < bids:
        raise ValueError(f"a decision names bid {bid}, which is not in the auction")
    return bid


cdef list members(const word *bits, int bids):
    cdef int bid
    return [bid for bid in range(bids) if bit_test(bits, bid)]


cdef bytearray checked_bits(bytes losers, int bids):
    if <size_t>len(losers) != sizeof(word) * ((bids + 63) // 64):
        raise ValueError("a decision is about bids that are not in the auction")
    return bytearray(losers)


cdef list listed(losers, int bids):
    """The losers of a decision, in either of their forms."""
    if isinstance(losers, bytes):
        bits = checked_bits(losers, bids)
        return members(bits_in(bits), bids)
    return [checked_bid(loser, bids) for loser in losers]


cdef object estimate_of(int64_t bound, winners, int64_t nodes, bint unfinished, int64_t work):
    return Estimate(
        bound=None if bound == INT64_MAX else bound,
        solution=winners,
        nodes=nodes,
        unfinished=unfinished,
        elsewhere=True,  # a heuristic may have found it
        cost=SECONDS_PER_WORK * work,
    )


@cython.final
cdef class Workspace:
    cdef Model *model
    cdef NativeWorkspace workspace
    cdef int64_t slice_work, reported_work, hunts
    cdef KernelStatistics statistics
    cdef bytearray debug_solution

    def __init__(self, model, KernelStatistics statistics, instruction_set=None,
                 int64_t slice_work=SLICE_WORK):
        row_bytes = (len(model.prices) + 63) // 64 * sizeof(word)
        rivals = bytearray().join([row.to_bytes(row_bytes, "little") for row in model.rivals or ()])
        self.model = model_new(
            len(model.prices), model.goods, <int64_t *>start_of(model.prices),
            <int *>start_of(model.bundles.starts), <int *>start_of(model.bundles.goods),
            bits_in(rivals) if rivals else NULL,
        )
        workspace_init(&self.workspace, self.model, loops_of(instruction_set), &statistics.totals)
        self.slice_work, self.statistics = slice_work, statistics
        if model.debug_solution is not None:
            self.debug_solution = self.no_bids()
            self.workspace.debug_solution = bits_in(self.debug_solution)
            for bid in model.debug_solution:
                bit_set(bits_in(self.debug_solution), self.checked(bid))
                self.workspace.debug_revenue += self.model.price[bid]

    def __dealloc__(self):
        workspace_clear(&self.workspace)
        model_free(self.model)

    @property
    def density(self):
        return self.model.density

    @property
    def crowding(self):
        return clique_crowding(self.model)

    cdef int checked(self, int bid) except -1:
        return checked_bid(bid, self.model.bids)

    cdef bytearray no_bids(self):
        return bytearray(sizeof(word) * self.model.words)

    cdef rule_out(self, word *open, losers):
        if isinstance(losers, bytes):
            bits = checked_bits(losers, self.model.bids)
            bits_remove(open, bits_in(bits), self.model.words)
        else:
            for loser in losers:
                bit_clear(open, self.checked(loser))

    cdef int64_t begin(self, int64_t cutoff, int64_t incumbent):
        """Starts a slice, and returns the work at which it ends."""
        self.workspace.cutoff = max(self.workspace.cutoff, cutoff)
        self.workspace.incumbent = max(self.workspace.incumbent, min(incumbent, cutoff))
        return self.workspace.work + self.slice_work

    cdef bint is_time_to_hunt(self, Style style):
        self.hunts += style == HUNTING
        return style == HUNTING and self.hunts % (HUNTS_PER_SEARCH + 1)

    cdef object report(self, int64_t bound, bint unfinished):
        cdef NativeWorkspace *workspace = &self.workspace
        winners = members(workspace.winners, self.model.bids) if workspace.improved else None
        estimate = estimate_of(
            bound, winners, workspace.nodes, unfinished, workspace.work - self.reported_work
        )
        workspace.improved, workspace.nodes, self.reported_work = False, 0, workspace.work
        return estimate

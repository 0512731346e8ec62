cdef extern from "../model/native/presolve.h":
    enum:
        RULE_GOODS, RULE_RESERVES, RULE_DOMINANCE
    ctypedef struct Reduction:
        int bids, goods, fallbacks, components, lost_by
        int64_t revenue
        int64_t *price
        int *bundle_start
        int *bundle
        int *origin
        int *component
        int *fallback
        char *debug_solution
    void run_presolve "presolve"(Reduction *auction, int rules, Statistics *statistics)

cdef extern from "../model/native/unit_dominance.h":
    ctypedef struct UnitAuction:
        int bids, goods
        int64_t *price
        const int *bundle_start
        const int *bundle
        const int64_t *units
        const int64_t *supply
        char *debug_solution
    int drop_dominated_unit_bids(UnitAuction *auction)

PRESOLVE_RULES = {"goods": RULE_GOODS, "reserves": RULE_RESERVES, "dominance": RULE_DOMINANCE}


def presolve(prices, bundles, int goods, rules, KernelStatistics statistics, bytearray wins=None):
    """Shrinks `prices` and `bundles` in place. Returns the other fields of a `Reduction`.

    `wins` flags the bids of a debug solution, and is rewritten too.
    """
    origins, components, fallbacks = [array("i", [0]) * len(prices) for _ in range(3)]
    cdef Reduction auction = Reduction(
        bids=len(prices), goods=goods, fallbacks=0, components=0, revenue=0,
        price=<int64_t *>start_of(prices),
        bundle_start=<int *>start_of(bundles.starts), bundle=<int *>start_of(bundles.goods),
        origin=<int *>start_of(origins), component=<int *>start_of(components),
        fallback=<int *>start_of(fallbacks),
        debug_solution=NULL, lost_by=0,
    )
    if wins is not None:
        auction.debug_solution = wins
    cdef bint timing = statistics.totals.timing
    statistics.totals.timing = True  # presolve is over before anyone can ask for that
    run_presolve(&auction, sum([PRESOLVE_RULES[rule] for rule in rules]), &statistics.totals)
    statistics.totals.timing = timing
    for rule, flag in PRESOLVE_RULES.items():
        if auction.lost_by == flag:
            raise AssertionError(f"the presolve rule {rule} lost the debug solution")
    bids = auction.bids
    del prices[bids:], origins[bids:], components[bids:], fallbacks[auction.fallbacks :]
    del bundles.goods[bundles.starts[bids] :], bundles.starts[bids + 1 :]
    return auction.goods, origins, components, fallbacks, auction.revenue


def drop_dominated(prices, bundles, supply, bytearray wins=None):
    """For several units. Takes the price off each bid that it drops, and returns how many."""
    cdef UnitAuction auction = UnitAuction(
        bids=len(prices), goods=len(supply), price=<int64_t *>start_of(prices),
        bundle_start=<int *>start_of(bundles.starts), bundle=<int *>start_of(bundles.goods),
        supply=<int64_t *>start_of(supply), units=NULL, debug_solution=NULL,
    )
    if bundles.units:
        auction.units = <int64_t *>start_of(bundles.units)
    if wins is not None:
        auction.debug_solution = wins
    return drop_dominated_unit_bids(&auction)

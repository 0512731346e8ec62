/* What each technique has done, and the time that it took, for `--stats`. Nothing in the search
   may read these: the times differ from run to run. */
#ifndef WDP_STATISTICS_H
#define WDP_STATISTICS_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    GENERAL_RULES_BIDS,
    UNIT_RULE_BIDS,
    GOODS_RULE_GOODS,
    DOMINANCE_RULE_BIDS,
    RESERVES_RULE_BIDS,
    LP_NODES,
    DUAL_PIVOTS,
    PRIMAL_PIVOTS,
    REBUILDS,
    REFINEMENTS,
    CERTIFICATES,
    GOOD_CUTS,
    CLIQUE_CUTS,
    GOMORY_CUTS,
    COVER_CUTS,
    IMPLIED_BOUND_CUTS,
    FIXED_BIDS,
    PROPAGATED_BIDS,
    STRONG_BRANCHES,
    UNBOUNDED_BRANCHES,
    RESTARTS,
    ADOPTED_ROOTS,
    REFUSED_ROOTS,
    REOPENED_ROOTS,
    TREE_CUT_ROUNDS,
    ITEM_BRANCHES,
    SPARSE_PIVOTS,
    FACTORISATIONS,
    FIRST_ORDER_STEPS,
    LOCAL_MOVES,
    DIVES,
    PRICED_COLUMNS,
    PROBES,
    PROBED_BIDS,
    CLIQUE_NODES,
    TABU_MOVES,
    NEIGHBOURHOODS,
    FOUND_BY_ROUNDING,
    FOUND_BY_DIVING,
    FOUND_BY_LOCAL_SEARCH,
    FOUND_BY_TABU,
    FOUND_BY_NEIGHBOURHOOD,
    FOUND_BY_CLIQUE,
    COUNTERS,
} Counter;

typedef enum {
    UNTIMED,
    IN_GENERAL_RULES,
    IN_UNIT_RULE,
    IN_GOODS_RULE,
    IN_DOMINANCE_RULE,
    IN_RESERVES_RULE,
    IN_SIMPLEX,
    IN_REBUILD,
    IN_REFINEMENT,
    IN_CERTIFICATE,
    IN_CUTS,
    IN_FIXING,
    IN_PRICING,
    IN_PROBING,
    IN_BRANCHING,
    IN_CLIQUE,
    IN_ROUNDING,
    IN_RESTART,
    IN_REPLAYED_ROOT,
    IN_FIRST_ORDER,
    IN_LOCAL_SEARCH,
    IN_DIVING,
    IN_TABU,
    IN_NEIGHBOURHOOD,
    TIMERS,
} Timer;

typedef struct {
    int64_t count[COUNTERS];
    double seconds[TIMERS];
    bool timing;
    Timer running;
    double since;
} Statistics;

extern const char *const counter_names[COUNTERS];
extern const char *const timer_names[TIMERS];

void switch_timer(Statistics *statistics, Timer next);

/* The time until the next call goes to `timer`. One runs at a time, so the seconds add up. */
static inline void time_as(Statistics *statistics, Timer timer) {
    if (statistics->timing) switch_timer(statistics, timer);
}

#endif

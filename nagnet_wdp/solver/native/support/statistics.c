#include "support/statistics.h"

#include <time.h>

const char *const counter_names[COUNTERS] = {
    [GENERAL_RULES_BIDS] = "presolve.rows.removed",
    [UNIT_RULE_BIDS] = "presolve.unit_dominance.removed",
    [GOODS_RULE_GOODS] = "presolve.goods.removed",
    [DOMINANCE_RULE_BIDS] = "presolve.dominance.removed",
    [RESERVES_RULE_BIDS] = "presolve.reserves.removed",
    [LP_NODES] = "branching.nodes",
    [DUAL_PIVOTS] = "simplex.dual_pivots",
    [PRIMAL_PIVOTS] = "simplex.primal_pivots",
    [REBUILDS] = "rebuilds.count",
    [REFINEMENTS] = "refinements.count",
    [CERTIFICATES] = "certificates.count",
    [GOOD_CUTS] = "cuts.goods",
    [CLIQUE_CUTS] = "cuts.cliques",
    [GOMORY_CUTS] = "cuts.gomory",
    [COVER_CUTS] = "cuts.covers",
    [IMPLIED_BOUND_CUTS] = "cuts.implied_bounds",
    [PROPAGATED_BIDS] = "propagation.bids",
    [STRONG_BRANCHES] = "branching.strong",
    [UNBOUNDED_BRANCHES] = "branching.without_lp",
    [RESTARTS] = "restarts.count",
    [ADOPTED_ROOTS] = "roots.adopted",
    [REFUSED_ROOTS] = "roots.refused",
    [REOPENED_ROOTS] = "roots.reopened",
    [TREE_CUT_ROUNDS] = "cuts.tree_rounds",
    [ITEM_BRANCHES] = "branching.items",
    [SPARSE_PIVOTS] = "simplex.sparse_pivots",
    [FACTORISATIONS] = "simplex.factorisations",
    [FIRST_ORDER_STEPS] = "first_order.steps",
    [LOCAL_MOVES] = "local_search.moves",
    [DIVES] = "diving.count",
    [FOUND_BY_DIVING] = "incumbents.diving",
    [FOUND_BY_LOCAL_SEARCH] = "incumbents.local_search",
    [FIXED_BIDS] = "fixing.bids",
    [PRICED_COLUMNS] = "pricing.columns",
    [PROBES] = "probing.count",
    [PROBED_BIDS] = "probing.bids",
    [CLIQUE_NODES] = "clique.nodes",
    [TABU_MOVES] = "tabu.moves",
    [NEIGHBOURHOODS] = "neighbourhood.count",
    [FOUND_BY_ROUNDING] = "incumbents.rounding",
    [FOUND_BY_TABU] = "incumbents.tabu",
    [FOUND_BY_NEIGHBOURHOOD] = "incumbents.neighbourhood",
    [FOUND_BY_CLIQUE] = "incumbents.clique",
};

const char *const timer_names[TIMERS] = {
    [UNTIMED] = "",
    [IN_GENERAL_RULES] = "presolve.rows.seconds",
    [IN_UNIT_RULE] = "presolve.unit_dominance.seconds",
    [IN_GOODS_RULE] = "presolve.goods.seconds",
    [IN_DOMINANCE_RULE] = "presolve.dominance.seconds",
    [IN_RESERVES_RULE] = "presolve.reserves.seconds",
    [IN_SIMPLEX] = "simplex.seconds",
    [IN_REBUILD] = "rebuilds.seconds",
    [IN_REFINEMENT] = "refinements.seconds",
    [IN_CERTIFICATE] = "certificates.seconds",
    [IN_CUTS] = "cuts.seconds",
    [IN_FIXING] = "fixing.seconds",
    [IN_PRICING] = "pricing.seconds",
    [IN_PROBING] = "probing.seconds",
    [IN_BRANCHING] = "branching.seconds",
    [IN_CLIQUE] = "clique.seconds",
    [IN_ROUNDING] = "rounding.seconds",
    [IN_RESTART] = "restarts.seconds",
    [IN_REPLAYED_ROOT] = "roots.seconds",
    [IN_FIRST_ORDER] = "first_order.seconds",
    [IN_LOCAL_SEARCH] = "local_search.seconds",
    [IN_DIVING] = "diving.seconds",
    [IN_TABU] = "tabu.seconds",
    [IN_NEIGHBOURHOOD] = "neighbourhood.seconds",
};

void switch_timer(Statistics *statistics, Timer next) {
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    double now = clock.tv_sec + 1e-9 * clock.tv_nsec;
    if (statistics->running != UNTIMED)
        statistics->seconds[statistics->running] += now - statistics->since;
    statistics->running = next;
    statistics->since = now;
}

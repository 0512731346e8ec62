#include "search/bounding.h"

#include "branching/items.h"
#include "clique/probing.h"
#include "domain/checks.h"
#include "heuristics/rounding.h"
#include "search/spine.h"
#include "search/tree_cuts.h"

enum { LEAST_ROOT_CUTS = 3, LEAST_NODE_CUTS = 5 };

LpLimits node_lp_limits(const Context *context, const Node *node, int64_t pause_at) {
    /* The error allowed in a cost shrinks with the gap that the node has to close. */
    double gap = fmin(fmax(1, (double)node->bound - context->cutoff), context->model->top_price);
    double tolerance = 1e-5 * gap;
    /* Stopping at the cutoff pays only if the duals are then likely to prove it. */
    double target = node->repairs ? -INFINITY : context->cutoff + 0.5 - 100 * tolerance;
    return (LpLimits){target, tolerance, pause_at};
}

/* No conclusion may rest on the simplex, so the answer must survive this. */
static void garble(Search *search) {
    static const double factors[] = {1, 1, 1, 1, 0.9, 1.1, 0, -1, 1e30, INFINITY, NAN};
    uint64_t *seed = &search->options.garbling;
    Duals *duals = &search->proof.duals;
    if (!*seed || random_below(seed, 2)) return; /* some stay whole, so that the search gets on */
    for (int i = 0; i < duals->count; i++)
        duals->value[i] *= factors[random_below(seed, sizeof factors / sizeof *factors)];
}

static void tell_of_closing(Search *search, Node *node) {
    if (needs_proofs(node)) coarsen_duals(&search->context, &node->domain, &search->proof);
    tell_observer(search, node, (Event){BOUND_CLOSES, .proof = &search->proof});
}

void node_prove(Search *search, Node *node) {
    node->bound = lesser(node->bound, prove_bound(&search->context, &node->domain, &search->proof));
    if (node->bound <= search->context.cutoff) tell_of_closing(search, node);
}

static void prove_from_lp(Search *search, Node *node, LpStatus status) {
    const Backend *backend = node->lp->backend;
    Duals *duals = &search->proof.duals;
    if (status == LP_INFEASIBLE) {
        backend->read_ray(node->lp, &node->domain, duals);
        /* It is rounded as duals are, so it must be of their size. */
        for (int i = 0; i < duals->count; i++) duals->value[i] *= search->context.model->top_price;
        garble(search);
        if (prove_infeasible(&search->context, &node->domain, &search->proof)) {
            node->bound = NO_REVENUE;
            tell_of_closing(search, node);
            return;
        }
    }
    if (!backend->read_duals(node->lp, &node->domain, duals)) return;
    garble(search);
    node_prove(search, node);
}

/* Rounding gets a small share of the work, unless the point needs none. */
static void round_if_due(Search *search, const Node *node) {
    Context *context = &search->context;
    int64_t start = context->work;
    if (is_whole(&search->point)) {
        offer_point(context, &node->domain, &search->point);
    } else if (search->options.techniques & WITH_ROUNDING && start >= search->rounding_due) {
        round_point(context, &node->domain, &search->point, search->proof.profit);
        search->rounding_due = start + (context->work - start) / context->tunables->rounding_share;
    }
}

/* Each of the steps below returns whether the LP must be solved again. */

static bool price(Search *search, Node *node) {
    Context *context = &search->context;
    if (!node->lp->backend->price) return false;
    time_as(context->statistics, IN_PRICING);
    return node->lp->backend->price(context, node->lp, &node->domain, &search->proof,
                                    node_lp_limits(context, node, 0).tolerance);
}

static bool repair(Search *search, Node *node, LpStatus status) {
    Context *context = &search->context;
    Lp *lp = node->lp;
    double error = fabs((double)search->proof.total * search->proof.unit - lp->objective);
    bool has_failed = status == LP_STUCK || status == LP_INFEASIBLE;
    bool is_inaccurate =
        status == LP_LOW_ENOUGH || !(error <= 0.01 * fmax(0, lp->objective - context->cutoff));
    if (!(has_failed || is_inaccurate) || node->repairs >= context->tunables->repairs) return false;
    time_as(context->statistics, IN_REFINEMENT);
    bool is_late = ++node->repairs == (int)context->tunables->repairs - 1;
    if (has_failed || is_late) {
        lp->backend->rebuild(context, lp, &node->domain, !(has_failed && is_late));
    } else if (lp->backend->refine) {
        context->statistics->count[REFINEMENTS]++;
        lp->backend->refine(context, lp, &node->domain, node_lp_limits(context, node, 0).tolerance);
    }
    return true;
}

int node_fix(Search *search, Node *node) {
    if (needs_proofs(node)) coarsen_duals(&search->context, &node->domain, &search->proof);
    int count = fix_by_reduced_cost(&search->context, &node->domain, &search->proof);
    if (count) tell_observer(search, node, (Event){BOUND_FIXES, .proof = &search->proof});
    return count;
}

/* Measures the point from the domain's new bounds. Returns false if it lies outside them. */
static bool keeps_point(Point *point, const Domain *domain, int64_t total_lower) {
    bool is_inside = true;
    int kept = 0;
    for (int i = 0; i < point->size; i++) {
        Level used = point->support[i];
        int rise = lower_of(domain, used.column) - used.lower,
            width = width_of(domain, used.column);
        total_lower += rise;
        used.lower += rise;
        used.level -= rise;
        is_inside &= used.level > -WHOLE_TOLERANCE && (width || used.level < WHOLE_TOLERANCE);
        is_inside &= !domain->range || used.level < width + WHOLE_TOLERANCE;
        if (width && used.level > 0) point->support[kept++] = used;
    }
    point->size = kept;
    return is_inside && total_lower == domain->total_lower;
}

static bool fix(Search *search, Node *node) {
    int64_t total_lower = node->domain.total_lower;
    if (!(search->options.techniques & WITH_FIXING)) return false;
    time_as(search->context.statistics, IN_FIXING);
    if (!node_fix(search, node)) return false;
    if (!node_propagate(search, node) || !node->domain.open_count) return true;
    return !keeps_point(&search->point, &node->domain, total_lower);
}

static bool is_due(const Search *search, const Node *node, const Separator *separator) {
    LpKind kind = node->lp->backend->kind;
    if (!(separator->at_nodes & kind)) return false;
    if (kind != PACKING_LP && node->manner.is_heuristic) return false; /* rows cost too much */
    if (!node->depth) return node->cut_rounds < separator->root_rounds;
    bool probes = search->options.techniques & WITH_PROBING;
    if (separator->yields_to_probing && probes != (node->manner.style == OTHER_CUTS)) return false;
    return node->cut_rounds < separator->node_rounds;
}

static void add_cliques(Search *search, Node *node) {
    const CutPool *cuts = &search->cuts;
    for (int i = 0; i < cuts->clique_count; i++) {
        Clique clique = {cuts->cliques + (size_t)i * node->domain.programme->words,
                         -++search->cliques_found};
        tell_observer(search, node, (Event){CLIQUE_FOUND, .clique = clique});
        node->lp->backend->add_clique(&search->context, node->lp, &node->domain, clique);
    }
}

/* Whether the last round of rows closed too little of the node's gap to be worth another. */
static bool has_stalled(const Context *context, const Node *node) {
    if (!node->depth || !node->has_cuts) return false;
    double gain = node->objective_before_cuts - node->lp->objective;
    return gain <
           context->tunables->node_cut_gain * (node->objective_before_cuts - context->cutoff);
}

static bool cut(Search *search, Node *node) {
    Context *context = &search->context;
    CutPool *cuts = &search->cuts;
    if (has_stalled(context, node)) return false;
    for (int i = 0; SEPARATORS[i]; i++) {
        if (!(search->options.separators >> i & 1) || !is_due(search, node, SEPARATORS[i]))
            continue;
        time_as(context->statistics, IN_CUTS);
        if (!cuts->domain) cut_pool_begin(cuts, &node->domain, node->lp, needs_proofs(node));
        for (int step = 0; SEPARATORS[i]->separate(cuts, step); step++) continue;
    }
    if (!cuts->domain) return false;
    /* A change of rows costs some nodes' worth of pivots, so it takes many cuts. */
    double least_rows = node->depth ? LEAST_NODE_CUTS + floor(context->tunables->node_cut_share *
                                                              node->domain.programme->rows)
                                    : LEAST_ROOT_CUTS;
    bool takes_rows = cuts->rows.lines >= least_rows, takes_any = takes_rows || cuts->clique_count;
    add_cliques(search, node);
    if (takes_rows && !node->has_cuts) node->objective_with_no_cuts = node->lp->objective;
    if (takes_rows) node->objective_before_cuts = node->lp->objective;
    if (takes_rows) node_add_cuts(search, node, fates_of_slack_cuts(node));
    cut_pool_end(cuts);
    node->has_cuts |= takes_rows;
    node->cut_rounds += takes_any;
    if (takes_any) node->repairs = 0;
    return takes_any;
}

/* A sparse LP spends time on fixed columns too, and what is left may suit a tableau. The root has
   a rule of its own. */
static bool restart(Search *search, Node *node) {
    Context *context = &search->context;
    if (!(search->options.techniques & WITH_RESTARTS) || node->lp->backend->kind != SPARSE_LP ||
        !node->depth ||
        node->domain.open_count >=
            context->tunables->node_restart_share * node->domain.programme->columns)
        return false;
    time_as(context->statistics, IN_RESTART);
    context->statistics->count[RESTARTS]++;
    node_restart(search, node, fates_of_slack_cuts(node));
    return true;
}

static bool may_probe(const Search *search, const Node *node) {
    return search->options.techniques & WITH_PROBING && is_bitset_packing(node->domain.programme);
}

static bool probe_column(Search *search, Node *node, int column, float *most_partners) {
    Colouring *trace = needs_proofs(node) ? &search->colouring : NULL;
    time_as(search->context.statistics, IN_PROBING);
    if (!probe(&search->context, &node->domain, column, most_partners, trace)) return false;
    tell_observer(search, node, (Event){COLUMN_PROBED, .colouring = trace});
    return true;
}

static void follow_probing(Search *search, Node *node) {
    node_propagate(search, node);
    node->cut_rounds = node->depth ? 0 : CLIQUES.root_rounds;
}

static bool probe_all(Search *search, Node *node, int64_t pause_at) {
    Context *context = &search->context;
    if (!may_probe(search, node) || node->depth > context->tunables->probing_depth) return false;
    bool closed = false;
    EACH_BIT(column, context->model->words, node->domain.open[w])
        if (context->work <
            pause_at + (closed ? 0 : (int64_t)context->tunables->fruitless_probing_work))
            closed |= probe_column(search, node, column, &search->most_partners);
    if (closed) follow_probing(search, node);
    return closed;
}

static void keep_first_basis(Context *context, const Node *node) {
    const Backend *backend = node->lp->backend;
    if (node->depth || node->domain.programme != context->model || !backend->copy_basis) return;
    free(context->team->found_basis);
    context->team->found_basis = backend->copy_basis(node->lp, &node->domain);
}

static LpStatus solve_lp(Search *search, Node *node, int64_t pause_at) {
    Context *context = &search->context;
    time_as(context->statistics, IN_SIMPLEX);
    LpLimits limits = node_lp_limits(context, node, pause_at);
    LpStatus status =
        node->lp->backend->solve(context, node->lp, &node->domain, limits, &search->point);
    if (status != LP_OPTIMAL) search->point.size = 0;
    if (status == LP_PAUSED) return status;
    if (status == LP_OPTIMAL) keep_first_basis(context, node);
    if (node->lp->backend->kind != PACKING_LP)
        round_free_columns(context, &node->domain, &search->point);
    if (node->arrival.distance > 0 && !node->manner.is_heuristic && search->rule->uses_pseudocosts)
        learn_pseudocost(context, &context->team->pseudocosts, node->arrival,
                         node->parent_objective, node->lp, status);
    node->arrival.distance = 0;
    judge_tree_cuts(search, node, status);
    return status;
}

static Outcome take_rounds(Search *search, Node *node, int64_t pause_at) {
    Context *context = &search->context;
    for (bool first = true; node->bound > context->cutoff; first = false) {
        if (!node->domain.open_count) {
            domain_offer(context, &node->domain, FOUND_BY_ROUNDING);
            tell_observer(search, node, (Event){.kind = LEAF_CLOSES});
            break;
        }
        if (!first && context->work >= pause_at) return NODE_PAUSED;
        LpStatus status = solve_lp(search, node, pause_at);
        time_as(context->statistics, IN_CERTIFICATE);
        prove_from_lp(search, node, status);
        if (node->bound <= context->cutoff) break;
        if (status == LP_PAUSED) return NODE_PAUSED;
        time_as(context->statistics, IN_ROUNDING);
        if (status == LP_OPTIMAL) round_if_due(search, node);
        if (node->bound <= context->cutoff) break;
        if (price(search, node) || repair(search, node, status)) continue;
        if (status != LP_OPTIMAL) return NODE_FAILED;
        if (fix(search, node) || cut(search, node) || restart(search, node)) continue;
        if (cut_in_tree(search, node, pause_at)) continue;
        if (!probe_all(search, node, pause_at)) return NODE_OPEN;
    }
    return NODE_CLOSED;
}

Outcome node_bound(Search *search, Node *node, int64_t pause_at) {
    Context *context = &search->context;
    bool held = CHECKED && holds_debug_solution(context, &node->domain);
    Outcome outcome = take_rounds(search, node, pause_at);
    if (outcome == NODE_CLOSED) node->stage = CLOSED;
    CHECK(!(held && awaits_debug_solution(context)) ||
              (outcome != NODE_CLOSED && holds_debug_solution(context, &node->domain)),
          "pruning lost the debug solution");
    time_as(context->statistics, UNTIMED);
    return outcome;
}

/* Returns false if probing has closed the column that it chose, so that the node goes on. */
static bool choose(Search *search, Node *node, int64_t pause_at) {
    Context *context = &search->context;
    Manner manner = node->manner;
    const BranchingRule *rule =
        manner.style == OTHER_BRANCHING ? search->rule->other : search->rule;
    int64_t last_trial =
        manner.is_heuristic ? 0 : pause_at + (int64_t)context->tunables->strong_branching_work;
    Choice choice = {context,
                     &node->domain,
                     node->lp,
                     &search->point,
                     &context->team->pseudocosts,
                     search->reach,
                     manner.seed,
                     node_lp_limits(context, node, last_trial),
                     &node->spine.runners_up};
    node->spine.runners_up.count = steps_without_lp(context, node);
    time_as(context->statistics, IN_BRANCHING);
    node->branch = choose_branch(&choice, manner.rule ? manner.rule : rule);
    int column = node->branch.first.column;
    if (may_probe(search, node)) {
        search->most_branch_partners *= 1.002f; /* so that one failure is not for ever */
        if (probe_column(search, node, column, &search->most_branch_partners)) {
            node->depth++;
            follow_probing(search, node);
            return false;
        }
    }
    if (manner.style == ON_ITEMS && is_bitset_packing(node->domain.programme))
        node->branch.losers = split_item(&choice, column);
    return true;
}

/* Only a heuristic may narrow a node for no reason. */
static bool dive_in_bulk(Search *search, Node *node) {
    if (!node->manner.is_heuristic ||
        !raise_indicators(&search->context, &node->domain, &search->point, search->reach))
        return false;
    node_propagate(search, node);
    return true;
}

bool node_solve(Search *search, Node *node, int64_t pause_at) {
    Context *context = &search->context;
    for (;;) {
        Outcome outcome = node_bound(search, node, pause_at);
        if (outcome == NODE_PAUSED) return false;
        if (outcome == NODE_CLOSED) break;
        bool has_chosen = !dive_in_bulk(search, node) && choose(search, node, pause_at);
        time_as(context->statistics, UNTIMED);
        if (has_chosen) break;
        if (context->work >= pause_at) return false;
    }
    if (node->stage != CLOSED) node->stage = SOLVED;
    context->statistics->count[LP_NODES]++;
    context->nodes++;
    return true;
}

void node_warm_up(Search *search, Node *node) {
    Context *context = &search->context;
    if (node->lp->backend->kind != DENSE_LP) return;
    LpLimits limits = node_lp_limits(context, node, context->work);
    node->lp->backend->solve(context, node->lp, &node->domain, limits, NULL);
}

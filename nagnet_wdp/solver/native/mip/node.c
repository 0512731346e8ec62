#include "mip/node.h"

#include <math.h>

#include "cuts/implied_bounds.h"
#include "heuristics/fix_and_propagate.h"
#include "mip/checks.h"
#include "mip/derivation.h"
#include "mip/pseudocosts.h"
#include "mip/restriction.h"
#include "support/arena.h"

enum { MOST_REPAIRS = 4, MOST_CUT_ROUNDS = 20, WORK_PER_ROUNDING = 30 };

void mip_init(Mip *mip, Programme *model, const Simd *simd, Statistics *statistics) {
    *mip = (Mip){
        .point.support = zeroed(model->columns, sizeof(Ranked)),
        .pseudocosts = zeroed(model->columns, sizeof(Pseudocost)),
        .indicators = zeroed(model->words, sizeof(word)),
        .forks = {.older = &mip->forks, .newer = &mip->forks},
    };
    mip->has_indicators = find_indicators(model, mip->indicators) > 0;
    context_init(&mip->context, model, simd, statistics);
    safe_bound_init(&mip->proof, model);
}

void mip_clear(Mip *mip) {
    context_clear(&mip->context);
    safe_bound_clear(&mip->proof);
    free(mip->point.support);
    free(mip->pseudocosts);
    free(mip->indicators);
    free(mip->dual);
}

static MipNode *blank_node(void) {
    MipNode *node = block_take(sizeof(MipNode));
    *node = (MipNode){.bound = INT64_MAX, .arrival.column = -1, .finder = FOUND_BY_ROUNDING};
    return node;
}

void mip_node_allow_pivots(MipNode *node) {
    node->pivots_left = 500 + 50 * node->domain.programme->rows;
}

MipNode *mip_node_new(Mip *mip, Programme *programme) {
    MipNode *node = blank_node();
    domain_init(&mip->context, &node->domain, programme);
    return node;
}

MipNode *mip_node_below(Mip *mip, const MipNode *parent) {
    MipNode *node = blank_node();
    node->bound = parent->bound, node->seed = parent->seed, node->finder = parent->finder;
    node->style = parent->style;
    if (parent->stage == MIP_CLOSED)
        node->domain.infeasible = true;
    else
        domain_copy(&mip->context, &node->domain, &parent->domain);
    return node;
}

void mip_node_fix(Mip *mip, MipNode *node, int model_column, bool value) {
    if (node->domain.infeasible) return;
    const Programme *p = node->domain.programme;
    int column = programme_find(p, model_column);
    if (column >= 0)
        domain_fix(&mip->context, &node->domain, column, value);
    else
        node->domain.infeasible = bit_test(p->settled, model_column) != value;
}

void mip_node_settle(Mip *mip, MipNode *node, const MipNode *parent) {
    Context *context = &mip->context;
    if (!node->domain.block || !domain_propagate(context, &node->domain)) {
        node->stage = MIP_CLOSED;
        return;
    }
    if (parent)
        relaxation_narrow(context, &node->lp, &parent->lp, &node->domain);
    else
        relaxation_init(context, &node->lp, node->domain.programme, NULL);
    mip_node_allow_pivots(node);
}

void mip_node_restart(Mip *mip, MipNode *node, const CutPool *cuts) {
    Context *context = &mip->context;
    bool held = CHECKED && debug_solution_is_in(context, &node->domain);
    Basis basis = relaxation_take_basis(&node->lp, node->domain.programme);
    if (node->derivation)
        derivation_add_restart(node->derivation, node->domain.programme, basis, cuts);
    Programme *smaller = restricted(context, &node->domain, cuts, basis ? &basis : NULL);
    ProofLog *log = node->domain.log;
    domain_clear(&node->domain);
    domain_init(context, &node->domain, smaller);
    node->domain.log = log;
    programme_release(smaller);
    if (!domain_propagate(context, &node->domain)) node->bound = NO_REVENUE;
    CHECK(!held || (debug_solution_is_in(context, &node->domain) && !node->domain.infeasible),
          "a restart lost the debug solution");
    relaxation_init(context, &node->lp, smaller, basis);
    mip_node_allow_pivots(node);
    node->repairs = 0;
}

bool mip_node_add_implied_bounds(Mip *mip, MipNode *node, int least) {
    Context *context = &mip->context;
    if (!mip->has_indicators || !(context->techniques & WITH_CUTS) ||
        node->cut_rounds == MOST_CUT_ROUNDS)
        return false;
    time_as(context->statistics, IN_CUTS);
    CutPool cuts;
    cut_pool_init(&cuts, &node->domain, &mip->point);
    separate_implied_bounds(context, &cuts);
    bool are_enough = cuts.rows.lines >= least;
    if (are_enough) {
        context->statistics->count[IMPLIED_BOUND_CUTS] += cuts.rows.lines;
        node->cut_rounds++;
        mip_node_restart(mip, node, &cuts);
    }
    cut_pool_clear(&cuts);
    return are_enough;
}

void mip_node_give_up(Mip *mip, MipNode *node) {
    if (node->older) node->older->newer = node->newer, node->newer->older = node->older;
    node->older = node->newer = NULL;
    mip->held -= node->held;
    node->held = 0;
    relaxation_clear(&node->lp);
    domain_clear(&node->domain);
}

void mip_node_free(Mip *mip, MipNode *node) {
    for (MipNode *next; node; node = next) {
        next = node->inside;
        mip_node_give_up(mip, node);
        block_release(node);
    }
}

SolveLimits mip_node_limits(const Mip *mip, const MipNode *node, int64_t pause_at) {
    int64_t cutoff = mip->context.cutoff;
    /* The error allowed in a cost shrinks with the gap that the node has to close. */
    double gap = fmin(fmax(1, (double)node->bound - cutoff), mip->proof.top_price);
    double tolerance = 1e-5 * gap;
    /* Stopping at the cutoff pays only if the duals are then likely to prove it. */
    double target = node->repairs ? -INFINITY : cutoff + 0.5 - 100 * tolerance;
    return (SolveLimits){target, tolerance, pause_at, node->pivots_left};
}

/* No conclusion may rest on the simplex, so the answer must survive this. */
static void garble(Context *context, double *dual, int rows) {
    static const double factors[] = {1, 1, 1, 1, 0.9, 1.1, 0, -1, 1e30, INFINITY, NAN};
    if (random_below(&context->garbling, 2))
        return; /* some stay whole, so that the search gets on */
    for (int row = 0; row < rows; row++)
        dual[row] *= factors[random_below(&context->garbling, sizeof factors / sizeof *factors)];
}

static void prove(Mip *mip, MipNode *node, SolveStatus status) {
    Context *context = &mip->context;
    const Programme *p = node->domain.programme;
    if (p->rows >= mip->dual_room)
        mip->dual = resized(mip->dual, mip->dual_room = 2 * p->rows + 1, sizeof(double));
    if (status == SOLVE_INFEASIBLE) {
        relaxation_read_ray(&node->lp, p, mip->dual);
        /* It is rounded as duals are, so it must be of their size. */
        for (int row = 0; row < p->rows; row++) mip->dual[row] *= mip->proof.top_price;
        if (context->garbling) garble(context, mip->dual, p->rows);
        if (prove_infeasible(context, &node->domain, mip->dual, &mip->proof)) {
            node->bound = NO_REVENUE;
            return;
        }
    }
    relaxation_read_duals(&node->lp, p, mip->dual);
    if (context->garbling) garble(context, mip->dual, p->rows);
    int64_t bound = prove_bound(context, &node->domain, mip->dual, &mip->proof);
    if (bound < node->bound) node->bound = bound;
}

/* Rounding gets a small share of the work, unless the point needs none. */
static void round_if_due(Mip *mip, const MipNode *node) {
    Context *context = &mip->context;
    bool is_due = context->work >= mip->rounding_due && context->techniques & WITH_HEURISTICS;
    for (int i = 0; i < mip->point.size && !is_due; i++)
        if (is_fractional(mip->point.support[i].key)) return;
    int64_t start = context->work;
    fix_and_propagate(context, &node->domain, &mip->point, mip->proof.profit, node->finder);
    if (is_due) mip->rounding_due = start + WORK_PER_ROUNDING * (context->work - start);
}

/* Mends an LP whose rounding errors have begun to matter. Returns whether it tried. */
static bool repair(Mip *mip, MipNode *node, SolveStatus status) {
    Context *context = &mip->context;
    Relaxation *lp = &node->lp;
    double error = fabs((double)mip->proof.total * mip->proof.unit - lp->objective);
    bool broken = status == SOLVE_STUCK || status == SOLVE_INFEASIBLE;
    bool blunt =
        status == SOLVE_LOW_ENOUGH || !(error <= 0.01 * fmax(0, lp->objective - context->cutoff));
    if (!(broken || blunt) || node->repairs == MOST_REPAIRS) return false;
    node->repairs++;
    mip_node_allow_pivots(node);
    if (broken || node->repairs == MOST_REPAIRS - 1) {
        lp->basis = relaxation_take_basis(lp, node->domain.programme);
        if (broken && node->repairs == MOST_REPAIRS - 1) relaxation_clear(lp);
    } else if (!lp->is_sparse) {
        context->statistics->count[REFINEMENTS]++;
        dense_refine_costs(context, &lp->dense, &node->domain,
                           mip_node_limits(mip, node, 0).tolerance);
    }
    return true;
}

/* Returns whether the LP's solution is against a new fixing. */
static bool fix_columns(Mip *mip, MipNode *node) {
    Context *context = &mip->context;
    Domain *domain = &node->domain;
    int64_t revenue = domain->revenue;
    if (domain->log) coarsen_bound(context, domain, mip->dual, &mip->proof);
    if (!fix_by_profit(context, domain, &mip->proof)) return false;
    if (domain->log) log_bound(domain, &mip->proof);
    if (node->derivation)
        derivation_add_fixing(node->derivation, domain->programme, mip->dual, context->cutoff);
    if (!domain_propagate(context, domain)) {
        node->bound = NO_REVENUE;
        return true;
    }
    bool moved = node->lp.dense.block && dense_follow(context, &node->lp.dense, domain);
    int kept = 0;
    for (int i = 0; i < mip->point.size; i++) {
        Ranked used = mip->point.support[i];
        bool wins = bit_test(domain->ones, used.item);
        if (wins) revenue += domain->programme->price[used.item];
        if (bit_test(domain->open, used.item))
            mip->point.support[kept++] = used;
        else
            moved |= fabsf(used.key - wins) > WHOLE_TOLERANCE;
    }
    mip->point.size = kept;
    return moved || revenue != domain->revenue;
}

Bounding mip_node_bound(Mip *mip, MipNode *node, int64_t pause_at) {
    Context *context = &mip->context;
    for (bool first = true; node->bound > context->cutoff; first = false) {
        if (!node->domain.open_count) { /* the node is one allocation */
            const Domain *domain = &node->domain;
            context_offer(context, domain->programme, domain->ones, domain->revenue, node->finder);
            if (domain->log) log_row(domain->log, domain->log->objective);
            break;
        }
        if (!first && context->work >= pause_at) return BOUNDED_PAUSED;
        time_as(context->statistics, IN_SIMPLEX);
        SolveLimits limits = mip_node_limits(mip, node, pause_at);
        SolveStatus status =
            relaxation_solve(context, &node->lp, &node->domain, &limits, &mip->point);
        node->pivots_left = limits.pivots_left;
        if (status == SOLVE_PAUSED) return BOUNDED_PAUSED;
        learn_pseudocost(mip, node, status);
        time_as(context->statistics, IN_CERTIFICATE);
        prove(mip, node, status);
        if (node->bound <= context->cutoff) break;
        time_as(context->statistics, IN_ROUNDING);
        if (status == SOLVE_OPTIMAL) round_if_due(mip, node);
        if (node->bound <= context->cutoff) break;
        time_as(context->statistics, IN_REFINEMENT);
        if (repair(mip, node, status)) continue;
        if (status != SOLVE_OPTIMAL) return BOUNDED_BLINDLY;
        time_as(context->statistics, IN_FIXING);
        if (!fix_columns(mip, node) && node->domain.open_count) return BOUNDED_OPTIMAL;
    }
    return BOUNDED_CLOSED;
}

#include "mip/root.h"

#include <math.h>

#include "cuts/covers.h"
#include "cuts/gomory.h"
#include "cuts/zero_half.h"
#include "heuristics/fix_and_propagate.h"
#include "support/arena.h"

enum { FIRST_ORDER_ROUNDS = 8, FIRST_ATTEMPTS = 4, MOST_ROUNDS = 100, MOST_STALLS = 3 };
enum { LEAST_IMPLIED_BOUNDS = 3 };
enum { LONG_ROW = 30, ZERO_HALF_ORDERS = 3, ZERO_HALF_WORK = 1500 /* for each entry */ };

/* As shares of the bound. */
#define SETTLED 1e-3  /* a first-order round that moves it less is the last */
#define WIDE_GAP 0.01 /* where it is wider, so is the first round of cuts that stalls */

/* As shares of the gap. */
#define LEAST_GAIN 0.02 /* of a round of cuts */
#define WORTH_RETRYING 0.15
#define WORTH_KEEPING 0.3 /* of all the rounds together */

Root *root_new(Programme *model, const Simd *simd, Statistics *statistics, int techniques,
               LpKind lp_kind, ProofLog *log) {
    Root *root = zeroed(1, sizeof(Root));
    Mip *mip = &root->mip;
    mip_init(mip, model, simd, statistics);
    mip->context.techniques = techniques, mip->context.lp_kind = lp_kind;
    schedule_init(&root->schedule, model);
    root->node = mip_node_new(mip, model);
    root->node->derivation = &root->derivation, root->node->domain.log = log;
    if (log) model->name = duplicate(log->row_name, model->rows, sizeof(int));
    mip_node_settle(mip, root->node, NULL);
    root->stage = root->node->lp.is_sparse ? ROOT_FIRST_ORDER : ROOT_SOLVING;
    if (root->node->stage == MIP_CLOSED) root->stage = ROOT_READY;
    return root;
}

void root_free(Root *root) {
    if (!root) return;
    first_order_clear(&root->first_order);
    cut_pool_clear(&root->cuts);
    domain_clear(&root->sifting.core);
    schedule_clear(&root->mip, &root->schedule);
    mip_node_free(&root->mip, root->node);
    mip_node_free(&root->mip, root->best);
    mip_clear(&root->mip);
    free(root->derivation.words);
    free(root->given.words);
    free(root);
}

void root_follow(Root *root, const void *words, size_t length) {
    root->given = (Derivation){duplicate(words, length, sizeof(int64_t)), length, length, false};
    if (root->stage != ROOT_READY) root->stage = ROOT_REPLAYING;
}

static RootStage step_replaying(Root *root) {
    Statistics *statistics = root->mip.context.statistics;
    time_as(statistics, IN_REPLAYED_ROOT);
    Replay outcome = derivation_replay_step(&root->mip, root->node, &root->given, &root->replayed);
    if (outcome == REPLAY_GOES_ON) return ROOT_REPLAYING;
    free(root->given.words);
    root->given = (Derivation){0};
    statistics->count[outcome == REPLAY_DONE ? ADOPTED_ROOTS : REFUSED_ROOTS]++;
    if (outcome == REPLAY_DONE) return ROOT_CONFIRMING;
    return root->node->lp.is_sparse ? ROOT_FIRST_ORDER : ROOT_SOLVING;
}

static RootStage step_confirming(Root *root, int64_t pause_at) {
    Bounding outcome = mip_node_bound(&root->mip, root->node, pause_at);
    if (outcome == BOUNDED_CLOSED) root->node->stage = MIP_CLOSED;
    if (outcome == BOUNDED_OPTIMAL) schedule_read_guide(&root->mip, &root->schedule, root->node);
    return outcome == BOUNDED_PAUSED ? ROOT_CONFIRMING : ROOT_READY;
}

static RootStage step_first_order(Root *root, int64_t pause_at) {
    Mip *mip = &root->mip;
    Context *context = &mip->context;
    MipNode *node = root->node;
    const Programme *p = node->domain.programme;
    time_as(context->statistics, IN_FIRST_ORDER);
    if (!root->first_order.entry) first_order_init(context, &root->first_order, p);
    bool has_settled = false;
    double *dual = block_take(p->rows * sizeof(double));
    if (first_order_run(context, &root->first_order, &node->domain, pause_at, &mip->point, dual)) {
        int64_t bound = prove_bound(context, &node->domain, dual, &mip->proof);
        has_settled = fabs((double)node->bound - bound) < SETTLED * llabs(bound);
        if (bound < node->bound) node->bound = bound;
        schedule_read_guide(mip, &root->schedule, node);
        if (context->techniques & WITH_HEURISTICS)
            fix_and_propagate(context, &node->domain, &mip->point, mip->proof.profit,
                              FOUND_BY_ROUNDING);
    }
    block_release(dual);
    root->schedule.clock = context->work;
    if (!has_settled && root->first_order.rounds < FIRST_ORDER_ROUNDS) return ROOT_FIRST_ORDER;
    first_order_clear(&root->first_order);
    sifting_begin(context, &root->sifting, &node->domain, mip->proof.profit);
    return ROOT_SIFTING;
}

static RootStage step_sifting(Root *root, int64_t pause_at) {
    Mip *mip = &root->mip;
    if (schedule_run(mip, &root->schedule, NULL, pause_at)) return ROOT_SIFTING;
    return sifting_continue(mip, &root->sifting, root->node, pause_at) ? ROOT_SOLVING
                                                                       : ROOT_SIFTING;
}

static void restart(Root *root, const CutPool *cuts) {
    time_as(root->mip.context.statistics, IN_RESTART);
    root->mip.context.statistics->count[RESTARTS] += !cuts;
    mip_node_restart(&root->mip, root->node, cuts);
}

static double gap_before(const Root *root, double objective) {
    int64_t cutoff = root->mip.context.cutoff;
    return cutoff > NO_REVENUE ? objective - cutoff : 0.05 * fabs(objective);
}

static bool wants_cuts(Root *root) {
    double objective = root->node->lp.objective;
    if (!(root->mip.context.techniques & WITH_CUTS) || root->stalls >= MOST_STALLS) return false;
    if (!root->rounds++) {
        root->first_objective = objective;
        root->retry_until = 2 * root->mip.context.work;
    } else if (root->last_objective < INFINITY) {
        bool gains =
            root->last_objective - objective > LEAST_GAIN * gap_before(root, root->last_objective);
        root->stalls = gains ? 0 : root->stalls + 1;
        if (!gains && gap_before(root, objective) > WIDE_GAP * fabs(objective))
            root->stalls = MOST_STALLS;
    }
    root->last_objective = objective;
    if (root->rounds > MOST_ROUNDS) root->stalls = MOST_STALLS;
    return root->stalls < MOST_STALLS;
}

static void drop_cuts(Root *root) {
    MipNode *node = root->node;
    const Programme *p = node->domain.programme;
    node->lp.basis = relaxation_take_basis(&node->lp, p);
    memset(node->lp.basis + p->columns + p->first_cut, BASIC, p->rows - p->first_cut);
    restart(root, NULL);
}

static double share_closed_by_cuts(const Root *root) {
    return (root->first_objective - root->node->lp.objective) /
           gap_before(root, root->first_objective);
}

/* Where many bases tie, it is luck whether the cuts stall just short of closing the root. So they
   start again with other choices, for as much work as came before them. The best root is kept. */
static bool retry_cuts(Root *root) {
    Mip *mip = &root->mip;
    MipNode *node = root->node;
    if (root->best && root->best->lp.objective <= node->lp.objective) {
        if (node->bound < root->best->bound) root->best->bound = node->bound;
    } else if (root->rounds && !node->lp.is_sparse && share_closed_by_cuts(root) > WORTH_RETRYING &&
               gap_before(root, node->lp.objective) < WIDE_GAP * fabs(node->lp.objective)) {
        mip_node_free(mip, root->best);
        root->best = mip_node_below(mip, node);
        mip_node_settle(mip, root->best, node);
        root->best_length = root->derivation.length;
    }
    if (!root->best) return false;
    if (mip->context.work < root->retry_until) {
        drop_cuts(root);
        root->stalls = 0, root->retries++;
        root->last_objective = INFINITY;
        return true;
    }
    root->best->domain.log = node->domain.log;
    mip_node_free(mip, node);
    root->node = root->best, root->best = NULL;
    root->node->derivation = &root->derivation, root->derivation.length = root->best_length;
    root->rounds = 0; /* so that it is final */
    return true;
}

/* Cuts make every node slower, so they stay only if they have closed much of the gap. */
static bool drop_weak_cuts(Root *root) {
    const Programme *p = root->node->domain.programme;
    if (p->first_cut == p->rows || root->keeps_cuts || share_closed_by_cuts(root) > WORTH_KEEPING)
        return false;
    drop_cuts(root);
    return true;
}

/* From long rows they are dense, and leave bases whose own cuts are poor. A retry may differ. */
static bool suits_zero_half(const Root *root) {
    const Programme *p = root->node->domain.programme;
    return p->by_row.start[p->first_cut] < LONG_ROW * (int64_t)p->first_cut ||
           root->retries % 3 == 2;
}

static RootStage step_solving(Root *root, int64_t pause_at) {
    Mip *mip = &root->mip;
    Context *context = &mip->context;
    MipNode *node = root->node;
    if (node->lp.is_sparse && !root->has_improved &&
        schedule_run(mip, &root->schedule, NULL, pause_at))
        return ROOT_SOLVING;
    Bounding outcome = mip_node_bound(mip, node, pause_at);
    if (outcome == BOUNDED_PAUSED) return ROOT_SOLVING;
    if (outcome == BOUNDED_CLOSED) node->stage = MIP_CLOSED;
    if (outcome != BOUNDED_OPTIMAL) return ROOT_READY;
    if (!root->rounds && mip_node_add_implied_bounds(mip, node, LEAST_IMPLIED_BOUNDS))
        return ROOT_SOLVING;
    const Programme *p = node->domain.programme;
    if (!root->has_improved || context->revenue > root->improved_from) {
        if (node->cut_rounds || p->first_cut == p->rows || node->lp.is_sparse)
            schedule_read_guide(mip, &root->schedule, node);
        schedule_advance(&root->schedule, FIRST_ATTEMPTS);
        root->has_improved = true, root->improved_from = context->revenue;
        return ROOT_IMPROVING;
    }
    if (context->techniques & WITH_RESTARTS && 5 * node->domain.open_count < 4 * p->columns) {
        restart(root, NULL);
        return ROOT_SOLVING;
    }
    /* Beside implied bounds, the other cuts add little and make each node slower. */
    bool takes_other_cuts = !node->cut_rounds;
    if (takes_other_cuts && wants_cuts(root)) {
        cut_pool_init(&root->cuts, &node->domain, &mip->point);
        root->separated = suits_zero_half(root) ? 0 : ZERO_HALF_ORDERS;
        return ROOT_SEPARATING;
    }
    if (takes_other_cuts && (retry_cuts(root) || drop_weak_cuts(root))) return ROOT_SOLVING;
    schedule_read_guide(mip, &root->schedule, node);
    return ROOT_READY;
}

/* Runs the next separator of this round, and returns false if there is none. */
static bool separate_next(Root *root, int most_entries) {
    Context *context = &root->mip.context;
    const Programme *p = root->node->domain.programme;
    int at = root->separated++;
    if (at < ZERO_HALF_ORDERS) {
        int64_t work = fmin(1e8, ZERO_HALF_WORK * (double)matrix_entries(&p->by_row));
        separate_zero_half(context, &root->cuts, mix(context->work), context->work + work,
                           2 * most_entries);
    } else if ((at -= ZERO_HALF_ORDERS) < p->first_cut) {
        separate_gomory(context, &root->cuts, &root->node->lp, p->columns + at);
        /* A lifted cover has no short proof. */
        if (!root->node->domain.log) separate_cover(context, &root->cuts, at);
        separate_rounded_row(context, &root->cuts, at);
    } else if ((at -= p->first_cut) < p->columns) {
        separate_gomory(context, &root->cuts, &root->node->lp, at);
    } else {
        return false;
    }
    return true;
}

static RootStage step_separating(Root *root, int64_t pause_at) {
    Context *context = &root->mip.context;
    CutPool *cuts = &root->cuts;
    const Programme *p = root->node->domain.programme;
    int own_entries = p->by_row.start[p->first_cut];
    int most_entries = own_entries + 1000;
    time_as(context->statistics, IN_CUTS);
    while (matrix_entries(&cuts->rows) < 8 * (int64_t)most_entries &&
           separate_next(root, most_entries))
        if (context->work >= pause_at) return ROOT_SEPARATING;
    cut_pool_select(context, cuts, 10 + p->first_cut / 4, most_entries,
                    root->retries ? mix(root->seed + root->retries) : root->seed);
    if (cuts->rows.lines)
        restart(root, cuts);
    else
        root->stalls = MOST_STALLS;
    cut_pool_clear(cuts);
    return ROOT_SOLVING;
}

bool root_prepare(Root *root, int64_t pause_at) {
    Context *context = &root->mip.context;
    do {
        if (root->node->bound <= context->cutoff)
            root->node->stage = MIP_CLOSED, root->stage = ROOT_READY;
        switch (root->stage) {
            case ROOT_FIRST_ORDER: root->stage = step_first_order(root, pause_at); break;
            case ROOT_SIFTING: root->stage = step_sifting(root, pause_at); break;
            case ROOT_SOLVING: root->stage = step_solving(root, pause_at); break;
            case ROOT_SEPARATING: root->stage = step_separating(root, pause_at); break;
            case ROOT_REPLAYING: root->stage = step_replaying(root); break;
            case ROOT_CONFIRMING: root->stage = step_confirming(root, pause_at); break;
            case ROOT_IMPROVING:
                if (!schedule_run(&root->mip, &root->schedule, root->node, pause_at))
                    root->stage = ROOT_SOLVING;
                break;
            case ROOT_READY: break;
        }
    } while (root->stage != ROOT_READY && context->work < pause_at);
    time_as(context->statistics, UNTIMED);
    if (root->stage == ROOT_READY && root->node->stage != MIP_CLOSED && root->node->derivation) {
        derivation_add_basis(&root->derivation, root->node);
        root->node->derivation = NULL;
    }
    return root->stage == ROOT_READY;
}

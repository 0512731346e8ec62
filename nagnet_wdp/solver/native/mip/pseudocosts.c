#include "mip/pseudocosts.h"

#include <math.h>

#include "support/arena.h"

#define RELIABLE 1
#define MOST_TRIALS 8
#define TRIAL_PIVOTS 50

static double gap_of(const Mip *mip, double objective) {
    return fmin(fmax(1, objective - mip->context.cutoff), 10.0 * mip->proof.top_price);
}

static double loss_at(const Mip *mip, const MipNode *node, SolveStatus status) {
    double gap = gap_of(mip, node->parent_objective);
    double loss = node->parent_objective - node->lp.objective;
    if (status == SOLVE_INFEASIBLE || status == SOLVE_LOW_ENOUGH) return gap;
    return loss > 0 ? fmin(loss, gap) : 0;
}

void learn_pseudocost(Mip *mip, MipNode *node, SolveStatus status) {
    Branch arrival = node->arrival;
    node->arrival.column = -1;
    if (arrival.column < 0 || !is_fractional(arrival.level) || node->finder != FOUND_BY_ROUNDING)
        return;
    double distance = fmax(fabsf(arrival.value - arrival.level), 0.01);
    double rate = loss_at(mip, node, status) / distance;
    Pseudocost *own = &mip->pseudocosts[arrival.column];
    own->sum[arrival.value] += rate, own->count[arrival.value]++;
    mip->all_columns.sum[arrival.value] += rate, mip->all_columns.count[arrival.value]++;
}

MipNode *mip_node_child(Mip *mip, const MipNode *parent, Branch branch, ProofLog *log) {
    MipNode *child = mip_node_below(mip, parent);
    child->domain.log = log;
    child->arrival = branch;
    child->parent_objective = parent->lp.objective;
    mip_node_fix(mip, child, branch.column, branch.value);
    mip_node_settle(mip, child, parent);
    return child;
}

typedef struct {
    int column; /* in the model's numbering */
    float level;
    float loss[2];
} Candidate;

static float score_of(const Mip *mip, const MipNode *node, const Candidate *candidate) {
    float gap = gap_of(mip, node->lp.objective), least = 1e-3f * gap;
    float down = fmaxf(candidate->loss[0], least) / gap,
          up = fmaxf(candidate->loss[1], least) / gap;
    float score = node->style == OTHER_BRANCHING ? down + up : down * up;
    return score * jitter(node->seed, candidate->column);
}

static void estimate_losses(const Mip *mip, Candidate *candidate) {
    for (int up = 0; up < 2; up++) {
        const Pseudocost *known = &mip->pseudocosts[candidate->column];
        if (!known->count[up]) known = &mip->all_columns;
        float rate = known->count[up] ? known->sum[up] / known->count[up] : mip->proof.top_price;
        candidate->loss[up] += rate * fabsf(up - candidate->level);
    }
}

static int list_candidates(Mip *mip, const MipNode *node, Candidate *candidates) {
    const Programme *p = node->domain.programme;
    const DenseLp *dense = &node->lp.dense;
    float gap = gap_of(mip, node->lp.objective);
    int count = 0;
    if (node->lp.is_sparse)
        for (int i = 0; i < mip->point.size; i++) {
            Ranked used = mip->point.support[i];
            if (is_fractional(used.key))
                candidates[count++] = (Candidate){p->origin[used.item], used.key, {0}};
        }
    for (int r = 0; dense->block && r < dense->rows; r++) {
        Variable v = dense->basic[r];
        if (!is_column(v) || !is_fractional(dense->level[r])) continue;
        float level = v.flipped ? 1 - dense->level[r] : dense->level[r];
        Candidate *candidate = &candidates[count++];
        *candidate = (Candidate){p->origin[v.id], level, {0}};
        /* A dear column with a short row is hard to replace, so either child loses much. */
        float dearness = llabs(p->price[v.id]) / (float)mip->proof.top_price;
        float rate = 3 * gap * sqrtf(dearness * sqrtf(dearness / (dense->norm[r] + 1e-3f)));
        candidate->loss[0] = rate * level, candidate->loss[1] = rate * (1 - level);
    }
    mip->context.work += 20 * ENTRY_WORK * count;
    return count;
}

/* Strong branching: solves both children for some pivots. */
static void try_children(Mip *mip, const MipNode *node, Candidate *candidate, int64_t pause_at) {
    for (int up = 0; up < 2; up++) {
        MipNode *child =
            mip_node_child(mip, node, (Branch){candidate->column, candidate->level, up}, NULL);
        SolveStatus status = SOLVE_INFEASIBLE;
        if (child->stage != MIP_CLOSED) {
            SolveLimits limits = mip_node_limits(mip, child, pause_at);
            limits.pivots_left = TRIAL_PIVOTS;
            status = relaxation_solve(&mip->context, &child->lp, &child->domain, &limits, NULL);
        }
        candidate->loss[up] = loss_at(mip, child, status);
        learn_pseudocost(mip, child, status);
        mip_node_free(mip, child);
    }
    mip->context.statistics->count[STRONG_BRANCHES]++;
}

static int most_promising(Mip *mip, const MipNode *node, Candidate *candidates, int count,
                          int64_t pause_at) {
    Ranked *order = block_take(count * sizeof(Ranked));
    for (int i = 0; i < count; i++) {
        estimate_losses(mip, &candidates[i]);
        order[i] = (Ranked){score_of(mip, node, &candidates[i]), i};
    }
    rank(order, count);
    int best = 0;
    for (int i = 0; i < count && i < MOST_TRIALS; i++) {
        Candidate *candidate = &candidates[order[i].item];
        const int *known = mip->pseudocosts[candidate->column].count;
        bool is_reliable = known[0] >= RELIABLE && known[1] >= RELIABLE;
        if (!is_reliable && node->finder == FOUND_BY_ROUNDING && mip->context.work < pause_at) {
            try_children(mip, node, candidate, pause_at);
            order[i].key = score_of(mip, node, candidate);
        }
        if (order[i].key > order[best].key) best = i;
    }
    best = order[best].item;
    block_release(order);
    return best;
}

/* A dive takes the column that is nearest to one. */
static int highest(const MipNode *node, const Candidate *candidates, int count) {
    int chosen = 0;
    float best = 0;
    for (int i = 0; i < count; i++) {
        float key = candidates[i].level * jitter(node->seed, candidates[i].column);
        if (key > best) chosen = i, best = key;
    }
    return chosen;
}

/* If the LP is whole or has failed, yet the node is not closed, settle the largest price. */
static Branch dearest_column(const Domain *domain) {
    const Programme *p = domain->programme;
    int chosen = -1;
    EACH_BIT(column, p->words, domain->open[w])
        if (chosen < 0 || llabs(p->price[column]) > llabs(p->price[chosen])) chosen = column;
    return (Branch){p->origin[chosen], 0, p->price[chosen] > 0};
}

/* An indicator settles more than any of its columns. Keeps only those, if there are any. */
static int indicators_first(const Mip *mip, Candidate *candidates, int count) {
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (bit_test(mip->indicators, candidates[i].column)) candidates[kept++] = candidates[i];
    return kept ? kept : count;
}

void choose_mip_branch(Mip *mip, MipNode *node, bool has_point, int64_t pause_at) {
    Candidate *candidates = block_take((node->domain.programme->rows + 1) * sizeof(Candidate));
    int count = has_point ? list_candidates(mip, node, candidates) : 0;
    if (mip->has_indicators) count = indicators_first(mip, candidates, count);
    if (count) {
        bool dives = node->finder == FOUND_BY_DIVING;
        int at = dives ? highest(node, candidates, count)
                       : most_promising(mip, node, candidates, count, pause_at);
        bool is_up_first = node->style != OTHER_BRANCHING || candidates[at].level > 0.5f;
        node->branch = (Branch){candidates[at].column, candidates[at].level, is_up_first};
    } else {
        node->branch = dearest_column(&node->domain);
    }
    block_release(candidates);
}

#include "mip/search.h"

#include "mip/checks.h"
#include "mip/pseudocosts.h"
#include "support/arena.h"

enum { BRANCHING_WORK = 100000000 }; /* by which strong branching may overrun a slice */

void mip_hold_fork(Mip *mip, MipNode *node) {
    if (node->older || !node->domain.block) return;
    node->held =
        block_bytes(node->domain.block) + relaxation_bytes(&node->lp, node->domain.programme);
    mip->held += node->held;
    node->older = mip->forks.older, node->newer = &mip->forks;
    node->older->newer = mip->forks.older = node;
}

void mip_limit_memory(Mip *mip, size_t bytes) {
    while (mip->held > bytes) mip_node_give_up(mip, mip->forks.newer);
}

/* A sparse LP spends time on fixed columns too, and what is left may suit a tableau. */
static bool is_worth_restarting(const Context *context, const MipNode *node) {
    const Programme *p = node->domain.programme;
    return context->techniques & WITH_RESTARTS && node->lp.is_sparse &&
           2 * node->domain.open_count < p->columns;
}

/* A restart costs some nodes' worth of pivots, so it takes many cuts. A heuristic gets none. */
static bool add_cuts(Mip *mip, MipNode *node) {
    int least = 5 + node->domain.programme->rows / 10;
    return node->finder == FOUND_BY_ROUNDING && mip_node_add_implied_bounds(mip, node, least);
}

bool mip_solve_node(Mip *mip, MipNode *node, int64_t pause_at) {
    Context *context = &mip->context;
    bool held = CHECKED && debug_solution_is_in(context, &node->domain);
    Bounding outcome = mip_node_bound(mip, node, pause_at);
    while (outcome == BOUNDED_OPTIMAL && add_cuts(mip, node))
        outcome = mip_node_bound(mip, node, pause_at);
    while (outcome == BOUNDED_OPTIMAL && is_worth_restarting(context, node)) {
        time_as(context->statistics, IN_RESTART);
        context->statistics->count[RESTARTS]++;
        mip_node_restart(mip, node, NULL);
        outcome = mip_node_bound(mip, node, pause_at);
    }
    CHECK(!(held && debug_solution_is_due(context)) ||
              (outcome != BOUNDED_CLOSED && debug_solution_is_in(context, &node->domain)),
          "pruning lost the debug solution");
    if (outcome == BOUNDED_PAUSED) return false;
    time_as(context->statistics, IN_BRANCHING);
    node->stage = outcome == BOUNDED_CLOSED ? MIP_CLOSED : MIP_SOLVED;
    if (node->stage == MIP_SOLVED)
        choose_mip_branch(mip, node, outcome == BOUNDED_OPTIMAL, pause_at + BRANCHING_WORK);
    context->statistics->count[LP_NODES]++;
    context->nodes++;
    return true;
}

static MipNode *enter_next_child(Mip *mip, MipNode *node) {
    Branch branch = node->branch;
    branch.value ^= node->stage == MIP_IN_FIRST;
    node->inside = mip_node_child(mip, node, branch, NULL);
    node->inside->parent = node;
    node->stage = node->stage == MIP_SOLVED ? MIP_IN_FIRST : MIP_IN_SECOND;
    if (node->stage == MIP_IN_FIRST)
        mip_hold_fork(mip, node);
    else
        mip_node_give_up(mip, node);
    return node->inside;
}

bool mip_search(Mip *mip, MipNode *top, int64_t pause_at) {
    Context *context = &mip->context;
    MipNode *here = top;
    while (here->inside) here = here->inside;
    for (;;) {
        if (here->stage == MIP_UNSOLVED) {
            if (!mip_solve_node(mip, here, pause_at)) return true;
            if (here->stage == MIP_SOLVED && (context->work >= pause_at || here->shallow))
                return true;
        }
        if (here->stage >= MIP_IN_SECOND || here->bound <= context->cutoff) {
            here->stage = MIP_CLOSED;
            if (here == top) return true;
            here = here->parent;
            mip_node_free(mip, here->inside);
            here->inside = NULL;
            continue;
        }
        if (!here->domain.block) return false;
        here = enter_next_child(mip, here);
        if (context->work >= pause_at) return true;
    }
}

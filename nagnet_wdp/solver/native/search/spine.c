#include "search/spine.h"

enum { LEAST_LENGTH = 4 }; /* from which to judge what a step loses */

int steps_without_lp(const Context *context, Node *node) {
    const Tunables *tunables = context->tunables;
    Spine *spine = &node->spine;
    double objective = node->lp->objective, gap = objective - context->cutoff;
    if (!spine->length) spine->first_objective = objective;
    /* Until then the first children are large enough to keep a team busy. */
    bool is_far_along = (double)node->depth * context->team->searchers >= tunables->spine_depth;
    if (!node->shallow || context->team->searchers == 1 || !is_far_along ||
        spine->length < LEAST_LENGTH || context->cutoff == NO_REVENUE)
        return 0;
    double loss_per_step = (spine->first_objective - objective) / spine->length;
    return fmin(MOST_RUNNERS_UP, fmax(0, tunables->spine_loss * gap / fmax(loss_per_step, 1e-9)));
}

static bool splits(const Domain *domain, BoundChange raise) {
    int column = programme_find(domain->programme, raise.column);
    int value = raise.value - quantity_in(&domain->programme->settled, raise.column);
    return column >= 0 && lower_of(domain, column) < value && value <= upper_of(domain, column);
}

void continue_spine(Context *context, const Node *parent, Node *child) {
    if (child->stage == CLOSED || parent->branch.losers) return;
    child->spine = parent->spine;
    child->spine.length++;
    for (RunnersUp *left = &child->spine.runners_up; left->count && child->stage == UNSOLVED;) {
        BoundChange raise = left->raise[--left->count];
        if (!splits(&child->domain, raise)) continue;
        child->branch = (Branch){raise, 0, NULL};
        child->stage = SOLVED;
        context->statistics->count[UNBOUNDED_BRANCHES]++;
    }
}

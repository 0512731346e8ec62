#include "search/tree_cuts.h"

enum { LEAST_CUTS = 2, FOUND_FOR_EACH_TAKEN = 3 };
#define GAP_FORGETTING 0.002
#define FORGETTING 0.1 /* the weight of the last round in a separator's mean gain */

static void settle_account(Search *search, int number, double gain, int64_t work) {
    const Tunables *tunables = search->context.tunables;
    SeparatorAccount *account = &search->separator_accounts[number];
    double nodes = (double)work * search->open_nodes / search->context.work;
    gain *= fmin(1, tunables->tree_cut_nodes / nodes);
    gain *= fmin(1, search->root_cut_gain / tunables->tree_cut_root_gain);
    account->gain += fmax(FORGETTING, 1.0 / ++account->rounds) * (gain - account->gain);
    double share = fmax(tunables->least_tree_cut_share, tunables->tree_cut_effort * account->gain);
    /* It may save up a little, since the nodes that suit it come in bursts. */
    account->due = fmax(account->due, 0.9 * search->context.work) + work / share;
}

/* The one that has been due for longest, or -1. */
static int next_separator(const Search *search, const Node *node) {
    int chosen = -1;
    int64_t earliest = search->context.work;
    for (int i = 0; SEPARATORS[i]; i++) {
        if (!may_separate(search, node, i) || search->separator_accounts[i].due >= earliest)
            continue;
        earliest = search->separator_accounts[i].due;
        chosen = i;
    }
    return chosen;
}

/* A node with a narrow gap has a small subtree, which is searched sooner than it is cut. */
static bool may_cut(Search *search, const Node *node) {
    const Context *context = &search->context;
    const Tunables *tunables = context->tunables;
    if (!node->depth || node->manner.is_heuristic || node->manner.observer) return false;
    if (context->cutoff == NO_REVENUE) return false;
    double gap = node->lp->objective - context->cutoff;
    if (!node->tree_round.number)
        search->mean_gap +=
            fmax(GAP_FORGETTING, 1.0 / ++search->open_nodes) * (gap - search->mean_gap);
    return node->depth % (int)tunables->tree_cut_levels == 0 &&
           gap >= tunables->tree_cut_gap * search->mean_gap &&
           node->tree_round.number < tunables->tree_cut_rounds &&
           (double)context->work * context->team->searchers >= tunables->tree_cut_delay;
}

bool cut_in_tree(Search *search, Node *node, int64_t pause_at) {
    Context *context = &search->context;
    int number = may_cut(search, node) ? next_separator(search, node) : -1;
    if (number < 0) return false;
    CutPool *cuts = &search->cuts;
    int most = context->tunables->tree_cuts_per_round;
    int64_t start = context->work;
    int64_t end = greater(pause_at, start + (int64_t)context->tunables->strong_branching_work);
    time_as(context->statistics, IN_CUTS);
    cut_pool_begin(cuts, &node->domain, node->lp, false);
    for (int step = 0; SEPARATORS[number]->separate(cuts, step); step++)
        if (cuts->rows.lines >= FOUND_FOR_EACH_TAKEN * most || context->work >= end) break;
    cut_pool_select(cuts, most, entries_allowed(node->domain.programme) / 2, 0);
    bool takes_cuts = cuts->rows.lines >= LEAST_CUTS;
    node->tree_round =
        (TreeRound){node->tree_round.number + 1, number, takes_cuts, node->lp->objective, start};
    context->statistics->count[TREE_CUT_ROUNDS] += takes_cuts;
    if (takes_cuts)
        node_add_cuts(search, node, fates_of_slack_cuts(node));
    else
        settle_account(search, number, 0, context->work - start);
    cut_pool_end(cuts);
    return takes_cuts;
}

void judge_tree_cuts(Search *search, Node *node, LpStatus status) {
    TreeRound *round = &node->tree_round;
    if (!round->is_unjudged) return;
    double gap = fmax(1, round->objective - search->context.cutoff);
    double gain = status == LP_INFEASIBLE ? 1 : (round->objective - node->lp->objective) / gap;
    settle_account(search, round->separator, fmin(1, fmax(0, gain)),
                   search->context.work - round->start);
    round->is_unjudged = false;
}

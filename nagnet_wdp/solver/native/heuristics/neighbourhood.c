#include "heuristics/neighbourhood.h"

#include <math.h>
#include <stdlib.h>

#include "support/arena.h"

/* The losers that could be in a better allocation, those that the LP likes first, with noise. */
static int list_challengers(const Workspace *workspace, const Tableau *lp, uint64_t seed,
                            Ranked *list) {
    float gap = lp->objective - workspace->cutoff;
    int count = 0;
    for (int r = 0; r < lp->rows; r++)
        if (is_bid(lp->basic[r]) && !bit_test(workspace->winners, lp->basic[r]))
            list[count++] = (Ranked){lp->level[r] * uniform(seed, lp->basic[r]), lp->basic[r]};
    for (int c = 0; c < lp->columns; c++) {
        int bid = lp->nonbasic[c];
        if (is_bid(bid) && !bit_test(workspace->winners, bid) && lp->cost[c] < gap)
            list[count++] = (Ranked){0.1f * uniform(seed, bid) - lp->cost[c] / gap, bid};
    }
    rank(list, count);
    return count;
}

HOT int node_near_incumbent(Solver *solver, Node *node, const Node *root, int size, uint64_t seed) {
    Workspace *workspace = solver->workspace;
    const Model *model = workspace->model;
    int words = model->words, undone = 0;
    Ranked *challengers = block_take(model->bids * sizeof(Ranked));
    int count = list_challengers(workspace, &root->lp, seed, challengers);

    node_init(solver, node);
    node->depth = 1;
    word *kept = node->lp.accepted, *open = node->lp.open, near[words];
    bits_copy(kept, workspace->winners, words);
    bits_zero(open, words);
    bits_zero(near, words);
    for (int i = 0; i < count; i++) bit_set(open, challengers[i].item);

    /* Each step makes room for the best challenger that touches what is undone already. */
    for (int first = 0, step = 0; undone < size && step < count; step++) {
        int next = first;
        while (next < count &&
               (challengers[next].item < 0 || !bit_test(near, challengers[next].item)))
            next++;
        if (next == count) next = step ? first : (int)((count - 1) * powf(uniform(seed, -1), 6));
        int challenger = challengers[next].item;
        challengers[next].item = -1;
        EACH_BIT(winner, words, kept[w] & rivals_of(model, challenger)[w]) {
            bit_clear(kept, winner);
            bit_set(open, winner);
            bits_add(near, rivals_of(model, winner), words);
            undone++;
        }
        while (first < count && challengers[first].item < 0) first++;
        workspace->work += 16 * (next - first + words);
    }
    EACH_BIT(winner, words, kept[w]) {
        bits_remove(open, rivals_of(model, winner), words);
        node->lp.revenue += model->price[winner];
    }
    workspace->work += 1024 * (int64_t)(count + 64);
    block_release(challengers);
    return undone;
}

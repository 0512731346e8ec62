#include "lp/branching.h"

#include <math.h>

/* A dear bid that is far from whole, with a short row: that makes either child lose much. */
int choose_branch(const Model *model, const Tableau *t, bool by_price, uint64_t seed) {
    float best = 0;
    int chosen = -1;
    for (int r = 0; r < t->rows; r++) {
        int bid = t->basic[r];
        float x = t->level[r];
        if (!is_bid(bid) || x < 1e-3f || x > 1 - 1e-3f) continue;
        float price = by_price ? model->price[bid] : 1;
        float score = x * (1 - x) * price * sqrtf(price / sqrtf(t->norm[r] + 1e-3f));
        score *= jitter(seed, bid);
        if (score > best) best = score, chosen = bid;
    }
    /* If the LP is whole, yet too coarse to close the node, settle the largest price. */
    return chosen >= 0 ? chosen : dearest_bid(model, t->open);
}

/* Deals the good's bids to the side that has less so far: first `bid`, then the LP's, then the
   rest. Returns the level of the lighter side. */
static float split_good(const Model *model, const Tableau *t, int good, int bid, word *sides[2]) {
    const word *wanting = bids_wanting(model, good);
    float level[2] = {0, 0};
    bits_zero(sides[0], model->words);
    bits_zero(sides[1], model->words);
    for (int pass = 0; pass < 2; pass++)
        for (int r = 0; r < t->rows; r++) {
            int other = t->basic[r], side = level[1] < level[0];
            if (!is_bid(other) || (other != bid) != pass || !(t->level[r] > 1e-3f)) continue;
            if (!bit_test(wanting, other) || !bit_test(t->open, other)) continue;
            bit_set(sides[side], other);
            level[side] += t->level[r];
        }
    int dealt = 0;
    EACH_BIT(other, model->words, wanting[w] & t->open[w] & ~sides[0][w] & ~sides[1][w])
        bit_set(sides[dealt++ % 2], other);
    return fminf(level[0], level[1]);
}

bool split_item(Workspace *workspace, const Tableau *t, int bid, word *with_bid, word *others) {
    const Model *model = workspace->model;
    word *sides[2] = {with_bid, others};
    float best = 0;
    int chosen = -1;
    EACH_GOOD(good, model, bid) {
        float lighter = split_good(model, t, good, bid, sides);
        if (lighter > best) best = lighter, chosen = good;
        workspace->work += 64 * (t->rows + model->words);
    }
    if (chosen >= 0) split_good(model, t, chosen, bid, sides);
    workspace->statistics->count[ITEM_BRANCHES] += chosen >= 0;
    return chosen >= 0;
}

#include "heuristics/tabu.h"

#include <math.h>
#include <stdlib.h>

#include "support/arena.h"

enum { SHORTEST_BAR = 2, BAR_SPREAD = 8, RANDOM_STARTS = 40, STEPS_PER_RESTART = 2000 };

static int width_of(const Model *model) { return 64 * model->words; }

void tabu_init(Tabu *tabu, const Model *model) {
    int width = width_of(model);
    size_t bytes = width * sizeof(float);
    void *array[3];
    block_take_arrays(3, (size_t[]){bytes, bytes, bytes}, array);
    *tabu = (Tabu){.price = array[0], .gain = array[1], .barred_until = array[2]};
    tabu->winners = zeroed(model->words, sizeof(word));
    double top = 1;
    for (int bid = 0; bid < model->bids; bid++) top = fmax(top, model->price[bid]);
    for (int bid = 0; bid < width; bid++)
        tabu->price[bid] = bid < model->bids ? ceil(model->price[bid] * 0x1p18 / top) : 0;
}

void tabu_clear(Tabu *tabu) {
    block_release(tabu->price);
    free(tabu->winners);
}

void tabu_use_reduced_costs(Tabu *tabu, const Model *model, const Tableau *lp) {
    for (int c = 0; c < lp->columns; c++) {
        int bid = lp->nonbasic[c];
        if (!is_bid(bid)) continue;
        double share_lost = fmin(fmax(lp->cost[c] / model->price[bid], 0), 8);
        tabu->price[bid] = ceil(tabu->price[bid] * (1 - share_lost));
    }
}

static void flip(Workspace *workspace, Tabu *tabu, int bid, bool wins) {
    const Model *model = workspace->model;
    float change = wins ? -tabu->price[bid] : tabu->price[bid];
    workspace->simd->add_where(tabu->gain, rivals_of(model, bid), change, width_of(model));
    tabu->winners[bid >> 6] ^= (word)1 << (bid & 63);
    tabu->revenue += wins ? model->price[bid] : -model->price[bid];
    workspace->work += width_of(model) + 256;
}

static void push(Workspace *workspace, Tabu *tabu, int bid) {
    const Model *model = workspace->model;
    EACH_BIT(loser, model->words, tabu->winners[w] & rivals_of(model, bid)[w]) {
        flip(workspace, tabu, loser, false);
        tabu->barred_until[loser] =
            tabu->step + SHORTEST_BAR + random_below(&tabu->random, BAR_SPREAD);
    }
    flip(workspace, tabu, bid, true);
    tabu->barred_until[bid] = INFINITY;
    if (tabu->revenue > tabu->best) tabu->best = tabu->revenue;
    workspace->statistics->count[TABU_MOVES]++;
    workspace_offer(workspace, tabu->winners, tabu->revenue, FOUND_BY_TABU);
}

static void restart(Workspace *workspace, Tabu *tabu, const word *open) {
    const Model *model = workspace->model;
    memcpy(tabu->gain, tabu->price, width_of(model) * sizeof(float));
    for (int bid = 0; bid < width_of(model); bid++)
        tabu->barred_until[bid] = bit_test(open, bid) ? 0 : INFINITY;
    bits_zero(tabu->winners, model->words);
    tabu->revenue = 0;
    for (int i = 0; i < RANDOM_STARTS; i++) {
        int bid = random_below(&tabu->random, model->bids);
        if (tabu->barred_until[bid] == 0) push(workspace, tabu, bid);
    }
    workspace->work += 16 * width_of(model);
}

void tabu_run(Workspace *workspace, Tabu *tabu, const word *open, int64_t pause_at) {
    int width = width_of(workspace->model);
    while (width && workspace->work < pause_at) {
        if (tabu->step == 0) restart(workspace, tabu, open);
        int bid = workspace->simd->best_gain(tabu->gain, tabu->barred_until, ++tabu->step, width);
        workspace->work += 2 * width + 256;
        if (bid >= 0) push(workspace, tabu, bid);
        if (bid < 0 || tabu->step >= STEPS_PER_RESTART) tabu->step = 0;
    }
}

#include "cuts/clique_cuts.h"

#include <stdlib.h>

#include "support/arena.h"
#include "support/invariants.h"

/* Cliques are sought among this many of the support's largest levels. */
enum { CLIQUE_WORDS = 4, CLIQUE_PLACES = 64 * CLIQUE_WORDS };

enum { MANY_CANDIDATES = 1000 };

#define LEAST_EXCESS 0.002f

void separator_init(Separator *cuts, const Model *model, const Solution *solution) {
    int longest = model->bids + model->goods + CLIQUE_PLACES;
    *cuts = (Separator){
        .solution = solution,
        .ranked = zeroed(longest, sizeof(Ranked)),
        .scratch = zeroed(longest, sizeof(Ranked)),
        .demand = zeroed(model->goods, sizeof(float)),
        .clique = zeroed(model->words, sizeof(word)),
        .candidates = zeroed(model->words, sizeof(word)),
        .adjacent = zeroed(CLIQUE_PLACES * CLIQUE_WORDS, sizeof(word)),
        .found = zeroed(CLIQUE_PLACES * CLIQUE_WORDS, sizeof(word)),
    };
}

void separator_clear(Separator *cuts) {
    void *owned[] = {cuts->ranked,     cuts->scratch,  cuts->demand, cuts->clique,
                     cuts->candidates, cuts->adjacent, cuts->found};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
}

/* Takes the same bids as a search for the least key would, without its quadratic time. */
static void take_in_order(Workspace *workspace, Separator *cuts, int count) {
    const Model *model = workspace->model;
    for (int i = 0; i < count; i++) cuts->scratch[i].key = -cuts->scratch[i].key;
    rank(cuts->scratch, count);
    for (int i = 0; i < count; i++) {
        int bid = cuts->scratch[i].item;
        if (!bit_test(cuts->candidates, bid)) continue;
        bit_set(cuts->clique, bid);
        bits_keep(cuts->candidates, rivals_of(model, bid), model->words);
        workspace->work += 16 * model->words;
    }
    workspace->work += 1000 * count;
}

/* Grows cuts->clique until no open bid conflicts with all of it, taking first the bids that are
   nearest to entering the LP's solution, and adds it. */
HOT static void add_maximal_clique(Workspace *workspace, Separator *cuts, Tableau *t) {
    const Model *model = workspace->model;
    int words = model->words, count = 0;
    word *candidates = cuts->candidates;
    bits_copy(candidates, t->open, words);
    EACH_BIT(bid, words, cuts->clique[w]) bits_keep(candidates, rivals_of(model, bid), words);
    Ranked *waiting = cuts->scratch;
    EACH_BIT(bid, words, candidates[w]) waiting[count++] = (Ranked){cuts->solution->loss[bid], bid};
    if (count > MANY_CANDIDATES) take_in_order(workspace, cuts, count), count = 0;
    while (count > 0) {
        int best = 0, kept = 0;
        for (int i = 1; i < count; i++)
            if (waiting[i].key < waiting[best].key) best = i;
        bit_set(cuts->clique, waiting[best].item);
        const word *rivals = rivals_of(model, waiting[best].item);
        for (int i = 0; i < count; i++) {
            waiting[kept] = waiting[i];
            kept += bit_test(rivals, waiting[i].item);
        }
        workspace->work += 32 * count;
        count = kept;
    }
    tableau_add_constraint(workspace, t, cuts->clique, 1, NEW_CLIQUE);
}

int add_oversold_goods(Workspace *workspace, Separator *cuts, Tableau *t, int most) {
    const Model *model = workspace->model;
    CHECK(has_room_for(t, most), "more cuts are asked for than would fit");
    memset(cuts->demand, 0, model->goods * sizeof(float));
    for (int i = 0; i < cuts->solution->support_size; i++)
        EACH_GOOD(good, model, cuts->solution->support[i].item)
            cuts->demand[good] += cuts->solution->support[i].key;
    int count = 0;
    for (int good = 0; good < model->goods; good++)
        if (cuts->demand[good] > 1 + LEAST_EXCESS)
            cuts->ranked[count++] = (Ranked){cuts->demand[good], good};
    if (count > most) rank(cuts->ranked, count), count = most;
    for (int i = 0; i < count; i++) {
        bits_copy(cuts->clique, bids_wanting(model, cuts->ranked[i].item), model->words);
        bits_keep(cuts->clique, t->open, model->words);
        add_maximal_clique(workspace, cuts, t);
    }
    workspace->statistics->count[GOOD_CUTS] += count;
    workspace->work += 128 * cuts->solution->support_size + 8 * model->goods;
    return count;
}

static void map_conflicts(const Model *model, Separator *cuts, int places) {
    memset(cuts->adjacent, 0, places * CLIQUE_WORDS * sizeof(word));
    for (int i = 0; i < places; i++) {
        const word *rivals = rivals_of(model, cuts->solution->support[i].item);
        for (int start = 0; start < places; start += 64) {
            word bits = 0;
            for (int j = (places < start + 64 ? places : start + 64) - 1; j >= start; j--)
                bits = bits << 1 | bit_test(rivals, cuts->solution->support[j].item);
            cuts->adjacent[i * CLIQUE_WORDS + start / 64] = bits;
        }
    }
}

/* The greedy clique through `seed`, and its total level. */
static float grow_clique(const Separator *cuts, int seed, word *clique) {
    word candidates[CLIQUE_WORDS];
    bits_copy(candidates, cuts->adjacent + seed * CLIQUE_WORDS, CLIQUE_WORDS);
    bits_zero(clique, CLIQUE_WORDS);
    bit_set(clique, seed);
    float total = cuts->solution->support[seed].key;
    for (int w = 0; w < CLIQUE_WORDS; w++)
        while (candidates[w]) {
            int next = w * 64 + __builtin_ctzll(candidates[w]);
            bit_set(clique, next);
            total += cuts->solution->support[next].key;
            bits_keep(candidates, cuts->adjacent + next * CLIQUE_WORDS, CLIQUE_WORDS);
        }
    return total;
}

HOT int add_violated_cliques(Workspace *workspace, Separator *cuts, Tableau *t, int most,
                             float least_violation) {
    const Model *model = workspace->model;
    CHECK(has_room_for(t, most), "more cuts are asked for than would fit");
    int places =
        cuts->solution->support_size < CLIQUE_PLACES ? cuts->solution->support_size : CLIQUE_PLACES;
    int count = 0, added = 0;
    map_conflicts(model, cuts, places);
    for (int seed = 0; seed < places; seed++) {
        float total = grow_clique(cuts, seed, cuts->found + seed * CLIQUE_WORDS);
        if (total > 1 + least_violation) cuts->ranked[count++] = (Ranked){total, seed};
    }
    workspace->work += 16 * places * (places + 32);
    rank(cuts->ranked, count);
    /* A clique whose seed is in one already taken is mostly the same cut again. */
    word covered[CLIQUE_WORDS] = {0};
    for (int i = 0; i < count && added < most; i++) {
        int seed = cuts->ranked[i].item;
        if (bit_test(covered, seed)) continue;
        const word *clique = cuts->found + seed * CLIQUE_WORDS;
        bits_zero(cuts->clique, model->words);
        EACH_BIT(place, CLIQUE_WORDS, clique[w]) {
            bit_set(covered, place);
            bit_set(cuts->clique, cuts->solution->support[place].item);
        }
        add_maximal_clique(workspace, cuts, t);
        added++;
    }
    workspace->statistics->count[CLIQUE_CUTS] += added;
    return added;
}

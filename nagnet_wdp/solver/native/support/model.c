#include "support/model.h"

#include <stdlib.h>

#include "support/arena.h"

enum { RIVALS_BYTES = 32 << 20, DENSITY_SAMPLE = 256 };

/* Prices are scaled so that no allocation comes near this. A model's own rates can pass it, once
   presolve has shortened the bundles. */
#define HIGHEST_CEILING ((int64_t)1 << 50)

/* What would be raised if each good went at the best rate that any bid offers for it. */
static int64_t revenue_ceiling(const Model *model) {
    int64_t *best_rate = zeroed(model->goods, sizeof(int64_t)), total = 1;
    for (int bid = 0; bid < model->bids; bid++) {
        int size = bundle_size(model, bid);
        int64_t rate = size ? (model->price[bid] + size - 1) / size : 0;
        EACH_GOOD(good, model, bid)
            best_rate[good] = rate > best_rate[good] ? rate : best_rate[good];
    }
    for (int good = 0; good < model->goods && total < HIGHEST_CEILING; good++)
        total += best_rate[good];
    free(best_rate);
    return total;
}

HOT void model_fill_slot(const Model *model, int bid, int slot) {
    word *restrict rivals = model->rivals + (size_t)slot * model->words;
    bits_zero(rivals, model->words);
    EACH_GOOD(good, model, bid) bits_add(rivals, bids_wanting(model, good), model->words);
    bit_clear(rivals, bid);
    model->slot_owner[slot] = bid;
}

static double sampled_density(const Model *model) {
    double conflicts = 0, pairs = 1;
    for (int bid = 0; bid < model->bids; bid += 1 + model->bids / DENSITY_SAMPLE) {
        conflicts += bits_count(rivals_of(model, bid), model->words);
        pairs += model->bids;
    }
    return conflicts / pairs;
}

Model *model_new(int bids, int goods, const int64_t *price, const int *bundle_start,
                 const int *bundle, const word *rivals) {
    Model *model = zeroed(1, sizeof(Model));
    int words = words_for(bids), slots = 1;
    while (slots < bids && (rivals || (size_t)2 * slots * words * sizeof(word) <= RIVALS_BYTES))
        slots *= 2;
    *model = (Model){
        .bids = bids,
        .goods = goods,
        .words = words,
        .price = duplicate(price, bids, sizeof(int64_t)),
        .bundle_start = duplicate(bundle_start, bids + 1, sizeof(int)),
        .bundle = duplicate(bundle, bundle_start[bids], sizeof(int)),
        .wanting = zeroed((size_t)goods * words, sizeof(word)),
        .rivals = rivals ? duplicate(rivals, (size_t)bids * words, sizeof(word))
                         : zeroed((size_t)slots * words, sizeof(word)),
        .slot_owner = zeroed(slots, sizeof(int)),
        .slot_mask = slots - 1,
    };
    for (int slot = 0; slot < slots; slot++) model->slot_owner[slot] = rivals ? slot : -1;
    for (int bid = 0; bid < bids; bid++)
        EACH_GOOD(good, model, bid) bit_set(model->wanting + (size_t)good * words, bid);
    model->ceiling = revenue_ceiling(model);
    model->density = sampled_density(model);
    return model;
}

void model_free(Model *model) {
    if (!model) return;
    free(model->price);
    free(model->bundle_start);
    free(model->bundle);
    free(model->wanting);
    free(model->rivals);
    free(model->slot_owner);
    free(model);
}

/* An auction as the kernels see it. The tableau needs every bid to name a good. */
#ifndef WDP_MODEL_H
#define WDP_MODEL_H

#include "support/bits.h"
#include "support/check.h"

typedef struct {
    int bids, goods;
    int words; /* in a set of bids */
    int64_t *price;
    int *bundle_start, *bundle; /* bid b wants bundle[bundle_start[b] .. bundle_start[b + 1]) */
    word *wanting;              /* for each good, the bids that want it */
    word *rivals;               /* a cache, since a set for every bid could be too large */
    int *slot_owner, slot_mask;
    int64_t ceiling; /* more than any allocation raises */
    double density;  /* the share of pairs of bids that conflict */
} Model;

/* `rivals` is NULL, or a set for each bid that stands in place of the bundles. */
Model *model_new(int bids, int goods, const int64_t *price, const int *bundle_start,
                 const int *bundle, const word *rivals);
void model_free(Model *model);

void model_fill_slot(const Model *model, int bid, int slot);

/* The other bids that share a good with this one. The set lasts until the next call. */
static inline const word *rivals_of(const Model *model, int bid) {
    CHECK(bid >= 0 && bid < model->bids, "there is no such bid");
    int slot = bid & model->slot_mask;
    if (model->slot_owner[slot] != bid) model_fill_slot(model, bid, slot);
    return model->rivals + (size_t)slot * model->words;
}

/* How many of these bids could win along with this one. */
static inline int partners_of(const Model *model, int bid, const word *among) {
    const word *rivals = rivals_of(model, bid);
    int count = 0;
    for (int w = 0; w < model->words; w++) count += __builtin_popcountll(among[w] & ~rivals[w]);
    return count;
}

static inline const word *bids_wanting(const Model *model, int good) {
    return model->wanting + (size_t)good * model->words;
}

/* -1 if there is none. */
static inline int dearest_bid(const Model *model, const word *open) {
    int chosen = -1;
    EACH_BIT(bid, model->words, open[w])
        if (chosen < 0 || model->price[bid] > model->price[chosen]) chosen = bid;
    return chosen;
}

static inline int bundle_size(const Model *model, int bid) {
    return model->bundle_start[bid + 1] - model->bundle_start[bid];
}

#define EACH_GOOD(good, model, bid)                 \
    for (int at = (model)->bundle_start[bid], good; \
         at < (model)->bundle_start[(bid) + 1] && (good = (model)->bundle[at], 1); at++)

#endif

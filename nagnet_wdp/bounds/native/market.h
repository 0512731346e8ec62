/* An auction as the kernels see it. Prices are positive, and every bid names a good. */
#ifndef WDP_MARKET_H
#define WDP_MARKET_H

#include "bits.h"

typedef struct {
    int bids, goods;
    int words; /* in a set of bids */
    int64_t *price;
    int *bundle_start, *bundle; /* bid b wants bundle[bundle_start[b] .. bundle_start[b + 1]) */
    word *wanting;              /* for each good, the bids that want it */
    word *rivals;               /* for each bid, the other bids that share a good with it */
    double ceiling;             /* about the most that any allocation could raise */
} Market;

Market *market_new(int bids, int goods, const int64_t *price, const int *bundle_start,
                   const int *bundle);
void market_free(Market *market);

static inline const word *rivals_of(const Market *market, int bid) {
    return market->rivals + (size_t)bid * market->words;
}

static inline const word *bids_wanting(const Market *market, int good) {
    return market->wanting + (size_t)good * market->words;
}

static inline int bundle_size(const Market *market, int bid) {
    return market->bundle_start[bid + 1] - market->bundle_start[bid];
}

#define EACH_GOOD(good, market, bid)                                                 \
    for (int at = (market)->bundle_start[bid], good;                                 \
         at < (market)->bundle_start[(bid) + 1] && (good = (market)->bundle[at], 1); \
         at++)

#endif

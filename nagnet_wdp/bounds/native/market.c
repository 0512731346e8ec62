#include "market.h"

#include <math.h>
#include <stdlib.h>

#include "arena.h"

static void *duplicate(const void *from, size_t count, size_t size) {
    return memcpy(zeroed(count, size), from, count * size);
}

static double revenue_ceiling(const Market *market) {
    double *best_rate = zeroed(market->goods, sizeof(double)), total = 1;
    for (int bid = 0; bid < market->bids; bid++) {
        double rate = (double)market->price[bid] / bundle_size(market, bid);
        EACH_GOOD(good, market, bid) best_rate[good] = fmax(best_rate[good], rate);
    }
    for (int good = 0; good < market->goods; good++) total += best_rate[good];
    free(best_rate);
    return total;
}

Market *market_new(int bids, int goods, const int64_t *price, const int *bundle_start,
                   const int *bundle) {
    Market *market = zeroed(1, sizeof(Market));
    int words = words_for(bids);
    *market = (Market){
        .bids = bids,
        .goods = goods,
        .words = words,
        .price = duplicate(price, bids, sizeof(int64_t)),
        .bundle_start = duplicate(bundle_start, bids + 1, sizeof(int)),
        .bundle = duplicate(bundle, bundle_start[bids], sizeof(int)),
        .wanting = zeroed((size_t)goods * words, sizeof(word)),
        .rivals = zeroed((size_t)bids * words, sizeof(word)),
    };
    for (int bid = 0; bid < bids; bid++)
        EACH_GOOD(good, market, bid) bit_set(market->wanting + (size_t)good * words, bid);
    for (int bid = 0; bid < bids; bid++) {
        word *rivals = market->rivals + (size_t)bid * words;
        EACH_GOOD(good, market, bid) {
            const word *wanting = bids_wanting(market, good);
            for (int w = 0; w < words; w++) rivals[w] |= wanting[w];
        }
        bit_clear(rivals, bid);
    }
    market->ceiling = revenue_ceiling(market);
    return market;
}

void market_free(Market *market) {
    if (!market) return;
    free(market->price);
    free(market->bundle_start);
    free(market->bundle);
    free(market->wanting);
    free(market->rivals);
    free(market);
}

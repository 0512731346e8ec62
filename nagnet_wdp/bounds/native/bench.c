#include "bench.h"

#include <stdlib.h>

#include "arena.h"

void bench_init(Bench *bench, const Market *market, const Simd *simd) {
    /* Pivots swap variables, so there are never more columns than bids. */
    int width = padded(market->bids + 1);
    *bench = (Bench){
        .market = market,
        .simd = simd,
        .cutoff = -1,
        .winners = zeroed(market->words, sizeof(word)),
        .pivot_row = block_take(width * sizeof(float)),
        .keep = zeroed(width / PAD, sizeof(uint16_t)),
    };
}

void bench_clear(Bench *bench) {
    free(bench->winners);
    block_release(bench->pivot_row);
    free(bench->keep);
}

void bench_offer(Bench *bench, const word *winners, int64_t revenue) {
    if (revenue <= bench->cutoff) return;
    bench->cutoff = bench->revenue = revenue;
    bench->improved = true;
    bits_copy(bench->winners, winners, bench->market->words);
}

void rank(Ranked *items, int count, Ranked *scratch) {
    if (count <= 12) {
        for (int i = 1; i < count; i++) {
            Ranked moving = items[i];
            int at = i;
            for (; at > 0 && items[at - 1].key < moving.key; at--) items[at] = items[at - 1];
            items[at] = moving;
        }
        return;
    }
    int half = count / 2, left = 0, right = half, out = 0;
    rank(items, half, scratch);
    rank(items + half, count - half, scratch);
    memcpy(scratch, items, half * sizeof(Ranked));
    while (left < half && right < count) {
        bool from_right = items[right].key > scratch[left].key;
        items[out++] = *(from_right ? &items[right] : &scratch[left]);
        right += from_right;
        left += !from_right;
    }
    memcpy(items + out, scratch + left, (half - left) * sizeof(Ranked));
}

#include "clique/clique_search.h"

#include <math.h>
#include <stdlib.h>

#define INLINE static inline __attribute__((always_inline))

enum { LARGE_GROUP = 200 };
enum { LARGEST_GRAPH = 2500 }; /* making one takes time by its square, and cannot pause */
enum { MOST_COVER_WORK = 100000000 };
enum { DEEPEST = 128 }; /* below this the caller branches, so that the C stack stays small */

/* Some of the model's bids, numbered afresh so that their sets are short. */
typedef struct {
    int size, words;
    int *bid;
    int64_t *price, *share; /* `share` is what no class has paid for yet */
    word *rivals, *all;
    int *members;
    void *block;
} Graph;

typedef struct {
    Context *context;
    const word *accepted;
    int taken[DEEPEST + 1];
    int64_t give_up_at;
    Colouring *trace;
} CliqueSearch;

static int rounded_words(int size) {
    int words = words_for(size);
    return words <= 4 ? words : (words + 3) / 4 * 4;
}

static void graph_allocate(Graph *g, int size) {
    int words = rounded_words(size);
    enum { RIVALS, ALL, PRICE, SHARE, BID, MEMBERS, ARRAYS };
    size_t bytes[ARRAYS] = {
        [RIVALS] = (size_t)size * words * sizeof(word),
        [ALL] = words * sizeof(word),
        [PRICE] = size * sizeof(int64_t),
        [SHARE] = size * sizeof(int64_t),
        [BID] = size * sizeof(int),
        [MEMBERS] = size * sizeof(int),
    };
    void *array[ARRAYS], *block = block_take_arrays(ARRAYS, bytes, array);
    *g = (Graph){
        .size = size,
        .words = words,
        .bid = array[BID],
        .price = array[PRICE],
        .share = array[SHARE],
        .rivals = memset(array[RIVALS], 0, bytes[RIVALS]),
        .all = memset(array[ALL], 0, bytes[ALL]),
        .members = array[MEMBERS],
        .block = block,
    };
    for (int v = 0; v < size; v++) bit_set(g->all, v);
}

/* Classes take the first bids first, which leaves the last to be branched on. Those should be
   dear and have few partners. */
HOT static void graph_of(Context *context, Graph *g, const word *open, uint64_t seed) {
    const Programme *model = context->model;
    int words = model->words, size = bits_count(open, words), count = 0;
    Ranked *order = block_take(size * sizeof(Ranked));
    int *place = block_take(model->columns * sizeof(int));
    EACH_BIT(bid, words, open[w]) {
        float key = partners_of(model, bid, open) / sqrtf(sqrtf(model->price[bid]));
        order[count++] = (Ranked){key * jitter(seed, bid), bid};
    }
    rank(order, size);
    graph_allocate(g, size);
    for (int v = 0; v < size; v++) place[g->bid[v] = order[v].item] = v;
    for (int v = 0; v < size; v++) {
        word *row = g->rivals + (size_t)v * g->words;
        const word *rivals = rivals_of(model, g->bid[v]);
        g->price[v] = model->price[g->bid[v]];
        EACH_BIT(partner, words, open[w] & ~rivals[w]) bit_set(row, place[partner]);
        for (int w = 0; w < g->words; w++) row[w] ^= g->all[w];
    }
    context->work += (int64_t)size * (8 * size + 64 * words);
    block_release(order);
    block_release(place);
}

/* Removes from `left` the bids that classes worth at most `budget` in all can pay for. Returns
   their worth. If it `may_stop` early, that only leaves more bids. */
INLINE int64_t cover(Context *context, const Graph *g, word *restrict left, int64_t budget,
                     int words, bool may_stop) {
    int64_t *restrict share = g->share, worth = 0, steps = 0;
    int64_t step_work = 48 + 8 * words;
    int *restrict members = g->members;
    EACH_BIT(v, words, left[w]) share[v] = g->price[v];
    for (;;) {
        word candidates[words];
        int count = 0;
        int64_t least = INT64_MAX;
        bits_copy(candidates, left, words);
#pragma GCC unroll 4
        for (int w = 0; w < words; w++)
            while (candidates[w]) {
                int v = members[count++] = w * 64 + __builtin_ctzll(candidates[w]);
                least = share[v] < least ? share[v] : least;
                for (int i = w; i < words; i++) candidates[i] &= g->rivals[(size_t)v * words + i];
            }
        if (!count || least > budget - worth) break;
        worth += least;
        for (int i = 0; i < count; i++) {
            int v = members[i];
            share[v] -= least;
            left[v >> 6] ^= (word)(share[v] <= 0) << (v & 63);
        }
        steps += count + 4;
        if (words > 4 && steps * step_work > MOST_COVER_WORK && may_stop) break;
    }
    context->work += steps * step_work + 256;
    return worth;
}

static void record(CliqueSearch *search, int depth, int64_t revenue) {
    Context *context = search->context;
    word winners[context->model->words];
    bits_copy(winners, search->accepted, context->model->words);
    for (int i = 0; i < depth; i++) bit_set(winners, search->taken[i]);
    Award award = {context->model->columns, winners, NULL, revenue};
    context_offer(context, &award, FOUND_BY_CLIQUE);
}

static void note_children(Colouring *trace, int count) {
    if (trace->nodes == trace->room) {
        trace->room = 2 * trace->nodes + 1024;
        trace->shape = resized(trace->shape, trace->room, 1);
    }
    trace->shape[trace->nodes++] = count;
}

static bool loses_debug_solution(const Context *context, const word *open, const word *accepted,
                                 int bid) {
    if (!awaits_debug_solution(context)) return false;
    const word *solution = context->debug_solution->winners;
    for (int w = 0; w < context->model->words; w++)
        if (accepted[w] & ~solution[w] || solution[w] & ~(accepted[w] | open[w])) return false;
    return bid < 0 || bit_test(solution, bid);
}

static bool descend(CliqueSearch *search, const Graph *g, word *open, int depth, int64_t revenue);

INLINE bool expand(CliqueSearch *search, const Graph *g, word *open, int depth, int64_t revenue,
                   int words) {
    Context *context = search->context;
    if (context->work >= search->give_up_at || depth == DEEPEST) return false;
    context->nodes++;
    word contenders[words], below[words];
    bits_copy(contenders, open, words);
    cover(context, g, contenders, context->cutoff - revenue, words, !search->trace);
    if (search->trace) note_children(search->trace, bits_count(contenders, words));
    for (int w = words - 1; w >= 0; w--)
        while (contenders[w]) {
            int v = w * 64 + 63 - __builtin_clzll(contenders[w]);
            bit_clear(contenders, v);
            bit_clear(open, v);
            for (int i = 0; i < words; i++) below[i] = open[i] & ~g->rivals[(size_t)v * words + i];
            int64_t with = revenue + g->price[v];
            search->taken[depth] = g->bid[v];
            if (with > context->incumbent) record(search, depth + 1, with);
            if (!descend(search, g, below, depth + 1, with)) return false;
        }
    return true;
}

/* With the number of words known, a set lives in registers. */
HOT static bool descend(CliqueSearch *search, const Graph *g, word *open, int depth,
                        int64_t revenue) {
    switch (g->words) {
        case 0: return true;
        case 1: return expand(search, g, open, depth, revenue, 1);
        case 2: return expand(search, g, open, depth, revenue, 2);
        case 3: return expand(search, g, open, depth, revenue, 3);
        case 4: return expand(search, g, open, depth, revenue, 4);
        default: return expand(search, g, open, depth, revenue, g->words);
    }
}

HOT double clique_crowding(const Programme *model) {
    Ranked *order = block_take(model->columns * sizeof(Ranked));
    word *group = zeroed(model->words, sizeof(word));
    for (int bid = 0; bid < model->columns; bid++)
        order[bid] = (Ranked){-bits_count(rivals_of(model, bid), model->words), bid};
    rank(order, model->columns);
    double conflicts = 0, least = model->cliques.density;
    for (int size = 0; size < model->columns; size++) {
        conflicts += bits_count_common(group, rivals_of(model, order[size].item), model->words);
        bit_set(group, order[size].item);
        if (size >= LARGE_GROUP) least = fmin(least, 2 * conflicts / size / (size + 1));
    }
    block_release(order);
    free(group);
    return least;
}

static int list_by_price(Context *context, const word *open, uint64_t seed, int *bids) {
    const Programme *model = context->model;
    Ranked *order = block_take(model->columns * sizeof(Ranked));
    int count = 0;
    EACH_BIT(bid, model->words, open[w])
        order[count++] = (Ranked){model->price[bid] * jitter(seed, bid), bid};
    rank(order, count);
    for (int i = 0; i < count; i++) bids[i] = order[i].item;
    context->work += 2000 * (int64_t)count;
    block_release(order);
    return count;
}

int clique_contenders(Context *context, const word *open, int64_t needed, uint64_t seed, int *bids,
                      int64_t *most) {
    if (bits_count(open, context->model->words) > LARGEST_GRAPH) {
        *most = UNKNOWN_MOST;
        return list_by_price(context, open, seed, bids);
    }
    Graph g;
    graph_of(context, &g, open, seed);
    int count = *most = 0;
    if (g.size) {
        word left[g.words];
        bits_copy(left, g.all, g.words);
        *most = cover(context, &g, left, INT64_MAX, g.words, true);
        if (bits_count(left, g.words)) *most = UNKNOWN_MOST;
        cover(context, &g, g.all, needed, g.words, true);
    }
    for (int v = g.size - 1; v >= 0; v--)
        if (bit_test(g.all, v)) bids[count++] = g.bid[v];
    block_release(g.block);
    return count;
}

bool clique_search(Context *context, const word *open, const word *accepted, int bid,
                   int64_t give_up_at, Colouring *trace) {
    const Programme *model = context->model;
    CliqueSearch search = {.context = context,
                           .accepted = accepted,
                           .taken = {bid},
                           .give_up_at = give_up_at,
                           .trace = trace};
    if (trace) trace->nodes = 0;
    int depth = bid >= 0;
    int64_t revenue = depth ? model->price[bid] : 0;
    EACH_BIT(winner, model->words, accepted[w]) revenue += model->price[winner];
    if (revenue > context->incumbent) record(&search, depth, revenue);

    word below[model->words];
    bits_copy(below, open, model->words);
    if (depth) {
        bits_remove(below, rivals_of(model, bid), model->words);
        bit_clear(below, bid);
    }
    if (bits_count(below, model->words) > LARGEST_GRAPH) return false;
    Graph g;
    graph_of(context, &g, below, 0);
    int64_t nodes = context->nodes;
    bool finished = descend(&search, &g, g.all, depth, revenue);
    context->statistics->count[CLIQUE_NODES] += context->nodes - nodes;
    CHECK(!(finished && loses_debug_solution(context, open, accepted, bid)),
          "the clique search lost the debug solution");
    if (finished && trace) {
        free(trace->order);
        trace->order = duplicate(g.bid, g.size, sizeof(int));
        trace->size = g.size;
        trace->first = bid;
    }
    block_release(g.block);
    return finished;
}

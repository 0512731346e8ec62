/* Clique cuts: finds sets of columns that all conflict, and whose levels add up to more than one.

   At most one of such a set can win. An oversold row of a packing is the simplest case. Every cut
   is grown until no open column can join it, since only a maximal clique gives a facet of the set
   packing polytope (Padberg, 1973). */
#include "cuts/separator.h"
#include "programme/clique_table.h"

/* A matrix of conflicts is made for this many of the point's largest levels. */
enum { CLIQUE_WORDS = 4, CLIQUE_PLACES = 64 * CLIQUE_WORDS };

enum { MANY_CANDIDATES = 1000 };

/* Without bitsets, a column's rivals take a pass over its rows. These limit that. */
enum { MOST_ENTRIES_PER_COLUMN = 5000, MOST_GROWTH = 100 };

#define LEAST_EXCESS 0.002

static double entries_per_column(const Programme *p) {
    double sum = 0;
    for (int row = 0; row < p->first_cut; row++) {
        int positive = 0;
        EACH_ENTRY(at, p->by_row, row) positive += p->by_row.value[at] > 0;
        sum += (double)positive * positive;
    }
    return sum / (p->columns + 1);
}

/* Takes the same columns as a search for the highest key would, without its quadratic time. */
static void take_in_order(CutPool *pool, word *clique, word *candidates, Ranked *waiting,
                          int count) {
    const Programme *p = pool->domain->programme;
    int room = is_bitset_packing(p) ? count : MOST_GROWTH;
    rank(waiting, count);
    for (int i = 0; i < count && room; i++) {
        if (!bit_test(candidates, waiting[i].item)) continue;
        bit_set(clique, waiting[i].item);
        bits_keep(candidates, rivals_of(p, waiting[i].item), p->words);
        room--;
        pool->context->work += 16 * p->words;
    }
    pool->context->work += 1000 * count;
}

/* Takes the highest key that conflicts with all those before it, until there is none. Returns the
   sum of the keys. */
HOT static float take_greedily(CutPool *pool, word *clique, Ranked *waiting, int count) {
    float total = 0;
    while (count > 0) {
        int best = 0, kept = 0;
        for (int i = 1; i < count; i++)
            if (waiting[i].key > waiting[best].key) best = i;
        bit_set(clique, waiting[best].item);
        total += waiting[best].key;
        const word *rivals = rivals_of(pool->domain->programme, waiting[best].item);
        for (int i = 0; i < count; i++) {
            waiting[kept] = waiting[i];
            kept += bit_test(rivals, waiting[i].item);
        }
        pool->context->work += 32 * count;
        count = kept;
    }
    return total;
}

/* Grows a clique, taking first the columns that are nearest to entering the point, and adds it. */
HOT static void add_maximal_clique(CutPool *pool, word *clique, word *candidates) {
    const Programme *p = pool->domain->programme;
    int words = p->words, count = 0;
    Ranked *waiting = block_take(bits_count(candidates, words) * sizeof(Ranked));
    EACH_BIT(column, words, candidates[w]) {
        double level = pool->level[column];
        float key = level > 0 ? level : fmin(0, pool->proof->profit[column] * pool->proof->unit);
        waiting[count++] = (Ranked){key, column};
    }
    if (count > (is_bitset_packing(p) ? MANY_CANDIDATES : MOST_GROWTH))
        take_in_order(pool, clique, candidates, waiting, count);
    else
        take_greedily(pool, clique, waiting, count);
    block_release(waiting);
    cut_pool_add_clique(pool, clique);
}

HOT static void grow_and_add(CutPool *pool, word *clique) {
    const Programme *p = pool->domain->programme;
    word candidates[p->words + 1];
    bits_copy(candidates, pool->domain->open, p->words);
    EACH_BIT(column, p->words, clique[w]) bits_keep(candidates, rivals_of(p, column), p->words);
    add_maximal_clique(pool, clique, candidates);
}

static bool separate_oversold_rows(CutPool *pool, int step) {
    if (step) return false;
    const Programme *p = pool->domain->programme;
    Ranked *oversold = block_take(p->rows * sizeof(Ranked));
    word clique[p->words + 1];
    int count = 0, most = pool->clique_room - pool->clique_count;
    for (int row = 0; row < p->rows; row++)
        if (pool->slack[row] < -LEAST_EXCESS) oversold[count++] = (Ranked){-pool->slack[row], row};
    if (count > most) rank(oversold, count);
    count = lesser(count, most);
    for (int i = 0; i < count; i++) {
        bits_copy(clique, columns_in_row(p, oversold[i].item), p->words);
        bits_keep(clique, pool->domain->open, p->words);
        grow_and_add(pool, clique);
    }
    block_release(oversold);
    pool->context->statistics->count[GOOD_CUTS] += count;
    return true;
}

typedef word Places[CLIQUE_WORDS];

/* In a packing, any two that share a row conflict. Returns the work. */
static int64_t map_shared_rows(const Programme *p, const Ranked *support, int places,
                               Places *adjacent) {
    Places *in_row = memset(block_take(p->rows * sizeof(Places)), 0, p->rows * sizeof(Places));
    int64_t entries = 0;
    for (int i = 0; i < places; i++)
        EACH_ENTRY(at, p->by_column, support[i].item) bit_set(in_row[p->by_column.index[at]], i);
    for (int i = 0; i < places; i++) {
        EACH_ENTRY(at, p->by_column, support[i].item)
            bits_add(adjacent[i], in_row[p->by_column.index[at]], CLIQUE_WORDS);
        bit_clear(adjacent[i], i);
        entries += line_length(&p->by_column, support[i].item) + 20;
    }
    block_release(in_row);
    return 2 * ENTRY_WORK * entries + 8 * p->rows;
}

/* Returns the work. */
static int64_t map_conflicts(const Programme *p, const Ranked *support, int places,
                             Places *adjacent) {
    memset(adjacent, 0, places * sizeof(Places));
    if (is_bitset_packing(p)) return map_shared_rows(p, support, places, adjacent);
    for (int i = 0; i < places; i++) {
        const word *rivals = rivals_of(p, support[i].item);
        for (int start = 0; start < places; start += 64) {
            word bits = 0;
            for (int j = lesser(places, start + 64) - 1; j >= start; j--)
                bits = bits << 1 | bit_test(rivals, support[j].item);
            adjacent[i][start / 64] = bits;
        }
    }
    return 16 * places * (places + 32);
}

/* The greedy clique through `seed`, and its total level. */
static float greedy_clique(const Ranked *support, const Places *adjacent, int seed, word *clique) {
    Places candidates;
    bits_copy(candidates, adjacent[seed], CLIQUE_WORDS);
    bits_zero(clique, CLIQUE_WORDS);
    bit_set(clique, seed);
    float total = support[seed].key;
    for (int w = 0; w < CLIQUE_WORDS; w++)
        while (candidates[w]) {
            int next = w * 64 + __builtin_ctzll(candidates[w]);
            bit_set(clique, next);
            total += support[next].key;
            bits_keep(candidates, adjacent[next], CLIQUE_WORDS);
        }
    return total;
}

/* The point's largest fractions. Returns how many. */
static int list_support(const CutPool *pool, Ranked *support) {
    int count = 0;
    for (const Level *used = pool->point->support; used < pool->point->support + pool->point->size;
         used++)
        if (pool->domain->programme->upper[used->column] == 1 &&
            (pool->cliques || is_fractional(used->level)))
            support[count++] = (Ranked){used->level, used->column};
    rank(support, count);
    return count;
}

/* Returns how many it found. */
HOT static int separate_among_largest(CutPool *pool, const Ranked *support, int places) {
    const Programme *p = pool->domain->programme;
    Ranked violated[CLIQUE_PLACES];
    Places adjacent[CLIQUE_PLACES], found[CLIQUE_PLACES], covered = {0};
    int count = 0, added = 0;
    const Tunables *tunables = pool->context->tunables;
    double least = pool->cliques ? tunables->clique_violation : tunables->clique_row_violation;
    pool->context->work += map_conflicts(p, support, places, adjacent);
    for (int seed = 0; seed < places; seed++) {
        float total = greedy_clique(support, adjacent, seed, found[seed]);
        if (total > 1 + least) violated[count++] = (Ranked){total, seed};
    }
    rank(violated, count);
    int most = lesser(tunables->cliques_per_round, pool->clique_room - pool->clique_count);
    word clique[p->words + 1];
    for (int i = 0; i < count && added < most; i++) {
        /* A clique whose seed is in one already taken is mostly the same cut again. */
        if (bit_test(covered, violated[i].item)) continue;
        bits_add(covered, found[violated[i].item], CLIQUE_WORDS);
        bits_zero(clique, p->words);
        EACH_BIT(place, CLIQUE_WORDS, found[violated[i].item][w])
            bit_set(clique, support[place].item);
        grow_and_add(pool, clique);
        added++;
    }
    return added;
}

/* In a large programme, the largest levels lie far apart. So each fraction is a seed in turn. */
HOT static void separate_from_each(CutPool *pool, const Ranked *support, int count,
                                   double row_pass) {
    Context *context = pool->context;
    const Programme *p = pool->domain->programme;
    word *fractions = zeroed(3 * p->words, sizeof(word));
    word *covered = fractions + p->words, *clique = covered + p->words;
    Ranked *waiting = block_take(count * sizeof(Ranked));
    int64_t end = context->work + context->tunables->wide_clique_work;
    for (int i = 0; i < count; i++) bit_set(fractions, support[i].item);
    for (int i = 0; i < count && context->work < end; i++) {
        int seed = support[i].item, rivals = 0;
        if (bit_test(covered, seed)) continue;
        const word *of_seed = rivals_of(p, seed);
        EACH_BIT(column, p->words, of_seed[w] & fractions[w])
            waiting[rivals++] = (Ranked){pool->level[column], column};
        bits_zero(clique, p->words);
        bit_set(clique, seed);
        float total = support[i].key + take_greedily(pool, clique, waiting, rivals);
        if (total > 1 + context->tunables->wide_clique_violation) {
            bits_add(covered, clique, p->words);
            grow_and_add(pool, clique);
        }
        context->work += ENTRY_WORK * (row_pass + p->words) * bits_count(clique, p->words);
    }
    block_release(waiting);
    free(fractions);
}

static bool separate_cliques(CutPool *pool, int step) {
    Programme *p = pool->domain->programme;
    double row_pass = is_bitset_packing(p) ? 0 : entries_per_column(p);
    if (step || row_pass > MOST_ENTRIES_PER_COLUMN) return false;
    clique_table_for_rows(p);
    Ranked *support = block_take(pool->point->size * sizeof(Ranked));
    int count = list_support(pool, support), places = lesser(count, CLIQUE_PLACES);
    if (!pool->cliques && count > pool->context->tunables->wide_clique_fractions) {
        separate_from_each(pool, support, count, row_pass);
    } else {
        int added = separate_among_largest(pool, support, places);
        pool->context->work += ENTRY_WORK * row_pass * (places + 20 * added);
        if (pool->cliques) pool->context->statistics->count[CLIQUE_CUTS] += added;
    }
    block_release(support);
    return true;
}

const Separator OVERSOLD_ROWS = {
    .name = "oversold-rows",
    .is_required = true,
    .at_nodes = PACKING_LP,
    .root_rounds = 150,
    .node_rounds = 150,
    .separate = separate_oversold_rows,
};

const Separator CLIQUES = {
    .name = "cliques",
    .at_nodes = PACKING_LP,
    .root_rounds = 50,
    .node_rounds = 1,
    .yields_to_probing = true,
    .at_root = GENERAL_LP,
    .has_no_proof = true,
    .separate = separate_cliques,
};

#include "heuristics/local_search.h"

#include <math.h>

#include "support/arena.h"

enum { MOST_REPAIRS = 30, TOURNAMENT = 3, MOST_CANDIDATES = 50 };
#define HEAT 0.1 /* the first temperature, as a share of a winner's price */

static void note_row(LocalSearch *s, int row) {
    if ((s->spare[row] < 0) == (s->place[row] > 0)) return;
    if (s->spare[row] < 0) {
        s->violated[s->violations++] = row;
        s->place[row] = s->violations;
        return;
    }
    int last = s->violated[--s->violations];
    s->violated[s->place[row] - 1] = last;
    s->place[last] = s->place[row];
    s->place[row] = 0;
}

void local_search_init(LocalSearch *s, const Programme *p) {
    *s = (LocalSearch){
        .ones = zeroed(p->words, sizeof(word)),
        .touched = zeroed(p->words, sizeof(word)),
        .spare = duplicate(p->limit, p->rows, sizeof(int64_t)),
        .violated = zeroed(p->rows, sizeof(int)),
        .place = zeroed(p->rows, sizeof(int)),
        .weight = zeroed(p->rows, sizeof(float)),
        .flipped = zeroed(p->columns, sizeof(int)),
        .gainers = zeroed(p->columns, sizeof(Ranked)),
    };
    for (int row = 0; row < p->rows; row++) s->weight[row] = 1, note_row(s, row);
}

void local_search_clear(LocalSearch *s) {
    void *owned[] = {s->ones,  s->touched, s->spare,   s->violated,
                     s->place, s->weight,  s->flipped, s->gainers};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
}

/* What a flip adds to the column: 1 or -1. */
static inline int direction(const LocalSearch *s, int column) {
    return bit_test(s->ones, column) ? -1 : 1;
}

static void flip(Context *context, LocalSearch *s, int column) {
    const Programme *p = context->model;
    int change = direction(s, column);
    s->ones[column >> 6] ^= (word)1 << (column & 63);
    s->revenue += change * p->price[column];
    EACH_ENTRY(at, p->by_column, column) {
        s->spare[p->by_column.index[at]] -= change * p->by_column.value[at];
        note_row(s, p->by_column.index[at]);
    }
    context->work += 5 * ENTRY_WORK * (line_length(&p->by_column, column) + 2);
}

static void flip_in_move(Context *context, LocalSearch *s, int column) {
    flip(context, s, column);
    bit_set(s->touched, column);
    s->flipped[s->flips++] = column;
}

/* The weighted violation that a flip would add. */
static double damage_of(Context *context, const LocalSearch *s, int column) {
    const Programme *p = context->model;
    double damage = 0;
    EACH_ENTRY(at, p->by_column, column) {
        int row = p->by_column.index[at];
        int64_t before = s->spare[row],
                after = before - direction(s, column) * p->by_column.value[at];
        damage +=
            s->weight[row] * p->scale[row] * ((before < 0 ? before : 0) - (after < 0 ? after : 0));
    }
    context->work += 3 * ENTRY_WORK * line_length(&p->by_column, column);
    return damage;
}

/* The column to flip for a violated row, or -1: by its price for what it mends, or else by damage.
 */
static int mender_of(Context *context, LocalSearch *s, int row, bool by_price) {
    const Programme *p = context->model;
    int chosen = -1, length = line_length(&p->by_row, row), seen = 0, tried = 0;
    double best = -INFINITY;
    for (int i = random_below(&s->random, length); seen < length && tried < MOST_CANDIDATES;
         seen++) {
        int at = p->by_row.start[row] + i, column = p->by_row.index[at];
        if (++i == length) i = 0;
        if (direction(s, column) * p->by_row.value[at] > 0 || bit_test(s->touched, column))
            continue;
        double damage = damage_of(context, s, column),
               gain = direction(s, column) * p->price[column];
        double score = -damage + 0.1 * uniform(++s->random, 0);
        if (by_price) score = gain * (1 + uniform(++s->random, 0) / 2) / fmax(-damage, 1e-3);
        if (score > best) best = score, chosen = column;
        tried++;
    }
    context->work += 2 * ENTRY_WORK * seen;
    return chosen;
}

static void walk_towards_feasibility(Context *context, LocalSearch *s) {
    int row = s->violated[random_below(&s->random, s->violations)];
    int column = mender_of(context, s, row, false);
    if (column >= 0 && damage_of(context, s, column) < 0)
        flip(context, s, column);
    else
        s->weight[row]++;
}

static inline bool fits(const Programme *p, const LocalSearch *s, int column) {
    EACH_ENTRY(at, p->by_column, column)
        if (direction(s, column) * p->by_column.value[at] > s->spare[p->by_column.index[at]])
            return false;
    return true;
}

/* Flips, best first, the columns that gain and that fit in the room which this move has made. */
static void fill(Context *context, LocalSearch *s) {
    const Programme *p = context->model;
    int count = 0;
    for (int i = 0; i < s->flips; i++)
        EACH_ENTRY(own, p->by_column, s->flipped[i]) {
            int row = p->by_column.index[own], at = p->by_row.start[row + 1];
            if (direction(s, s->flipped[i]) * p->by_column.value[own] < 0) continue;
            while (at-- > p->by_row.start[row] && llabs(p->by_row.value[at]) <= s->spare[row]) {
                int column = p->by_row.index[at];
                int64_t gain = direction(s, column) * p->price[column];
                context->work += 5 * ENTRY_WORK;
                if (gain <= 0 || bit_test(s->touched, column) || !fits(p, s, column)) continue;
                bit_set(s->touched, column);
                s->gainers[count++] = (Ranked){gain * jitter(++s->random, 0), column};
            }
        }
    rank(s->gainers, count);
    for (int i = 0; i < count; i++) {
        bit_clear(s->touched, s->gainers[i].item);
        if (fits(p, s, s->gainers[i].item)) flip_in_move(context, s, s->gainers[i].item);
    }
}

static void try_move(Context *context, LocalSearch *s, const Guide *guide) {
    const Programme *p = context->model;
    __int128 before = s->revenue;
    int column = -1;
    for (int i = 0; i < TOURNAMENT; i++) {
        int other = random_below(&s->random, p->columns);
        float loss = guide_loss(guide, other, direction(s, other) > 0);
        if (column < 0 || loss < guide_loss(guide, column, direction(s, column) > 0))
            column = other;
    }
    s->flips = 0;
    for (; column >= 0 && s->flips <= MOST_REPAIRS;
         column = s->violations ? mender_of(context, s, s->violated[0], true) : -1)
        flip_in_move(context, s, column);
    if (!s->violations) fill(context, s);
    double temperature = s->heat * (1 - (double)s->moves / s->cycle);
    bool accepted = !s->violations && (double)(s->revenue - before) >=
                                          temperature * logf(1 - uniform(++s->random, 0));
    for (int i = s->flips - 1; i >= 0; i--) {
        bit_clear(s->touched, s->flipped[i]);
        if (!accepted) flip(context, s, s->flipped[i]);
    }
    s->moves++;
}

/* Each cycle starts from the best allocation, and is longer than the last. */
static void start_cycle(Context *context, LocalSearch *s) {
    const Programme *p = context->model;
    EACH_BIT(column, p->words, s->ones[w] ^ context->winners[w]) flip(context, s, column);
    for (int row = 0; row < p->rows; row++) s->weight[row] = 1;
    double winner_price = fabs((double)context->revenue) / (1 + bits_count(s->ones, p->words));
    s->heat = s->cycle ? HEAT * winner_price * powf(uniform(++s->random, 0), 2) : 0;
    s->cycle += s->cycle / 2 + p->columns;
    s->moves = 0;
}

void local_search_run(Context *context, LocalSearch *s, const Guide *guide, int64_t pause_at) {
    while (context->work < pause_at && context->model->columns) {
        if (context->revenue > NO_REVENUE && (s->moves >= s->cycle || s->violations))
            start_cycle(context, s);
        if (s->violations)
            walk_towards_feasibility(context, s);
        else if (s->cycle)
            try_move(context, s, guide);
        if (!s->violations && s->revenue > context->revenue) {
            context_offer(context, context->model, s->ones, s->revenue, FOUND_BY_LOCAL_SEARCH);
            context->work += ENTRY_WORK * (context->model->columns / 8);
        }
        context->statistics->count[LOCAL_MOVES]++;
        context->work += 40 * ENTRY_WORK;
    }
}

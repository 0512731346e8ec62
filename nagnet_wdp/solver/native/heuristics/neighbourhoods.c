/* Large-neighbourhood search (Shaw, 1998): four ways to pick a part of the best award to decide
   again. Whatever a search of that part finds is an award. Nothing is concluded from its bounds. */
#include "heuristics/heuristic.h"
#include "programme/clique_table.h"

enum { SAMPLE = 40 };
#define NOISE 0.7f

/* Losers far outnumber winners, and none can get in unless one leaves. */
#define WINNER_BONUS 0.1f

typedef struct {
    Context *context;
    const Programme *p;
    const Award *best;
    const Guide *guide;
    uint64_t *random;
    float gap;
    word *may_rise, *may_fall;
    int *undone, count; /* the winners that may fall */
    int64_t *spare;     /* in each row, beside the other winners */
} Neighbourhood;

static Neighbourhood begin(Context *context, const Guide *guide, uint64_t *random) {
    const Programme *p = context->model;
    return (Neighbourhood){
        .context = context,
        .p = p,
        .best = context->best,
        .guide = guide,
        .random = random,
        .gap = fmax(1, guide->objective - context->best->revenue),
        .may_rise = zeroed(p->words, sizeof(word)),
        .may_fall = zeroed(p->words, sizeof(word)),
    };
}

/* No column may go where the LP shows that no better award is. */
static void finish(Neighbourhood *n, Domain *domain) {
    for (int column = 0; column < n->p->columns; column++) {
        int quantity = quantity_in(n->best, column);
        if (!bit_test(n->may_rise, column) || guide_loss(n->guide, column, true) > n->gap)
            domain_change(n->context, domain, at_most(column, quantity), BY_DECISION);
        if (quantity &&
            (!bit_test(n->may_fall, column) || guide_loss(n->guide, column, false) > n->gap))
            domain_change(n->context, domain, at_least(column, quantity), BY_DECISION);
    }
    n->context->work += 6 * ENTRY_WORK * n->p->columns;
    FREE_ALL(n->may_rise, n->may_fall, n->undone, n->spare);
}

/* How much the LP would like a column to move: from -1 to 1, or less if that cannot pay. */
static float liking_of(const Neighbourhood *n, int column, bool up) {
    float distance = n->guide->level[column] - quantity_in(n->best, column);
    distance = up ? distance : -distance;
    return (distance < 0   ? 0
            : distance > 1 ? 1
                           : distance) -
           guide_loss(n->guide, column, up) / n->gap;
}

static bool can_rise(const Neighbourhood *n, int column) {
    return quantity_in(n->best, column) < n->p->upper[column];
}

static float noisy_liking(Neighbourhood *n, int column, bool up) {
    return liking_of(n, column, up) + NOISE * uniform(++*n->random, 0);
}

/* The column in a row that the LP would most like to move, or -1. */
static int pick_in_row(Neighbourhood *n, int row, bool up) {
    const Matrix *rows = &n->p->by_row;
    int chosen = -1, length = line_length(rows, row), seen = 0, tried = 0;
    float best = -INFINITY;
    for (int at = random_below(n->random, length); seen < length && tried < SAMPLE; seen++) {
        int column = rows->index[rows->start[row] + at];
        if (++at == length) at = 0;
        bool can_fall = bit_test(n->best->winners, column) && !bit_test(n->may_fall, column);
        if (!(up ? can_rise(n, column) : can_fall)) continue;
        float liking = noisy_liking(n, column, up);
        if (liking > best) {
            best = liking;
            chosen = column;
        }
        tried++;
    }
    n->context->work += ENTRY_WORK * (2 * seen + 8 * tried);
    return chosen;
}

static void add_to_spare(Neighbourhood *n, int winner, int sign) {
    const Matrix *columns = &n->p->by_column;
    EACH_ENTRY(at, *columns, winner)
        n->spare[columns->index[at]] += sign * columns->value[at] * quantity_in(n->best, winner);
}

/* Returns false if the row has none left. */
static bool undo_a_winner(Neighbourhood *n, int row) {
    int winner = pick_in_row(n, row, false);
    if (winner < 0) return false;
    bit_set(n->may_fall, winner);
    n->undone[n->count++] = winner;
    add_to_spare(n, winner, 1);
    return true;
}

static int random_row(Neighbourhood *n, int column) {
    const Matrix *columns = &n->p->by_column;
    int length = line_length(columns, column);
    return length ? columns->index[columns->start[column] + random_below(n->random, length)] : -1;
}

static void make_room_for(Neighbourhood *n, int challenger, int size) {
    const Matrix *columns = &n->p->by_column;
    int before = n->count;
    EACH_ENTRY(at, *columns, challenger) {
        int row = columns->index[at];
        bool is_covered = columns->value[at] < 0 && n->spare[row] >= 0; /* by another, now */
        while ((is_covered || columns->value[at] > n->spare[row]) && n->count < size + SAMPLE / 8 &&
               undo_a_winner(n, row))
            is_covered = false;
    }
    int row = n->count == before ? random_row(n, challenger) : -1;
    if (row >= 0) undo_a_winner(n, row);
}

/* The share of its rows that have room for it, unless all have, so that it would undo nothing. */
static float nearness_of(Neighbourhood *n, int column) {
    const Matrix *columns = &n->p->by_column;
    int blocked = 0;
    EACH_ENTRY(at, *columns, column) blocked += columns->value[at] > n->spare[columns->index[at]];
    n->context->work += ENTRY_WORK * line_length(columns, column);
    return blocked ? 1 - (float)blocked / line_length(columns, column) : -1;
}

/* In a large programme, a neighbourhood that grew at random would be thin branches, in which little
   could change. So several challengers are compared. */
static int near_challenger(Neighbourhood *n) {
    const Tunables *tunables = n->context->tunables;
    int chosen = -1, compared = n->p->rows > tunables->compact_rows && n->p->widest == 1
                                    ? tunables->compact_challengers
                                    : 1;
    float best = -INFINITY;
    for (int i = 0; i < compared; i++) {
        int row = random_row(n, n->undone[random_below(n->random, n->count)]);
        int column = row >= 0 ? pick_in_row(n, row, true) : -1;
        if (column < 0) continue;
        float score = nearness_of(n, column) + liking_of(n, column, true) / 2;
        if (score <= best) continue;
        best = score;
        chosen = column;
    }
    return chosen;
}

/* A column that could rise, anywhere. */
static int first_challenger(Neighbourhood *n) {
    int chosen = -1;
    float best = -INFINITY;
    for (int i = 0; i < 5 * SAMPLE; i++) {
        int column = random_below(n->random, n->p->columns);
        float liking = noisy_liking(n, column, true);
        if (!can_rise(n, column) || liking <= best) continue;
        best = liking;
        chosen = column;
    }
    return chosen;
}

/* Undoes about `size` winners that stand in the way of columns that the LP likes, each near to the
   last. */
static void free_related(Context *context, const Guide *guide, Domain *domain, int size,
                         uint64_t *random) {
    Neighbourhood n = begin(context, guide, random);
    n.spare = duplicate(n.p->limit, n.p->rows, sizeof(int64_t));
    n.undone = zeroed(n.p->columns, sizeof(int));
    EACH_BIT(winner, n.p->words, n.best->winners[w]) add_to_spare(&n, winner, -1);
    for (int step = 0, idle = 0; n.count < size && step < 10 * size; step++) {
        int before = n.count;
        int challenger = !n.count || idle > SAMPLE / 2 ? first_challenger(&n) : near_challenger(&n);
        if (challenger >= 0) make_room_for(&n, challenger, size);
        idle = n.count > before ? 0 : idle + 1;
    }
    memset(n.may_rise, 0xff, n.p->words * sizeof(word));
    finish(&n, domain);
}

/* Frees the `size` columns on which the LP agrees least with the award, with noise. This is RINS
   (Danna, Rothberg and Le Pape, 2005), with reduced costs as well as levels. */
static void free_disputed(Context *context, const Guide *guide, Domain *domain, int size,
                          uint64_t *random) {
    Neighbourhood n = begin(context, guide, random);
    Ranked *order = block_take(n.p->columns * sizeof(Ranked));
    int count = 0;
    for (int column = 0; column < n.p->columns; column++) {
        bool wins = bit_test(n.best->winners, column);
        bool up =
            !wins || (can_rise(&n, column) && guide->level[column] > quantity_in(n.best, column));
        float liking = liking_of(&n, column, up), noise = uniform(++*random, 0);
        if (liking >= -1) order[count++] = (Ranked){liking * noise + wins * WINNER_BONUS, column};
    }
    rank(order, count);
    for (int i = 0; i < count && i < size; i++) bit_set(n.may_rise, order[i].item);
    bits_copy(n.may_fall, n.may_rise, n.p->words);
    context->work += ENTRY_WORK * (6 * (int64_t)n.p->columns + 50 * (int64_t)count);
    block_release(order);
    finish(&n, domain);
}

/* The losers that could be in a better award, those that the LP likes first, with noise. */
static int list_challengers(Neighbourhood *n, Ranked *list) {
    int count = 0;
    EACH_BIT(column, n->p->words, n->guide->possible[w] & ~n->best->winners[w]) {
        float level = n->guide->level[column], loss = guide_loss(n->guide, column, true) / n->gap;
        float noise = uniform(++*n->random, 0);
        if (loss < 1)
            list[count++] = (Ranked){level > 0 ? level * noise : 0.1f * noise - loss, column};
    }
    rank(list, count);
    n->context->work += 1024 * (int64_t)(count + 64);
    return count;
}

/* The like of `free_related` for a packing, where bitsets give a challenger's rivals at once. Each
   step undoes those of the best challenger that touches what is undone already. */
HOT static void free_displaced(Context *context, const Guide *guide, Domain *domain, int size,
                               uint64_t *random) {
    Neighbourhood n = begin(context, guide, random);
    int words = n.p->words;
    Ranked *challengers = block_take(n.p->columns * sizeof(Ranked));
    int count = list_challengers(&n, challengers);
    word near[words + 1];
    bits_zero(near, words);
    bits_copy(n.may_rise, guide->possible, words);
    bits_add(n.may_rise, n.best->winners, words);
    for (int first = 0, step = 0; n.count < size && step < count; step++) {
        int next = first;
        while (next < count &&
               (challengers[next].item < 0 || !bit_test(near, challengers[next].item)))
            next++;
        if (next == count)
            next = step ? first : (int)((count - 1) * powf(uniform(++*random, 0), 6));
        int challenger = challengers[next].item;
        challengers[next].item = -1;
        EACH_BIT(winner, words,
                 n.best->winners[w] & ~n.may_fall[w] & rivals_of(n.p, challenger)[w]) {
            bit_set(n.may_fall, winner);
            bits_add(near, rivals_of(n.p, winner), words);
            n.count++;
        }
        while (first < count && challengers[first].item < 0) first++;
        context->work += 16 * (next - first + words);
    }
    block_release(challengers);
    finish(&n, domain);
}

static bool has_wide_indicators(const Guide *guide) { return guide->least_wide_reach > 0; }

/* Keeps the award's choice of suppliers and tiers, but for `size` of them, half of which it has
   taken. All else is free, so the quantities are solved for again. With none, it gains nothing. */
static void free_indicators(Context *context, const Guide *guide, Domain *domain, int size,
                            uint64_t *random) {
    const Programme *p = context->model;
    Ranked *order = block_take(p->columns * sizeof(Ranked));
    int count = 0, freed[2] = {0};
    for (int column = 0; column < p->columns; column++) {
        if (guide->reach[column] < guide->least_wide_reach) continue;
        float distance = fabsf(guide->level[column] - quantity_in(context->best, column));
        order[count++] = (Ranked){(distance + 0.1f) * uniform(++*random, 0), column};
    }
    rank(order, count);
    for (int i = 0; i < count; i++) {
        int column = order[i].item, value = quantity_in(context->best, column);
        if (2 * freed[value]++ < size) continue;
        domain_change(context, domain, value ? at_least(column, 1) : at_most(column, 0),
                      BY_DECISION);
    }
    context->work += ENTRY_WORK * (p->columns + 50 * (int64_t)count);
    block_release(order);
}

#define REPORTED .runs = NEIGHBOURHOODS, .finder = FOUND_BY_NEIGHBOURHOOD, .timer = IN_NEIGHBOURHOOD

const Heuristic RELATED = {
    .name = "related",
    .default_for = GENERAL_LP,
    .most_share = 0.5,
    .least_share = 0.03,
    .half_life = 10,
    REPORTED,
    .narrow = free_related,
    .first_size = 8,
};

const Heuristic DISPUTED = {
    .name = "disputed",
    .default_for = GENERAL_LP,
    .most_share = 0.5,
    .least_share = 0.03,
    .half_life = 10,
    REPORTED,
    .narrow = free_disputed,
    .first_size = 40,
};

const Heuristic DISPLACED = {
    .name = "displaced",
    .default_for = PACKING_LP,
    .needs_bitsets = true,
    .most_share = 0.25,
    .least_share = 0.05,
    .half_life = 13,
    REPORTED,
    .narrow = free_displaced,
    .first_size = 8,
    .failures_before_kick = 10,
};

const Heuristic INDICATORS = {
    .name = "indicators",
    .default_for = GENERAL_LP,
    .suits = has_wide_indicators,
    .most_share = 0.5,
    .least_share = 0.03,
    .half_life = 100,
    .longer_attempts = 20,
    REPORTED,
    .narrow = free_indicators,
    .first_size = 6,
};

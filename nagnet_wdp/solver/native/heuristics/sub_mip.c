#include "heuristics/sub_mip.h"

#include <math.h>

#include "support/arena.h"

enum { SAMPLE = 40 };
#define NOISE 0.7f
#define WINNER_BONUS                                                            \
    0.1f /* losers far outnumber winners, and none can get in unless one leaves \
          */

static float gap_of(const Context *context, const Guide *guide) {
    return fmax(1, guide->objective - context->revenue);
}

/* Fixes the columns outside `freed`, and those that could not be otherwise in a better allocation.
 */
static MipNode *node_around(Mip *mip, const Guide *guide, const word *freed) {
    Context *context = &mip->context;
    MipNode *node = mip_node_new(mip, context->model);
    float gap = gap_of(context, guide);
    for (int column = 0; column < context->model->columns; column++) {
        bool wins = bit_test(context->winners, column);
        if (!bit_test(freed, column) || guide_loss(guide, column, !wins) > gap)
            domain_fix(context, &node->domain, column, wins);
    }
    node->finder = FOUND_BY_NEIGHBOURHOOD;
    mip_node_settle(mip, node, NULL);
    if (node->stage != MIP_CLOSED) mip_node_restart(mip, node, NULL);
    context->work += 6 * ENTRY_WORK * context->model->columns;
    return node;
}

typedef struct {
    Context *context;
    const Guide *guide;
    uint64_t *random;
    float gap;
    word *freed;
    int64_t *spare; /* in each row, beside the winners that are kept */
    int *undone, count;
} Neighbourhood;

static float noisy_liking(Neighbourhood *n, int column, bool value) {
    return guide_liking(n->guide, column, value, n->gap) + NOISE * uniform(++*n->random, 0);
}

/* The column in a row that the LP would most like to change from this value, or -1. */
static int pick_in_row(Neighbourhood *n, int row, bool wins) {
    const Matrix *rows = &n->context->model->by_row;
    int chosen = -1, length = line_length(rows, row), seen = 0, tried = 0;
    float best = -INFINITY;
    for (int at = random_below(n->random, length); seen < length && tried < SAMPLE; seen++) {
        int column = rows->index[rows->start[row] + at];
        if (++at == length) at = 0;
        if (bit_test(n->context->winners, column) != wins || (wins && bit_test(n->freed, column)))
            continue;
        float liking = noisy_liking(n, column, !wins);
        if (liking > best) best = liking, chosen = column;
        tried++;
    }
    n->context->work += ENTRY_WORK * (2 * seen + 8 * tried);
    return chosen;
}

static void undo_winner(Neighbourhood *n, int winner) {
    const Matrix *columns = &n->context->model->by_column;
    bit_set(n->freed, winner);
    n->undone[n->count++] = winner;
    EACH_ENTRY(at, *columns, winner) n->spare[columns->index[at]] += columns->value[at];
}

static void make_room_for(Neighbourhood *n, int challenger, int size) {
    const Matrix *columns = &n->context->model->by_column;
    int before = n->count, row = -1, winner;
    EACH_ENTRY(at, *columns, challenger) {
        row = columns->index[at];
        bool is_wanted = columns->value[at] < 0 && n->spare[row] >= 0; /* another covers it now */
        while ((is_wanted || columns->value[at] > n->spare[row]) && n->count < size + SAMPLE / 8 &&
               (winner = pick_in_row(n, row, true)) >= 0)
            undo_winner(n, winner), is_wanted = false;
    }
    if (n->count > before || row < 0) return;
    row = columns->index[columns->start[challenger] +
                         random_below(n->random, line_length(columns, challenger))];
    if ((winner = pick_in_row(n, row, true)) >= 0) undo_winner(n, winner);
}

/* A loser near to what is undone, or anywhere if `is_first`. */
static int next_challenger(Neighbourhood *n, bool is_first) {
    const Programme *p = n->context->model;
    if (!is_first) {
        int near = n->undone[random_below(n->random, n->count)],
            length = line_length(&p->by_column, near);
        int at = p->by_column.start[near] + random_below(n->random, length);
        return length ? pick_in_row(n, p->by_column.index[at], false) : -1;
    }
    int chosen = -1;
    float best = -INFINITY;
    for (int i = 0; i < 5 * SAMPLE; i++) {
        int column = random_below(n->random, p->columns);
        float liking = noisy_liking(n, column, true);
        if (!bit_test(n->context->winners, column) && liking > best) best = liking, chosen = column;
    }
    return chosen;
}

MipNode *related_neighbourhood(Mip *mip, const Guide *guide, int size, uint64_t *random) {
    Context *context = &mip->context;
    const Programme *p = context->model;
    Neighbourhood n = {
        .context = context,
        .guide = guide,
        .random = random,
        .gap = gap_of(context, guide),
        .freed = zeroed(p->words, sizeof(word)),
        .spare = duplicate(p->limit, p->rows, sizeof(int64_t)),
        .undone = zeroed(p->columns, sizeof(int)),
    };
    EACH_BIT(winner, p->words, context->winners[w])
        EACH_ENTRY(at, p->by_column, winner)
            n.spare[p->by_column.index[at]] -= p->by_column.value[at];
    for (int step = 0, idle = 0; n.count < size && step < 10 * size; step++) {
        int before = n.count, challenger = next_challenger(&n, !n.count || idle > SAMPLE / 2);
        if (challenger >= 0) make_room_for(&n, challenger, size);
        idle = n.count > before ? 0 : idle + 1;
    }
    for (int w = 0; w < p->words; w++) n.freed[w] |= ~context->winners[w];
    MipNode *node = node_around(mip, guide, n.freed);
    free(n.freed);
    free(n.spare);
    free(n.undone);
    return node;
}

MipNode *disputed_neighbourhood(Mip *mip, const Guide *guide, int size, uint64_t *random) {
    Context *context = &mip->context;
    const Programme *p = context->model;
    Ranked *order = block_take(p->columns * sizeof(Ranked));
    word *freed = zeroed(p->words, sizeof(word));
    float gap = gap_of(context, guide);
    int count = 0;
    for (int column = 0; column < p->columns; column++) {
        bool wins = bit_test(context->winners, column);
        float liking = guide_liking(guide, column, !wins, gap), noise = uniform(++*random, 0);
        if (liking >= -1) order[count++] = (Ranked){liking * noise + wins * WINNER_BONUS, column};
    }
    rank(order, count);
    for (int i = 0; i < count && i < size; i++) bit_set(freed, order[i].item);
    context->work += ENTRY_WORK * (6 * (int64_t)p->columns + 50 * (int64_t)count);
    MipNode *node = node_around(mip, guide, freed);
    block_release(order);
    free(freed);
    return node;
}

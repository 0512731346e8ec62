/* Tabu search (Glover, 1989) on a packing: each move accepts the column that gains most over the
   winners that it displaces, and those may not return for a while. */
#include "heuristics/heuristic.h"
#include "programme/clique_table.h"

enum { SHORTEST_BAR = 2, BAR_SPREAD = 8, RANDOM_STARTS = 40, STEPS_PER_RESTART = 2000 };

typedef struct {
    int width, step;
    float *price; /* rounded to whole numbers small enough to add exactly */
    float *gain;  /* each column's price, less those of the winners that it conflicts with */
    float *barred_until;
    Award award;
    int64_t best;
} Tabu;

static void *create(Context *context, const Guide *guide) {
    if (guide->is_nearly_whole) return NULL;
    const Programme *p = context->model;
    int width = 64 * p->words;
    size_t bytes = width * sizeof(float);
    void *array[3];
    block_take_arrays(3, (size_t[]){bytes, bytes, bytes}, array);
    Tabu *tabu = zeroed(1, sizeof(Tabu));
    *tabu = (Tabu){
        width, 0, memset(array[0], 0, bytes), array[1], array[2], award_new(p->columns, false), 0};
    for (int column = 0; column < p->columns; column++) {
        /* Its reduced cost comes off its price, which steers the search to where the LP is. */
        double loss = fmin(guide_loss(guide, column, true), 8.0 * p->price[column]);
        tabu->price[column] = ceil((p->price[column] - loss) * 0x1p18 / p->top_price);
    }
    return tabu;
}

static void release(void *state) {
    Tabu *tabu = state;
    block_release(tabu->price);
    award_clear(&tabu->award);
    free(tabu);
}

static void move(Context *context, Tabu *tabu, int column, int change) {
    const Programme *p = context->model;
    context->simd->add_where(tabu->gain, rivals_of(p, column), -change * tabu->price[column],
                             tabu->width);
    award_add(&tabu->award, column, change);
    tabu->award.revenue += change * p->price[column];
    context->work += tabu->width + 256;
}

static void push(Context *context, Tabu *tabu, int column, uint64_t *random) {
    const Programme *p = context->model;
    EACH_BIT(loser, p->words, tabu->award.winners[w] & rivals_of(p, column)[w]) {
        move(context, tabu, loser, -1);
        tabu->barred_until[loser] = tabu->step + SHORTEST_BAR + random_below(random, BAR_SPREAD);
    }
    move(context, tabu, column, 1);
    tabu->barred_until[column] = INFINITY;
    tabu->best = greater(tabu->best, tabu->award.revenue);
    context->statistics->count[TABU_MOVES]++;
    context_offer(context, &tabu->award, FOUND_BY_TABU);
}

static void start_afresh(Context *context, Tabu *tabu, const word *possible, uint64_t *random) {
    memcpy(tabu->gain, tabu->price, tabu->width * sizeof(float));
    for (int column = 0; column < tabu->width; column++)
        tabu->barred_until[column] = bit_test(possible, column) ? 0 : INFINITY;
    bits_zero(tabu->award.winners, context->model->words);
    tabu->award.revenue = 0;
    for (int i = 0; i < RANDOM_STARTS; i++) {
        int column = random_below(random, context->model->columns);
        if (tabu->barred_until[column] == 0) push(context, tabu, column, random);
    }
    context->work += 16 * tabu->width;
}

/* It suits some auctions and not others, and shows which by whether it keeps up. */
static bool run(Context *context, void *state, const Guide *guide, uint64_t *random,
                int64_t pause_at) {
    Tabu *tabu = state;
    while (context->work < pause_at) {
        if (tabu->step == 0) start_afresh(context, tabu, guide->possible, random);
        int column =
            context->simd->best_gain(tabu->gain, tabu->barred_until, ++tabu->step, tabu->width);
        context->work += 2 * tabu->width + 256;
        if (column >= 0) push(context, tabu, column, random);
        if (column < 0 || tabu->step >= STEPS_PER_RESTART) tabu->step = 0;
    }
    return tabu->best > 0.98 * context->incumbent;
}

const Heuristic TABU = {
    .name = "tabu",
    .default_for = PACKING_LP,
    .needs_bitsets = true,
    .most_share = 0.06,
    .least_share = 0.003,
    .half_life = 0.01,
    .first_work_per_column = 20000,
    .timer = IN_TABU,
    .create = create,
    .run = run,
    .release = release,
};

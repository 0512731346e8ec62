/* Local search by simulated annealing.

   A move changes one column, changes others until no row is violated, and then those that now gain
   something and fit. With no award to start from, it walks towards one instead, and gives more
   weight to the rows that stay violated, as Feasibility Jump does (Luteberget and Sartor, 2023). */
#include "heuristics/heuristic.h"

enum { MOST_REPAIRS = 30, TOURNAMENT = 3, MOST_CANDIDATES = 50 };
#define HEAT 0.1 /* the first temperature, as a share of what a winner raises */

typedef struct {
    int column, change;
} Step;

typedef struct {
    Context *context;
    const Programme *p;
    uint64_t *random;
    Award award;      /* which may violate rows */
    __int128 revenue; /* and may then be too large for its own field */
    int64_t *spare;
    int *violated, *place, violations; /* `place` is of each row in `violated`, from one */
    float *weight;
    word *touched; /* the columns that this move has changed or listed */
    Step *steps;
    int step_count;
    Ranked *gainers;
    int64_t moves, cycle; /* the temperature falls over a cycle of so many moves */
    double heat;
} LocalSearch;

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

static void *create(Context *context, const Guide *guide) {
    (void)guide;
    const Programme *p = context->model;
    LocalSearch *s = zeroed(1, sizeof(LocalSearch));
    *s = (LocalSearch){
        .context = context,
        .p = p,
        .award = award_copy(&p->settled),
        .spare = duplicate(p->limit, p->rows, sizeof(int64_t)),
        .violated = zeroed(p->rows, sizeof(int)),
        .place = zeroed(p->rows, sizeof(int)),
        .weight = zeroed(p->rows, sizeof(float)),
        .touched = zeroed(p->words, sizeof(word)),
        .steps = zeroed(p->columns, sizeof(Step)),
        .gainers = zeroed(p->columns, sizeof(Ranked)),
    };
    for (int row = 0; row < p->rows; row++) {
        s->weight[row] = 1;
        note_row(s, row);
    }
    return s;
}

static void release(void *state) {
    LocalSearch *s = state;
    award_clear(&s->award);
    FREE_ALL(s->spare, s->violated, s->place, s->weight, s->touched, s->steps, s->gainers, s);
}

/* How far a column can go, up or down. */
static inline int room_of(const LocalSearch *s, int column, bool up) {
    if (!s->award.quantity) return bit_test(s->award.winners, column) != up;
    return up ? s->p->upper[column] - s->award.quantity[column] : s->award.quantity[column];
}

static void take_step(LocalSearch *s, Step step) {
    const Programme *p = s->p;
    award_add(&s->award, step.column, step.change);
    s->revenue += step.change * p->price[step.column];
    EACH_ENTRY(at, p->by_column, step.column) {
        s->spare[p->by_column.index[at]] -= step.change * p->by_column.value[at];
        note_row(s, p->by_column.index[at]);
    }
    s->context->work += 5 * ENTRY_WORK * (line_length(&p->by_column, step.column) + 2);
}

static void take_in_move(LocalSearch *s, Step step) {
    take_step(s, step);
    bit_set(s->touched, step.column);
    s->steps[s->step_count++] = step;
}

/* The weighted violation that a step would add. */
static double damage_of(const LocalSearch *s, Step step) {
    const Programme *p = s->p;
    double damage = 0;
    EACH_ENTRY(at, p->by_column, step.column) {
        int row = p->by_column.index[at];
        int64_t before = s->spare[row], after = before - step.change * p->by_column.value[at];
        damage += s->weight[row] * p->scale[row] * (lesser(before, 0) - lesser(after, 0));
    }
    s->context->work += 3 * ENTRY_WORK * line_length(&p->by_column, step.column);
    return damage;
}

/* A step that mends a violated row, chosen by its price for what it mends, or else by its damage.
   Its change is zero if there is none. */
static Step mending_step(LocalSearch *s, int row, bool by_price) {
    const Programme *p = s->p;
    Step chosen = {0};
    int length = line_length(&p->by_row, row), seen = 0, tried = 0;
    double best = -INFINITY;
    for (int i = random_below(s->random, length); seen < length && tried < MOST_CANDIDATES;
         seen++) {
        int at = p->by_row.start[row] + i, column = p->by_row.index[at];
        int64_t entry = p->by_row.value[at];
        if (++i == length) i = 0;
        int units = room_of(s, column, entry < 0);
        if (!units || bit_test(s->touched, column)) continue;
        if (units > 1) units = lesser(units, ceiling_divide(-s->spare[row], llabs(entry)));
        Step step = {column, entry < 0 ? units : -units};
        double damage = damage_of(s, step), gain = step.change * p->price[column];
        double noise = uniform(++*s->random, 0);
        double score =
            by_price ? gain * (1 + noise / 2) / fmax(-damage, 1e-3) : 0.1 * noise - damage;
        if (score > best) {
            best = score;
            chosen = step;
        }
        tried++;
    }
    s->context->work += 2 * ENTRY_WORK * seen;
    return chosen;
}

static void walk_towards_feasibility(LocalSearch *s) {
    int row = s->violated[random_below(s->random, s->violations)];
    Step step = mending_step(s, row, false);
    if (step.change && damage_of(s, step) < 0)
        take_step(s, step);
    else
        s->weight[row]++;
}

/* The longest step that gains, and violates no row. */
static inline Step gaining_step(const LocalSearch *s, int column) {
    const Programme *p = s->p;
    int sign = p->price[column] > 0 ? 1 : -1, units = room_of(s, column, sign > 0);
    if (!units || !p->price[column]) return (Step){0};
    EACH_ENTRY(at, p->by_column, column) {
        int64_t entry = sign * p->by_column.value[at], spare = s->spare[p->by_column.index[at]];
        if (entry > spare) return (Step){0};
        if (entry * units > spare) units = spare / entry;
    }
    return (Step){column, sign * units};
}

/* Takes, best first, the steps that gain and that fit in the room which this move has made. */
static void fill(LocalSearch *s) {
    const Programme *p = s->p;
    int count = 0;
    for (const Step *made = s->steps; made < s->steps + s->step_count; made++)
        EACH_ENTRY(own, p->by_column, made->column) {
            int row = p->by_column.index[own], at = p->by_row.start[row + 1];
            if ((made->change > 0) == (p->by_column.value[own] > 0)) continue;
            while (at-- > p->by_row.start[row] && llabs(p->by_row.value[at]) <= s->spare[row]) {
                int column = p->by_row.index[at];
                s->context->work += 5 * ENTRY_WORK;
                int change = bit_test(s->touched, column) ? 0 : gaining_step(s, column).change;
                if (!change) continue;
                bit_set(s->touched, column);
                s->gainers[count++] =
                    (Ranked){change * p->price[column] * jitter(++*s->random, 0), column};
            }
        }
    rank(s->gainers, count);
    for (int i = 0; i < count; i++) {
        Step step = gaining_step(s, s->gainers[i].item);
        bit_clear(s->touched, s->gainers[i].item);
        if (step.change) take_in_move(s, step);
    }
}

/* Of a few at random, the one that the LP minds least. */
static Step first_step(LocalSearch *s, const Guide *guide) {
    Step chosen = {0};
    float least = INFINITY;
    for (int i = 0; i < TOURNAMENT; i++) {
        int column = random_below(s->random, s->p->columns);
        bool up =
            !room_of(s, column, false) || (room_of(s, column, true) && random_below(s->random, 2));
        int units = room_of(s, column, up);
        if (units > 1 && random_below(s->random, 2)) units = 1 + random_below(s->random, units);
        if (i && guide_loss(guide, column, up) >= least) continue;
        least = guide_loss(guide, column, up);
        chosen = (Step){column, up ? units : -units};
    }
    return chosen;
}

static void try_move(LocalSearch *s, const Guide *guide) {
    __int128 before = s->revenue;
    s->step_count = 0;
    for (Step step = first_step(s, guide); step.change && s->step_count <= MOST_REPAIRS;) {
        take_in_move(s, step);
        step = s->violations ? mending_step(s, s->violated[0], true) : (Step){0};
    }
    if (!s->violations) fill(s);
    double temperature = s->heat * (1 - (double)s->moves / s->cycle);
    double least_gain = temperature * logf(1 - uniform(++*s->random, 0));
    bool accepted = !s->violations && (double)(s->revenue - before) >= least_gain;
    for (int i = s->step_count - 1; i >= 0; i--) {
        bit_clear(s->touched, s->steps[i].column);
        if (!accepted) take_step(s, (Step){s->steps[i].column, -s->steps[i].change});
    }
    s->moves++;
}

/* Each cycle starts from the best award, and is longer than the last. */
static void start_cycle(LocalSearch *s) {
    const Programme *p = s->p;
    const Award *best = s->context->best;
    EACH_BIT(column, p->words, s->award.winners[w] | best->winners[w]) {
        int change = quantity_in(best, column) - quantity_in(&s->award, column);
        if (change) take_step(s, (Step){column, change});
    }
    for (int row = 0; row < p->rows; row++) s->weight[row] = 1;
    double per_winner = fabs((double)best->revenue) / (1 + bits_count(best->winners, p->words));
    s->heat = s->cycle ? HEAT * per_winner * powf(uniform(++*s->random, 0), 2) : 0;
    s->cycle += s->cycle / 2 + p->columns;
    s->moves = 0;
}

static bool run(Context *context, void *state, const Guide *guide, uint64_t *random,
                int64_t pause_at) {
    LocalSearch *s = state;
    int64_t before = context->best->revenue;
    s->random = random;
    while (context->work < pause_at) {
        if (context->best->revenue > NO_REVENUE && (s->moves >= s->cycle || s->violations))
            start_cycle(s);
        if (s->violations)
            walk_towards_feasibility(s);
        else if (s->cycle)
            try_move(s, guide);
        if (!s->violations && s->revenue > context->best->revenue) {
            s->award.revenue = s->revenue;
            context_offer(context, &s->award, FOUND_BY_LOCAL_SEARCH);
            context->work += ENTRY_WORK * (s->p->columns / 8);
        }
        context->statistics->count[LOCAL_MOVES]++;
        context->work += 40 * ENTRY_WORK;
    }
    return context->best->revenue > before;
}

const Heuristic LOCAL_SEARCH = {
    .name = "local-search",
    .default_for = GENERAL_LP,
    .most_share = 0.2,
    .least_share = 0.002,
    .half_life = 3,
    .timer = IN_LOCAL_SEARCH,
    .create = create,
    .run = run,
    .release = release,
};

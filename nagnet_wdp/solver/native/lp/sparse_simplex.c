#include "lp/sparse_simplex.h"

enum { MOST_UPDATES = 500, FIRST_THINNING = 16 };
#define UNLIMITED 1e300
#define LEAST_PIVOT 1e-7
#define LEAST_WEIGHT 1e-4f

Simplex *simplex_new(Context *context, const Programme *p) {
    int variables = p->columns + p->rows;
    Simplex *lp = zeroed(1, sizeof(Simplex));
    *lp = (Simplex){
        .p = p,
        .variables = variables,
        .references = 1,
        /* A unit of a wide column is a small share of it. */
        .level_tolerance = fmax(1e-11, fmin(1e-7, 1e-5 / p->widest)),
        .listed = zeroed(p->words, sizeof(word)),
        .working = zeroed(words_for(p->rows), sizeof(word)),
        .place = zeroed(variables, 1),
        .step = zeroed(variables, sizeof(int)),
        .lower = zeroed(variables, sizeof(double)),
        .upper = zeroed(variables, sizeof(double)),
        .price = zeroed(variables, sizeof(double)),
        .profit = zeroed(variables, sizeof(double)),
        .weight = zeroed(variables, sizeof(float)),
        .level = zeroed(p->rows, sizeof(double)),
        .violated = zeroed(words_for(p->rows), sizeof(word)),
        .multipliers = vector_new(p->rows),
        .pivot_row = vector_new(variables),
        .column = vector_new(p->rows),
        .flips = vector_new(p->rows),
        .norms = vector_new(p->rows),
        .breakpoints = zeroed(variables, sizeof(Breakpoint)),
    };
    lu_init(&lp->lu, p->rows);
    for (int variable = 0; variable < variables; variable++) lp->weight[variable] = 1;
    context->work += 20 * ENTRY_WORK * (int64_t)variables;
    return lp;
}

void simplex_release(Simplex *lp) {
    if (!lp || --lp->references) return;
    lu_clear(&lp->lu);
    lines_clear(&lp->rows);
    Vector *vectors[] = {&lp->multipliers, &lp->pivot_row, &lp->column, &lp->flips, &lp->norms};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) vector_free(vectors[i]);
    FREE_ALL(lp->place, lp->step, lp->lower, lp->upper, lp->price, lp->profit, lp->weight);
    FREE_ALL(lp->level, lp->violated, lp->breakpoints, lp->listed, lp->working, lp);
}

/* Fixed columns never enter, so the rows are kept free of most of them. */
static void list_rows(Context *context, Simplex *lp, const word *active) {
    const Programme *p = lp->p;
    int count = bits_count(active, p->words);
    bool has_all = bits_count_common(lp->listed, active, p->words) == count;
    if (lp->rows.lines && has_all && 4 * count > 3 * lp->listed_count) return;
    bits_copy(lp->listed, active, p->words);
    lp->listed_count = count;
    lp->rows.lines = lp->rows.used = 0;
    for (int row = 0; row < p->rows; row++) {
        EACH_ENTRY(at, p->by_row, row) {
            int column = p->by_row.index[at];
            if (bit_test(lp->listed, column))
                lines_add(&lp->rows, column, scaled_entry(p, row, column, p->by_row.value[at]));
        }
        lines_add(&lp->rows, p->columns + row, 1);
        lines_end_line(&lp->rows);
    }
    context->work += 4 * ENTRY_WORK * (int64_t)matrix_entries(&p->by_row);
}

void simplex_load(Context *context, Simplex *lp, const Domain *domain, const word *active,
                  const uint8_t *basis, const float *weights) {
    const Programme *p = lp->p;
    if (!basis || memcmp(basis, lp->place, lp->variables)) {
        for (int variable = 0; variable < lp->variables; variable++) {
            uint8_t cold = variable < p->columns ? AT_LOWER : BASIC;
            lp->weight[variable] = weights ? weights[variable] : 1;
            lp->place[variable] = basis ? basis[variable] : cold;
        }
        lu_abandon(&lp->lu);
        lp->factorised = lp->refreshed = false;
    }
    for (int column = 0; column < p->columns; column++) {
        double lower = lower_of(domain, column);
        double upper = lower + bit_test(active, column) * width_of(domain, column);
        if (domain->range) {
            lower /= p->upper[column];
            upper /= p->upper[column];
        }
        lp->refreshed &= lower == lp->lower[column] && upper == lp->upper[column];
        lp->lower[column] = lower;
        lp->upper[column] = upper;
    }
    for (int row = 0; row < p->rows && !lp->refreshed; row++)
        lp->upper[p->columns + row] = domain->row[row].slack * p->scale[row];
    list_rows(context, lp, active);
    context->work += 2 * ENTRY_WORK * lp->variables;
}

static inline double end_of(const Simplex *lp, int variable) {
    return lp->place[variable] == AT_UPPER ? lp->upper[variable] : lp->lower[variable];
}

/* Adds a multiple of a variable's column to a vector that is to be solved for. */
static void add_column(const Simplex *lp, Vector *vector, int variable, double factor) {
    const Programme *p = lp->p;
    const int *step_of_row = lp->lu.step_of_row;
    if (variable >= p->columns) {
        vector_add(vector, step_of_row[variable - p->columns], factor);
        return;
    }
    factor *= p->upper[variable];
    EACH_ENTRY(at, p->by_column, variable) {
        int row = p->by_column.index[at];
        if (step_of_row[row] == LEFT_OUT) continue;
        vector_add(vector, step_of_row[row], factor * p->by_column.value[at] * p->scale[row]);
    }
}

/* Sums the rows with the weights in `multipliers`, into `pivot_row`. Once that touches many
   variables, it is quicker to visit them all than to keep their set. */
static void combine_rows(Context *context, Simplex *lp) {
    double *restrict sum = lp->pivot_row.value;
    int64_t entries = 0;
    EACH_NONZERO(step, &lp->multipliers)
        entries += lp->rows.start[lp->lu.row[step] + 1] - lp->rows.start[lp->lu.row[step]] + 6;
    if (lp->row_is_dense) memset(sum, 0, lp->variables * sizeof(double));
    vector_zero(&lp->pivot_row);
    lp->row_is_dense = entries > context->tunables->dense_row_share * lp->variables;
    EACH_NONZERO(step, &lp->multipliers) {
        int row = lp->lu.row[step];
        double factor = lp->multipliers.value[step];
        if (lp->row_is_dense)
            EACH_CELL(cell, lp->rows, row) sum[cell->index] += factor * cell->value;
        else
            EACH_CELL(cell, lp->rows, row)
                vector_add(&lp->pivot_row, cell->index, factor * cell->value);
    }
    context->work += ENTRY_WORK * (lp->row_is_dense ? entries + lp->variables
                                                    : 2 * (entries + lp->pivot_row.words));
}

/* Computes the profits and levels from the factors, with each variable at its better end. */
static void refresh(Context *context, Simplex *lp) {
    const Programme *p = lp->p;
    vector_zero(&lp->multipliers);
    vector_zero(&lp->column);
    for (int step = 0; step < lp->lu.size; step++) {
        int row = lp->lu.row[step];
        vector_add(&lp->multipliers, step, lp->price[lp->lu.variable[step]]);
        vector_add(&lp->column, step, p->limit[row] * p->scale[row]);
    }
    lu_solve_transposed(context, &lp->lu, &lp->multipliers);
    combine_rows(context, lp);
    lp->objective = p->settled.revenue;
    for (int variable = 0; variable < lp->variables; variable++) {
        lp->profit[variable] = 0;
        if (lp->place[variable] == BASIC) continue;
        double profit = lp->profit[variable] = lp->price[variable] - lp->pivot_row.value[variable];
        if (fabs(profit) > 2 * lp->tolerance)
            lp->place[variable] = profit > 0 ? AT_UPPER : AT_LOWER;
        if (end_of(lp, variable) == 0) continue;
        add_column(lp, &lp->column, variable, -end_of(lp, variable));
        lp->objective += lp->price[variable] * end_of(lp, variable);
    }
    lu_solve(context, &lp->lu, &lp->column);
    for (int step = 0; step < lp->lu.size; step++) {
        lp->level[step] = lp->column.value[step];
        lp->objective += lp->price[lp->lu.variable[step]] * lp->level[step];
        bit_set(lp->violated, step);
    }
    lp->refreshed = true;
    context->work += ENTRY_WORK * (6 * (int64_t)lp->variables + 12 * lp->lu.size);
}

static void begin_factorising(Context *context, Simplex *lp) {
    const Programme *p = lp->p;
    int words = words_for(p->rows);
    for (int row = 0; row < p->rows; row++)
        if (lp->place[p->columns + row] != BASIC) bit_set(lp->working, row);
    if (p->rows < context->tunables->lazy_rows ||
        bits_count(lp->working, words) > context->tunables->working_row_share * p->rows)
        for (int row = 0; row < p->rows; row++) bit_set(lp->working, row);
    lp->factor_work = 0;
    lu_begin(context, &lp->lu, p, lp->place, lp->working);
    Vector *by_step[] = {&lp->multipliers, &lp->column, &lp->flips, &lp->norms};
    for (size_t i = 0; i < sizeof by_step / sizeof *by_step; i++) {
        vector_zero(by_step[i]);
        by_step[i]->words = words_for(lp->lu.size);
    }
    bits_zero(lp->violated, words);
}

/* Returns false if it paused. */
static bool factorise(Context *context, Simplex *lp, int64_t pause_at) {
    int64_t start = context->work;
    int columns = lp->p->columns;
    if (!lp->lu.elimination) begin_factorising(context, lp);
    lp->factorised = lu_continue(context, &lp->lu, lp->p, pause_at);
    if (lp->factorised) {
        for (int column = 0; column < columns; column++)
            if (lp->place[column] == BASIC) lp->place[column] = AT_LOWER;
        EACH_BIT(row, words_for(lp->p->rows), lp->working[w])
            if (lp->place[columns + row] == BASIC) lp->place[columns + row] = AT_LOWER;
        for (int step = 0; step < lp->lu.size; step++) {
            lp->place[lp->lu.variable[step]] = BASIC;
            lp->step[lp->lu.variable[step]] = step;
        }
        refresh(context, lp);
    }
    lp->factor_work += context->work - start;
    lp->update_work = 0;
    return lp->factorised;
}

/* Above zero if the level is over its upper bound, and below zero if it is under its lower one. */
static inline double excess_at(const Simplex *lp, int step) {
    int variable = lp->lu.variable[step];
    if (lp->level[step] > lp->upper[variable]) return lp->level[step] - lp->upper[variable];
    return lp->level[step] < lp->lower[variable] ? lp->level[step] - lp->lower[variable] : 0;
}

static int leaving_step(Context *context, Simplex *lp) {
    int chosen = -1, seen = lp->column.words;
    double best = 0;
    EACH_BIT(step, lp->column.words, lp->violated[w]) {
        double excess = excess_at(lp, step), weight = lp->weight[lp->lu.variable[step]];
        if (fabs(excess) <= lp->level_tolerance)
            bit_clear(lp->violated, step);
        else if (excess * excess > best * weight)
            chosen = step, best = excess * excess / weight;
        seen += 4;
    }
    context->work += ENTRY_WORK * seen;
    return chosen;
}

/* Sets each row's sum at the simplex's point. */
static void sum_rows(Context *context, const Simplex *lp, double *sum) {
    const Programme *p = lp->p;
    int64_t entries = p->columns + p->rows;
    memset(sum, 0, p->rows * sizeof(double));
    for (int column = 0; column < p->columns; column++) {
        double share =
            lp->place[column] == BASIC ? lp->level[lp->step[column]] : end_of(lp, column);
        if (share == 0) continue;
        EACH_ENTRY(at, p->by_column, column)
            sum[p->by_column.index[at]] += share * p->upper[column] * p->by_column.value[at];
        entries += line_length(&p->by_column, column);
    }
    context->work += 2 * ENTRY_WORK * entries;
}

/* For an optimum of the working rows. Returns whether any other row has joined them. */
static bool add_violated_rows(Context *context, Simplex *lp) {
    const Programme *p = lp->p;
    if (lp->lu.size == p->rows) return false;
    double *sum = block_take(p->rows * sizeof(double));
    int added = 0, slack = 0;
    sum_rows(context, lp, sum);
    for (int row = 0; row < p->rows; row++) {
        bool is_violated = (sum[row] - p->limit[row]) * p->scale[row] > lp->level_tolerance;
        if (!is_violated || bit_test(lp->working, row)) continue;
        bit_set(lp->working, row);
        added++;
    }
    block_release(sum);
    for (int step = 0; step < lp->lu.size; step++) slack += lp->lu.variable[step] >= p->columns;
    if (added && slack > context->tunables->slack_row_share * lp->lu.size)
        for (int step = 0; step < lp->lu.size; step++)
            if (lp->lu.variable[step] >= p->columns)
                bit_clear(lp->working, lp->lu.variable[step] - p->columns);
    return added;
}

void simplex_solve_for_row(Context *context, Simplex *lp, int step) {
    vector_zero(&lp->multipliers);
    vector_add(&lp->multipliers, step, 1);
    lu_solve_transposed(context, &lp->lu, &lp->multipliers);
}

static inline double loss_of(const Simplex *lp, int variable) {
    double loss = lp->place[variable] == AT_UPPER ? lp->profit[variable] : -lp->profit[variable];
    return loss > 0 ? loss : 0;
}

/* The ratio test keeps only the breakpoints that a step could reach. */
typedef struct {
    double violation;
    double longest; /* no step is longer */
    bool is_under;  /* the leaving variable's lower bound */
    int count, passed, seen;
    int due; /* the count at which they are thinned out next */
} RatioTest;

/* Finds those to pass. Returns the longest step that Harris's tolerance allows among the rest. */
static double find_step(Simplex *lp, RatioTest *test) {
    double longest = UNLIMITED;
    test->passed = passed_breakpoints(lp->breakpoints, test->count, test->violation);
    /* Once a step has been stopped, only the rounding of the slopes' sum can pass them all. */
    if (test->passed == test->count && test->longest < UNLIMITED) test->passed--;
    for (int i = test->passed; i < test->count; i++) {
        int variable = lp->breakpoints[i].variable;
        double step = (loss_of(lp, variable) + lp->tolerance) / fabs(lp->pivot_row.value[variable]);
        if (step < longest) longest = step;
    }
    test->seen += test->count;
    return longest;
}

static void thin_out(Simplex *lp, RatioTest *test) {
    Breakpoint *points = lp->breakpoints;
    /* The ratios are in single precision, and all that tie there must stay. */
    test->longest = fmin(test->longest, 1.0001 * find_step(lp, test));
    int kept = test->passed;
    for (int i = test->passed; i < test->count; i++)
        if (i == test->passed || points[i].ratio <= test->longest) points[kept++] = points[i];
    test->count = kept;
    test->due = 2 * kept + FIRST_THINNING;
}

static inline bool is_in_reach(const Simplex *lp, double longest, int variable) {
    double size = fabs(lp->pivot_row.value[variable]);
    return (size > LEAST_PIVOT) &
           (fabs(lp->profit[variable]) <= longest * size + 4 * lp->tolerance);
}

static inline void consider(Simplex *lp, RatioTest *test, int variable) {
    double cell = lp->pivot_row.value[variable], range = lp->upper[variable] - lp->lower[variable];
    double rate = (lp->place[variable] == AT_UPPER) == test->is_under ? cell : -cell;
    if (!(rate > 0 && lp->place[variable] != BASIC && range > 0)) return;
    lp->breakpoints[test->count++] =
        (Breakpoint){loss_of(lp, variable) / rate, rate * range, variable};
    if (test->count == test->due) thin_out(lp, test);
}

HOT static void consider_all(Simplex *lp, RatioTest *test) {
    for (int first = 0; first < lp->variables; first += 64) {
        int count = lesser(64, lp->variables - first);
        double longest = test->longest;
        word near = 0;
        for (word i = 0; i < (word)count; i++)
            near |= (word)is_in_reach(lp, longest, first + i) << i;
        for (; near; near &= near - 1) consider(lp, test, first + __builtin_ctzll(near));
    }
}

/* Returns the entering variable, or -1. The first `*passed` breakpoints are to be flipped. */
static int ratio_test(Context *context, Simplex *lp, double excess, int *passed) {
    RatioTest test = {.violation = fabs(excess) * (1 - 1e-5) - lp->level_tolerance,
                      .longest = UNLIMITED,
                      .is_under = excess < 0,
                      .due = FIRST_THINNING};
    int visited = 0, entering = -1;
    if (lp->row_is_dense) consider_all(lp, &test);
    EACH_NONZERO(variable, &lp->pivot_row) {
        if (is_in_reach(lp, test.longest, variable)) consider(lp, &test, variable);
        visited++;
    }
    double longest = find_step(lp, &test), largest = 0;
    for (int i = *passed = test.passed; i < test.count; i++) {
        int variable = lp->breakpoints[i].variable;
        double size = fabs(lp->pivot_row.value[variable]);
        if (size <= largest || loss_of(lp, variable) > longest * size) continue;
        entering = variable;
        largest = size;
    }
    context->work += ENTRY_WORK * (6 * (int64_t)visited + 30 * test.seen + 2 * lp->pivot_row.words);
    return entering;
}

static void move_levels(Simplex *lp, const Vector *column, double factor) {
    EACH_NONZERO(step, column) lp->level[step] -= factor * column->value[step];
    bits_add(lp->violated, column->nonzero, column->words);
}

static void flip_bounds(Context *context, Simplex *lp, int count) {
    vector_zero(&lp->flips);
    for (int i = 0; i < count; i++) {
        int variable = lp->breakpoints[i].variable;
        double before = end_of(lp, variable);
        lp->place[variable] ^= AT_UPPER;
        add_column(lp, &lp->flips, variable, end_of(lp, variable) - before);
        lp->objective += lp->profit[variable] * (end_of(lp, variable) - before);
    }
    lu_solve(context, &lp->lu, &lp->flips);
    move_levels(lp, &lp->flips, 1);
}

static void update_weights(Context *context, Simplex *lp, int pivot_step, int entering) {
    double weight = 0, inverse = 1 / lp->column.value[pivot_step];
    vector_zero(&lp->norms);
    EACH_NONZERO(step, &lp->multipliers) {
        vector_add(&lp->norms, step, lp->multipliers.value[step]);
        weight += lp->multipliers.value[step] * lp->multipliers.value[step];
    }
    lu_solve(context, &lp->lu, &lp->norms);
    EACH_NONZERO(step, &lp->column) {
        float *own = &lp->weight[lp->lu.variable[step]];
        double ratio = lp->column.value[step] * inverse;
        *own += ratio * (ratio * weight - 2 * lp->norms.value[step]);
        if (!(*own > LEAST_WEIGHT)) *own = LEAST_WEIGHT;
        context->work += 12 * ENTRY_WORK;
    }
    lp->weight[entering] = fmax(LEAST_WEIGHT, weight * inverse * inverse);
}

static void pivot(Context *context, Simplex *lp, int step, int entering, int passed,
                  bool to_upper) {
    int leaving = lp->lu.variable[step];
    if (loss_of(lp, entering) == 0) lp->profit[entering] = 0;
    update_weights(context, lp, step, entering);
    if (passed) flip_bounds(context, lp, passed);
    lp->place[leaving] = to_upper ? AT_UPPER : AT_LOWER;
    double move = (lp->level[step] - end_of(lp, leaving)) / lp->column.value[step];
    double dual_step = lp->profit[entering] / lp->pivot_row.value[entering];
    lp->objective += lp->profit[entering] * move;
    move_levels(lp, &lp->column, move);
    lp->level[step] = end_of(lp, entering) + move;
    if (lp->row_is_dense)
        subtract_multiple(lp->profit, lp->pivot_row.value, dual_step, lp->variables);
    EACH_NONZERO(variable, &lp->pivot_row)
        lp->profit[variable] -= dual_step * lp->pivot_row.value[variable];
    lp->profit[entering] = 0, lp->profit[leaving] = -dual_step;
    lp->place[entering] = BASIC, lp->step[entering] = step;
    lu_update(context, &lp->lu, step, entering, &lp->column);
    context->statistics->count[SPARSE_PIVOTS]++;
    /* Once the updates have cost as much as fresh factors would, those are due. */
    lp->update_work += 2 * ENTRY_WORK * lu_update_cells(&lp->lu);
    lp->factorised = lp->update_work < lp->factor_work && lp->lu.updates.lines < MOST_UPDATES;
}

/* The pattern never changes, so a basis mostly stays optimal when the perturbation shrinks. */
static void perturb(Simplex *lp, double tolerance) {
    const Programme *p = lp->p;
    double size = tolerance * fmin(1, 200.0 / (p->rows + 1));
    if (lp->perturbation < 4 * size && size < 1000 * lp->perturbation) return;
    for (int column = 0; column < p->columns; column++) {
        /* Indicators have no price, and at one they would each start with a violated row. */
        double shift = (p->price[column] ? size : -size) * uniform(1, p->origin[column]);
        lp->price[column] = p->price[column] * p->upper[column] + shift;
    }
    lp->perturbation = size;
    lp->tolerance = fmax(1e-4 * size, 1e-13 * p->top_price);
    lp->refreshed = false;
}

LpStatus simplex_solve(Context *context, Simplex *lp, LpLimits limits, int *pivots_left) {
    perturb(lp, limits.tolerance);
    for (;;) {
        if (!lp->factorised && !factorise(context, lp, limits.pause_at)) return LP_PAUSED;
        if (!lp->refreshed) refresh(context, lp);
        if (lp->objective < limits.target) return LP_LOW_ENOUGH;
        int step = leaving_step(context, lp), passed;
        if (step < 0 && !add_violated_rows(context, lp)) return LP_OPTIMAL;
        if (step < 0) lp->factorised = false;
        if (--*pivots_left < 0) return LP_STUCK;
        if (step < 0) continue;
        double excess = excess_at(lp, step);
        simplex_solve_for_row(context, lp, step);
        combine_rows(context, lp);
        int entering = ratio_test(context, lp, excess, &passed);
        lp->ray_sign = excess < 0 ? 1 : -1;
        if (entering < 0) return LP_INFEASIBLE;
        vector_zero(&lp->column);
        add_column(lp, &lp->column, entering, 1);
        lu_solve(context, &lp->lu, &lp->column);
        double by_column = lp->column.value[step], by_row = lp->pivot_row.value[entering];
        if (fabs(by_column - by_row) < 1e-6 * fabs(by_row))
            pivot(context, lp, step, entering, passed, excess > 0);
        else if (lp->lu.updates.lines)
            lp->factorised = false;
        else
            bit_clear(lp->violated, step); /* even fresh factors cannot tell its pivot */
        if (context->work >= limits.pause_at) return LP_PAUSED;
    }
}

#include "simplex/sparse_lp.h"

#include <math.h>

#include "simplex/lu.h"
#include "support/arena.h"

enum { MOST_UPDATES = 500 };
#define LEVEL_TOLERANCE 1e-7
#define LEAST_PIVOT 1e-7
#define LEAST_WEIGHT 1e-4f

/* Variables are the columns, and then the slacks. */
struct SparseLp {
    const Programme *p;
    int variables;
    Lines rows;   /* scaled, with only the columns in `listed` */
    word *listed; /* every open column, and perhaps some more */
    int listed_count;
    Lu lu;
    bool factorised, refreshed; /* the factors are of this basis; so are the levels and profits */
    int64_t factor_work, update_work;

    Basis place;
    int *step; /* of each basic variable */
    double *lower, *upper;
    double *price;  /* perturbed, since ties would make the method stall */
    double *profit; /* the reduced costs */
    float *weight;  /* of each basic variable: its row's squared norm in the inverse */
    double *level;  /* by step */
    word *violated; /* the steps whose levels may be out of bounds */
    double objective, perturbation, tolerance, ray_sign;

    Vector multipliers, pivot_row, column, flips, norms;
    Breakpoint *breakpoints;
};

SparseLp *sparse_new(Context *context, const Programme *p) {
    int variables = p->columns + p->rows;
    SparseLp *lp = zeroed(1, sizeof(SparseLp));
    *lp = (SparseLp){
        .p = p,
        .variables = variables,
        .listed = zeroed(p->words, sizeof(word)),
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

void sparse_free(SparseLp *lp) {
    if (!lp) return;
    lu_clear(&lp->lu);
    lines_clear(&lp->rows);
    Vector *vectors[] = {&lp->multipliers, &lp->pivot_row, &lp->column, &lp->flips, &lp->norms};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) vector_free(vectors[i]);
    void *owned[] = {lp->place,  lp->step,  lp->lower,    lp->upper,       lp->price,  lp->profit,
                     lp->weight, lp->level, lp->violated, lp->breakpoints, lp->listed, lp};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
}

/* Fixed columns never enter, so the rows are kept free of most of them. */
static void list_rows(Context *context, SparseLp *lp, const Domain *domain) {
    const Programme *p = lp->p;
    int still_open = bits_count_common(lp->listed, domain->open, p->words);
    if (lp->rows.lines && still_open == domain->open_count && 4 * still_open > 3 * lp->listed_count)
        return;
    bits_copy(lp->listed, domain->open, p->words);
    lp->listed_count = domain->open_count;
    lp->rows.lines = lp->rows.used = 0;
    for (int row = 0; row < p->rows; row++) {
        EACH_ENTRY(at, p->by_row, row)
            if (bit_test(lp->listed, p->by_row.index[at]))
                lines_add(&lp->rows, p->by_row.index[at], p->by_row.value[at] * p->scale[row]);
        lines_add(&lp->rows, p->columns + row, 1);
        lines_end_line(&lp->rows);
    }
    context->work += 4 * ENTRY_WORK * (int64_t)matrix_entries(&p->by_row);
}

void sparse_load(Context *context, SparseLp *lp, const Domain *domain, const uint8_t *basis,
                 const float *weights) {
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
        double lower = bit_test(domain->ones, column),
               upper = lower + bit_test(domain->open, column);
        lp->refreshed &= lower == lp->lower[column] && upper == lp->upper[column];
        lp->lower[column] = lower, lp->upper[column] = upper;
    }
    for (int row = 0; row < p->rows && !lp->refreshed; row++)
        lp->upper[p->columns + row] = domain->row[row].slack * p->scale[row];
    list_rows(context, lp, domain);
    context->work += 2 * ENTRY_WORK * lp->variables;
}

static inline double end_of(const SparseLp *lp, int variable) {
    return lp->place[variable] == AT_UPPER ? lp->upper[variable] : lp->lower[variable];
}

/* Adds a multiple of a variable's column to a vector that is to be solved for. */
static void add_column(const SparseLp *lp, Vector *vector, int variable, double factor) {
    const Programme *p = lp->p;
    const int *step_of_row = lp->lu.step_of_row;
    if (variable >= p->columns) {
        vector_add(vector, step_of_row[variable - p->columns], factor);
        return;
    }
    EACH_ENTRY(at, p->by_column, variable) {
        int row = p->by_column.index[at];
        vector_add(vector, step_of_row[row], factor * p->by_column.value[at] * p->scale[row]);
    }
}

/* Sums the rows with the weights in `multipliers`, into `pivot_row`. */
static void combine_rows(Context *context, SparseLp *lp) {
    int64_t entries = lp->pivot_row.words;
    vector_zero(&lp->pivot_row);
    EACH_NONZERO(step, &lp->multipliers) {
        int row = lp->lu.row[step];
        double factor = lp->multipliers.value[step];
        EACH_CELL(cell, lp->rows, row)
            vector_add(&lp->pivot_row, cell->index, factor * cell->value);
        entries += lp->rows.start[row + 1] - lp->rows.start[row] + 6;
    }
    context->work += 2 * ENTRY_WORK * entries;
}

/* Computes the profits and levels from the factors, with each variable at its better end. */
static void refresh(Context *context, SparseLp *lp) {
    const Programme *p = lp->p;
    vector_zero(&lp->multipliers);
    vector_zero(&lp->column);
    for (int step = 0; step < p->rows; step++) {
        int row = lp->lu.row[step];
        vector_add(&lp->multipliers, step, lp->price[lp->lu.variable[step]]);
        vector_add(&lp->column, step, p->limit[row] * p->scale[row]);
    }
    lu_solve_transposed(context, &lp->lu, &lp->multipliers);
    combine_rows(context, lp);
    lp->objective = p->revenue;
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
    for (int step = 0; step < p->rows; step++) {
        lp->level[step] = lp->column.value[step];
        lp->objective += lp->price[lp->lu.variable[step]] * lp->level[step];
        bit_set(lp->violated, step);
    }
    lp->refreshed = true;
    context->work += ENTRY_WORK * (6 * (int64_t)lp->variables + 12 * p->rows);
}

/* Returns false if it paused. */
static bool factorise(Context *context, SparseLp *lp, int64_t pause_at) {
    int64_t start = context->work;
    if (!lp->lu.elimination) lp->factor_work = 0, lu_begin(context, &lp->lu, lp->p, lp->place);
    lp->factorised = lu_continue(context, &lp->lu, lp->p, pause_at);
    if (lp->factorised) {
        for (int variable = 0; variable < lp->variables; variable++)
            if (lp->place[variable] == BASIC) lp->place[variable] = AT_LOWER;
        for (int step = 0; step < lp->p->rows; step++)
            lp->place[lp->lu.variable[step]] = BASIC, lp->step[lp->lu.variable[step]] = step;
        refresh(context, lp);
    }
    lp->factor_work += context->work - start;
    lp->update_work = 0;
    return lp->factorised;
}

/* Above zero if the level is over its upper bound, and below zero if it is under its lower one. */
static inline double excess_at(const SparseLp *lp, int step) {
    int variable = lp->lu.variable[step];
    if (lp->level[step] > lp->upper[variable]) return lp->level[step] - lp->upper[variable];
    return lp->level[step] < lp->lower[variable] ? lp->level[step] - lp->lower[variable] : 0;
}

static int leaving_step(Context *context, SparseLp *lp) {
    int chosen = -1, seen = lp->column.words;
    double best = 0;
    EACH_BIT(step, lp->column.words, lp->violated[w]) {
        double excess = excess_at(lp, step), weight = lp->weight[lp->lu.variable[step]];
        if (fabs(excess) <= LEVEL_TOLERANCE)
            bit_clear(lp->violated, step);
        else if (excess * excess > best * weight)
            chosen = step, best = excess * excess / weight;
        seen += 4;
    }
    context->work += ENTRY_WORK * seen;
    return chosen;
}

static void solve_for_row(Context *context, SparseLp *lp, int step) {
    vector_zero(&lp->multipliers);
    vector_add(&lp->multipliers, step, 1);
    lu_solve_transposed(context, &lp->lu, &lp->multipliers);
}

static inline double loss_of(const SparseLp *lp, int variable) {
    double loss = lp->place[variable] == AT_UPPER ? lp->profit[variable] : -lp->profit[variable];
    return loss > 0 ? loss : 0;
}

/* Returns the entering variable, or -1. The first `*passed` breakpoints are to be flipped. */
static int ratio_test(Context *context, SparseLp *lp, double excess, int *passed) {
    Breakpoint *points = lp->breakpoints;
    const double *cell = lp->pivot_row.value;
    int count = 0, seen = 0, entering = -1;
    EACH_NONZERO(variable, &lp->pivot_row) {
        double rate =
            (lp->place[variable] == AT_UPPER) == (excess < 0) ? cell[variable] : -cell[variable];
        double range = lp->upper[variable] - lp->lower[variable];
        if (rate > LEAST_PIVOT && lp->place[variable] != BASIC && range > 0)
            points[count++] = (Breakpoint){loss_of(lp, variable) / rate, rate * range, variable};
        seen++;
    }
    *passed = passed_breakpoints(points, count, fabs(excess) * (1 - 1e-5) - LEVEL_TOLERANCE);
    /* Harris's test among the rest: the largest pivot within the tolerance. */
    double longest = INFINITY, largest = 0;
    for (int i = *passed; i < count; i++) {
        double step =
            (loss_of(lp, points[i].variable) + lp->tolerance) / fabs(cell[points[i].variable]);
        if (step < longest) longest = step;
    }
    for (int i = *passed; i < count; i++) {
        double size = fabs(cell[points[i].variable]);
        if (size > largest && loss_of(lp, points[i].variable) <= longest * size)
            entering = points[i].variable, largest = size;
    }
    context->work += ENTRY_WORK * (10 * (int64_t)seen + 20 * count + 2 * lp->pivot_row.words);
    return entering;
}

static void move_levels(SparseLp *lp, const Vector *column, double factor) {
    EACH_NONZERO(step, column) lp->level[step] -= factor * column->value[step];
    bits_add(lp->violated, column->nonzero, column->words);
}

static void flip_bounds(Context *context, SparseLp *lp, int count) {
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

static void update_weights(Context *context, SparseLp *lp, int pivot_step, int entering) {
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

static void pivot(Context *context, SparseLp *lp, int step, int entering, int passed,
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
    EACH_NONZERO(variable, &lp->pivot_row)
        lp->profit[variable] -= dual_step * lp->pivot_row.value[variable];
    lp->profit[entering] = 0, lp->profit[leaving] = -dual_step;
    lp->place[entering] = BASIC, lp->step[entering] = step;
    lu_update(&lp->lu, step, entering, &lp->column);
    context->statistics->count[SPARSE_PIVOTS]++;
    /* Once the updates have cost as much as fresh factors would, those are due. */
    lp->update_work += 2 * ENTRY_WORK * (lp->lu.updates.used + 4 * lp->lu.updates.lines);
    lp->factorised = lp->update_work < lp->factor_work && lp->lu.updates.lines < MOST_UPDATES;
}

/* The pattern never changes, so a basis mostly stays optimal when the perturbation shrinks. */
static void perturb(SparseLp *lp, double tolerance) {
    const Programme *p = lp->p;
    double size = tolerance * fmin(1, 200.0 / (p->rows + 1)), top = 1;
    if (lp->perturbation < 4 * size && size < 1000 * lp->perturbation) return;
    for (int column = 0; column < p->columns; column++) {
        lp->price[column] = p->price[column] + size * uniform(1, p->origin[column]);
        top = fmax(top, llabs(p->price[column]));
    }
    lp->perturbation = size;
    lp->tolerance = fmax(1e-4 * size, 1e-13 * top);
    lp->refreshed = false;
}

SolveStatus sparse_solve(Context *context, SparseLp *lp, SolveLimits *limits) {
    perturb(lp, limits->tolerance);
    for (;;) {
        if (!lp->factorised && !factorise(context, lp, limits->pause_at)) return SOLVE_PAUSED;
        if (!lp->refreshed) refresh(context, lp);
        if (lp->objective < limits->target) return SOLVE_LOW_ENOUGH;
        int step = leaving_step(context, lp), passed;
        if (step < 0) return SOLVE_OPTIMAL;
        if (--limits->pivots_left < 0) return SOLVE_STUCK;
        double excess = excess_at(lp, step);
        solve_for_row(context, lp, step);
        combine_rows(context, lp);
        int entering = ratio_test(context, lp, excess, &passed);
        if (entering < 0) return lp->ray_sign = excess < 0 ? 1 : -1, SOLVE_INFEASIBLE;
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
        if (context->work >= limits->pause_at) return SOLVE_PAUSED;
    }
}

double sparse_objective(const SparseLp *lp) { return lp->objective; }
const uint8_t *sparse_basis(const SparseLp *lp) { return lp->place; }
const float *sparse_weights(const SparseLp *lp) { return lp->weight; }

void sparse_read_point(const SparseLp *lp, Point *point) {
    point->size = 0;
    for (int column = 0; column < lp->p->columns; column++) {
        double level =
            lp->place[column] == BASIC ? lp->level[lp->step[column]] : end_of(lp, column);
        if (level > 1e-6 && lp->lower[column] < lp->upper[column])
            point->support[point->size++] = (Ranked){level, column};
    }
}

void sparse_read_duals(const SparseLp *lp, double *dual) {
    for (int row = 0; row < lp->p->rows; row++)
        dual[row] = -lp->profit[lp->p->columns + row] * lp->p->scale[row];
}

void sparse_read_ray(const SparseLp *lp, double *ray) {
    for (int row = 0; row < lp->p->rows; row++)
        ray[row] = lp->ray_sign * lp->pivot_row.value[lp->p->columns + row] * lp->p->scale[row];
}

int sparse_read_multipliers(Context *context, SparseLp *lp, int variable, int *rows,
                            double *multipliers) {
    int count = 0;
    if (lp->place[variable] != BASIC) return 0;
    solve_for_row(context, lp, lp->step[variable]);
    EACH_NONZERO(step, &lp->multipliers) {
        rows[count] = lp->lu.row[step];
        multipliers[count] = lp->multipliers.value[step] * lp->p->scale[rows[count]];
        count++;
    }
    return count;
}

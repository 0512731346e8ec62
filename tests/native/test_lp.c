/* Direct tests of the parts of the LPs. The search would hide a fault in any of them as mere
   slowness, since no answer rests on them. scripts/check-c runs this. */
#include <stdio.h>

#include "lp/first_order.h"
#include "lp/lu.h"
#include "lp/ratio_test.h"
#include "programme/clique_table.h"

static int failures;

#define EXPECT(condition, seed)                                              \
    do {                                                                     \
        if (!(condition)) printf("line %d, seed %d\n", __LINE__, (int)seed); \
        failures += !(condition);                                            \
    } while (0)

typedef struct {
    Statistics statistics;
    Award best;
    Context context;
    Domain domain;
} Bench;

/* It takes over the arrays. */
static void set_up_model(Bench *bench, Matrix by_column, int64_t *price, int *upper, int rows,
                         int64_t *limit) {
    Programme *p = programme_of_model(&by_column, price, upper, rows, limit);
    bench->statistics = (Statistics){0};
    bench->best = award_new(p->columns, p->widest > 1);
    bench->context =
        context_new(p, &bench->best, simd_available(0), &bench->statistics, &USUAL_TUNABLES);
    domain_init(&bench->context, &bench->domain, p);
    programme_release(p);
    matrix_clear(&by_column);
    FREE_ALL(price, limit, upper);
}

/* Each column has three entries, of up to `most_entry`. The rows are loose enough to be feasible.
 */
static void set_up(Bench *bench, uint64_t seed, int rows, int columns, int most_entry,
                   int most_upper) {
    uint64_t random = seed << 32;
    Matrix by_column = matrix_new(0, 0);
    int64_t *price = zeroed(columns, sizeof(int64_t)), *limit = zeroed(rows, sizeof(int64_t));
    int *upper = zeroed(columns, sizeof(int));
    for (int column = 0; column < columns; column++) {
        int at = matrix_add_line(&by_column, 3), row = column % rows;
        for (int i = 0; i < 3; i++, row = (row + 1 + random_below(&random, rows / 3)) % rows) {
            by_column.index[at + i] = row;
            by_column.value[at + i] = 1 + random_below(&random, most_entry);
        }
        price[column] = 1000 + random_below(&random, 1000);
        upper[column] = 1 + random_below(&random, most_upper);
    }
    for (int row = 0; row < rows; row++) limit[row] = most_entry * most_upper;
    set_up_model(bench, by_column, price, upper, rows, limit);
}

static void tear_down(Bench *bench) {
    domain_clear(&bench->domain);
    context_clear(&bench->context);
    award_clear(&bench->best);
}

/* Adds a multiple of a variable's scaled column to values that are by row. */
static void add_variable(const Programme *p, int variable, double factor, double *by_row) {
    if (variable >= p->columns) {
        by_row[variable - p->columns] += factor;
        return;
    }
    EACH_ENTRY(at, p->by_column, variable) {
        int row = p->by_column.index[at];
        by_row[row] += factor * scaled_entry(p, row, variable, p->by_column.value[at]);
    }
}

static void solve_column(Context *context, const Lu *lu, const double *by_row, Vector *x) {
    vector_zero(x);
    for (int row = 0; row < lu->size; row++)
        if (by_row[row] != 0) vector_add(x, lu->step_of_row[row], by_row[row]);
    lu_solve(context, lu, x);
}

/* The largest error in B x = b and in y B = c, relative to the solutions' sizes. */
static double residual_of(Context *context, const Lu *lu, uint64_t seed, double density) {
    const Programme *p = context->model;
    double *b = zeroed(p->rows, sizeof(double)), *c = zeroed(p->rows, sizeof(double)), error = 0,
           size = 1;
    Vector x = vector_new(p->rows), y = vector_new(p->rows);
    for (int i = 0; i < p->rows; i++) {
        b[i] = (i == 1 || uniform(seed, i) < density) * (uniform(~seed, i) - 0.4);
        if ((c[i] = b[i]) != 0) vector_add(&y, i, c[i]);
    }
    solve_column(context, lu, b, &x);
    lu_solve_transposed(context, lu, &y);
    EACH_NONZERO(step, &x) add_variable(p, lu->variable[step], -x.value[step], b);
    for (int step = 0; step < p->rows; step++) {
        double *column = zeroed(p->rows, sizeof(double)), sum = 0;
        add_variable(p, lu->variable[step], 1, column);
        EACH_NONZERO(other, &y) sum += y.value[other] * column[lu->row[other]];
        error = fmax(error, fmax(fabs(b[step]), fabs(sum - c[step])));
        size = fmax(size, fmax(fabs(x.value[step]), fabs(y.value[step])));
        free(column);
    }
    vector_free(&x);
    vector_free(&y);
    FREE_ALL(b, c);
    return error / size;
}

/* The basis is any set of variables, so it is mostly singular, and slacks have to fill in. */
static void test_lu_residuals(uint64_t seed) {
    Bench bench;
    set_up(&bench, seed, 20 + 10 * seed, 400, 9, seed % 2 ? 50 : 1);
    Context *context = &bench.context;
    const Programme *p = context->model;
    Basis basis = zeroed(p->columns + p->rows, 1);
    for (int i = 0; i < p->rows; i++) basis[(int)(uniform(seed << 20, i) * p->columns)] = BASIC;
    Lu lu;
    lu_init(&lu, p->rows);
    word *rows = zeroed(words_for(p->rows), sizeof(word));
    for (int row = 0; row < p->rows; row++) bit_set(rows, row);
    lu_begin(context, &lu, p, basis, rows);
    free(rows);
    while (!lu_continue(context, &lu, p, context->work + 1000)) continue;
    int columns = 0;
    for (int step = 0; step < p->rows; step++) columns += lu.variable[step] < p->columns;
    EXPECT(columns > p->rows / 2, seed);
    Vector solved = vector_new(p->rows);
    for (int entering = 0; entering < 30; entering++) {
        EXPECT(residual_of(context, &lu, seed + entering, entering % 2) < 1e-9, seed);
        double *column = zeroed(p->rows, sizeof(double));
        add_variable(p, entering, 1, column);
        solve_column(context, &lu, column, &solved);
        int leaving = 0;
        EACH_NONZERO(step, &solved)
            if (fabs(solved.value[step]) > fabs(solved.value[leaving])) leaving = step;
        lu_update(context, &lu, leaving, entering, &solved);
        free(column);
    }
    vector_free(&solved);
    lu_clear(&lu);
    free(basis);
    tear_down(&bench);
}

/* What it passes must be the nearest, must not mend all of the violation, and must be all that can
   be passed. Ratios are whole numbers, so that many tie. */
static void test_ratio_test(uint64_t seed) {
    Breakpoint points[60];
    uint64_t random = seed << 32;
    int count = 1 + random_below(&random, 60), seen = 0;
    for (int i = 0; i < count; i++)
        points[i] =
            (Breakpoint){random_below(&random, 1 + seed % 40), 1 + random_below(&random, 9), i};
    float violation = 0.5f + random_below(&random, 6 * count), mended = 0, furthest = 0;
    int passed = passed_breakpoints(points, count, violation);
    for (int i = 0; i < passed; i++) {
        mended += points[i].slope;
        furthest = fmaxf(furthest, points[i].ratio);
    }
    EXPECT(mended < violation, seed);
    float nearest = INFINITY, at_nearest = 0;
    for (int i = passed; i < count; i++) nearest = fminf(nearest, points[i].ratio);
    for (int i = passed; i < count; i++)
        at_nearest += (points[i].ratio == nearest) * points[i].slope;
    for (int i = 0; i < count; i++) seen += points[i].variable;
    EXPECT(furthest <= nearest && seen == count * (count - 1) / 2, seed);
    EXPECT(passed == count || mended + at_nearest >= violation, seed);
}

/* The LP's optimum, as the safe bound of its duals. The point must be feasible and worth as much,
   which proves that it is the optimum. */
static double optimum_by(Bench *bench, const Backend *backend, uint64_t seed) {
    Context *context = &bench->context;
    const Programme *p = context->model;
    Point point = {zeroed(p->columns, sizeof(Level)), 0};
    SafeBound proof = safe_bound_new(p);
    Lp *lp = backend->create(context, &bench->domain, NULL);
    LpStatus status =
        backend->solve(context, lp, &bench->domain, (LpLimits){-INFINITY, 1e-3, INT64_MAX}, &point);
    EXPECT(status == LP_OPTIMAL && backend->read_duals(lp, &bench->domain, &proof.duals), seed);
    double bound = prove_bound(context, &bench->domain, &proof), value = 0;
    double *slack = zeroed(p->rows, sizeof(double));
    fill_row_slacks(context, &bench->domain, &point, slack);
    for (int row = 0; row < p->rows; row++) EXPECT(slack[row] * p->scale[row] > -1e-3, seed);
    for (int i = 0; i < point.size; i++)
        value += point.support[i].level * p->price[point.support[i].column];
    EXPECT(fabs(value - bound) < 1e-3 * bound, seed);
    lp_release(lp);
    safe_bound_clear(&proof);
    FREE_ALL(point.support, slack);
    return bound;
}

static void test_back_ends_and_first_order_start(uint64_t seed) {
    Bench bench;
    bool is_packing = seed % 3 == 0;
    set_up(&bench, seed, 60, 300, is_packing ? 1 : 7, seed % 3 == 2 ? 1000 : 1);
    Context *context = &bench.context;
    double optimum = optimum_by(&bench, &SPARSE_BACKEND, seed);
    optimum_by(&bench, &DENSE_BACKEND, seed);
    if (is_packing) {
        clique_table_for_packing(context->model, NULL);
        optimum_by(&bench, &PACKING_BACKEND, seed);
    }
    FirstOrder method;
    Point point = {zeroed(context->model->columns, sizeof(Level)), 0};
    SafeBound proof = safe_bound_new(context->model);
    first_order_init(context, &method, context->model);
    while (method.rounds < USUAL_TUNABLES.first_order_rounds)
        first_order_run(context, &method, &bench.domain, context->work + 100000, &point,
                        &proof.duals);
    double value = 0;
    for (int i = 0; i < point.size; i++)
        value += point.support[i].level * context->model->price[point.support[i].column];
    EXPECT(prove_bound(context, &bench.domain, &proof) < 1.01 * optimum, seed);
    EXPECT(fabs(value - optimum) < 0.01 * optimum, seed);
    first_order_clear(&method);
    safe_bound_clear(&proof);
    free(point.support);
    tear_down(&bench);
}

/* One demand, which every column meets at the same cost a unit. Only the perturbation tells their
   ratios apart, and by less than single precision shows. */
static void test_tied_ratios(uint64_t seed) {
    enum { COLUMNS = 200, RATE = 1000000 };
    uint64_t random = seed << 32;
    Matrix by_column = matrix_new(0, 0);
    int64_t *price = zeroed(COLUMNS, sizeof(int64_t)), *limit = zeroed(1, sizeof(int64_t));
    for (int column = 0; column < COLUMNS; column++) {
        int at = matrix_add_line(&by_column, 1);
        by_column.index[at] = 0;
        by_column.value[at] = -1 - (column % 5 ? 0 : random_below(&random, 50));
        price[column] = RATE * by_column.value[at];
    }
    int64_t demand = *limit = -1 - random_below(&random, 300);
    Bench bench;
    set_up_model(&bench, by_column, price, NULL, 1, limit);
    Lp *lp = SPARSE_BACKEND.create(&bench.context, &bench.domain, NULL);
    LpLimits limits = {-INFINITY, 1e-3, INT64_MAX};
    EXPECT(SPARSE_BACKEND.solve(&bench.context, lp, &bench.domain, limits, NULL) == LP_OPTIMAL,
           seed);
    EXPECT(fabs(lp->objective - RATE * demand) < 1, seed);
    lp_release(lp);
    tear_down(&bench);
}

int main(void) {
    for (uint64_t seed = 0; seed < 12; seed++) test_lu_residuals(seed);
    for (uint64_t seed = 0; seed < 5000; seed++) test_ratio_test(seed);
    for (uint64_t seed = 0; seed < 12; seed++) test_back_ends_and_first_order_start(seed);
    for (uint64_t seed = 0; seed < 100; seed++) test_tied_ratios(seed);
    printf("The direct tests of the LPs had %d failures.\n", failures);
    return failures > 0;
}

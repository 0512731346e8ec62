#include "lp/first_order.h"

#include <math.h>

enum { FIRST_ROUND = 20, LONGEST_ROUND = 100 };

static Iterates iterates_new(int size) {
    float *all = zeroed(4 * (size_t)size, sizeof(float));
    return (Iterates){all, all + size, all + 2 * (size_t)size, all + 3 * (size_t)size};
}

void first_order_init(Context *context, FirstOrder *method, const Programme *p) {
    *method = (FirstOrder){
        .primal = iterates_new(p->columns),
        .dual = iterates_new(p->rows),
        .entry = zeroed(matrix_entries(&p->by_column), sizeof(float)),
        .activity = zeroed(p->rows, sizeof(float)),
    };
    double prices = 1, entries = 1;
    for (int column = 0; column < p->columns; column++) {
        float total = 1e-6f;
        EACH_ENTRY(at, p->by_column, column) {
            int row = p->by_column.index[at];
            method->entry[at] = scaled_entry(p, row, column, p->by_column.value[at]);
            total += fabsf(method->entry[at]);
            method->dual.step[row] += fabsf(method->entry[at]);
        }
        method->primal.step[column] = 1 / total;
        prices += llabs(p->price[column]) * p->upper[column];
        entries += total;
    }
    for (int row = 0; row < p->rows; row++) method->dual.step[row] = 1 / method->dual.step[row];
    method->weight = prices / entries;
    context->work += 4 * ENTRY_WORK * (int64_t)matrix_entries(&p->by_column);
}

void first_order_clear(FirstOrder *method) {
    FREE_ALL(method->primal.now, method->dual.now, method->entry, method->activity);
    *method = (FirstOrder){0};
}

void first_order_change_rows(Context *context, FirstOrder *method, const Programme *p,
                             const RowFate *fates, int old_rows) {
    FirstOrder old = *method;
    first_order_init(context, method, p);
    memcpy(method->primal.now, old.primal.now, p->columns * sizeof(float));
    memcpy(method->primal.restart, old.primal.now, p->columns * sizeof(float));
    for (int row = 0, kept = 0; row < old_rows; row++) {
        if (fates[row].is_unwanted) continue;
        method->dual.now[kept] = method->dual.restart[kept] = old.dual.now[row];
        kept++;
    }
    method->weight = old.weight;
    method->rounds = old.rounds;
    first_order_clear(&old);
}

static void take_step(Context *context, FirstOrder *method, const Domain *domain) {
    const Programme *p = domain->programme;
    const int *row_of = p->by_column.index;
    float *x = method->primal.now, *y = method->dual.now, weight = method->weight;
    EACH_BIT(column, p->words, domain->open[w]) {
        float profit = p->price[column] * p->upper[column];
        float range = domain->range ? (float)width_of(domain, column) / p->upper[column] : 1;
        EACH_ENTRY(at, p->by_column, column) profit -= y[row_of[at]] * method->entry[at];
        float next = x[column] + method->primal.step[column] / weight * profit;
        next = next < 0 ? 0 : next;
        next = next > range ? range : next;
        float ahead = 2 * next - x[column];
        method->primal.sum[column] += x[column] = next;
        if (ahead == 0) continue;
        EACH_ENTRY(at, p->by_column, column)
            method->activity[row_of[at]] += ahead * method->entry[at];
    }
    for (int row = 0; row < p->rows; row++) {
        float excess = method->activity[row] - domain->row[row].left * p->scale[row];
        float next = y[row] + weight * method->dual.step[row] * excess;
        method->dual.sum[row] += y[row] = next > 0 ? next : 0;
        method->activity[row] = 0;
    }
    context->statistics->count[FIRST_ORDER_STEPS]++;
    context->work += ENTRY_WORK * ((int64_t)matrix_entries(&p->by_column) + 6 * domain->open_count +
                                   3 * p->rows);
}

/* Returns how far the average is from the last restart. */
static double restart_to_average(Iterates *iterates, int size, int steps) {
    double squares = 0;
    for (int i = 0; i < size; i++) {
        double average = iterates->sum[i] / steps, move = average - iterates->restart[i];
        squares += move * move / iterates->step[i];
        iterates->now[i] = iterates->restart[i] = average;
        iterates->sum[i] = 0;
    }
    return sqrt(squares);
}

bool first_order_run(Context *context, FirstOrder *method, const Domain *domain, int64_t pause_at,
                     Point *point, Duals *duals) {
    const Programme *p = domain->programme;
    int length = FIRST_ROUND * (method->rounds + 1);
    while (method->steps < length && method->steps < LONGEST_ROUND) {
        take_step(context, method, domain);
        method->steps++;
        if (context->work >= pause_at) return false;
    }
    double primal_move = restart_to_average(&method->primal, p->columns, method->steps);
    double dual_move = restart_to_average(&method->dual, p->rows, method->steps);
    if (primal_move > 0 && dual_move > 0)
        method->weight = sqrt(method->weight * dual_move / primal_move);
    method->steps = 0, method->rounds++;
    point->size = 0;
    EACH_BIT(column, p->words, domain->open[w])
        if (method->primal.now[column] > WHOLE_TOLERANCE)
            point_add(point, domain, column, (double)method->primal.now[column] * p->upper[column],
                      0);
    double *dual = duals_begin(duals, p->rows, false);
    for (int row = 0; row < p->rows; row++) dual[row] = method->dual.now[row] * p->scale[row];
    return true;
}

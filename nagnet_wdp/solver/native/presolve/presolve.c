#include <string.h>

#include "presolve/rules.h"

enum { MOST_ROUNDS = 30, WORK_FOR_ANY = 20000000, WORK_PER_ENTRY = 100 };

typedef struct {
    const char *name;
    Shape shapes;
    void (*apply)(Presolver *p);
    Timer timer;
    Counter removed; /* counts columns, or else rows */
    bool removes_rows;
} Rule;

/* In the order in which they run. What the last three do is fixed for good, since checkpoints of
   format 1 name bids by their places after them. A changed rule must be a new one. */
static const Rule RULES[] = {
    /* A column cannot take a value that would violate a row. */
    {"propagation", ANY_ROWS | UNITS, propagate_rows, IN_GENERAL_RULES, GENERAL_RULES_BIDS, false},
    /* A column goes to the bound that both pays most and helps every row. */
    {"dual-fixing", ANY_ROWS, fix_by_sign, IN_GENERAL_RULES, GENERAL_RULES_BIDS, false},
    /* Of columns with the same entries, the best stays, if one is all that is of use. */
    {"twins", ANY_ROWS, drop_twins, IN_GENERAL_RULES, GENERAL_RULES_BIDS, false},
    /* A row is divided by its common factor. If no two of its columns fit, it has one unit. */
    {"rows", ANY_ROWS | UNITS, simplify_rows, IN_GENERAL_RULES, GENERAL_RULES_BIDS, false},
    /* A column goes if others pay as much for no more, and they cannot all win along with it. */
    {"unit-dominance", UNITS, drop_dominated_unit_columns, IN_UNIT_RULE, UNIT_RULE_BIDS, false},
    /* A row goes if all of its columns are in one other row. */
    {"goods", SET_PACKING, drop_implied_rows, IN_GOODS_RULE, GOODS_RULE_GOODS, true},
    /* A column goes if others pay as much within its rows. */
    {"dominance", SET_PACKING, drop_dominated_columns, IN_DOMINANCE_RULE, DOMINANCE_RULE_BIDS,
     false},
    /* The best column in one row alone wins whenever that row is left over. */
    {"reserves", SET_PACKING, fold_reserves, IN_RESERVES_RULE, RESERVES_RULE_BIDS, false},
};

enum { RULE_COUNT = sizeof RULES / sizeof *RULES };

const char *presolve_rule_name(int number) {
    return number < RULE_COUNT ? RULES[number].name : NULL;
}

Lists file_columns(const Reduction *r, const int *first, const int *keys) {
    int columns = r->by_column.lines, entries = first ? first[columns] : columns;
    Lists lists = {zeroed(r->rows + 2, sizeof(int)), zeroed(entries, sizeof(int))};
    for (int at = 0; at < entries; at++) lists.start[keys[at] + 2]++;
    for (int row = 0; row < r->rows; row++) lists.start[row + 2] += lists.start[row + 1];
    for (int column = 0; column < columns; column++)
        for (int at = first ? first[column] : column; at < (first ? first[column + 1] : column + 1);
             at++)
            lists.index[lists.start[keys[at] + 1]++] = column;
    return lists;
}

void measure_rows(Presolver *p) {
    const Matrix *columns = p->columns;
    memset(p->least, 0, p->r->rows * sizeof(int64_t));
    memset(p->most, 0, p->r->rows * sizeof(int64_t));
    for (int column = 0; column < columns->lines; column++)
        EACH_ENTRY(at, *columns, column) {
            int64_t span = entry_at(columns, at) * p->r->upper[column];
            (span < 0 ? p->least : p->most)[columns->index[at]] += span;
        }
}

void narrow_column(Presolver *p, int column, int lower, int upper, bool is_forced) {
    Reduction *r = p->r;
    if (lower)
        EACH_ENTRY(at, *p->columns, column)
            r->limit[p->columns->index[at]] -= lower * entry_at(p->columns, at);
    r->settled[r->origin[column]] += lower;
    r->revenue += lower * r->price[column];
    r->upper[column] = upper - lower;
    if (!r->debug_solution) return;
    int *value = debug_value_of(r, column), kept = greater(lower, lesser(*value, upper));
    p->has_lost_debug_solution |= is_forced && kept != *value;
    *value = kept - lower;
}

void keep_as_fallback(Presolver *p, int column) {
    Reduction *r = p->r;
    r->fallback[r->fallbacks++] = r->origin[column];
    r->revenue += r->price[column];
    r->upper[column] = 0;
}

static bool helps_a_row(const Matrix *columns, int column) {
    if (columns->value)
        EACH_ENTRY(at, *columns, column)
            if (columns->value[at] < 0) return true;
    return false;
}

static Shape shape_of(const Reduction *r) {
    const Matrix *columns = &r->by_column;
    bool has_units = false;
    for (int column = 0; column < columns->lines; column++)
        if (r->upper[column] > 1 || helps_a_row(columns, column)) return ANY_ROWS;
    for (int at = 0; columns->value && at < matrix_entries(columns); at++)
        has_units |= columns->value[at] > 1;
    for (int row = 0; row < r->rows; row++) has_units |= r->limit[row] != 1;
    return has_units ? UNITS : SET_PACKING;
}

static void note_infeasible(Reduction *r, int row) {
    if (r->forcing && !r->is_infeasible) r->forcing[r->forcings++] = r->row_origin[row];
    r->is_infeasible = true;
}

/* Returns whether a column is left that no longer pays or helps. */
static bool sweep_once(Presolver *p) {
    Reduction *r = p->r;
    Matrix *columns = p->columns;
    for (int column = 0; column < columns->lines; column++)
        if (r->price[column] <= 0 && !helps_a_row(columns, column)) r->upper[column] = 0;
    measure_rows(p);
    int *number = zeroed(r->rows, sizeof(int)), rows = 0, kept = 0, entries = 0;
    for (int row = 0; row < r->rows; row++) {
        if (p->least[row] > r->limit[row]) note_infeasible(r, row);
        number[row] = p->most[row] > r->limit[row] && !p->idle[row] ? rows++ : -1;
    }
    bool has_idle_column = false;
    for (int column = 0; column < columns->lines; column++) {
        bool has_row = false;
        EACH_ENTRY(at, *columns, column) has_row |= number[columns->index[at]] >= 0;
        if (r->upper[column] && !has_row && r->price[column] > 0) {
            if (p->shape == SET_PACKING && !r->forcing)
                keep_as_fallback(p, column);
            else
                narrow_column(p, column, r->upper[column], r->upper[column], false);
        }
        if (!r->upper[column] || !has_row) continue;
        int start = entries;
        bool helps = false;
        EACH_ENTRY(at, *columns, column) {
            if (number[columns->index[at]] < 0) continue;
            helps |= entry_at(columns, at) < 0;
            if (columns->value) columns->value[entries] = columns->value[at];
            columns->index[entries++] = number[columns->index[at]];
        }
        has_idle_column |= r->price[column] <= 0 && !helps;
        columns->start[kept] = start;
        r->price[kept] = r->price[column];
        r->upper[kept] = r->upper[column];
        r->origin[kept++] = r->origin[column];
    }
    columns->start[kept] = entries;
    columns->lines = kept;
    for (int row = 0; row < r->rows; row++) {
        if (number[row] < 0) continue;
        r->limit[number[row]] = r->limit[row];
        r->row_origin[number[row]] = r->row_origin[row];
        p->least[number[row]] = p->least[row];
        p->most[number[row]] = p->most[row];
    }
    r->rows = rows;
    memset(p->idle, 0, rows * sizeof(bool));
    free(number);
    return has_idle_column;
}

static void sweep(Presolver *p) {
    Reduction *r = p->r;
    while (sweep_once(p) && !r->is_infeasible) continue;
    if (p->shape != SET_PACKING) p->shape = shape_of(r);
    if (p->shape != SET_PACKING) return;
    FREE_ALL(p->in_row.start, p->in_row.index);
    p->in_row = file_columns(r, p->columns->start, p->columns->index);
}

static int leader_of(int *leader, int column) {
    while (leader[column] != column) column = leader[column] = leader[leader[column]];
    return column;
}

/* They are numbered in the order of their first columns. */
static void label_components(Reduction *r) {
    const Matrix *columns = &r->by_column;
    int *leader = zeroed(columns->lines, sizeof(int)), *first = zeroed(r->rows, sizeof(int)),
        count = 0;
    for (int column = 0; column < columns->lines; column++) {
        leader[column] = column;
        EACH_ENTRY(at, *columns, column) {
            int *known = &first[columns->index[at]]; /* counted from one */
            if (!*known) *known = column + 1;
            int other = leader_of(leader, *known - 1), own = leader_of(leader, column);
            leader[greater(own, other)] = lesser(own, other);
        }
    }
    for (int column = 0; column < columns->lines; column++)
        r->component[column] =
            leader[column] == column ? count++ : r->component[leader_of(leader, column)];
    FREE_ALL(leader, first);
}

/* Whether the debug solution obeys the rows that are left, and raises as much as it did. */
static bool keeps_debug_solution(const Reduction *r, int64_t *revenue) {
    const Matrix *columns = &r->by_column;
    int64_t *left = duplicate(r->limit, r->rows, sizeof(int64_t)), before = *revenue;
    bool is_kept = !r->is_infeasible;
    *revenue = r->revenue;
    for (int column = 0; column < columns->lines; column++) {
        int value = *debug_value_of(r, column);
        *revenue += value * r->price[column];
        EACH_ENTRY(at, *columns, column) left[columns->index[at]] -= value * entry_at(columns, at);
    }
    for (int row = 0; row < r->rows; row++) is_kept &= left[row] >= 0;
    free(left);
    return is_kept && *revenue >= before;
}

static void apply_rule(Presolver *p, const Rule *rule, Statistics *statistics) {
    Reduction *r = p->r;
    int columns = p->columns->lines, rows = r->rows;
    time_as(statistics, rule->timer);
    rule->apply(p);
    sweep(p);
    time_as(statistics, UNTIMED);
    statistics->count[rule->removed] +=
        rule->removes_rows ? rows - r->rows : columns - p->columns->lines;
}

void presolve(Reduction *r, unsigned rules, Statistics *statistics) {
    Presolver p = {
        .r = r,
        .columns = &r->by_column,
        .shape = shape_of(r),
        .least = zeroed(r->rows, sizeof(int64_t)),
        .most = zeroed(r->rows, sizeof(int64_t)),
        .idle = zeroed(r->rows, sizeof(bool)),
        .stamp = zeroed(r->rows, sizeof(int64_t)),
        .work_left = WORK_FOR_ANY + (int64_t)WORK_PER_ENTRY * matrix_entries(&r->by_column),
    };
    int64_t debug_revenue = INT64_MIN;
    for (int column = 0; column < p.columns->lines; column++) r->origin[column] = column;
    for (int row = 0; row < r->rows; row++) r->row_origin[row] = row;
    if (r->debug_solution) keeps_debug_solution(r, &debug_revenue);
    sweep(&p);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        int size = p.columns->lines + r->rows;
        for (int i = 0; i < RULE_COUNT && !r->is_infeasible; i++) {
            if (!(rules >> i & 1 && RULES[i].shapes & p.shape)) continue;
            apply_rule(&p, &RULES[i], statistics);
            if (!r->debug_solution || r->lost_by) continue;
            if (!keeps_debug_solution(r, &debug_revenue) || p.has_lost_debug_solution)
                r->lost_by = RULES[i].name;
        }
        if (p.columns->lines + r->rows >= size - size / 200) break;
    }
    r->is_set_packing = p.shape == SET_PACKING;
    label_components(r);
    FREE_ALL(p.in_row.start, p.in_row.index, p.least, p.most, p.idle, p.stamp);
}

/* The rules of presolve for rows with any entries. */
#include <string.h>

#include "presolve/rules.h"
#include "support/random.h"

enum { MOST_PASSES = 20 };

/* Returns false if a proof has no room left for the row. */
static bool note_forcing(Presolver *p, int row, int64_t *room) {
    Reduction *r = p->r;
    if (!r->forcing || p->stamp[row] == p->now) return true;
    if (r->forcings + 1 >= *room) return false;
    r->forcing[r->forcings++] = r->row_origin[row];
    p->stamp[row] = p->now;
    return true;
}

/* Returns whether it narrowed anything. */
static bool propagate_once(Presolver *p, int64_t *slack) {
    Reduction *r = p->r;
    const Matrix *columns = p->columns;
    int64_t room = (int64_t)MOST_FORCINGS_PER_ROW * r->rows;
    bool has_narrowed = false;
    p->now++;
    for (int row = 0; row < r->rows; row++)
        if ((slack[row] = r->limit[row] - p->least[row]) < 0) return false;
    for (int column = 0; column < columns->lines; column++) {
        int64_t width = r->upper[column], lower = 0, upper = width;
        EACH_ENTRY(at, *columns, column) {
            int row = columns->index[at];
            int64_t entry = entry_at(columns, at);
            if (llabs(entry) * width <= slack[row] || !note_forcing(p, row, &room)) continue;
            if (entry > 0) upper = lesser(upper, slack[row] / entry);
            if (entry < 0) lower = greater(lower, width - slack[row] / -entry);
        }
        if (lower > upper) {
            r->is_infeasible = true;
            return false;
        }
        has_narrowed |= upper - lower < width;
        narrow_column(p, column, lower, upper, true);
    }
    return has_narrowed;
}

void propagate_rows(Presolver *p) {
    int64_t *slack = zeroed(p->r->rows, sizeof(int64_t));
    for (int pass = 0; pass < MOST_PASSES && propagate_once(p, slack); pass++) measure_rows(p);
    free(slack);
}

/* The sweep does the same for the lower bound. */
void fix_by_sign(Presolver *p) {
    for (int column = 0; column < p->columns->lines; column++) {
        bool is_best_high = p->r->price[column] >= 0;
        EACH_ENTRY(at, *p->columns, column) is_best_high &= entry_at(p->columns, at) < 0;
        if (is_best_high) narrow_column(p, column, p->r->upper[column], p->r->upper[column], false);
    }
}

static uint64_t hash_of(const Matrix *columns, int column) {
    uint64_t hash = 0;
    EACH_ENTRY(at, *columns, column)
        hash = mix(mix(hash + columns->index[at] + 1) + entry_at(columns, at));
    return hash;
}

static bool are_twins(const Matrix *columns, int first, int second) {
    if (line_length(columns, first) != line_length(columns, second)) return false;
    EACH_ENTRY(at, *columns, first) {
        int other = at - columns->start[first] + columns->start[second];
        if (columns->index[at] != columns->index[other] ||
            entry_at(columns, at) != entry_at(columns, other))
            return false;
    }
    return true;
}

/* Beside a better twin: the two cannot both win, or it pays nothing and one is enough. */
static bool is_needless(const Presolver *p, int column) {
    bool is_one_enough = p->r->price[column] <= 0;
    EACH_ENTRY(at, *p->columns, column) {
        int row = p->columns->index[at];
        int64_t entry = entry_at(p->columns, at), limit = p->r->limit[row];
        if (entry > 0 && 2 * entry + p->least[row] > limit) return true;
        is_one_enough &= entry > 0 || p->most[row] + entry <= limit;
    }
    return is_one_enough;
}

void drop_twins(Presolver *p) {
    Reduction *r = p->r;
    const Matrix *columns = p->columns;
    size_t size = 2 * (size_t)columns->lines + 1;
    int *table = zeroed(size, sizeof(int)); /* the best of each set of twins, counted from one */
    int *slot = zeroed(columns->lines, sizeof(int));
    for (int column = 0; column < columns->lines; column++) {
        if (r->upper[column] != 1) continue;
        size_t at = hash_of(columns, column) % size;
        while (table[at] && !are_twins(columns, table[at] - 1, column)) at = (at + 1) % size;
        if (!table[at] || r->price[column] > r->price[table[at] - 1]) table[at] = column + 1;
        slot[column] = at;
    }
    for (int column = 0; column < columns->lines; column++) {
        int best = table[slot[column]] - 1;
        if (r->upper[column] != 1 || best == column || !is_needless(p, column)) continue;
        if (r->debug_solution) *debug_value_of(r, best) |= *debug_value_of(r, column);
        narrow_column(p, column, 0, 0, false);
    }
    FREE_ALL(table, slot);
}

typedef struct {
    int64_t factor, largest, smallest[2];
} RowSummary;

static void add_to_summary(RowSummary *summary, int64_t entry) {
    if (summary->factor != 1) summary->factor = common_factor(summary->factor, entry);
    summary->largest = greater(summary->largest, entry);
    summary->smallest[1] = lesser(summary->smallest[1], greater(summary->smallest[0], entry));
    summary->smallest[0] = lesser(summary->smallest[0], entry);
}

static bool has_one_unit(RowSummary summary, int64_t limit) {
    return summary.smallest[0] > 0 && summary.largest <= limit &&
           summary.smallest[0] + summary.smallest[1] > limit;
}

void simplify_rows(Presolver *p) {
    Reduction *r = p->r;
    Matrix *columns = p->columns;
    if (!columns->value) return;
    RowSummary *summary = zeroed(r->rows, sizeof(RowSummary));
    for (int row = 0; row < r->rows; row++)
        summary[row].smallest[0] = summary[row].smallest[1] = INT64_MAX / 4;
    for (int column = 0; column < columns->lines; column++)
        for (int times = 0; times < lesser(2, r->upper[column]); times++)
            EACH_ENTRY(at, *columns, column)
                add_to_summary(&summary[columns->index[at]], columns->value[at]);
    for (int at = 0; at < matrix_entries(columns); at++) {
        int row = columns->index[at];
        columns->value[at] = has_one_unit(summary[row], r->limit[row])
                                 ? 1
                                 : columns->value[at] / summary[row].factor;
    }
    for (int row = 0; row < r->rows; row++)
        r->limit[row] = has_one_unit(summary[row], r->limit[row])
                            ? 1
                            : floor_divide(r->limit[row], summary[row].factor);
    free(summary);
}

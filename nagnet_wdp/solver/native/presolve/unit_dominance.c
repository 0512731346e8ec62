/* Dominance among bids for several units.

   One column dominates another if it pays as much, and has no larger entry in any row. Both might
   still win, so that alone rules out neither. But if a column cannot win along with all that
   dominate it, then any award with it lacks one of them, which can take its place for no less. */
#include "presolve/rules.h"
#include "support/ranking.h"

enum { WORK_FOR_ANY = 2000000, WORK_PER_ENTRY = 40, MOST_DOMINATORS = 32 };

/* A column that has been kept, in the list of its rarest row. */
typedef struct {
    uint64_t signature;
    int next;
} Kept;

typedef struct {
    Reduction *r;
    const Matrix *columns;
    int64_t *wanted, *sold; /* by the column in question; by it and its dominators */
    int *first, *last;      /* the lists count columns from one */
    Kept *kept;
    int64_t work_left;
} Finder;

static bool wants_no_more(Finder *f, int other) {
    EACH_ENTRY(at, *f->columns, other) {
        f->work_left--;
        if (entry_at(f->columns, at) > f->wanted[f->columns->index[at]]) return false;
    }
    return true;
}

/* Returns whether that oversells a row. */
static bool sell_to(Finder *f, int column) {
    bool oversold = false;
    EACH_ENTRY(at, *f->columns, column) {
        int row = f->columns->index[at];
        f->sold[row] += entry_at(f->columns, at);
        oversold |= f->sold[row] > f->r->limit[row];
    }
    return oversold;
}

/* Lists dominators until they cannot all win along with the column. Returns how many, or 0. */
static int crowd_out(Finder *f, int column, int *dominators) {
    int count = 0;
    EACH_ENTRY(at, *f->columns, column)
        for (int other = f->first[f->columns->index[at]] - 1; other >= 0;
             other = f->kept[other].next - 1) {
            f->work_left--;
            if (f->kept[other].signature & ~f->kept[column].signature) continue;
            if (f->r->price[other] < f->r->price[column] || !wants_no_more(f, other)) continue;
            dominators[count++] = other;
            if (sell_to(f, other)) return count;
            if (count == MOST_DOMINATORS) return 0;
        }
    return 0;
}

static bool is_dominated(Finder *f, int column) {
    const Matrix *columns = f->columns;
    int dominators[MOST_DOMINATORS];
    EACH_ENTRY(at, *columns, column) {
        f->wanted[columns->index[at]] = f->sold[columns->index[at]] = entry_at(columns, at);
        f->kept[column].signature |= (uint64_t)1 << (columns->index[at] & 63);
    }
    int count = crowd_out(f, column, dominators);
    EACH_ENTRY(at, *columns, column) f->wanted[columns->index[at]] = 0;
    for (int i = 0; i < count && f->r->debug_solution && *debug_value_of(f->r, column); i++) {
        if (*debug_value_of(f->r, dominators[i])) continue;
        *debug_value_of(f->r, dominators[i]) = 1;
        *debug_value_of(f->r, column) = 0;
    }
    return count > 0;
}

static void keep(Finder *f, int column, const int *length) {
    const Matrix *columns = f->columns;
    int rarest = columns->index[columns->start[column]];
    EACH_ENTRY(at, *columns, column)
        if (length[columns->index[at]] < length[rarest]) rarest = columns->index[at];
    *(f->last[rarest] ? &f->kept[f->last[rarest] - 1].next : &f->first[rarest]) = column + 1;
    f->last[rarest] = column + 1;
}

/* It runs once, and its work is capped in proportion to the input. */
void drop_dominated_unit_columns(Presolver *p) {
    if (p->has_compared_units) return;
    p->has_compared_units = true;
    Reduction *r = p->r;
    const Matrix *columns = p->columns;
    Finder f = {
        .r = r,
        .columns = columns,
        .wanted = zeroed(r->rows, sizeof(int64_t)),
        .sold = zeroed(r->rows, sizeof(int64_t)),
        .first = zeroed(r->rows, sizeof(int)),
        .last = zeroed(r->rows, sizeof(int)),
        .kept = zeroed(columns->lines, sizeof(Kept)),
        .work_left = WORK_FOR_ANY + (int64_t)WORK_PER_ENTRY * matrix_entries(columns),
    };
    int *length = zeroed(r->rows, sizeof(int));
    Ranked *order = zeroed(columns->lines, sizeof(Ranked));
    for (int at = 0; at < matrix_entries(columns); at++) length[columns->index[at]]++;
    for (int column = 0; column < columns->lines; column++)
        order[column] = (Ranked){r->price[column], column};
    rank(order, columns->lines);
    for (int i = 0; i < columns->lines && f.work_left > 0; i++) {
        if (is_dominated(&f, order[i].item))
            r->upper[order[i].item] = 0;
        else
            keep(&f, order[i].item, length);
    }
    FREE_ALL(f.wanted, f.sold, f.first, f.last, f.kept, length, order);
}

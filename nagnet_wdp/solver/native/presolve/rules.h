/* What the rules of presolve share. */
#ifndef WDP_PRESOLVE_RULES_H
#define WDP_PRESOLVE_RULES_H

#include "presolve/presolve.h"
#include "support/arena.h"
#include "support/integers.h"

typedef enum {
    ANY_ROWS = 1,
    UNITS = 2,       /* every entry is positive, and every upper bound is one */
    SET_PACKING = 4, /* and every entry and limit is one */
} Shape;

/* For each row, a list of columns. */
typedef struct {
    int *start, *index;
} Lists;

/* A rule drops a column by giving it no upper bound, and a row by marking it idle. */
typedef struct {
    Reduction *r;
    Matrix *columns; /* that of `r` */
    Shape shape;
    int64_t *least, *most; /* that each row could add up to, as of the last sweep */
    bool *idle;
    Lists in_row;        /* in a set packing */
    int64_t *stamp, now; /* marks a set of rows with no need to clear it */
    int64_t work_left;   /* for the rules of a set packing, which could be quadratic */
    bool has_compared_units, has_lost_debug_solution;
} Presolver;

static inline int64_t entry_at(const Matrix *columns, int at) {
    return columns->value ? columns->value[at] : 1;
}

/* What the debug solution has of a column that is left. */
static inline int *debug_value_of(const Reduction *r, int column) {
    return &r->debug_solution[r->origin[column]];
}

/* presolve.c */

/* Sets `least` and `most`. */
void measure_rows(Presolver *p);

/* Keeps only these values of a column, and measures it from the lower. If they are not forced, the
   debug solution is moved to the nearest of them. */
void narrow_column(Presolver *p, int column, int lower, int upper, bool is_forced);

/* Takes a column out of a set packing, to win in the end if its rows are still free. */
void keep_as_fallback(Presolver *p, int column);

/* Files each column c under keys[first[c] .. first[c + 1]), or under keys[c] if `first` is NULL. */
Lists file_columns(const Reduction *r, const int *first, const int *keys);

/* general_rules.c */
void propagate_rows(Presolver *p);
void fix_by_sign(Presolver *p);
void drop_twins(Presolver *p);
void simplify_rows(Presolver *p);

/* unit_dominance.c */
void drop_dominated_unit_columns(Presolver *p);

/* packing_rules.c */
void drop_implied_rows(Presolver *p);
void drop_dominated_columns(Presolver *p);
void fold_reserves(Presolver *p);

#endif

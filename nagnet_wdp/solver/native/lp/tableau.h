/* One node of the search: its bids, and its LP as a condensed simplex tableau.

   Every non-basic variable is at zero, and   basic[r] = level[r] - sum cell[r][c] * nonbasic[c].
   Constraints say "at most `limit` of these bids", which also keeps each bid below one. Only
   the constraints that matter here are present; the others return when they are violated.

   The cells are single precision, for speed. They only ever suggest duals: see certify.h. */
#ifndef WDP_TABLEAU_H
#define WDP_TABLEAU_H

#include "support/workspace.h"

/* A variable is a bid (>= 0), the slack of constraint k (~k), or GONE: one that must be zero. */
#define GONE INT32_MIN
#define BARRED 1e30 /* the cost of a column that may not enter */

static inline bool is_bid(int variable) { return variable >= 0; }
static inline bool is_slack(int variable) { return variable < 0 && variable != GONE; }

typedef struct {
    word *open, *accepted; /* the undecided bids, and the winners so far */
    int64_t revenue;       /* of the accepted bids */
    int64_t bound;         /* proven, for every allocation here that beats the cutoff */
    double objective;      /* the simplex's own unproven idea of the bound */

    int rows, row_room, columns, width, constraints, constraint_room;
    float *cells;
    int *basic, *nonbasic;
    float *level, *norm;
    float *pinned; /* 1 in each row whose variable is GONE */
    double *cost;  /* the objective lost for each unit of a column */
    word *members;
    int *limit;
    int64_t *source; /* for a certificate: a good, or the negated serial number of a clique */
    void *block;
} Tableau;

static inline float *row_of(const Tableau *t, int r) { return t->cells + (size_t)r * t->width; }

static inline word *members_of(const Tableau *t, const Model *model, int constraint) {
    return t->members + (size_t)constraint * model->words;
}

/* How many constraints can be added. Each needs a row and a place among the constraints. */
static inline int tableau_room(const Tableau *t) {
    int rows = t->row_room - t->rows, constraints = t->constraint_room - t->constraints;
    return rows < constraints ? rows : constraints;
}

typedef struct {
    int rows, columns;
} Spare;

/* Every bid that pays is open, and there is no LP yet. */
void tableau_init(Workspace *workspace, Tableau *t);
void tableau_clear(Tableau *t);

/* `to` gets the bids of `from`, no rows, and a column for each open bid in `active`. */
void tableau_blank(Workspace *workspace, Tableau *to, const Tableau *from, const word *active,
                   int row_room);

/* `to` becomes `from` with only the bids in `open`, less the constraints that have more than
   `loose` to spare. If `winner` is a bid it is accepted, and `open` must lack it and its rivals. */
void tableau_narrow(Workspace *workspace, Tableau *to, const Tableau *from, const word *open,
                    int winner, float loose, Spare spare);

/* Bars the variables of bids that are no longer open. Returns how many columns are barred. */
int tableau_bar_closed(Tableau *t);

#define NEW_CLIQUE INT64_MIN

/* Adds "at most `limit` of the open bids among `members`". There must be room for it. */
void tableau_add_constraint(Workspace *workspace, Tableau *t, const word *members, int limit,
                            int64_t source);

void tableau_pivot(Workspace *workspace, Tableau *t, int r, int c);

#endif

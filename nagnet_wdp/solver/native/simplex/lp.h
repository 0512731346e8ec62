/* What the dense and the sparse LP have in common.

   Each row gets a slack, and is scaled so that its largest magnitude is one. A slack cannot exceed
   the row's slack in the domain, so every variable has two bounds. Any basis is then dual feasible
   once its variables are at the right ends, and the dual simplex is the only method needed.

   Neither LP has to be right. They only suggest duals to safe_bound.h, and multipliers to the cuts.
 */
#ifndef WDP_LP_H
#define WDP_LP_H

#include "mip/domain.h"

typedef enum {
    SOLVE_OPTIMAL,
    SOLVE_LOW_ENOUGH, /* the objective fell to the target */
    SOLVE_INFEASIBLE, /* the row that could not be mended gives a ray */
    SOLVE_PAUSED,     /* call again */
    SOLVE_STUCK,      /* it ran out of pivots */
} SolveStatus;

typedef struct {
    double target;
    double tolerance; /* the error allowed in a cost */
    int64_t pause_at;
    int pivots_left;
} SolveLimits;

/* The place of each column, and then of each row's slack. Any number of them may be basic. */
enum { AT_LOWER, AT_UPPER, BASIC };
typedef uint8_t *Basis;

/* The open columns that an LP uses, each with its level as the key. */
typedef struct {
    Ranked *support;
    int size;
} Point;

#define WHOLE_TOLERANCE 1e-4f

static inline bool is_fractional(float level) {
    return level > WHOLE_TOLERANCE && level < 1 - WHOLE_TOLERANCE;
}

/* A variable that the ratio test could bring in. */
typedef struct {
    float ratio; /* the dual step at which its cost changes sign */
    float
        relief; /* how much of the leaving row's violation it mends, if it goes to its other end */
    int variable;
} Breakpoint;

/* The bound-flipping ratio test (Kostina, 2002), by selection in linear time. Moves to the front
   the nearest breakpoints whose reliefs add up to less than `violation`, and returns how many. */
int passed_breakpoints(Breakpoint *points, int count, float violation);

#endif

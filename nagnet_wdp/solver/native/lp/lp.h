/* A node's LP relaxation: one interface, and three back ends.

       back end  is                                               takes as cuts
       packing   a tableau on bitsets, for rows of ones           cliques
       dense     a tableau in single precision, for any rows      rows
       sparse    a revised simplex on LU factors, in double       rows

   None has to be right. They only suggest duals to safe_bound.h, and a point to everything else. */
#ifndef WDP_LP_H
#define WDP_LP_H

#include <math.h>

#include "lp/safe_bound.h"
#include "support/words.h"

typedef enum {
    DENSE_LP = 1,
    SPARSE_LP = 2,
    PACKING_LP = 4,
    GENERAL_LP = DENSE_LP | SPARSE_LP, /* whichever suits the programme */
    EVERY_LP = GENERAL_LP | PACKING_LP,
} LpKind;

typedef enum {
    LP_OPTIMAL,
    LP_LOW_ENOUGH, /* the objective fell to the target */
    LP_INFEASIBLE, /* the row that could not be mended gives a ray */
    LP_PAUSED,     /* call again */
    LP_STUCK,      /* it ran out of pivots, or of accuracy */
} LpStatus;

typedef struct {
    double target;
    double tolerance; /* the error allowed in a cost */
    int64_t pause_at;
} LpLimits;

typedef struct {
    double level; /* above `lower` */
    int column, lower;
    float norm; /* squared, of its row in a tableau; zero if there is none */
} Level;

/* The open columns that an LP has above their lower bounds. */
typedef struct {
    Level *support;
    int size;
} Point;

#define WHOLE_TOLERANCE 1e-4

static inline double fraction_of(double level) { return level - floor(level); }

static inline bool is_fractional(double level) {
    return fraction_of(level) > WHOLE_TOLERANCE && fraction_of(level) < 1 - WHOLE_TOLERANCE;
}

static inline void point_add(Point *point, const Domain *domain, int column, double level,
                             float norm) {
    if (!(level < 0x1p31)) return; /* also a NaN */
    point->support[point->size++] = (Level){level, column, lower_of(domain, column), norm};
}

/* Sets what each row has to spare at the point. */
void fill_row_slacks(Context *context, const Domain *domain, const Point *point, double *slack);

/* The place of each column, and then of each row's slack. Any number of them may be basic. */
enum { AT_LOWER, AT_UPPER, BASIC };
typedef uint8_t *Basis;

/* Each back end's own struct begins with this. */
typedef struct {
    const struct Backend *backend;
    double objective; /* the simplex's own unproven idea of the bound */
    int pivots_left;
} Lp;

/* The domain in each call is the one that the LP was last told of, unless the call tells it. */
typedef struct Backend {
    LpKind kind;

    /* It takes over `basis`, which may be NULL. */
    Lp *(*create)(Context *, const Domain *, Basis basis);
    /* A copy for a narrower domain. */
    Lp *(*narrow)(Context *, const Lp *, const Domain *);
    /* Takes up narrower bounds in place. */
    void (*follow)(Context *, Lp *, const Domain *);
    void (*release)(Lp *);
    size_t (*bytes)(const Lp *);

    /* If it is optimal, it fills `point`. With none, it answers for the rows that it has at hand.
     */
    LpStatus (*solve)(Context *, Lp *, const Domain *, LpLimits, Point *point);
    /* These follow a solve, with none in between. The first returns false if it has no duals. */
    bool (*read_duals)(const Lp *, const Domain *, Duals *);
    void (*read_ray)(const Lp *, const Domain *, Duals *);

    /* Two cures for rounding errors: new costs, which is optional, and a new start. */
    void (*refine)(Context *, Lp *, const Domain *, double tolerance);
    void (*rebuild)(Context *, Lp *, const Domain *, bool keeps_basis);

    /* Sifting (Bixby and others, 1992), which is optional: some open columns are left out until
       the duals show a profit in them. Returns whether it has to be solved again. */
    bool (*price)(Context *, Lp *, const Domain *, const SafeBound *, double tolerance);

    /* Its basis, for another searcher. */
    void (*write)(const Lp *, const Domain *, Words *);
    void (*read)(Context *, Lp *, const Domain *, Reader *);

    /* For a back end that takes cliques. The first makes room, and returns for how many. */
    int (*room_for_cliques)(Context *, Lp *, const Domain *);
    void (*add_clique)(Context *, Lp *, const Domain *, Clique);

    /* For one that takes rows. The domain has the new rows, and those that go must be basic. */
    void (*change_rows)(Context *, Lp *, const Domain *, const RowChange *);
    Basis (*copy_basis)(const Lp *, const Domain *); /* or NULL, if it has none yet */
    /* The rows that add up to the tableau's row for a basic variable, with their multipliers.
       Returns how many. Variables are numbered as in a Basis. */
    int (*read_multipliers)(Context *, Lp *, const Domain *, int variable, int *rows,
                            double *multipliers);
} Backend;

extern const Backend PACKING_BACKEND, DENSE_BACKEND, SPARSE_BACKEND;

const Backend *backend_for(const Context *context, LpKind kind, const Programme *p);

static inline void lp_release(Lp *lp) {
    if (lp) lp->backend->release(lp);
}

/* Makes the sparse LP start by sifting, from the columns that these profits favour. */
void sparse_begin_sifting(Context *context, Lp *lp, const Domain *domain, const SafeBound *proof);

/* The rest is for the back ends that take rows. They measure each column as a share of its upper
   bound, and scale each row so that its largest entry is one. Its slack cannot exceed that in the
   domain, so every variable has two bounds. Any basis is then dual feasible once its variables are
   at the right ends, and the dual simplex is the only method needed. */

static inline double scaled_entry(const Programme *p, int row, int column, int64_t entry) {
    return entry * p->upper[column] * p->scale[row];
}

static inline int pivots_allowed(const Programme *p) { return 500 + 50 * p->rows; }

/* An array with an item for each variable, after a change of rows. It frees the old one. */
void *after_row_change(void *old, size_t item_size, const void *for_new_row, const Programme *p,
                       const RowChange *change);

void write_basis(const Programme *p, const uint8_t *basis, const float *weights, Words *words);

/* `weights` may be NULL. Returns NULL if the words are no basis. */
Basis read_basis(const Programme *p, float *weights, Reader *reader);

#endif

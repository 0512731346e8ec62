/* The dual and primal simplex methods on a tableau. `tolerance` is the error allowed in a cost.

   Both use the ratio test of Harris (1973). The dual prices rows by steepest edge, whose norms a
   dense tableau gives for free. The primal prices columns by Harris's Devex. Neither has to be
   right: they only suggest duals to certify.h. */
#ifndef WDP_SIMPLEX_H
#define WDP_SIMPLEX_H

#include "lp/tableau.h"

#define LEVEL_TOLERANCE 2e-5f

typedef enum {
    LP_OPTIMAL,
    LP_LOW_ENOUGH, /* the objective fell to the target */
    LP_PAUSED,     /* Workspace.work reached `pause_at`; call again */
    LP_STUCK,      /* no usable pivot, or none left in `pivots_left` */
} LpStatus;

/* What the primal simplex keeps between pivots, and over a pause. It starts as all zeros. */
typedef struct {
    float *weight; /* each column's squared norm, estimated as Devex does */
    float *room;   /* each row's level, raised at random: ties would make the method stall */
    float *column;
    int64_t until_weighing; /* in Workspace.work */
} Primal;

void primal_clear(Primal *primal);

LpStatus dual_simplex(Workspace *workspace, Tableau *t, double target, double tolerance,
                      int64_t pause_at, int *pivots_left);
LpStatus primal_simplex(Workspace *workspace, Tableau *t, Primal *primal, double tolerance,
                        int64_t pause_at, int *pivots_left);

/* Computes the tableau afresh from the bids, in as much of its old basis as is sound. If it
   `sifts`, the bids outside that basis are inactive. */
void rebuild(Workspace *workspace, Tableau *t, int spare_rows, bool sifts);

/* Writes sets of bids: the basic ones, and then the members of each tight constraint. Returns how
   many, which is at most one more than the constraints. */
int write_basis(const Model *model, const Tableau *t, word *sets);

/* As `rebuild`, from such sets of another searcher. Each constraint is made a true clique first. */
void rebuild_from_basis(Workspace *workspace, Tableau *t, const word *sets, int count,
                        int spare_rows, bool sifts);

#endif

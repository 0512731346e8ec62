/* The back end for a model in which every entry and limit is one. It is what makes the hard
   auctions of single units fast, and so it has loops of its own:
     - Each of its rows is a clique, kept as a bitset. The slack of its clique k is ~k.
     - A clique also keeps its members below one, so no variable needs an upper bound.
     - With many columns it sifts, by the primal simplex. */
#ifndef WDP_PACKING_LP_H
#define WDP_PACKING_LP_H

#include "lp/tableau.h"
#include "programme/clique_table.h"

/* What the primal simplex keeps between pivots, and over a pause. It starts as all zeros. */
typedef struct {
    float *weight; /* each column's squared norm, estimated as Devex does */
    float *room;   /* each row's level, raised at random: ties would make the method stall */
    float *column;
    int64_t until_weighing; /* in Context.work */
} Primal;

/*     stage     event                        next stage
       TO_BUILD  a tableau is made afresh     PRIMAL
       PRIMAL    it is optimal, or stuck      DUAL
       DUAL      pricing, or refined costs    PRIMAL */
typedef enum { TO_BUILD, PRIMAL, DUAL } PackingStage;

typedef struct {
    Lp lp;
    Tableau t;
    float *pinned; /* 1 in each row whose variable is FIXED */
    word *raised;  /* the winners that the tableau has taken out */
    int words;
    int cliques, clique_room;
    word *members;
    int64_t *source; /* as in a Clique */

    PackingStage stage;
    LpStatus status; /* of the last solve */
    Primal primal;
    bool sifts; /* some open columns may be left out */
    int sifting_rounds;
} PackingLp;

static inline word *members_of(const PackingLp *lp, int slack) {
    return lp->members + (size_t)~slack * lp->words;
}

static inline void enter_stage(PackingLp *lp, PackingStage stage) {
    lp->stage = stage;
    lp->lp.pivots_left = 200 + 20 * lp->t.rows;
}

/* packing_lp.c */

/* Makes the tableau again in a new block, with room for so many more rows and columns. */
void packing_make_room(Context *context, PackingLp *lp, const Domain *domain, int rows,
                       int columns);

/* packing_simplex.c: both use the ratio test of Harris (1973). The dual prices rows by steepest
   edge, whose norms a tableau gives for free. The primal prices columns by Harris's Devex. */

void packing_pivot(Context *context, PackingLp *lp, int r, int c);
LpStatus packing_dual_simplex(Context *context, PackingLp *lp, LpLimits limits);
LpStatus packing_primal_simplex(Context *context, PackingLp *lp, LpLimits limits);
void primal_clear(Primal *primal);
void packing_refine(Context *context, Lp *lp, const Domain *domain, double tolerance);

/* packing_sifting.c */

bool packing_price(Context *context, Lp *lp, const Domain *domain, const SafeBound *proof,
                   double tolerance);

#endif

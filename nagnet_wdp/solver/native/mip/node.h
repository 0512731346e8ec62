/* A node of the general engines, and how it is bounded.

   Each round solves the LP and proves its bound in integers. The first of these steps that changes
   the LP starts the next round: repair, and then reduced-cost fixing with propagation.

   Invariant: at every moment `bound` is proven, and so is each fixing, for every allocation that
   beats the cutoff. So a node may pause, or give up on its LP, at any time. */
#ifndef WDP_MIP_NODE_H
#define WDP_MIP_NODE_H

#include "cuts/cut_pool.h"
#include "mip/safe_bound.h"
#include "simplex/relaxation.h"
#include "support/style.h"

typedef struct {
    int column; /* in the model's numbering, or -1 */
    float level;
    bool value;
} Branch;

typedef enum { MIP_UNSOLVED, MIP_SOLVED, MIP_IN_FIRST, MIP_IN_SECOND, MIP_CLOSED } MipStage;

typedef struct MipNode {
    Domain domain; /* it has no block once it has been given up */
    Relaxation lp;
    int64_t bound;
    int pivots_left, repairs, cut_rounds;

    MipStage stage;
    Branch branch;  /* to its first child, once it is solved */
    Branch arrival; /* from its parent, until the pseudocosts have learnt from it */
    double parent_objective;
    uint64_t seed; /* if not zero, varies the branching */
    Style style;
    Counter finder; /* gets the credit for an incumbent */
    bool shallow;   /* others are waiting for its children, so it does not search them unasked */

    struct MipNode *parent, *inside; /* `inside` is the child that a paused search is in */
    struct MipNode *older, *newer;   /* among the forks that hold memory */
    size_t held;
    struct Derivation *derivation; /* where its fixings and restarts are written down, or NULL */
} MipNode;

typedef struct {
    double sum[2];
    int count[2];
} Pseudocost;

/* What the nodes of one model share. `proof` and `point` are of the node that was last bounded. */
typedef struct {
    Context context;
    SafeBound proof;
    Point point;
    double *dual;
    int dual_room;
    Pseudocost *pseudocosts, all_columns;
    word *indicators; /* among the model's columns: see implied_bounds.h */
    bool has_indicators;
    int64_t rounding_due; /* in Context.work */
    MipNode forks;        /* the head of their ring */
    size_t held;
} Mip;

void mip_init(Mip *mip, Programme *model, const Simd *simd, Statistics *statistics);
void mip_clear(Mip *mip);

/* With nothing fixed, and no LP yet. */
MipNode *mip_node_new(Mip *mip, Programme *programme);

/* Starts a child. Fix its columns with `mip_node_fix`, and then call `mip_node_settle`. */
MipNode *mip_node_below(Mip *mip, const MipNode *parent);
void mip_node_fix(Mip *mip, MipNode *node, int model_column, bool value);

/* Propagates, and takes over the LP of `parent`, which may be NULL. */
void mip_node_settle(Mip *mip, MipNode *node, const MipNode *parent);

/* Moves the node to a programme of only its open columns, with these cuts if there are any. */
void mip_node_restart(Mip *mip, MipNode *node, const CutPool *cuts);

/* Restarts a node that has just been bounded with the implied bounds that Mip.point violates, if
   there are at least so many. Returns whether it did. */
bool mip_node_add_implied_bounds(Mip *mip, MipNode *node, int least);

/* Frees its domain and its LP. */
void mip_node_give_up(Mip *mip, MipNode *node);

/* Frees the nodes inside it too. */
void mip_node_free(Mip *mip, MipNode *node);

/* Gives its LP as many pivots as any sound solve would need. */
void mip_node_allow_pivots(MipNode *node);
SolveLimits mip_node_limits(const Mip *mip, const MipNode *node, int64_t pause_at);

typedef enum {
    BOUNDED_CLOSED,
    BOUNDED_OPTIMAL, /* the LP's solution is in Mip.point */
    BOUNDED_BLINDLY, /* the LP failed, so the node must be branched on without it */
    BOUNDED_PAUSED,
} Bounding;

Bounding mip_node_bound(Mip *mip, MipNode *node, int64_t pause_at);

#endif

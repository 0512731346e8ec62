/* Branch and cut at one node: bounds it, and says how to branch.

   Each round solves the LP and certifies its bound. The first of these steps that changes the LP
   starts the next round: pricing, repair, cuts, probing. If none does, the node is branched on.

       stage   event                            next stage
       BUILD   a tableau is made from the bids  PRIMAL if it had no basis, or else DUAL
       PRIMAL  it is optimal, or stuck          DUAL
       DUAL    pricing, refined costs           PRIMAL
       DUAL    cuts, probing, a branch          DUAL
       DUAL    the tableau is broken            BUILD

   Invariant: at every stage `lp.bound` is proven, and every closed bid is proven to lose. So a node
   may pause, or give up on its LP, at any moment. The checked build asserts this of the debug
   solution. */
#ifndef WDP_BRANCH_AND_CUT_H
#define WDP_BRANCH_AND_CUT_H

#include "clique/probing.h"
#include "cuts/clique_cuts.h"
#include "lp/certify.h"
#include "lp/simplex.h"
#include "support/style.h"

typedef enum { NODE_CLOSED, NODE_BRANCH, NODE_PAUSED } Verdict;

/* What can be switched off, or forced on a model of any kind, to test it alone. */
enum { USE_CUTS = 1, USE_FIXING = 2, USE_PROBING = 4, USE_SIFTING = 8 };

typedef struct {
    Tableau lp;
    int branch_bid; /* set with NODE_BRANCH */
    uint64_t seed;  /* if not zero, varies the branching */
    Style style;
    int depth;
    bool sifts; /* some open bids may be inactive */

    /* Where node_solve had got to, so that it can pause. */
    enum { STAGE_BUILD, STAGE_DUAL, STAGE_PRIMAL } stage;
    Primal primal;
    int pivots_left, cut_rounds, sift_rounds, repairs;
} Node;

typedef struct {
    Workspace *workspace;
    Certificate proof;
    Solution solution;
    Separator cuts;
    int techniques;
    int most_active;   /* a node with more open bids than this sifts */
    uint64_t garbling; /* for tests: if not zero, a seed with which the duals are spoilt */
    bool branch_by_price;
    ProbeLimit any_bid_limit, branch_bid_limit;
} Solver;

/* With `techniques` below zero it picks those that suit the model. */
Solver *solver_new(Workspace *workspace, int techniques);
void solver_free(Solver *solver);

void node_init(Solver *solver, Node *node);
void node_clear(Node *node);

/* `child` is `parent` with an open bid accepted, or with any bid rejected. */
void node_branch(Solver *solver, Node *child, const Node *parent, int bid, bool accept);

/* `child` is `parent` with only the bids in `open`. */
void node_restrict(Solver *solver, Node *child, const Node *parent, const word *open);

/* Drops the node's LP, so that it is solved from nothing. */
void node_start_afresh(Solver *solver, Node *node);

/* Starts a root from what `write_basis` wrote of another searcher's. */
void node_start_from_basis(Solver *solver, Node *node, const word *sets, int count);

/* Works on the node until it has a verdict, or Workspace.work reaches `pause_at`. */
Verdict node_solve(Solver *solver, Node *node, int64_t pause_at);

#endif

/* Bounds one node of the search by branch and cut, and says how to branch. */
#ifndef WDP_SOLVER_H
#define WDP_SOLVER_H

#include "certify.h"
#include "cuts.h"

typedef enum { NODE_CLOSED, NODE_BRANCH, NODE_PAUSED } Verdict;

typedef struct {
    Tableau lp;
    int branch_bid; /* set with NODE_BRANCH */
    uint64_t seed; /* if not zero, varies the branching */

    /* Where node_solve had got to, so that it can pause. */
    enum { STAGE_BUILD, STAGE_DUAL, STAGE_PRIMAL } stage;
    int pivots_left, cut_rounds, repairs, depth;
} Node;

typedef struct {
    Bench bench;
    Certificate proof;
    Separator cuts;
    word *scratch_open, *scratch_winners;

    int64_t cutoff; /* only allocations above this are of interest */
    word *winners;  /* the allocation that last raised it */
    bool improved;
} Solver;

Solver *solver_new(const Market *market, const Simd *simd);
void solver_free(Solver *solver);

void node_init(Solver *solver, Node *node);
void node_clear(Node *node);

/* `child` is `parent` with an open bid accepted, or with any bid rejected. */
void node_branch(Solver *solver, Node *child, const Node *parent, int bid, bool accept);

/* `child` is `parent` with only the bids in `open`. */
void node_restrict(Solver *solver, Node *child, const Node *parent, const word *open);

/* Works on the node until it has a verdict, or Bench.work reaches `pause_at`. */
Verdict node_solve(Solver *solver, Node *node, int64_t pause_at);

#endif

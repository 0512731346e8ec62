/* The life of a node, which is the same on every back end.

   Each round solves the LP, proves its bound in integers, and rounds its point. Then come these
   steps, of which the first that changes the LP starts the next round:

       step     does
       price    gives the LP the columns that it has left out, if the duals show a profit in them
       repair   mends an LP whose rounding errors have begun to matter
       fix      narrows columns by their reduced costs, and propagates
       cut      runs the cheap separators
       restart  moves a sparse node that has fixed many columns to a smaller programme
       tree cut runs one of the costly separators, if it has earned the work
       probe    rules out columns by the clique search

   If none does, the node is branched on. */
#ifndef WDP_BOUNDING_H
#define WDP_BOUNDING_H

#include "search/node.h"

typedef enum {
    NODE_CLOSED,
    NODE_OPEN,   /* the LP's solution is in Search.point */
    NODE_FAILED, /* so did the LP, and the node must be branched on without it */
    NODE_PAUSED,
} Outcome;

Outcome node_bound(Search *search, Node *node, int64_t pause_at);

/* Closes the node, or chooses its branch. Returns false if it paused first. */
bool node_solve(Search *search, Node *node, int64_t pause_at);

/* Two of the steps, from the duals in Search.proof. The second returns how many it narrowed, and
   leaves them to be propagated. */
void node_prove(Search *search, Node *node);
int node_fix(Search *search, Node *node);

/* Has an LP that was given a basis make its tableau, while all the basic columns are open. */
void node_warm_up(Search *search, Node *node);

/* What its LP is solved to. */
LpLimits node_lp_limits(const Context *context, const Node *node, int64_t pause_at);

#endif

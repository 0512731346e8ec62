/* Picks part of the incumbent to decide again, for a large-neighbourhood search. */
#ifndef WDP_NEIGHBOURHOOD_H
#define WDP_NEIGHBOURHOOD_H

#include "solver.h"

/* Makes `node` the incumbent with about `size` related winners undone, going by the LP of `root`.
   Returns how many were undone. */
int node_near_incumbent(Solver *solver, Node *node, const Node *root, int size, uint64_t seed);

#endif

/* A heuristic for a node whose LP has only quantities fractional, like RENS (Berthold, 2014).

   Such a point is worth almost what the best award below it is. But a quantity is fractional where
   an amount sits on a threshold, so rounding breaks the threshold, and branching moves the point
   one unit at a time. This keeps all that is whole, and searches a few units around the rest. */
#ifndef WDP_NEAR_POINT_H
#define WDP_NEAR_POINT_H

#include "search/node.h"

/* For the node that was last solved. It spoils the search's point and proof. */
void search_near_point(Search *search, const Node *node);

#endif

/* A *spine* is a long run of second children, in each of which one more bid is rejected. That
   hardly moves the bound, so the spine holds most of the tree, and it must be walked in order.

   While other searchers wait for the first children along it, one LP serves for several steps. The
   nodes in between are not bounded. They branch on the columns that came next in the last choice.
*/
#ifndef WDP_SPINE_H
#define WDP_SPINE_H

#include "search/node.h"

/* For a node that has been bounded: on how many more columns its LP may serve to branch. */
int steps_without_lp(const Context *context, Node *node);

/* For a new second child. Branches on the next of those columns, if one is left. */
void continue_spine(Context *context, const Node *parent, Node *child);

#endif

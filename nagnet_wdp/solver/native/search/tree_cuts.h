/* The root's costly separators, below the root. Their cuts hold in that node's subtree alone.

   They shrink some trees many times over, and only slow others down. So a round runs one separator,
   and each earns a share of the work by how much of a node's gap its recent rounds have closed. */
#ifndef WDP_TREE_CUTS_H
#define WDP_TREE_CUTS_H

#include "search/node.h"

/* For a node whose LP is optimal. Returns whether it has added cuts. */
bool cut_in_tree(Search *search, Node *node, int64_t pause_at);

/* Is told each solve of a node's LP, and learns from one that follows such cuts. */
void judge_tree_cuts(Search *search, Node *node, LpStatus status);

#endif

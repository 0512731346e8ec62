/* Reliability branching (Achterberg, Koch and Martin, 2005).

   A column's pseudocosts are what the LP has lost so far, for each unit that a branch moved it down
   or up. Until they rest on a few branches, both children are tried for some pivots. Any open
   column would be valid: the choice decides only how large the tree is. */
#ifndef WDP_PSEUDOCOSTS_H
#define WDP_PSEUDOCOSTS_H

#include "mip/node.h"

/* Learns from the node's first solve. */
void learn_pseudocost(Mip *mip, MipNode *node, SolveStatus status);

/* Sets the node's branch, going by Mip.point if it `has_point`. A column must be open. */
void choose_mip_branch(Mip *mip, MipNode *node, bool has_point, int64_t pause_at);

/* The child in which the branch's column has its value. */
MipNode *mip_node_child(Mip *mip, const MipNode *parent, Branch branch, ProofLog *log);

#endif

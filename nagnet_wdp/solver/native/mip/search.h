/* Depth-first search below a node, a slice at a time.

       stage      event                              next stage
       UNSOLVED   it is bounded, and has its branch  SOLVED
       SOLVED     the search enters the first child  IN_FIRST
       IN_FIRST   that child closes                  IN_SECOND; its domain and LP are given up
       IN_SECOND  the second child closes            CLOSED
       any        its bound falls to the cutoff      CLOSED

   Invariant: a node has an `inside` only while it is IN_FIRST or IN_SECOND. */
#ifndef WDP_MIP_SEARCH_H
#define WDP_MIP_SEARCH_H

#include "mip/node.h"

/* Closes one node, or chooses its branch. Returns false if it paused. */
bool mip_solve_node(Mip *mip, MipNode *node, int64_t pause_at);

/* Goes on until `top` is closed, or it pauses. Returns false if it came back to a fork that has
   been given up. */
bool mip_search(Mip *mip, MipNode *top, int64_t pause_at);

/* Counts the memory of a node that has a child still to come. */
void mip_hold_fork(Mip *mip, MipNode *node);

/* Gives up the oldest forks until they hold no more than this. */
void mip_limit_memory(Mip *mip, size_t bytes);

#endif

/* Depth-first search below a node, a slice at a time.

       stage      event                              next stage
       UNSOLVED   it is bounded, and has its branch  SOLVED
       SOLVED     the search enters the first child  IN_FIRST
       IN_FIRST   that child closes                  IN_SECOND; its domain and LP are given up
       IN_SECOND  the second child closes            CLOSED
       any        its bound falls to the cutoff      CLOSED

   Invariant: a node has an `inside` only while it is IN_FIRST or IN_SECOND. */
#ifndef WDP_DEPTH_FIRST_H
#define WDP_DEPTH_FIRST_H

#include "search/bounding.h"

/* Goes on until `top` is closed, or it pauses. Returns false if it came back to a fork that has
   been given up. */
bool search_below(Search *search, Node *top, int64_t pause_at);

size_t node_bytes(const Node *node);

/* Counts the memory of a node that waits, or has a child still to come. */
void hold_fork(Search *search, Node *node);

/* Gives up the oldest forks until they hold no more than this, beside a few copies of the model. */
void limit_memory(Search *search, size_t bytes);

#endif

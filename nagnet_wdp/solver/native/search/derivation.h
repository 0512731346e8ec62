/* How a root came by its fixings and cuts, so that another searcher can have them with no LP.

   It holds only reasons: the duals behind each round of fixing, and the rows behind each cut. A
   reader derives them all again, with the code that first did. So whatever it is given, it ends
   with a valid programme, and a false derivation costs only time.

   It is a list of words. Each step begins with its kind:
       FIXING   the cutoff; a count; that many rows, each with its dual
       RESTART  a count; the old cuts to drop
       CUTS     the same; a count; the point's columns, each with its level; a count; the cuts
       BASIS    as its back end writes it; this is the last

   A cut is its kind, a divisor, a count, and weighted rows or a clique's columns. */
#ifndef WDP_DERIVATION_H
#define WDP_DERIVATION_H

#include "search/bounding.h"

typedef struct {
    Observer observer;
    Words words;
} Derivation;

Derivation derivation_new(void);
void derivation_finish(Derivation *derivation, const Node *root);

typedef enum { REPLAY_GOES_ON, REPLAY_DONE, REPLAY_REFUSED } Replay;

/* A step is refused if it is malformed, or needs a higher cutoff than this searcher has. */
Replay derivation_replay_step(Search *search, Node *root, Reader *reader);

#endif

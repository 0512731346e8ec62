/* How a root came by its fixings and cuts, so that another searcher can have them with no LP.

   It holds only reasons: the duals behind each round of fixing, and the rows behind each cut. A
   reader derives them all again, with the code that first did. So whatever it is given, it ends
   with a valid programme, and a false derivation costs only time.

   It is a list of 64-bit words. Each step begins with its kind:
       FIXING   the cutoff; a count; that many rows, each with its dual
       RESTART  a count; the old cuts to drop; a count; the point's columns, each with its level;
                a count; that many cuts, each as its kind, a divisor, a count, and weighted rows
       BASIS    the place and the edge weight of each variable; it is the last */
#ifndef WDP_DERIVATION_H
#define WDP_DERIVATION_H

#include "mip/node.h"

typedef struct Derivation {
    int64_t *words;
    size_t length, room;
    bool is_cut_short; /* it grew too long to be worth sending */
} Derivation;

void derivation_add_fixing(Derivation *derivation, const Programme *p, const double *dual,
                           int64_t cutoff);

/* `basis` and `cuts` may be NULL. */
void derivation_add_restart(Derivation *derivation, const Programme *p, const uint8_t *basis,
                            const CutPool *cuts);
void derivation_add_basis(Derivation *derivation, const MipNode *node);

typedef enum { REPLAY_GOES_ON, REPLAY_DONE, REPLAY_REFUSED } Replay;

/* Takes the step at `*position`, and moves that on. A step is refused if it is malformed, or needs
   a higher cutoff than this searcher has. */
Replay derivation_replay_step(Mip *mip, MipNode *node, const Derivation *derivation,
                              size_t *position);

#endif

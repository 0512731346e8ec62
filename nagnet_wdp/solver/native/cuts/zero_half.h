/* Finds zero-half cuts (Caprara and Fischetti, 1996) by elimination modulo two, after Koster,
   Zymolka and Kutschka (2009).

   A sum of rows with an odd limit gives a violated cut if its slacks, and the distances of its odd
   columns from their nearer bounds, come to less than one. This only chooses the rows: the cut is
   made by gomory.h. */
#ifndef WDP_ZERO_HALF_H
#define WDP_ZERO_HALF_H

#include "cuts/cut_pool.h"

/* Each seed eliminates in another order. It stops when Context.work reaches `give_up_at`, or
   the pool has `most_entries`. */
void separate_zero_half(Context *context, CutPool *pool, uint64_t seed, int64_t give_up_at,
                        int most_entries);

#endif

/* Probing: searches every award that has one column of a packing, and then closes that column.

   Where most columns conflict, one with few partners is cheaper to rule out by the clique search
   than by LPs. It is also the kind that weakens the LP most. The column is closed only if that
   search finishes, and any better award on the way has been kept. */
#ifndef WDP_PROBING_H
#define WDP_PROBING_H

#include "clique/clique_search.h"
#include "domain/domain.h"

/* Returns whether it closed the column. It tries only one with at most so many partners, and
   learns that limit as it goes. `trace` is as for `clique_search`. */
bool probe(Context *context, Domain *domain, int column, float *most_partners, Colouring *trace);

#endif

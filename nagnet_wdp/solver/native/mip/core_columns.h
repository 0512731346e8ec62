/* Finds a first basis for a sparse LP by sifting, from the columns that first-order duals favour.

   The other columns are held at zero, and those that the LP's duals show to be profitable join in
   the next round. Only the basis is kept: nothing is concluded from these LPs. */
#ifndef WDP_CORE_COLUMNS_H
#define WDP_CORE_COLUMNS_H

#include "mip/node.h"

typedef struct {
    Domain core;
    int rounds;
} Sifting;

/* `profit` is of each open column of the domain. */
void sifting_begin(Context *context, Sifting *sifting, const Domain *domain, const int64_t *profit);

/* Works on the node's LP, and returns whether it is finished. */
bool sifting_continue(Mip *mip, Sifting *sifting, MipNode *node, int64_t pause_at);

#endif

/* Large-neighbourhood search on the general model: fixes most columns as the best allocation has
   them, and leaves the rest to an ordinary node. Nothing is concluded from that node's bounds. */
#ifndef WDP_SUB_MIP_H
#define WDP_SUB_MIP_H

#include "heuristics/guide.h"
#include "mip/node.h"

/* Undoes about `size` winners that stand in the way of losers that the LP likes, each near to the
   last, as Shaw (1998) does. */
MipNode *related_neighbourhood(Mip *mip, const Guide *guide, int size, uint64_t *random);

/* Frees the `size` columns on which the LP agrees least with the allocation, with noise. This is
   RINS (Danna, Rothberg and Le Pape, 2005), with reduced costs as well as levels. */
MipNode *disputed_neighbourhood(Mip *mip, const Guide *guide, int size, uint64_t *random);

#endif

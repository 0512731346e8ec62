/* A solved node as another searcher needs it, to go on below it after a few pivots.

   It is in the model's terms, so the two need not have the same root:

       the columns that may be above zero, each with its bounds and its place in the basis
       the rows of the model that are tight
       the cuts that are tight

   The basis is only a suggestion. The bounds and the cuts hold because the lender proved them for
   this subtree, so they are trusted as the bound of a loan and the losers of a decision are. */
#ifndef WDP_SNAPSHOT_H
#define WDP_SNAPSHOT_H

#include "search/node.h"

/* Writes nothing unless the node still has an LP with a basis of rows and columns. */
void snapshot_write(Search *search, const Node *node, Words *words);

/* Returns NULL if the words are no snapshot of this model. */
Node *snapshot_read(Search *search, Reader *reader);

#endif

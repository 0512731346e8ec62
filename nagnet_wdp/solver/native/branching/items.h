/* Branching on who gets an item, in a packing on bitsets. */
#ifndef WDP_ITEMS_H
#define WDP_ITEMS_H

#include "branching/choice.h"

/* Of the rows that `column` is in, takes the one that the LP shares out most evenly. Its open
   columns are split in two, of which one side must lose. Each side has some of the LP's point.
   Returns the two sets, of which the second has `column`; or NULL if there is no such row. */
word *split_item(const Choice *choice, int column);

#endif

/* Lifted cover cuts (Balas, 1975; Zemel, 1989).

   A cover is some columns that do not all fit in a row, so at most all but one of them are at one.
   Each other column then gets the largest entry that keeps the cut true. That comes from a table of
   the least weight with which the cut's columns reach each total, which is exact and in integers.
   A column with a negative entry is measured from one, and a wider column is left out. */
#ifndef WDP_COVERS_H
#define WDP_COVERS_H

#include "cuts/cut_pool.h"

void separate_cover(CutPool *pool, int row);

#endif

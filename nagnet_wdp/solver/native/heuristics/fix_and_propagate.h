/* LP rounding for rows of either sign: fixes one column after another, and propagates each.

   It takes the columns by their levels, and then by their profits. It gives up at the first
   conflict, so whatever it completes is an allocation. If the point is whole, it finds that point.
 */
#ifndef WDP_FIX_AND_PROPAGATE_H
#define WDP_FIX_AND_PROPAGATE_H

#include "simplex/lp.h"

/* `profit` is of each open column. It reorders the point. */
void fix_and_propagate(Context *context, const Domain *domain, Point *point, const int64_t *profit,
                       Counter finder);

#endif

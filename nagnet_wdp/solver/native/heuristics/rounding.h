/* LP rounding: changes one bound after another, and propagates each. It gives up at the first
   conflict, so whatever it completes is an award. */
#ifndef WDP_ROUNDING_H
#define WDP_ROUNDING_H

#include "lp/lp.h"

bool is_whole(const Point *point);

/* Offers a whole point as it is, if it obeys the rows. */
void offer_point(Context *context, const Domain *domain, const Point *point);

/* Takes the columns by their levels, and then by their profits. */
void round_point(Context *context, const Domain *domain, const Point *point, const int64_t *profit);

#endif

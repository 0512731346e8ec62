/* LP rounding: changes one bound after another, and propagates each. It gives up at the first
   conflict, so whatever it completes is an award. */
#ifndef WDP_ROUNDING_H
#define WDP_ROUNDING_H

#include "lp/lp.h"

bool is_whole(const Point *point);

/* Rounds up each column that has no price, if its rows have room. The point stays optimal, and no
   branch is wasted on an indicator that could as well be one. */
void round_free_columns(Context *context, const Domain *domain, Point *point);

/* For a dive, in which each step costs a pass over the programme: if many bids' indicators are
   fractional, and no supplier's is, it raises an eighth of them. Returns whether it did. */
bool raise_indicators(Context *context, Domain *domain, const Point *point, const int *reach);

/* Offers a whole point as it is, if it obeys the rows. */
void offer_point(Context *context, const Domain *domain, const Point *point);

/* Takes the columns by their levels, and then by their profits. */
void round_point(Context *context, const Domain *domain, const Point *point, const int64_t *profit);

#endif

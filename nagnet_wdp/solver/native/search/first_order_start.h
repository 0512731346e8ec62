/* The start of a root whose simplex would take long: rounds of a first-order method, each of which
   proves a bound. Where its point violates cliques by the hundred, they are added here, since the
   simplex would take seconds over each round of them. */
#ifndef WDP_FIRST_ORDER_START_H
#define WDP_FIRST_ORDER_START_H

#include "lp/first_order.h"
#include "search/bounding.h"

/* It starts as all zeros. */
typedef struct {
    FirstOrder method;
    int last_round; /* unless it then finds cliques */
    bool has_settled, has_cliques;
    int64_t bound_before_cliques; /* the latest of those */
} FirstOrderStart;

/* Returns true at the end of a round, which fills Search.point and Search.proof. */
bool start_take_round(Search *search, Node *root, FirstOrderStart *start, int64_t pause_at);

/* After a round. If there is to be no other, it hands the root to the simplex. */
bool start_goes_on(Search *search, Node *root, FirstOrderStart *start);

#endif

/* What the checked build verifies of a domain. Each may be slow, and is only called inside CHECK.
 */
#ifndef WDP_CHECKS_H
#define WDP_CHECKS_H

#include "domain/domain.h"

/* Whether the domain's sums are those of its bounds. */
bool has_true_sums(const Domain *domain);

/* The debug solution's value for a column of this programme. */
int debug_value(const Context *context, const Programme *p, int column);

/* Whether that solution is awaited, lies within this domain, and obeys its programme's rows. */
bool holds_debug_solution(const Context *context, const Domain *domain);

#endif

/* What the checked build verifies of the general engines. Each is only called inside CHECK. */
#ifndef WDP_MIP_CHECKS_H
#define WDP_MIP_CHECKS_H

#include "mip/domain.h"

/* Whether these columns obey every row, and raise just that. */
bool is_solution(const Programme *p, const word *ones, int64_t revenue);

/* Whether the domain's sums are those of its columns. */
bool has_true_sums(const Domain *domain);

/* Whether the debug solution is still to be found or beaten. */
bool debug_solution_is_due(const Context *context);

/* Whether it is, and also lies within this domain and obeys its programme's rows. */
bool debug_solution_is_in(const Context *context, const Domain *domain);

#endif

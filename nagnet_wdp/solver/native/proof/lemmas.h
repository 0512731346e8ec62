/* The general engines' cuts and tightened rows, as lemmas of a certificate.

   A lemma states its row, and then refutes the opposite by sums and branches. So the checker needs
   no rule for any kind of cut. Each is on the open columns of a domain that has a log, and each
   function returns the lemma's name. */
#ifndef WDP_LEMMAS_H
#define WDP_LEMMAS_H

#include "cuts/cut_pool.h"

int log_cut(const CutPool *cuts, int cut);

/* `terms` are the row `name`, with its largest entries lowered, and then divided by `factor`. */
int log_tightened(const Domain *domain, int name, const Term *terms, int count, int64_t limit,
                  int64_t factor);

#endif

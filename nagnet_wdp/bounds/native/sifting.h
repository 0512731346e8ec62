/* Keeps a tableau narrow when its bids far outnumber its rows. An open bid may sleep, with no
   column, until the duals say that the LP wants it. A certificate counts sleepers like any other. */
#ifndef WDP_SIFTING_H
#define WDP_SIFTING_H

#include "certify.h"

/* Gives columns to the sleepers, at most `most`, that `proof` shows to gain over `tolerance`.
   Returns how many. */
int wake_profitable(Bench *bench, Tableau *t, const Certificate *proof, double tolerance, int most);

/* Bars the columns of all but the `kept` bids that are nearest to entering. */
void sleep_costly(Bench *bench, Tableau *t, int kept);

#endif

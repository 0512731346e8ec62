/* A heuristic looks for a better award, and proves nothing. Each is one row of a table, and
   search/schedule.h gives each its share of the work. */
#ifndef WDP_HEURISTIC_H
#define WDP_HEURISTIC_H

#include "lp/lp.h"

/* What the root's LP says of each column of the model. The heuristics steer by it. */
typedef struct {
    float *level;
    float *profit;        /* its price less the duals of its rows */
    word *possible;       /* the root has not ruled it out */
    const int *reach;     /* of each indicator: see cuts/implied_bounds.h */
    int least_wide_reach; /* of those that stand for a supplier, not for a bid; or zero if none does
                           */
    double objective;
    bool is_nearly_whole; /* many columns win more than half: the LP is tight, and prices say little
                           */
} Guide;

/* What it would cost the LP, at least, to move a column a unit up or down. */
static inline float guide_loss(const Guide *guide, int column, bool up) {
    float loss = up ? -guide->profit[column] : guide->profit[column];
    return loss > 0 ? loss : 0;
}

typedef struct {
    const char *name;
    LpKind default_for;
    bool needs_bitsets;
    bool (*suits)(const Guide *); /* or NULL */

    /* Its share of the search's work is the most after a success, and fades while it fails. */
    double most_share, least_share;
    double half_life;             /* in attempts' worth of work */
    double first_work_per_column; /* that it gets at once */
    Counter runs, finder;
    Timer timer;

    /* One kind moves from award to award. `create` returns NULL if it does not suit the model, and
       `run` whether it is doing well. */
    void *(*create)(Context *, const Guide *);
    bool (*run)(Context *, void *state, const Guide *, uint64_t *random, int64_t pause_at);
    void (*release)(void *state);

    /* Another narrows the model's domain to a neighbourhood of the best award, which the ordinary
       search then takes. `size` grows while those searches finish. */
    void (*narrow)(Context *, const Guide *, Domain *, int size, uint64_t *random);
    double first_size;
    double longer_attempts; /* each may take so many attempts' worth of work more than is usual */
    /* After so many failures, if any, the winners that it frees must lose for one attempt, and it
       goes on from the worse award that results. */
    int failures_before_kick;

    /* With neither, it dives from the root. */
} Heuristic;

extern const Heuristic DIVING, LOCAL_SEARCH, TABU, RELATED, DISPUTED, DISPLACED, INDICATORS;

enum { HEURISTIC_COUNT = 7 };
extern const Heuristic *const HEURISTICS[HEURISTIC_COUNT];

#endif

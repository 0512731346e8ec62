/* The heuristics of the general engines, and how much of the work each of them gets.

   Each earns a share of the main search's work. The share is high after a success, and fades while
   it fails. They work against the best allocation found here, which they can also see. */
#ifndef WDP_SCHEDULE_H
#define WDP_SCHEDULE_H

#include "heuristics/local_search.h"
#include "mip/node.h"

typedef enum { DIVING, LOCAL_SEARCH, RELATED, DISPUTED, HEURISTICS } Heuristic;

typedef struct {
    double share, credit;
    double size;      /* of its neighbourhood */
    MipNode *attempt; /* that is under way, or NULL */
    int64_t work_left, attempts;
} Account;

typedef struct {
    Guide guide;
    LocalSearch local_search;
    Account accounts[HEURISTICS];
    int64_t clock;        /* the work when they last ran */
    int64_t attempt_work; /* what one attempt may take */
    uint64_t random;
    Statistics unreported; /* what an attempt does is not the main search's work */
} Schedule;

void schedule_init(Schedule *schedule, const Programme *model);
void schedule_clear(Mip *mip, Schedule *schedule);

/* Takes the guide from Mip.point and Mip.proof, which must be those of this node. */
void schedule_read_guide(Mip *mip, Schedule *schedule, const MipNode *root);

/* Gives each heuristic so many attempts' worth of work at once. */
void schedule_advance(Schedule *schedule, double attempts);

/* Runs those that have credit, and returns whether any still has. A dive starts from `root`,
   unless that is NULL. */
bool schedule_run(Mip *mip, Schedule *schedule, const MipNode *root, int64_t pause_at);

#endif

/* How much of the work each heuristic gets.

   Each earns a share of the main search's work. The share is high after a success, and fades while
   it fails. They work against the best award that this searcher knows of, which they can also see.

   A team has one budget. A success anywhere raises a share everywhere, and the work of all makes it
   fade. Searchers that improve on one award at once often gain the same, so with n of them each
   gives the heuristics only one over the root of n of what it would alone.
*/
#ifndef WDP_SCHEDULE_H
#define WDP_SCHEDULE_H

#include "search/node.h"

typedef struct {
    double share, credit;
    int64_t successes; /* of the whole team, when it last looked */
    void *state;       /* of one that moves from award to award, once it has run */

    /* Of one that searches a tree. An *attempt* is one dive, or one neighbourhood. */
    Node *attempt; /* that is under way, or NULL */
    Award centre;  /* what it improves on: the best award, or a worse one after a kick */
    int64_t best_seen, revenue_before, work_left, attempts, nodes;
    int failures;
} Account;

typedef struct {
    Guide guide;
    Account accounts[HEURISTIC_COUNT];
    double effort;        /* scales the shares */
    int64_t clock;        /* the work when they last ran */
    int64_t attempt_work; /* what one attempt may take */
    int64_t work;         /* that they have taken */
    int64_t hunts;
    uint64_t random;
    Statistics unreported; /* what an attempt does is not the main search's work */
} Schedule;

/* Until it reads a guide, every column that pays is as good as another. */
void schedule_init(const Search *search, Schedule *schedule, double effort);
void schedule_clear(Search *search, Schedule *schedule);

/* Takes the guide from Search.point and Search.proof, which must be those of this node. */
void schedule_read_guide(Search *search, Schedule *schedule, const Node *root);

/* Gives each heuristic so many attempts' worth of work at once. */
void schedule_advance(const Search *search, Schedule *schedule, double attempts);

/* Runs those that have credit, and returns whether any still has. A dive starts from `root`,
   unless that is NULL. */
bool schedule_run(Search *search, Schedule *schedule, const Node *root, int64_t pause_at);

/* For a nagger that hunts: gives the heuristics most slices whole. Returns whether this was one. */
bool schedule_hunt(Search *search, Schedule *schedule, const Node *root, int64_t pause_at);

#endif

/* The work on the root, which every subtree starts from. It goes a slice at a time.

       stage        what it does                                   next stage
       TRYING_LP    gives a sparse LP a little work                BOUNDING, if that solves it
       FIRST_ORDER  otherwise, a first bound and guide             BOUNDING
       BOUNDING     what any node does                             one of the others
       IMPROVING    the heuristics, while they succeed             BOUNDING
       SEPARATING   one round of the costly separators             BOUNDING
       REPLAYING    another searcher's derivation                  CONFIRMING, unless it is refused
       CONFIRMING   bounds the root, from that searcher's basis    READY
       READY        waits until it is reopened                     BOUNDING

   A restart also follows whenever the root has fixed many columns.

   Most searches are short, so the first rounds of cuts give up early. They are judged against an
   incumbent that may be poor, too. So a long search reopens its root, which then fixes columns and
   seeks cuts with more patience. It does so again whenever its gap has narrowed much. In a team the
   last searcher does that for all, and the others follow it. */
#ifndef WDP_ROOT_H
#define WDP_ROOT_H

#include "search/derivation.h"
#include "search/first_order_start.h"
#include "search/schedule.h"

typedef enum {
    ROOT_TRYING_LP,
    ROOT_FIRST_ORDER,
    ROOT_BOUNDING,
    ROOT_IMPROVING,
    ROOT_SEPARATING,
    ROOT_REPLAYING,
    ROOT_CONFIRMING,
    ROOT_READY
} RootStage;

typedef struct {
    Search search;
    Schedule schedule;
    Node *node;
    RootStage stage;
    bool defers_cuts;  /* until the heuristics have had a turn */
    int64_t try_until; /* the work at which the simplex gives way to the first-order start */

    FirstOrderStart start;
    bool has_guide, has_improved;
    int64_t improved_from; /* the best revenue when the heuristics last had a turn */

    int separator, step; /* how far this round of cuts has got */
    int rounds, stalls, retries;
    double first_objective, last_objective; /* before any cuts, and before the last round */
    int64_t retry_until;                    /* in Context.work */
    Node *best;         /* the root after the best try at cuts so far, or NULL */
    size_t best_length; /* of the derivation that leads to it */
    uint64_t seed;      /* if not zero, varies the choice of cuts */
    bool keeps_cuts;    /* however weak they are */

    int reopenings, renewals; /* after a renewal, older nodes had better be made from it again */
    int64_t ready_at, reopened_at, cuts_until, turn_ends; /* in Context.work */
    bool is_waiting;   /* for its next turn, while it is reopened */
    int64_t team_work; /* that of all the searchers, when it was last ready */
    double ready_objective, ready_gap;

    Derivation derivation;
    size_t steps_length; /* of a finished one, without its basis */
    Reader given;
} Root;

/* It takes over the context. With no `observer`, it writes its derivation. */
Root *root_new(Context context, Options options, Observer *observer);
void root_free(Root *root);

/* Has a new root follow another's derivation, which it copies. */
void root_follow(Root *root, const void *bytes, size_t length);

/* Returns whether the root is ready. Its derivation is then complete, unless it was cut short. */
bool root_prepare(Root *root, int64_t pause_at);

/* For a root that has been ready. Returns whether it has to be prepared before any other node is
   solved. */
bool root_reopen_if_due(Root *root);

#endif

/* What a searcher knows of its team, and what the team has learnt. All its engines share this.

   It travels as gossip: each searcher tells its neighbours what has changed, and they pass on what
   is news to them. Of two versions of an entry, the one that rests on more experience wins. So
   gossip may be lost, repeated or late.

       entry                 wins if it has      is checked
       the best award        more revenue        against every row and bound
       a heuristic's record  more attempts       for its range
       a pseudocost          more branches       for its range

   None of it bears on what is proved. */
#ifndef WDP_TEAM_H
#define WDP_TEAM_H

#include "branching/choice.h"
#include "heuristics/heuristic.h"

typedef struct {
    int64_t attempts, successes;
    double size; /* of its neighbourhoods */
} HeuristicRecord;

typedef struct Team {
    int rank, searchers;
    Pseudocosts pseudocosts;
    HeuristicRecord records[HEURISTIC_COUNT];

    /* Of the model's first LP, or NULL. One is a hint from an earlier solve, and one for the next.
     */
    Basis given_basis, found_basis;

    /* What the neighbours know already. */
    int64_t told_revenue;
    HeuristicRecord told_records[HEURISTIC_COUNT];
    int64_t (*told_branches)[2];
} Team;

Team team_new(const Programme *model);
void team_clear(Team *team);

/* Puts these figures in place of the column's own, unless they are out of reason. */
void team_set_pseudocost(Team *team, int column, Side side, double mean, int64_t count);

/* Writes what has changed since the last call, or else all that is known. That may be nothing. */
void team_tell(Team *team, const Programme *model, const Award *best, bool in_full,
               bool with_pseudocosts, Words *gossip);

/* Takes what is sound and new. With `passes_on` that is told to the neighbours in its turn. */
void team_hear(Team *team, const Programme *model, Award *best, Reader *gossip, bool passes_on);

#endif

/* The work on the root, which every subtree starts from. It goes a slice at a time.

       stage        what it does                                   next stage
       FIRST_ORDER  a first bound and guide, if the LP is sparse   SIFTING
       SIFTING      a first basis, from the columns it favours     SOLVING
       SOLVING      bounds the root, with its implied bounds       one of the others
       IMPROVING    the heuristics, while they succeed             SOLVING
       SEPARATING   one round of cuts, and a restart with them     SOLVING
       REPLAYING    another searcher's derivation                  CONFIRMING, unless it is refused
       CONFIRMING   bounds the root, from that searcher's basis    READY
       READY

   A restart also follows whenever the root has fixed many columns. */
#ifndef WDP_ROOT_H
#define WDP_ROOT_H

#include "heuristics/schedule.h"
#include "mip/core_columns.h"
#include "mip/derivation.h"
#include "simplex/first_order.h"

typedef enum {
    ROOT_FIRST_ORDER,
    ROOT_SIFTING,
    ROOT_SOLVING,
    ROOT_IMPROVING,
    ROOT_SEPARATING,
    ROOT_REPLAYING,
    ROOT_CONFIRMING,
    ROOT_READY
} RootStage;

typedef struct {
    Mip mip;
    Schedule schedule;
    MipNode *node;
    RootStage stage;

    FirstOrder first_order;
    Sifting sifting;
    CutPool cuts;
    int separated; /* how far this round has got */
    int rounds, stalls, retries;
    int64_t retry_until; /* in Context.work */
    MipNode *best;       /* the root after the best try at cuts so far, or NULL */
    double first_objective, last_objective; /* before any cuts, and before the last round */
    int64_t improved_from;                  /* the revenue when the heuristics last had a turn */
    bool has_improved;

    uint64_t seed;   /* if not zero, varies the choice of cuts */
    bool keeps_cuts; /* however weak they are */
    Derivation derivation, given;
    size_t best_length, replayed; /* of the derivation that leads to `best`; of the one given */
} Root;

/* It takes over the reference to `model`. `log` is NULL unless a certificate is being made. */
Root *root_new(Programme *model, const Simd *simd, Statistics *statistics, int techniques,
               LpKind lp_kind, ProofLog *log);
void root_free(Root *root);

/* Has a new root follow another's derivation, which it copies. */
void root_follow(Root *root, const void *words, size_t length);

/* Returns whether the root is ready. Its derivation is then complete, unless it was cut short. */
bool root_prepare(Root *root, int64_t pause_at);

#endif

/* The search tells an observer each step that its conclusions rest on. One observer writes a
   certificate, and another hands a root to other searchers. */
#ifndef WDP_OBSERVER_H
#define WDP_OBSERVER_H

#include "clique/clique_search.h"
#include "cuts/cut_pool.h"
#include "domain/restriction.h"

typedef enum {
    BOUNDS_CHANGED, /* the trail has grown from `first_change` on, or the domain is infeasible */
    BOUND_CLOSES,   /* `proof` closes the node */
    BOUND_FIXES,    /* `proof` has narrowed some columns */
    LEAF_CLOSES,    /* no column is open, and the revenue does not beat the cutoff */
    CLIQUE_FOUND,   /* `clique` is about to be a row of the LP */
    COLUMN_PROBED,  /* `colouring` has closed it */
    ROWS_CHANGE, /* `cuts` are about to be added, and the rows that `fates` do not want dropped */
    RESTART,     /* `smaller` is about to be the programme, and `fates` say how */
} EventKind;

typedef struct {
    EventKind kind;
    const Context *context;
    const Domain *domain;
    int first_change;
    const SafeBound *proof;
    Clique clique;
    const Colouring *colouring;
    CutPool *cuts;
    const RowFate *fates;
    Programme *smaller;
} Event;

/* Each observer's own struct begins with this. */
typedef struct Observer {
    void (*notice)(struct Observer *, const Event *);
    bool needs_proofs; /* so the search leaves out what has no short one */
} Observer;

#endif

/* The columns that a node has fixed, and propagation: what the rows then force.

   A row's slack is what it would have to spare if each open column took its more helpful value. A
   column that would use more than that must take the helpful value. It is all in integers. */
#ifndef WDP_DOMAIN_H
#define WDP_DOMAIN_H

#include "mip/context.h"
#include "proof/log.h"

typedef struct {
    int64_t left;  /* the limit, less the entries of the columns at one */
    int64_t slack; /* the same, with the open negative entries at one too */
    int scanned;   /* the entries before this one are of fixed columns */
    int next;      /* in the queue of rows to scan again */
} RowState;

typedef struct {
    Programme *programme;
    word *open, *ones;
    RowState *row;
    int64_t revenue; /* of the model's columns at one */
    int open_count, queue;
    bool infeasible;
    ProofLog *log;  /* gets the reason for each fixing, unless it is NULL, as in any copy */
    int broken_row; /* with a log: the one that a fixing made infeasible */
    void *block;
} Domain;

/* Nothing is fixed, and nothing propagated. Both keep a reference to the programme. */
void domain_init(Context *context, Domain *domain, Programme *programme);
void domain_copy(Context *context, Domain *to, const Domain *from);
void domain_clear(Domain *domain);

/* A column that is fixed the other way makes the domain infeasible. */
void domain_fix(Context *context, Domain *domain, int column, bool value);

/* Fixes all that the rows force. Returns false if the domain is infeasible. */
bool domain_propagate(Context *context, Domain *domain);

#endif

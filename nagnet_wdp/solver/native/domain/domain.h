/* A node's bounds on its columns, and propagation: what the rows then force.

   A row's slack is what it would have to spare if each column were at its more helpful bound. No
   column can go so far from that bound as to use more than the slack. It is all in integers. */
#ifndef WDP_DOMAIN_H
#define WDP_DOMAIN_H

#include "programme/context.h"

typedef enum { AT_MOST, AT_LEAST } Side;

typedef struct {
    int column;
    Side side;
    int value;
} BoundChange;

static inline BoundChange at_most(int column, int value) {
    return (BoundChange){column, AT_MOST, value};
}

static inline BoundChange at_least(int column, int value) {
    return (BoundChange){column, AT_LEAST, value};
}

static inline BoundChange opposite(BoundChange change) {
    return change.side == AT_MOST ? at_least(change.column, change.value + 1)
                                  : at_most(change.column, change.value - 1);
}

/* The same change in the model's terms, which are those of decisions and of the trail. */
static inline BoundChange in_model(const Programme *p, BoundChange change) {
    int column = p->origin[change.column];
    return (BoundChange){column, change.side, change.value + quantity_in(&p->settled, column)};
}

/* Why a bound was changed: a row's number, or one of these. */
enum { BY_DECISION = -1, BY_REDUCED_COST = -2, BY_PROBING = -3 };

typedef struct {
    BoundChange change;
    int reason;
} TrailEntry;

/* The changes that one node has made, in order. In a packing, it leaves out the rivals of a column
   that has been raised: that column is their reason. */
typedef struct {
    TrailEntry *entries;
    int count, room;
} Trail;

typedef struct {
    int lower, upper;
} Range;

typedef struct {
    int64_t left;  /* the limit, less the row's sum with each column at its lower bound */
    int64_t slack; /* the same, with the columns of negative entries at their upper bounds */
    int scanned;   /* so many of its first entries are of fixed columns */
    int next;      /* in the queue of rows to scan again */
} RowState;

typedef struct {
    Programme *programme;
    word *open;   /* the columns whose bounds differ */
    word *raised; /* those whose lower bounds are above zero */
    Range *range; /* NULL if no upper bound is above one, since the two sets then say it all */
    RowState *row;
    int64_t revenue;     /* of the model, with each column at its lower bound */
    int64_t total_lower; /* the sum of those bounds */
    int open_count, queue;
    bool infeasible;
    int conflict; /* the reason that made it so */
    Trail *trail; /* NULL if none is kept, as in any copy */
    void *block;
} Domain;

static inline int lower_of(const Domain *domain, int column) {
    return domain->range ? domain->range[column].lower : bit_test(domain->raised, column);
}

static inline int width_of(const Domain *domain, int column) {
    if (!domain->range) return bit_test(domain->open, column);
    return domain->range[column].upper - domain->range[column].lower;
}

static inline int upper_of(const Domain *domain, int column) {
    return lower_of(domain, column) + width_of(domain, column);
}

/* Nothing is changed, and nothing propagated. Both keep a reference to the programme. */
void domain_init(Context *context, Domain *domain, Programme *programme);
void domain_copy(Context *context, Domain *to, const Domain *from);
void domain_clear(Domain *domain);

/* One that leaves the column no value makes the domain infeasible. */
void domain_change(Context *context, Domain *domain, BoundChange change, int reason);

/* Takes a decision, which is in the model's terms. */
void domain_decide(Context *context, Domain *domain, BoundChange decision);

/* Decides that these columns of the model are zero. */
void domain_rule_out(Context *context, Domain *domain, const word *losers);

/* Makes the changes that the rows force. Returns false if the domain is infeasible. */
bool domain_propagate(Context *context, Domain *domain);

/* Changes the rows of its programme. It must be propagated before, and should be again. */
void domain_change_rows(Context *context, Domain *domain, const RowChange *change);

/* The award of the model in which each column is at its lower bound. */
Award domain_award(const Domain *domain);

/* Offers that award, which must obey the rows. */
void domain_offer(Context *context, const Domain *domain, Counter finder);

#endif

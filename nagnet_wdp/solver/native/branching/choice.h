/* Chooses how to split a node. Any split of an open column would be valid: the choice decides only
   how large the tree is. The rules that score the candidates are rows of a table. */
#ifndef WDP_CHOICE_H
#define WDP_CHOICE_H

#include "lp/lp.h"

typedef struct {
    BoundChange first; /* to its first child, in the model's terms; the second has the opposite */
    float distance;    /* by which that moves the LP's point, or zero if it is not known to */
    word *losers;      /* NULL, or in place of all that: a set for each child. See items.h. */
} Branch;

/* What the LP has lost so far, for each unit that a branch moved a column down or up. */
typedef struct {
    double sum[2]; /* by the Side of the change */
    int64_t count[2];
} Pseudocost;

typedef struct {
    Pseudocost *of_column, of_all; /* by the model's columns */
} Pseudocosts;

/* A column that the LP has between two whole numbers. */
typedef struct {
    int column;
    int below; /* the lower of the two */
    float fraction, norm;
    float loss[2]; /* expected of the LP in each child, by Side */
} Candidate;

enum { MOST_RUNNERS_UP = 7 };

/* The columns that came next in a choice, each as the change that raises it. The best is last. */
typedef struct {
    int count;
    BoundChange raise[MOST_RUNNERS_UP];
} RunnersUp;

typedef struct {
    Context *context;
    const Domain *domain;
    const Lp *lp;
    const Point *point;
    Pseudocosts *pseudocosts;
    const int *reach;      /* of each of the model's columns, if it is an indicator */
    uint64_t seed;         /* if not zero, varies the choice */
    LpLimits limits;       /* for trying a child, which is not done past their pause */
    RunnersUp *runners_up; /* its count says how many are wanted, and then how many there are */
} Choice;

typedef struct BranchingRule {
    const char *name;
    float (*score)(const Choice *, const Candidate *);
    /* Its score reads the losses. Until a column's pseudocosts rest on a few branches, both of its
       children are tried for some pivots: reliability branching (Achterberg and others, 2005). */
    bool uses_pseudocosts;
    bool goes_nearer_first;            /* or else up */
    const struct BranchingRule *other; /* for a nagger */
} BranchingRule;

extern const BranchingRule BY_PSEUDOCOSTS, BY_PRICE, BY_FRACTION, BY_HIGHEST;

/* The last is NULL. */
extern const BranchingRule *const BRANCHING_RULES[];

/* A column must be open. The point may be empty. */
Branch choose_branch(const Choice *choice, const BranchingRule *rule);

/* The most that a child can be counted to lose, if its parent's LP has this objective. */
double gap_under(const Context *context, double objective);

/* Learns from the first solve of a child. Returns what it lost. */
double learn_pseudocost(const Context *context, Pseudocosts *pseudocosts, Branch arrival,
                        double parent_objective, const Lp *lp, LpStatus status);

#endif

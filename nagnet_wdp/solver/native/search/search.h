/* What the nodes of one engine share. */
#ifndef WDP_SEARCH_H
#define WDP_SEARCH_H

#include "clique/clique_search.h"
#include "cuts/separator.h"
#include "search/team.h"

enum { WITH_FIXING = 1, WITH_RESTARTS = 2, WITH_PROBING = 4, WITH_ROUNDING = 8 };

/* Tests change these, to try each technique alone and on each back end. */
typedef struct {
    LpKind lp_kind;
    unsigned techniques;
    unsigned separators, heuristics; /* a bit for each row of their tables */
    const BranchingRule *rule;       /* NULL for the one that suits */
    uint64_t garbling;               /* if not zero, a seed with which the duals are spoilt */
} Options;

Options usual_options(const Context *context, LpKind lp_kind);

/* A place in the ring of nodes that hold memory for a child still to come. */
typedef struct Fork {
    struct Fork *older, *newer;
    size_t bytes;
} Fork;

/* How a separator has fared in the tree. */
typedef struct {
    double gain; /* the share of a node's gap that a round has lately closed */
    int rounds;
    int64_t due; /* in Context.work */
} SeparatorAccount;

typedef struct {
    Context context;
    Options options;
    const BranchingRule *rule;

    /* Of the node that was last bounded. */
    SafeBound proof;
    Point point;
    CutPool cuts;
    Colouring colouring;

    int *reach; /* of each of the model's indicators: see implied_bounds.h */
    int64_t rounding_due, near_point_due; /* in Context.work */
    int64_t cliques_found;
    SeparatorAccount separator_accounts[SEPARATOR_COUNT];
    double root_cut_gain; /* the share of its gap that they closed, or one if they were kept */
    int64_t open_nodes;   /* that have come to their turn for those */
    double mean_gap;      /* of the latest of them */
    float most_partners,
        most_branch_partners; /* for probing any column, and the one to branch on */
    Fork forks;               /* the head of the ring, with the bytes of them all */
} Search;

/* It takes over the context. It drops those of the options that cannot apply to the model. */
void search_init(Search *search, Context context, Options options);
void search_clear(Search *search);

#endif

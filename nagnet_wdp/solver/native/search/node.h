/* A node of the search: a domain, an LP, and a bound. bounding.h has its life.

   Invariant: at every moment `bound` is proven, and so is each change of a bound other than a
   decision, for every award that beats the cutoff. So a node may pause, or give up on its LP, at
   any time. */
#ifndef WDP_NODE_H
#define WDP_NODE_H

#include "search/observer.h"
#include "search/search.h"

/* How a nagger's search departs from its master's, as `Style` in contract.py. */
typedef enum { USUAL, HUNTING, OTHER_BRANCHING, OTHER_CUTS, ON_ITEMS } Style;

/* What a node's children inherit. None of it bears on what is proved. */
typedef struct {
    uint64_t seed; /* if not zero, varies the branching */
    Style style;
    const BranchingRule *rule; /* NULL for the search's own */
    bool is_heuristic;         /* it only looks for awards, so it spends little on its bound */
    Observer *observer;        /* or NULL */
} Manner;

/* depth_first.h says how a node goes through these. */
typedef enum { UNSOLVED, SOLVED, IN_FIRST, IN_SECOND, CLOSED } Stage;

/* A node's last round of the cuts in tree_cuts.h. */
typedef struct {
    int number, separator;
    bool is_unjudged;
    double objective; /* before it */
    int64_t start;    /* in Context.work */
} TreeRound;

/* The run of second children that ends at a node. See spine.h. */
typedef struct {
    int length;
    double first_objective;
    RunnersUp runners_up; /* of the last choice that was made on it */
} Spine;

typedef struct Node {
    Fork fork;
    Domain domain; /* it has no block once it has been given up */
    Lp *lp;
    Trail trail;
    int changes_told; /* to the observer */
    int64_t bound;
    Manner manner;
    int depth, repairs, cut_rounds;
    bool has_cuts;                /* it has taken rows in its own rounds */
    double objective_before_cuts; /* of its last round */
    double objective_with_no_cuts;
    TreeRound tree_round;

    Stage stage;
    Branch branch;  /* once it is solved */
    Branch arrival; /* from its parent, until the pseudocosts have learnt from it */
    double parent_objective;
    Spine spine;
    bool shallow; /* others are waiting for its children, so it does not search them unasked */
    struct Node *parent, *inside; /* `inside` is the child that a paused search is in */
} Node;

/* These two start a node. Change its domain, and then call `node_settle`. */
Node *node_of_model(Search *search, Manner manner);
Node *node_below(Search *search, const Node *parent, Manner manner);

/* Propagates, and takes over the LP of `parent`, which may be NULL. */
void node_settle(Search *search, Node *node, const Node *parent);

/* A child of a node that is solved, and has not been given up. */
Node *node_child(Search *search, const Node *parent, bool is_first);

/* With the simplex that its nodes may share. */
static inline size_t programme_bytes(const Programme *p) {
    return 40 * (size_t)matrix_entries(&p->by_row) + 150 * (size_t)(p->columns + p->rows);
}

/* Takes it out of the ring of those that may be given up. */
void release_fork(Search *search, Node *node);

/* Frees its domain and its LP. */
void node_give_up(Search *search, Node *node);

/* Frees the nodes inside it too. */
void node_free(Search *search, Node *node);

/* Adds the columns of the model that its own bounding has put at zero. */
void add_losers(const Node *node, word *losers);

static inline bool needs_proofs(const Node *node) {
    return node->manner.observer && node->manner.observer->needs_proofs;
}

/* Whether this one of the root's separators may run at a node. */
static inline bool may_separate(const Search *search, const Node *node, int number) {
    const Separator *separator = SEPARATORS[number];
    return search->options.separators >> number & 1 &&
           separator->at_root & node->lp->backend->kind &&
           !(separator->has_no_proof && needs_proofs(node));
}

void tell_observer(const Search *search, const Node *node, Event event);

/* Propagates, and has the LP follow. Returns false if that closes the node. */
bool node_propagate(Search *search, Node *node);

/* A fate for each row, in which the cuts that the LP has slack are unwanted. */
RowFate *fates_of_slack_cuts(const Node *node);

/* These two free `fates`. The first adds the cuts of Search.cuts in place, and ends their round.
   The second moves the node to a programme of only its open columns. */
void node_add_cuts(Search *search, Node *node, RowFate *fates);
void node_restart(Search *search, Node *node, RowFate *fates);

/* The same, in a basis that is not its LP's. It frees that too. */
void node_restart_from(Search *search, Node *node, RowFate *fates, Basis basis);

#endif

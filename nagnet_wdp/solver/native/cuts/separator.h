/* A separator looks for cuts that the LP's point violates. Each is one row of a table. */
#ifndef WDP_SEPARATOR_H
#define WDP_SEPARATOR_H

#include "cuts/cut_pool.h"

typedef struct {
    const char *name;
    bool (*suits)(const Programme *model); /* NULL if any model may gain */
    bool is_required;                      /* the LP has not all of the model's rows without it */

    /* A cheap one runs within the life of a node, for so many rounds at the root and below it. */
    LpKind at_nodes;
    int root_rounds, node_rounds;
    bool yields_to_probing; /* below the root, where it would then cost more than it gains */

    /* The others compete in the root's own rounds of cuts, where only the best are taken. They
       run in the tree too, for as long as that pays. */
    LpKind at_root;
    bool has_no_proof; /* in that case: no short one, so a certificate goes without it */

    /* Takes step 0, 1, 2 and so on, so that a round can pause. Returns false past the last. */
    bool (*separate)(CutPool *pool, int step);
} Separator;

extern const Separator OVERSOLD_ROWS, CLIQUES, IMPLIED_BOUNDS, ZERO_HALF, COVERS, ROUNDED_ROWS,
    GOMORY;

/* In the order in which they run. The last is NULL. */
enum { SEPARATOR_COUNT = 7 };
extern const Separator *const SEPARATORS[SEPARATOR_COUNT + 1];

#endif

#include "search/depth_first.h"

#include "search/near_point.h"

enum { MODELS_ALLOWED = 4 };

size_t node_bytes(const Node *node) {
    return block_bytes(node->domain.block) + (node->lp ? node->lp->backend->bytes(node->lp) : 0);
}

void hold_fork(Search *search, Node *node) {
    Fork *head = &search->forks;
    if (node->fork.older || !node->domain.block) return;
    node->fork = (Fork){head->older, head, node_bytes(node)};
    head->bytes += node->fork.bytes;
    Programme *p = node->domain.programme;
    if (!p->forks++) head->bytes += programme_bytes(p);
    head->older = head->older->newer = &node->fork;
}

void limit_memory(Search *search, size_t bytes) {
    int models = search->options.lp_kind == PACKING_LP ? 1 : MODELS_ALLOWED; /* it never restarts */
    if (bytes) bytes += models * programme_bytes(search->context.model);
    /* A node begins with its place in the ring. */
    while (search->forks.bytes > bytes) node_give_up(search, (Node *)search->forks.newer);
}

static Node *enter_next_child(Search *search, Node *node) {
    node->inside = node_child(search, node, node->stage == SOLVED);
    node->inside->parent = node;
    node->stage = node->stage == SOLVED ? IN_FIRST : IN_SECOND;
    if (node->stage == IN_FIRST)
        hold_fork(search, node);
    else
        node_give_up(search, node);
    return node->inside;
}

bool search_below(Search *search, Node *top, int64_t pause_at) {
    Context *context = &search->context;
    Node *here = top;
    while (here->inside) here = here->inside;
    for (;;) {
        if (here->stage == UNSOLVED) {
            if (!node_solve(search, here, pause_at)) return true;
            if (here->stage == SOLVED) search_near_point(search, here);
            if (here->stage == SOLVED && (context->work >= pause_at || here->shallow)) return true;
        }
        if (here->stage >= IN_SECOND || here->bound <= context->cutoff) {
            here->stage = CLOSED;
            if (here == top) return true;
            here = here->parent;
            node_free(search, here->inside);
            here->inside = NULL;
            continue;
        }
        if (!here->domain.block) return false;
        here = enter_next_child(search, here);
        if (context->work >= pause_at) return true;
    }
}

#include "search/node.h"

#include "domain/checks.h"
#include "search/spine.h"

static Node *blank_node(Manner manner) {
    Node *node = block_take(sizeof(Node));
    *node = (Node){.bound = INT64_MAX, .manner = manner, .domain.infeasible = true};
    return node;
}

static void keep_trail(Node *node) {
    node->domain.trail = node->manner.is_heuristic ? NULL : &node->trail;
}

Node *node_of_model(Search *search, Manner manner) {
    Node *node = blank_node(manner);
    domain_init(&search->context, &node->domain, search->context.model);
    keep_trail(node);
    return node;
}

Node *node_below(Search *search, const Node *parent, Manner manner) {
    Node *node = blank_node(manner);
    node->bound = parent->bound;
    node->depth = parent->depth + 1;
    if (parent->stage == CLOSED) return node;
    domain_copy(&search->context, &node->domain, &parent->domain);
    keep_trail(node);
    return node;
}

void tell_observer(const Search *search, const Node *node, Event event) {
    if (!node->manner.observer) return;
    event.context = &search->context;
    event.domain = &node->domain;
    node->manner.observer->notice(node->manner.observer, &event);
}

bool node_propagate(Search *search, Node *node) {
    bool is_feasible = domain_propagate(&search->context, &node->domain);
    if (node->domain.block)
        tell_observer(search, node, (Event){BOUNDS_CHANGED, .first_change = node->changes_told});
    node->changes_told = node->trail.count;
    if (!is_feasible) node->bound = NO_REVENUE;
    if (is_feasible && node->lp)
        node->lp->backend->follow(&search->context, node->lp, &node->domain);
    return is_feasible;
}

static void create_lp(Search *search, Node *node, Basis basis) {
    Context *context = &search->context;
    const Backend *backend = backend_for(context, search->options.lp_kind, node->domain.programme);
    node->lp = backend->create(context, &node->domain, basis);
}

void node_settle(Search *search, Node *node, const Node *parent) {
    if (!node_propagate(search, node))
        node->stage = CLOSED;
    else if (parent)
        node->lp = parent->lp->backend->narrow(&search->context, parent->lp, &node->domain);
    else
        create_lp(search, node, NULL);
}

Node *node_child(Search *search, const Node *parent, bool is_first) {
    Context *context = &search->context;
    Node *child = node_below(search, parent, parent->manner);
    Branch branch = parent->branch;
    time_as(context->statistics, IN_BRANCHING);
    if (branch.losers) {
        domain_rule_out(context, &child->domain, branch.losers + !is_first * context->model->words);
    } else {
        if (!is_first) branch.first = opposite(branch.first);
        if (!is_first && branch.distance > 0) branch.distance = 1 - branch.distance;
        domain_decide(context, &child->domain, branch.first);
        child->arrival = branch;
        child->parent_objective = parent->lp->objective;
    }
    node_settle(search, child, parent);
    if (!is_first) continue_spine(context, parent, child);
    time_as(context->statistics, UNTIMED);
    return child;
}

void release_fork(Search *search, Node *node) {
    Fork *fork = &node->fork;
    if (fork->older) {
        fork->older->newer = fork->newer;
        fork->newer->older = fork->older;
        Programme *p = node->domain.programme;
        if (!--p->forks) search->forks.bytes -= programme_bytes(p);
    }
    search->forks.bytes -= fork->bytes;
    *fork = (Fork){0};
}

void node_give_up(Search *search, Node *node) {
    release_fork(search, node);
    lp_release(node->lp);
    node->lp = NULL;
    domain_clear(&node->domain);
}

void node_free(Search *search, Node *node) {
    for (Node *next; node; node = next) {
        next = node->inside;
        node_give_up(search, node);
        free(node->branch.losers);
        block_release(node->trail.entries);
        block_release(node);
    }
}

void add_losers(const Node *node, word *losers) {
    for (int i = 0; i < node->trail.count; i++) {
        TrailEntry entry = node->trail.entries[i];
        bool took_work = entry.reason == BY_REDUCED_COST || entry.reason == BY_PROBING;
        if (took_work && entry.change.side == AT_MOST && entry.change.value == 0)
            bit_set(losers, entry.change.column);
    }
}

static Basis basis_of(const Node *node) {
    return node->lp ? node->lp->backend->copy_basis(node->lp, &node->domain) : NULL;
}

RowFate *fates_of_slack_cuts(const Node *node) {
    const Programme *p = node->domain.programme;
    RowFate *fates = zeroed(p->rows, sizeof(RowFate));
    Basis basis = p->first_cut < p->rows ? basis_of(node) : NULL;
    for (int row = p->first_cut; basis && row < p->rows; row++)
        fates[row].is_unwanted = basis[p->columns + row] == BASIC;
    free(basis);
    return fates;
}

void node_add_cuts(Search *search, Node *node, RowFate *fates) {
    static const Counter COUNTER_OF[CUT_KINDS] = {
        [ROUNDED_CUT] = GOMORY_CUTS,
        [COVER_CUT] = COVER_CUTS,
        [IMPLIED_BOUND_CUT] = IMPLIED_BOUND_CUTS,
        [CLIQUE_CUT] = CLIQUE_CUTS,
    };
    Context *context = &search->context;
    CutPool *cuts = &search->cuts;
    Domain *domain = &node->domain;
    tell_observer(search, node, (Event){ROWS_CHANGE, .cuts = cuts, .fates = fates});
    int rows = domain->programme->rows, kept = 0;
    int *number = zeroed(rows, sizeof(int)), *name = zeroed(cuts->rows.lines, sizeof(int));
    int64_t *limit = zeroed(cuts->rows.lines, sizeof(int64_t));
    for (int row = 0; row < rows; row++) number[row] = fates[row].is_unwanted ? -1 : kept++;
    for (int cut = 0; cut < cuts->rows.lines; cut++) {
        name[cut] = cuts->cuts[cut].name;
        limit[cut] = cuts->cuts[cut].limit;
        EACH_ENTRY(at, cuts->rows, cut)
            limit[cut] += cuts->rows.value[at] * lower_of(domain, cuts->rows.index[at]);
        context->statistics->count[COUNTER_OF[cuts->cuts[cut].kind]]++;
    }
    RowChange change = {rows, number, &cuts->rows, limit, name};
    domain_change_rows(context, domain, &change);
    node->lp->backend->change_rows(context, node->lp, domain, &change);
    cut_pool_end(cuts);
    FREE_ALL(number, name, limit, fates);
    node->repairs = 0;
    if (node_propagate(search, node) &&
        backend_for(context, search->options.lp_kind, domain->programme) != node->lp->backend) {
        Basis basis = basis_of(node);
        lp_release(node->lp);
        create_lp(search, node, basis);
    }
}

/* The basis of the smaller programme. A tight row that is dropped held its columns at their bounds,
   so one of them can leave the basis with it. */
static Basis carry_basis(const Domain *domain, Basis old, const RowFate *fates,
                         const Programme *smaller) {
    if (!old) return NULL;
    const Programme *p = domain->programme;
    Basis basis = zeroed(smaller->columns + smaller->rows, 1);
    for (int row = 0; row < p->rows; row++) {
        uint8_t place = old[p->columns + row];
        if (fates[row].number >= 0) basis[smaller->columns + fates[row].number] = place;
        if (fates[row].number >= 0 || fates[row].is_unwanted || place == BASIC) continue;
        EACH_ENTRY(at, p->by_row, row) {
            int column = p->by_row.index[at];
            if (!bit_test(domain->open, column) || old[column] != BASIC) continue;
            old[column] = p->by_row.value[at] > 0 ? AT_UPPER : AT_LOWER;
            break;
        }
    }
    int count = 0;
    EACH_BIT(column, p->words, domain->open[w]) basis[count++] = old[column];
    free(old);
    return basis;
}

void node_restart(Search *search, Node *node, RowFate *fates) {
    node_restart_from(search, node, fates, basis_of(node));
}

void node_restart_from(Search *search, Node *node, RowFate *fates, Basis old_basis) {
    Context *context = &search->context;
    bool held = CHECKED && holds_debug_solution(context, &node->domain);
    Programme *smaller = restricted(context, &node->domain, fates, !needs_proofs(node));
    tell_observer(search, node, (Event){RESTART, .fates = fates, .smaller = smaller});
    Basis basis = carry_basis(&node->domain, old_basis, fates, smaller);
    free(fates);
    lp_release(node->lp);
    node->lp = NULL;
    domain_clear(&node->domain);
    domain_init(context, &node->domain, smaller);
    programme_release(smaller);
    keep_trail(node);
    node_propagate(search, node);
    CHECK(!held || holds_debug_solution(context, &node->domain),
          "a restart lost the debug solution");
    create_lp(search, node, basis);
    node->repairs = 0;
}

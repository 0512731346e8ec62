# What the Python side sees of the C in native/.

cdef extern from "search/root.h" nogil:
    enum:
        CHECKED, HEURISTIC_COUNT, WITH_FIXING, WITH_RESTARTS, WITH_PROBING, WITH_ROUNDING
    const int64_t NO_REVENUE

    void *zeroed(size_t count, size_t size)
    ctypedef uint64_t word
    bint bit_test(const word *bits, int i)
    void bit_set(word *bits, int i)
    void bit_clear(word *bits, int i)
    int bits_count(const word *bits, int words)
    void bits_add(word *bits, const word *other, int words)
    void bits_remove(word *bits, const word *other, int words)

    ctypedef struct Simd:
        const char *name
    const Simd *simd_available(int rank)

    ctypedef struct Tunables:
        double clique_engine_effort, sifting_columns, probing_partners
    ctypedef struct Tunable:
        const char *name
        size_t offset
        double least, most
    const Tunables USUAL_TUNABLES
    const Tunable *TUNABLES

    ctypedef struct Matrix:
        int lines
        int *start
        int *index
        int64_t *value
    ctypedef struct Award:
        int columns
        word *winners
        int *quantity
        int64_t revenue
    Award award_new(int columns, bint has_quantities)
    void award_assign(Award *to, const Award *source)
    void award_clear(Award *award)
    void award_add(Award *award, int column, int more)
    int quantity_in(const Award *award, int column)
    ctypedef struct CliqueTable:
        double density
    ctypedef struct Programme:
        int columns, rows, words
        int64_t *price
        int *origin
        Award settled
        CliqueTable cliques
    Programme *programme_of_model(const Matrix *by_column, const int64_t *price, const int *upper,
                                  int rows, const int64_t *limit)
    bint is_award_of(const Programme *model, const Award *award)
    void programme_release(Programme *programme)
    void clique_table_for_packing(Programme *model, const word *rivals)
    const word *rivals_of(const Programme *model, int column)
    int partners_of(const Programme *model, int column, const word *among)

    ctypedef struct Words:
        char *bytes
        size_t length
        bint is_cut_short
    ctypedef struct Reader:
        const char *bytes
        size_t length, position
        bint is_spoilt
    enum:
        AT_LOWER, AT_UPPER, BASIC
    ctypedef struct Pseudocost:
        double sum[2]
        int64_t count[2]
    ctypedef struct Pseudocosts:
        Pseudocost *of_column
    ctypedef struct Team:
        int rank, searchers
        Pseudocosts pseudocosts
        unsigned char *given_basis
        unsigned char *found_basis
    Team team_new(const Programme *model)
    void team_clear(Team *team)
    void team_set_pseudocost(Team *team, int column, int side, double mean, int64_t count)
    void team_tell(Team *team, const Programme *model, const Award *best, bint in_full, bint with_pseudocosts, Words *gossip)
    void team_hear(Team *team, const Programme *model, Award *best, Reader *gossip, bint passes_on)

    ctypedef struct Context:
        Team *team
        Programme *model
        Statistics *statistics
        int64_t work, nodes, incumbent, cutoff
        Award *best
        bint improved
        const Award *debug_solution
    Context context_new(Programme *model, Award *best, const Simd *simd, Statistics *statistics,
                        const Tunables *tunables)
    void context_offer(Context *context, const Award *award, Counter finder)

    ctypedef enum Side:
        AT_MOST, AT_LEAST
    ctypedef struct BoundChange:
        int column
        Side side
        int value
    BoundChange opposite(BoundChange change)
    ctypedef struct Domain:
        Programme *programme
        void *block
    int lower_of(const Domain *domain, int column)
    int upper_of(const Domain *domain, int column)
    void domain_decide(Context *context, Domain *domain, BoundChange decision)
    void domain_rule_out(Context *context, Domain *domain, const word *losers)

    ctypedef enum LpKind:
        DENSE_LP, SPARSE_LP, PACKING_LP, GENERAL_LP
    ctypedef struct Backend:
        LpKind kind
    ctypedef struct Lp:
        const Backend *backend
    const Backend *backend_for(const Context *context, LpKind kind, const Programme *p)

    ctypedef struct Separator:
        const char *name
    ctypedef struct Heuristic:
        const char *name
    ctypedef struct BranchingRule:
        const char *name
    const Separator **SEPARATORS
    const Heuristic **HEURISTICS
    const BranchingRule **BRANCHING_RULES
    ctypedef struct Branch:
        BoundChange first
        word *losers

    ctypedef struct Colouring:
        pass
    void colouring_clear(Colouring *trace)
    int clique_contenders(Context *context, const word *open, int64_t needed, uint64_t seed,
                          int *bids, int64_t *most)
    bint clique_search(Context *context, const word *open, const word *accepted, int bid,
                       int64_t give_up_at, Colouring *trace)
    double clique_crowding(const Programme *model)

    ctypedef struct Options:
        LpKind lp_kind
        unsigned techniques, separators, heuristics
        const BranchingRule *rule
        uint64_t garbling
    Options usual_options(const Context *context, LpKind lp_kind)
    ctypedef struct Search:
        Context context
        Colouring colouring
    void search_init(Search *search, Context context, Options options)
    void search_clear(Search *search)

    ctypedef struct Observer:
        pass
    ctypedef enum Style:
        USUAL, HUNTING
    ctypedef struct Manner:
        uint64_t seed
        Style style
        Observer *observer
    ctypedef enum Stage:
        UNSOLVED, SOLVED, IN_FIRST, IN_SECOND, CLOSED
    ctypedef struct Node:
        Domain domain
        Lp *lp
        int64_t bound
        Manner manner
        int depth
        Stage stage
        Branch branch
        bint shallow
        Node *parent
        Node *inside
    Node *node_below(Search *search, const Node *parent, Manner manner)
    void node_settle(Search *search, Node *node, const Node *parent)
    Node *node_child(Search *search, const Node *parent, bint is_first)
    void node_free(Search *search, Node *node)
    void add_losers(const Node *node, word *losers)
    int node_bound(Search *search, Node *node, int64_t pause_at)
    void node_warm_up(Search *search, Node *node)
    bint node_solve(Search *search, Node *node, int64_t pause_at)

    ctypedef struct Schedule:
        uint64_t random
        int64_t work
    void schedule_init(const Search *search, Schedule *schedule, double effort)
    void schedule_clear(Search *search, Schedule *schedule)
    bint schedule_run(Search *search, Schedule *schedule, const Node *root, int64_t pause_at)
    bint schedule_hunt(Search *search, Schedule *schedule, const Node *root, int64_t pause_at)

    ctypedef struct Derivation:
        Words words
    ctypedef enum RootStage:
        ROOT_IMPROVING, ROOT_SEPARATING, ROOT_REPLAYING
    ctypedef struct Root:
        RootStage stage
        Search search
        Schedule schedule
        Node *node
        uint64_t seed
        bint keeps_cuts
        int renewals
        Derivation derivation
    Root *root_new(Context context, Options options, Observer *observer)
    void root_free(Root *root)
    void root_follow(Root *root, const void *bytes, size_t length)
    bint root_reopen_if_due(Root *root)
    bint root_prepare(Root *root, int64_t pause_at)

cdef extern from "search/depth_first.h" nogil:
    bint search_below(Search *search, Node *top, int64_t pause_at)
    size_t node_bytes(const Node *node)
    void hold_fork(Search *search, Node *node)
    void release_fork(Search *search, Node *node)
    void limit_memory(Search *search, size_t bytes)

cdef extern from "search/snapshot.h":
    void snapshot_write(Search *search, const Node *node, Words *words)
    Node *snapshot_read(Search *search, Reader *reader)

cdef extern from "proof/recorder.h":
    ctypedef struct ProofLog:
        char *bytes
        size_t length
        const int *column_name
        const int *column_offset
        const int *row_name
        int objective, next_name
    void log_branch(ProofLog *log, BoundChange change)
    void log_end(ProofLog *log)
    void log_colouring(ProofLog *log, const Colouring *colouring)
    ctypedef struct Recorder:
        Observer observer
        ProofLog log
    void recorder_init(Recorder *recorder, Programme *model)
    void recorder_clear(Recorder *recorder)
    void recorder_leave_gap(Recorder *recorder)

cdef extern from "presolve/presolve.h" nogil:
    enum:
        MOST_FORCINGS_PER_ROW
    ctypedef struct Reduction:
        Matrix by_column
        int rows, fallbacks, forcings
        bint is_infeasible, is_set_packing
        int64_t revenue
        int64_t *price
        int64_t *limit
        int *upper
        int *origin
        int *row_origin
        int *settled
        int *fallback
        int *component
        int *forcing
        int *debug_solution
        const char *lost_by
    const char *presolve_rule_name(int number)
    void run_presolve "presolve"(Reduction *reduction, unsigned rules, Statistics *statistics)

cdef extern from "programme/matrix.h":
    Matrix transposed(const Matrix *matrix, int lines)
    void matrix_clear(Matrix *matrix)

PRESOLVE_RULES = []
while presolve_rule_name(len(PRESOLVE_RULES)):
    PRESOLVE_RULES.append(presolve_rule_name(len(PRESOLVE_RULES)).decode())


def transpose(lines, int count, into):
    """Both are `Bundles` with units. `into` starts empty, and gets so many lines."""
    cdef Matrix given = matrix_of(lines)
    cdef Matrix made = transposed(&given, count)
    cdef size_t entries = len(lines.goods)
    into.starts = array("i", (<char *>made.start)[: (count + 1) * sizeof(int)])
    into.goods = array("i", (<char *>made.index)[: entries * sizeof(int)])
    into.units = array("q", (<char *>made.value)[: entries * sizeof(int64_t)])
    matrix_clear(&made)


def presolve(state, rules, KernelStatistics statistics):
    """Fills in a `Shrinking`, and shrinks its arrays in place."""
    cdef Reduction r
    cdef int columns = len(state.prices), rows = len(state.limits)
    memset(&r, 0, sizeof(r))
    state.origins, state.settled, state.fallbacks, state.components = [
        array("i", [0]) * columns for _ in range(4)
    ]
    state.row_origins = array("i", [0]) * rows
    if state.forcing is not None:
        state.forcing = array("i", [0]) * (MOST_FORCINGS_PER_ROW * rows + 1)
    r.by_column, r.rows = matrix_of(state.bundles), rows
    r.price, r.limit = <int64_t *>start_of(state.prices), <int64_t *>start_of(state.limits)
    r.upper, r.settled = <int *>start_of(state.upper), <int *>start_of(state.settled)
    r.origin, r.row_origin = <int *>start_of(state.origins), <int *>start_of(state.row_origins)
    r.fallback, r.component = <int *>start_of(state.fallbacks), <int *>start_of(state.components)
    r.forcing, r.debug_solution = <int *>start_of(state.forcing), <int *>start_of(state.debug)
    cdef bint timing = statistics.totals.timing
    statistics.totals.timing = True  # presolve is over before anyone can ask for that
    cdef unsigned flags = flags_among(PRESOLVE_RULES, rules)
    with nogil:
        run_presolve(&r, flags, &statistics.totals)
    statistics.totals.timing = timing
    if r.lost_by:
        raise AssertionError(f"the presolve rule {r.lost_by.decode()} lost the debug solution")
    columns, bundles = r.by_column.lines, state.bundles
    state.revenue, state.is_infeasible = r.revenue, r.is_infeasible
    for values, length in (
        *[(own, columns) for own in (state.prices, state.upper, state.origins, state.components)],
        *[(own, bundles.starts[columns]) for own in (bundles.goods, bundles.units)],
        *[(own, r.rows) for own in (state.limits, state.row_origins)],
        (bundles.starts, columns + 1), (state.fallbacks, r.fallbacks), (state.forcing, r.forcings),
    ):
        if values is not None:
            del values[length:]

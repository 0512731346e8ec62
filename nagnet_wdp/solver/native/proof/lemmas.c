#include "cuts/gomory.h"
#include "proof/recorder.h"

/* Adds a lemma's term on a column that is measured from `lower`. Returns what that adds to the
   lemma's limit. */
static int64_t add_term(ProofLog *log, const Programme *p, int column, int lower, int64_t entry) {
    BoundChange zero = in_model(p, at_least(column, lower));
    log_term(log, zero.column, entry);
    return entry * zero.value;
}

int log_tightened(ProofLog *log, const Programme *p, int row, int name, int64_t divisor) {
    int64_t limit = p->limit[row];
    EACH_ENTRY(at, p->by_row, row)
        limit += add_term(log, p, p->by_row.index[at], 0, p->by_row.value[at]);
    int lemma = log_lemma(log, limit);
    log_row(log, lemma); /* which fixes each column whose entry was lowered */
    log_term(log, lemma, divisor);
    log_sum(log, name, 0);
    log_end(log);
    return lemma;
}

/* The coefficient in the split that a rounding comes from. */
static int64_t split_entry(int64_t entry, int64_t divisor, int64_t remainder) {
    int64_t quotient = floor_divide(entry, divisor);
    return quotient + (entry - quotient * divisor > remainder);
}

static int64_t add_reason(const CutPool *cuts, int at, int64_t factor, int64_t *sum) {
    const Domain *domain = cuts->domain;
    const Matrix *rows = &domain->programme->by_row;
    int row = cuts->reasons.index[at];
    EACH_ENTRY(entry, *rows, row) sum[rows->index[entry]] += factor * rows->value[entry];
    return factor * domain->row[row].left;
}

/* A mixed-integer rounding is a split cut: a whole combination of the columns and slacks is at
   most some number, or it is more. On either side, a sum refutes the opposite of the cut. */
static void refute_by_split(ProofLog *log, const CutPool *cuts, int cut, int negation) {
    const Domain *domain = cuts->domain;
    const Programme *p = domain->programme;
    int64_t divisor = cuts->cuts[cut].divisor, limit = 0,
            *sum = zeroed(p->columns, sizeof(int64_t));
    EACH_ENTRY(at, cuts->reasons, cut) limit += add_reason(cuts, at, cuts->reasons.value[at], sum);
    EACH_BIT(column, p->words, domain->open[w])
        if (is_near_upper(cuts, column)) limit -= sum[column] * width_of(domain, column);
    int64_t remainder = limit - floor_divide(limit, divisor) * divisor;
    limit = floor_divide(limit, divisor);
    EACH_BIT(column, p->words, domain->open[w]) {
        int sign = is_near_upper(cuts, column) ? -1 : 1;
        sum[column] = sign * split_entry(sign * sum[column], divisor, remainder);
        if (sign < 0) limit += sum[column] * width_of(domain, column);
    }
    EACH_ENTRY(at, cuts->reasons, cut)
        limit +=
            add_reason(cuts, at, -split_entry(cuts->reasons.value[at], divisor, remainder), sum);
    EACH_BIT(column, p->words, domain->open[w])
        limit += add_term(log, p, column, lower_of(domain, column), sum[column]);
    free(sum);

    int split = log_lemma(log, limit);
    for (int holds = 0; holds < 2; holds++) {
        log_term(log, negation, cuts->cuts[cut].factor);
        log_term(log, split, holds ? divisor - remainder : remainder);
        EACH_ENTRY(at, cuts->reasons, cut) {
            int64_t multiplier = cuts->reasons.value[at];
            int64_t whole = split_entry(multiplier, divisor, remainder);
            int64_t side = holds ? (divisor - remainder) * whole : multiplier - remainder * whole;
            log_term(log, p->name[cuts->reasons.index[at]],
                     side - rounded(multiplier, divisor, remainder));
        }
        log_sum(log, EMPTY_ROW, 0);
        if (!holds) log_end(log);
    }
}

/* With its indicators at zero, the links put their groups at zero too. The opposite of a covering
   cut has them so; for any other cut, that is one branch. */
static void refute_by_links(ProofLog *log, const CutPool *cuts, int cut, int negation) {
    const Programme *p = cuts->domain->programme;
    bool is_covering = cuts->cuts[cut].limit < 0;
    if (is_covering) log_row(log, negation);
    EACH_ENTRY(at, cuts->rows, cut) {
        int column = cuts->rows.index[at];
        if (!is_covering && cuts->rows.value[at] < 0)
            log_branch(log, in_model(p, at_most(column, lower_of(cuts->domain, column))));
    }
    EACH_ENTRY(at, cuts->reasons, cut)
        if (!cuts->reasons.value[at]) log_row(log, p->name[cuts->reasons.index[at]]);
    if (!is_covering) {
        log_row(log, negation);
        log_end(log);
    }
    log_term(log, negation, cuts->cuts[cut].factor);
    EACH_ENTRY(at, cuts->reasons, cut)
        log_term(log, p->name[cuts->reasons.index[at]], cuts->reasons.value[at]);
    log_sum(log, EMPTY_ROW, 0);
}

int log_cut(ProofLog *log, const CutPool *cuts, int cut) {
    const Domain *domain = cuts->domain;
    int64_t limit = cuts->cuts[cut].limit;
    EACH_ENTRY(at, cuts->rows, cut) {
        int column = cuts->rows.index[at];
        limit += add_term(log, domain->programme, column, lower_of(domain, column),
                          cuts->rows.value[at]);
    }
    int lemma = log_lemma(log, limit);
    if (cuts->cuts[cut].kind == IMPLIED_BOUND_CUT)
        refute_by_links(log, cuts, cut, lemma);
    else
        refute_by_split(log, cuts, cut, lemma);
    log_end(log);
    return lemma;
}

#include "proof/lemmas.h"

#include "cuts/gomory.h"
#include "support/arena.h"

int log_tightened(const Domain *domain, int name, const Term *terms, int count, int64_t limit,
                  int64_t factor) {
    ProofLog *log = domain->log;
    for (int i = 0; i < count; i++)
        log_term(log, domain->programme->origin[terms[i].column], terms[i].value);
    int lemma = log_lemma(log, limit);
    log_row(log, lemma); /* which fixes each column whose entry was lowered */
    log_term(log, lemma, factor);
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
static void refute_by_split(const CutPool *cuts, int cut, int opposite) {
    const Domain *domain = cuts->domain;
    const Programme *p = domain->programme;
    ProofLog *log = domain->log;
    int64_t divisor = cuts->divisor[cut], limit = 0, *sum = zeroed(p->columns, sizeof(int64_t));
    EACH_ENTRY(at, cuts->reasons, cut) limit += add_reason(cuts, at, cuts->reasons.value[at], sum);
    EACH_BIT(column, p->words, domain->open[w])
        if (cuts->level[column] > 0.5f) limit -= sum[column];
    int64_t remainder = limit - floor_divide(limit, divisor) * divisor;
    limit = floor_divide(limit, divisor);
    EACH_BIT(column, p->words, domain->open[w]) {
        int sign = cuts->level[column] > 0.5f ? -1 : 1;
        sum[column] = sign * split_entry(sign * sum[column], divisor, remainder);
        if (sign < 0) limit += sum[column];
    }
    EACH_ENTRY(at, cuts->reasons, cut)
        limit +=
            add_reason(cuts, at, -split_entry(cuts->reasons.value[at], divisor, remainder), sum);
    EACH_BIT(column, p->words, domain->open[w]) log_term(log, p->origin[column], sum[column]);
    free(sum);

    int split = log_lemma(log, limit);
    for (int holds = 0; holds < 2; holds++) {
        log_term(log, opposite, cuts->factor[cut]);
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
static void refute_by_links(const CutPool *cuts, int cut, int opposite) {
    const Programme *p = cuts->domain->programme;
    ProofLog *log = cuts->domain->log;
    bool is_covering = cuts->limit[cut] < 0;
    if (is_covering) log_row(log, opposite);
    EACH_ENTRY(at, cuts->rows, cut)
        if (!is_covering && cuts->rows.value[at] < 0)
            log_branch(log, p->origin[cuts->rows.index[at]], false);
    EACH_ENTRY(at, cuts->reasons, cut)
        if (!cuts->reasons.value[at]) log_row(log, p->name[cuts->reasons.index[at]]);
    if (!is_covering) log_row(log, opposite), log_end(log);
    log_term(log, opposite, cuts->factor[cut]);
    EACH_ENTRY(at, cuts->reasons, cut)
        log_term(log, p->name[cuts->reasons.index[at]], cuts->reasons.value[at]);
    log_sum(log, EMPTY_ROW, 0);
}

int log_cut(const CutPool *cuts, int cut) {
    ProofLog *log = cuts->domain->log;
    EACH_ENTRY(at, cuts->rows, cut)
        log_term(log, cuts->domain->programme->origin[cuts->rows.index[at]], cuts->rows.value[at]);
    int lemma = log_lemma(log, cuts->limit[cut]);
    (cuts->kind[cut] == IMPLIED_BOUND_CUTS ? refute_by_links : refute_by_split)(cuts, cut, lemma);
    log_end(log);
    return lemma;
}

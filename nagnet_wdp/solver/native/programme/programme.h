/* An integer programme: maximise price * x, where each row's sum is at most its limit, and each x
   is a whole number from zero to its upper bound. Prices, entries and limits have either sign.

   The *model* is the programme that a search starts from. A node that has fixed many columns makes
   a smaller one for its subtree: see restriction.h. */
#ifndef WDP_PROGRAMME_H
#define WDP_PROGRAMME_H

#include "programme/award.h"
#include "programme/matrix.h"

/* Which pairs of columns cannot both be above zero. See clique_table.h. */
typedef struct {
    word *in_row;  /* the columns of each row, if the model is a packing that fits in bitsets */
    int64_t *room; /* or else: the most that each row can have to spare */
    word *rivals;  /* a cache, since a set for every column could be too large */
    int *slot_owner, slot_mask;
    double density; /* the share of pairs that conflict */
} CliqueTable;

typedef struct {
    int columns, rows;
    int words;     /* in a set of columns */
    int first_cut; /* the rows from this one on are cuts */
    Matrix by_row; /* each row by falling magnitude, and none empty */
    int64_t *price, *limit;
    int *upper;
    int *name; /* of each row in a certificate, or NULL */

    /* The way back: a column of the model is what is settled of it, plus its column here. */
    int *origin;    /* rising */
    int *model_row; /* of each row that is no cut */
    Award settled;

    /* These follow from the rest. A column's span is its entry, or its price, times its upper. */
    Matrix by_column;
    int widest;          /* the largest upper bound */
    int64_t top_price;   /* the largest span of a price, or one */
    int64_t *top_entry;  /* the largest span in each row */
    double *scale;       /* one over that */
    word *has_negative;  /* the columns with a negative entry */
    CliqueTable cliques; /* it is empty until someone needs it */

    int references;
    int forks; /* that hold it, so that its memory is counted once */
} Programme;

/* Fills in what follows. The programme takes over the arrays of `parts`. */
Programme *programme_finish(Programme parts);

/* The model, given by its columns. Each of `upper`, `limit` and the values may be NULL for ones. */
Programme *programme_of_model(const Matrix *by_column, const int64_t *price, const int *upper,
                              int rows, const int64_t *limit);

static inline Programme *programme_share(Programme *programme) {
    programme->references++;
    return programme;
}

void programme_release(Programme *programme);

/* A change of rows that keeps the columns: some cuts go, and others are added at the end. */
typedef struct {
    int old_rows;
    const int *number; /* the new one of each old row, or -1 */
    const Matrix *added;
    const int64_t *limit;
    const int *name;
} RowChange;

/* It takes over the reference, and works in place unless the programme is shared. */
Programme *programme_change_rows(Programme *programme, const RowChange *change);

/* The number here of a model's column, or -1. */
int programme_find(const Programme *programme, int origin);

/* Whether an award of the model obeys its bounds and its rows, and raises what it says. */
bool is_award_of(const Programme *model, const Award *award);

#endif

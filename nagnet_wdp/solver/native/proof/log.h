/* Writes the steps of a certificate. docs/certificates.md has the format.

   Nothing here has to be right for a result to be right: a wrong step fails in the checker. The
   checker may know more than the search does, which never spoils a later step.

   A step that has terms is written in two parts: `log_term` for each, and then the step itself. */
#ifndef WDP_LOG_H
#define WDP_LOG_H

#include "clique/clique_search.h"
#include "domain/domain.h"

enum { EMPTY_ROW = 0 };

typedef struct {
    uint8_t *bytes;
    size_t length, room;
    int64_t *keys, *values;
    int terms, term_room;

    /* The certificate's numbers. Its column is the model's, plus an offset. */
    const int *column_name, *column_offset, *row_name;
    int objective; /* the row that asks for more than the cutoff */
    int next_name;
} ProofLog;

void log_clear(ProofLog *log);

/* The change is in the model's terms. */
void log_branch(ProofLog *log, BoundChange change);
void log_end(ProofLog *log);

/* The key is a row's name for a sum, and otherwise one of the model's columns. */
void log_term(ProofLog *log, int key, int64_t value);

/* The terms, plus 2^shift times the row `lead`. */
void log_sum(ProofLog *log, int lead, int shift);
static inline void log_row(ProofLog *log, int name) { log_sum(log, name, 0); }

/* Returns its name. Up to the next `log_end` that is the name of its negation. */
int log_lemma(ProofLog *log, int64_t limit);

void log_clique(ProofLog *log, int name, const word *members, int words);
void log_colouring(ProofLog *log, const Colouring *colouring);

#endif

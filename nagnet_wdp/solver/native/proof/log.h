/* The steps of a certificate, written as a search takes them. docs/certificates.md has the format.

   Nothing here has to be right for a result to be right: a wrong step fails in the checker. The
   checker may know more than the search does, which never spoils a later step.

   A step that has terms is written in two parts: `log_term` for each, and then the step itself. */
#ifndef WDP_LOG_H
#define WDP_LOG_H

#include <stddef.h>

#include "support/bits.h"

enum { EMPTY_ROW = 0 };

typedef struct {
    int64_t serial; /* of the clique that has the slot, from one */
    bool is_written;
} CliqueSlot;

typedef struct ProofLog {
    uint8_t *bytes;
    size_t length, room;
    int64_t *keys, *values;
    int terms, term_room;

    /* The certificate's numbers. */
    const int *column_name, *row_name; /* of the model's */
    int objective;                     /* the row that asks for more than the cutoff */
    int next_name;

    /* The latest cliques, each as it was found. Few are ever used, so each is written only then. */
    CliqueSlot *slots;
    word *cliques;
    int slot_count, words;
    int64_t serial;
} ProofLog;

void log_clear(ProofLog *log);

void log_branch(ProofLog *log, int column, bool value);
void log_end(ProofLog *log);

/* The key is a row's name for a sum, and otherwise one of the model's columns. */
void log_term(ProofLog *log, int key, int64_t value);

/* The terms, plus 2^shift times the row `lead`. */
void log_sum(ProofLog *log, int lead, int shift);
static inline void log_row(ProofLog *log, int name) { log_sum(log, name, 0); }

/* Returns its name. Up to the next `log_end` that is the name of its negation. */
int log_lemma(ProofLog *log, int64_t limit);

/* Of the terms' columns, in their order. `shape` has a byte for each node. */
void log_colouring(ProofLog *log, const uint8_t *shape, size_t nodes);

/* Makes room for many more cliques than the `rows` that one sum may have. */
void log_allow_cliques(ProofLog *log, int rows, int words);

/* Returns its serial number. */
int64_t log_keep_clique(ProofLog *log, const word *members);
bool log_has_clique(const ProofLog *log, int64_t serial);

/* Writes a clique that is still kept, unless that has been done. Returns its name. */
int log_clique(ProofLog *log, int64_t serial);

/* Another search's steps come here, and may use the same names. */
void log_forget_cliques(ProofLog *log);

/* Rounds to a multiple of 2^bits, so that it takes fewer bytes. */
static inline int64_t coarsened(int64_t dual, int bits) {
    return bits ? (dual + ((int64_t)1 << (bits - 1))) >> bits << bits : dual;
}

/* The low bits to drop from duals of up to `largest`, so that each fits in so many bytes. */
static inline int bits_to_drop(int64_t largest, int bytes) {
    int bits = 64 - __builtin_clzll((uint64_t)(largest + (largest >> 14)) | 1) - 8 * bytes;
    return bits > 0 ? bits : 0;
}

#endif

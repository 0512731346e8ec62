/* The observer that writes a certificate. */
#ifndef WDP_RECORDER_H
#define WDP_RECORDER_H

#include "proof/log.h"
#include "search/observer.h"

/* A cut on the packing tableau, as it was found. Few are ever used, so each is written only then.
 */
typedef struct {
    int64_t source;  /* as in a Clique */
    int64_t used_in; /* the last sum */
    bool is_written;
} CliqueSlot;

typedef struct {
    Observer observer;
    ProofLog log;
    CliqueSlot *slots;
    word *cliques;
    int slot_count, words;
    int64_t sums;
} Recorder;

/* The log's names are the caller's to set, before this names the model's rows. */
void recorder_init(Recorder *recorder, Programme *model);
void recorder_clear(Recorder *recorder);

/* Another search's steps come here, and may use the same names. */
void recorder_leave_gap(Recorder *recorder);

/* lemmas.c: a lemma states its row, and then refutes the opposite by sums and branches. So the
   checker needs no rule for any kind of cut. Both return the lemma's name. */

int log_cut(ProofLog *log, const CutPool *cuts, int cut);

/* The row of `smaller` is the row `name`, with its largest entries lowered, and then divided. */
int log_tightened(ProofLog *log, const Programme *smaller, int row, int name, int64_t divisor);

#endif

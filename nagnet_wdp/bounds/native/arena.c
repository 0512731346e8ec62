#include "arena.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { ALIGNMENT = 64, SIZE_CLASSES = 128, SPARE_BYTES = 48 << 20 };

typedef struct Header {
    struct Header *next;
    int size_class;
} Header;

/* A thread's released blocks. They are freed when it ends: each call of `solve` starts a thread. */
typedef struct {
    Header *first[SIZE_CLASSES];
    size_t bytes;
} Spares;

static _Thread_local Spares *own_spares;
static pthread_key_t thread_end;

static void *checked(void *memory) {
    if (!memory) {
        fputs("nagnet_wdp: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *zeroed(size_t count, size_t size) { return checked(calloc(count + 1, size)); }

static void free_spares(void *owned) {
    Spares *spares = owned;
    for (int size_class = 0; size_class < SIZE_CLASSES; size_class++)
        for (Header *next, *header = spares->first[size_class]; header; header = next) {
            next = header->next;
            free(header);
        }
    free(spares);
    own_spares = NULL;
}

static void make_key(void) {
    if (pthread_key_create(&thread_end, free_spares)) checked(NULL);
}

static Spares *thread_spares(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!own_spares) {
        pthread_once(&once, make_key);
        pthread_setspecific(thread_end, own_spares = checked(calloc(1, sizeof(Spares))));
    }
    return own_spares;
}

/* 256, 384, 512, 768, ... */
static size_t class_bytes(int size_class) {
    return (size_t)(size_class & 1 ? 384 : 256) << (size_class / 2);
}

void *block_take(size_t bytes) {
    int size_class = 0;
    while (class_bytes(size_class) < bytes) size_class++;
    Spares *spares = thread_spares();
    Header *header = spares->first[size_class];
    if (header) {
        spares->first[size_class] = header->next;
        spares->bytes -= class_bytes(size_class);
    } else {
        header = checked(aligned_alloc(ALIGNMENT, ALIGNMENT + class_bytes(size_class)));
        header->size_class = size_class;
    }
    return (char *)header + ALIGNMENT;
}

size_t block_bytes(const void *block) {
    return block ? class_bytes(((const Header *)((const char *)block - ALIGNMENT))->size_class) : 0;
}

void block_release(void *block) {
    if (!block) return;
    Header *header = (Header *)((char *)block - ALIGNMENT);
#ifndef __SANITIZE_ADDRESS__ /* reuse would hide a use after release */
    size_t bytes = class_bytes(header->size_class);
    Spares *spares = thread_spares();
    if (spares->bytes + bytes <= SPARE_BYTES) {
        header->next = spares->first[header->size_class];
        spares->first[header->size_class] = header;
        spares->bytes += bytes;
        return;
    }
#endif
    free(header);
}

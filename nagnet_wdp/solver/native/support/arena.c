#include "support/arena.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
enum { SANITIZED = 1, GUARD_BYTES = 256 };
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
enum { SANITIZED = 0, GUARD_BYTES = 0 };
#endif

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

void *zeroed(size_t count, size_t size) { return checked(count ? calloc(count, size) : malloc(1)); }

void *duplicate(const void *from, size_t count, size_t size) {
    void *copy = zeroed(count, size);
    return count ? memcpy(copy, from, count * size) : copy;
}

void *resized(void *memory, size_t count, size_t size) {
    return checked(realloc(memory, count * size + 1));
}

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
    int size_class = bytes > 256 ? 2 * (55 - __builtin_clzll(bytes - 1)) : 0;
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
    char *block = (char *)header + ALIGNMENT;
    ASAN_POISON_MEMORY_REGION(block + bytes, class_bytes(size_class) - bytes);
    return block;
}

static size_t stride_for(size_t bytes) {
    return (bytes + GUARD_BYTES + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

void *block_take_arrays(int count, const size_t *bytes, void **arrays) {
    size_t total = 0;
    for (int i = 0; i < count; i++) total += stride_for(bytes[i]);
    char *block = block_take(total), *next = block;
    for (int i = 0; i < count; i++) {
        arrays[i] = next;
        ASAN_POISON_MEMORY_REGION(next + bytes[i], stride_for(bytes[i]) - bytes[i]);
        next += stride_for(bytes[i]);
    }
    return block;
}

size_t block_bytes(const void *block) {
    return block ? class_bytes(((const Header *)((const char *)block - ALIGNMENT))->size_class) : 0;
}

void block_release(void *block) {
    if (!block) return;
    Header *header = (Header *)((char *)block - ALIGNMENT);
    size_t bytes = class_bytes(header->size_class);
    Spares *spares = thread_spares();
    /* Under the sanitizer, reuse would hide a use after release. */
    if (!SANITIZED && spares->bytes + bytes <= SPARE_BYTES) {
        header->next = spares->first[header->size_class];
        spares->first[header->size_class] = header;
        spares->bytes += bytes;
        return;
    }
    free(header);
}

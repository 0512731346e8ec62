#include "arena.h"

#include <stdio.h>
#include <stdlib.h>

enum { ALIGNMENT = 64, SIZE_CLASSES = 128, SPARE_BYTES = 48 << 20 };

typedef struct Header {
    struct Header *next;
    int size_class;
} Header;

static _Thread_local Header *spares[SIZE_CLASSES];
static _Thread_local size_t spare_bytes;

static void *checked(void *memory) {
    if (!memory) {
        fputs("nagnet_wdp: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *zeroed(size_t count, size_t size) { return checked(calloc(count + 1, size)); }

/* 256, 384, 512, 768, ... */
static size_t class_bytes(int size_class) {
    return (size_t)(size_class & 1 ? 384 : 256) << (size_class / 2);
}

void *block_take(size_t bytes) {
    int size_class = 0;
    while (class_bytes(size_class) < bytes) size_class++;
    Header *header = spares[size_class];
    if (header) {
        spares[size_class] = header->next;
        spare_bytes -= class_bytes(size_class);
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
    if (spare_bytes + bytes <= SPARE_BYTES) {
        header->next = spares[header->size_class];
        spares[header->size_class] = header;
        spare_bytes += bytes;
        return;
    }
#endif
    free(header);
}

/* Memory for the kernels. Running out ends the process: its node then reports the crash. */
#ifndef WDP_ARENA_H
#define WDP_ARENA_H

#include <stdlib.h>

void *zeroed(size_t count, size_t size);
void *duplicate(const void *from, size_t count, size_t size);
void *resized(void *memory, size_t count, size_t size);

#define FREE_ALL(...)                                                                 \
    do {                                                                              \
        void *owned[] = {__VA_ARGS__};                                                \
        for (size_t at = 0; at < sizeof owned / sizeof *owned; at++) free(owned[at]); \
    } while (0)

/* Blocks aligned for vector loads. The last one released is the next one handed out, so a
   depth-first search works in memory that is still in the cache. */
void *block_take(size_t bytes);
void block_release(void *block);
size_t block_bytes(const void *block);

/* One block that holds `count` arrays of these sizes, each aligned. Sets where they start. Under
   AddressSanitizer they lie apart, so that it sees one overrun into the next. */
void *block_take_arrays(int count, const size_t *bytes, void **arrays);

#endif

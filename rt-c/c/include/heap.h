// The heap of optimized programs, for one thread.
//
// A small block has no header, since whoever frees it tells its size. Each size class has a list
// of free blocks. Larger blocks come from `calloc`.
#pragma once

#include "runtime.h"

enum { GRAIN = 8, MAX_SMALL_BYTES = 512, CLASS_COUNT = MAX_SMALL_BYTES / GRAIN + 1 };

typedef struct __attribute__((may_alias)) FreeBlock {
    struct FreeBlock *next;
} FreeBlock;

// The list at index `n` holds blocks of `n * GRAIN` bytes.
SHARED FreeBlock *lang_free_blocks[CLASS_COUNT];

// A new list for a class that has run out, or null if memory has.
COLD FreeBlock *lang_heap_refill(size_t class);
void *lang_allocate_large(uint64_t bytes);
void lang_free_large(void *block, uint64_t bytes);

// Taking a block from its free list, and putting it back.
#include "heap.h"

// These functions are inlined after the optimizer has assumed that an allocator shares no memory
// with the program. This stops it from moving any access across them; it makes no code.
static void fence(void) {
    __asm__ volatile("" ::: "memory");
}

static size_t class_of(uint64_t bytes) {
    return (bytes + GRAIN - 1) / GRAIN;
}

__attribute__((always_inline)) void *lang_allocate(uint64_t bytes) {
    if (bytes > MAX_SMALL_BYTES) return lang_allocate_large(bytes);
    size_t class = class_of(bytes);
    fence();
    FreeBlock *block = lang_free_blocks[class];
    if (!LIKELY(block) && !(block = lang_heap_refill(class))) return nullptr;
    lang_free_blocks[class] = block->next;
    fence();
    return __builtin_memset(block, 0, bytes);
}

__attribute__((always_inline)) void lang_free(void *block, uint64_t bytes) {
    if (bytes > MAX_SMALL_BYTES) {
        lang_free_large(block, bytes);
        return;
    }
    FreeBlock **list = &lang_free_blocks[class_of(bytes)];
    fence();
    ((FreeBlock *)block)->next = *list;
    *list = block;
    fence();
}

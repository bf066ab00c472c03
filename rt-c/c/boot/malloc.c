// The heap, between two symbols of the linker script.
//
// Free blocks are merged with their neighbours, and kept in a list for each power of two. Any block
// of a higher list is large enough, so a list is searched only when memory has all but run out.
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGN = 16, HEADER_BYTES = 8, MIN_BYTES = 32, LIST_COUNT = 64 };
// The low bits of a header, which otherwise holds the size of the block.
enum { IS_FREE = 1, FOLLOWS_FREE = 2 };

// The links exist only in a free block, which also ends in its size.
typedef struct __attribute__((may_alias)) Block {
    size_t header;
    struct Block *next, *previous;
} Block;

extern char __heap_start[], __heap_end[];

static Block *lists[LIST_COUNT];

#pragma weak malloc
#pragma weak calloc
#pragma weak realloc
#pragma weak free

static Block *at(const void *base, ptrdiff_t offset) {
    return (Block *)((uintptr_t)base + (uintptr_t)offset);
}

static size_t size_of(const Block *block) {
    return block->header & -(size_t)ALIGN;
}

static int list_for(size_t size) {
    return 63 - __builtin_clzll(size);
}

static void add_free(Block *block, size_t size) {
    Block **list = &lists[list_for(size)];
    *block = (Block){size | IS_FREE, *list, nullptr};
    if (*list) (*list)->previous = block;
    *list = block;
    at(block, size - HEADER_BYTES)->header = size;
    at(block, size)->header |= FOLLOWS_FREE;
}

// Gives its size.
static size_t remove_free(Block *block) {
    *(block->previous ? &block->previous->next : &lists[list_for(size_of(block))]) = block->next;
    if (block->next) block->next->previous = block->previous;
    return size_of(block);
}

// One free block, and after it a header that is never free.
static void start_heap(void) {
    static bool has_started;
    if (has_started) return;
    has_started = true;
    uintptr_t first = __builtin_align_up((uintptr_t)__heap_start, ALIGN) + HEADER_BYTES;
    uintptr_t last = __builtin_align_down((uintptr_t)__heap_end, ALIGN) - HEADER_BYTES;
    if ((intptr_t)(last - first) < MIN_BYTES) return;
    ((Block *)last)->header = 0;
    add_free((Block *)first, last - first);
}

static Block *find_free(size_t size) {
    int own = list_for(size);
    if (lists[own] && size_of(lists[own]) >= size) return lists[own];
    for (int list = own + 1; list < LIST_COUNT; list++)
        if (lists[list]) return lists[list];
    Block *block = lists[own];
    while (block && size_of(block) < size) block = block->next;
    return block;
}

void *malloc(size_t bytes) {
    start_heap();
    if (bytes > PTRDIFF_MAX) return nullptr;
    size_t size = bytes < MIN_BYTES - HEADER_BYTES ? MIN_BYTES
                                                   : __builtin_align_up(bytes + HEADER_BYTES, ALIGN);
    Block *block = find_free(size);
    if (!block) return nullptr;
    size_t rest = remove_free(block) - size;
    if (rest >= MIN_BYTES) {
        add_free(at(block, size), rest);
    } else {
        size += rest;
        at(block, size)->header &= ~(size_t)FOLLOWS_FREE;
    }
    block->header = size;
    return at(block, HEADER_BYTES);
}

void free(void *object) {
    if (!object) return;
    Block *block = at(object, -HEADER_BYTES);
    size_t size = size_of(block);
    if (at(block, size)->header & IS_FREE) size += remove_free(at(block, size));
    if (block->header & FOLLOWS_FREE) {
        block = at(block, -at(block, -HEADER_BYTES)->header);
        size += remove_free(block);
    }
    add_free(block, size);
}

void *calloc(size_t count, size_t size) {
    size_t bytes;
    void *object = __builtin_mul_overflow(count, size, &bytes) ? nullptr : malloc(bytes);
    return object ? memset(object, 0, bytes) : nullptr;
}

void *realloc(void *object, size_t bytes) {
    if (!object) return malloc(bytes);
    size_t room = size_of(at(object, -HEADER_BYTES)) - HEADER_BYTES;
    if (room / 2 <= bytes && bytes <= room) return object;
    void *moved = malloc(bytes);
    if (!moved) return bytes <= room ? object : nullptr;
    memcpy(moved, object, bytes < room ? bytes : room);
    free(object);
    return moved;
}

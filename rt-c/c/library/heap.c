// Where small blocks come from, and how their memory gets back into general use.
//
// A page serves one size class. Freeing a block counts nothing, to stay fast. Instead, whenever
// the heap has grown by a sixteenth, a sweep over the free lists finds the pages that are wholly
// free. So memory that one size has given up serves other sizes before the heap grows much.
#include "heap.h"
#include "platform.h"

#include <stdlib.h>

enum {
    PAGE_BYTES = 64 * 1024,
    HEADER_BYTES = 64,
    // Memory is touched in steps of this size, so that a class in little use costs little.
    STEP_BYTES = 4096,
    ARENA_BYTES = 64 * PAGE_BYTES,
    MIN_GROWTH_BYTES = 4 * PAGE_BYTES,
};

typedef struct Page {
    struct Page *next_spare;
    // How many blocks have been cut from the page, and how many of them a sweep found free.
    uint32_t cut, found;
    bool is_discarded;
} Page;

FreeBlock *lang_free_blocks[CLASS_COUNT];

// The page that each class cuts new blocks from.
static Page *open_pages[CLASS_COUNT];
static Page *spare_pages;
static char *arena, *arena_end;
// The bytes of the pages in use and of the large blocks.
static size_t held;
static size_t sweep_above = MIN_GROWTH_BYTES;

static Page *page_of(const FreeBlock *block) {
    return (Page *)((uintptr_t)block & -(uintptr_t)PAGE_BYTES);
}

static void retire(Page *page, size_t class) {
    if (open_pages[class] == page) open_pages[class] = nullptr;
    page->next_spare = spare_pages;
    spare_pages = page;
    held -= PAGE_BYTES;
}

static void sweep_class(size_t class) {
    for (FreeBlock *block = lang_free_blocks[class]; block; block = block->next)
        page_of(block)->found++;
    for (FreeBlock **link = &lang_free_blocks[class]; *link;) {
        Page *page = page_of(*link);
        if (page->found != page->cut) {
            page->found = 0;
            link = &(*link)->next;
            continue;
        }
        *link = (*link)->next;
        page->found = --page->cut;
        if (page->cut == 0) retire(page, class);
    }
}

static void sweep(void) {
    for (size_t class = 1; class < CLASS_COUNT; class++) sweep_class(class);
    sweep_above = held + held / 16 + MIN_GROWTH_BYTES;
}

static bool grow_arena(void) {
    char *start = lang_platform_reserve(ARENA_BYTES + PAGE_BYTES);
    if (!start) return false;
    arena = start + (-(uintptr_t)start & (PAGE_BYTES - 1));
    arena_end = arena + ARENA_BYTES;
    return true;
}

static Page *new_page(void) {
    if (!spare_pages && held > sweep_above) sweep();
    if (!spare_pages && arena == arena_end && !grow_arena()) sweep();
    Page *page = spare_pages;
    if (page) {
        spare_pages = page->next_spare;
    } else if (arena != arena_end) {
        page = (Page *)arena;
        arena += PAGE_BYTES;
    } else {
        return nullptr;
    }
    held += PAGE_BYTES;
    *page = (Page){};
    return page;
}

FreeBlock *lang_heap_refill(size_t class) {
    size_t size = class * GRAIN, capacity = (PAGE_BYTES - HEADER_BYTES) / size;
    Page *page = open_pages[class];
    if (!page || page->cut == capacity) page = new_page();
    open_pages[class] = page;
    if (!page) return nullptr;

    size_t count = STEP_BYTES / size;
    if (count > capacity - page->cut) count = capacity - page->cut;
    char *first = (char *)page + HEADER_BYTES + page->cut * size;
    char *last = first + (count - 1) * size;
    for (char *block = first; block != last; block += size)
        ((FreeBlock *)block)->next = (FreeBlock *)(block + size);
    ((FreeBlock *)last)->next = nullptr;
    page->cut += count;
    return (FreeBlock *)first;
}

// `calloc` cannot use our spare pages, so the system gets their memory back.
static void discard_spare_pages(void) {
    for (Page *page = spare_pages; page && !page->is_discarded; page = page->next_spare) {
        lang_platform_discard((char *)page + STEP_BYTES, PAGE_BYTES - STEP_BYTES);
        page->is_discarded = true;
    }
}

void *lang_allocate_large(uint64_t bytes) {
    void *block = calloc(1, bytes);
    if (!block) return nullptr;
    lang_platform_expect_use(block, bytes);
    held += bytes;
    if (held > sweep_above) {
        sweep();
        discard_spare_pages();
    }
    return block;
}

void lang_free_large(void *block, uint64_t bytes) {
    held -= bytes;
    free(block);
    lang_platform_expect_reuse(bytes);
}

void *lang_reserve(uint64_t bytes, bool is_sparse) {
    void *start = lang_platform_reserve(bytes);
    if (start && is_sparse) lang_platform_expect_sparse_use(start, bytes);
    return start;
}

void *lang_allocate_system(uint64_t bytes) {
    return calloc(1, bytes);
}

void lang_free_system(void *block, [[maybe_unused]] uint64_t bytes) {
    free(block);
}

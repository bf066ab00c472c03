// Reference counts. `middle/ssa/src/counted` describes the objects.
#include "runtime.h"

// Inlined even on cold paths: one call there would keep the optimizer from removing an object.
#define INLINE __attribute__((always_inline))

typedef struct {
    // Since `object` does not escape here, the optimizer can follow a new one's count and class.
    Object *(*dispose)(BORROWED Object *object, Object *pending);
} Class;

// The count of a static object is 0. That of an object that waits to be disposed of is the address
// of the next one, so that freeing needs neither stack nor memory.
struct Object {
    uintptr_t count;
    const Class *class;
};

INLINE static bool is_object(const Object *word) {
    return !((uintptr_t)word & 1) && word;
}

// Gives up one count, unless it is the last.
INLINE static bool is_last(Object *word) {
    if (!is_object(word)) return false;
    uintptr_t count = word->count;
    if (count > 1) word->count = count - 1;
    return count == 1;
}

__attribute__((noinline)) static void dispose_all(Object *pending) {
    while (pending) pending = pending->class->dispose(pending, (Object *)pending->count);
}

INLINE void lang_retain(Object *word) {
    if (is_object(word) && word->count) word->count++;
}

INLINE void lang_release(Object *word) {
    if (!is_last(word)) return;
    Object *pending;
    [[clang::always_inline]] pending = word->class->dispose(word, nullptr);
    if (pending) dispose_all(pending);
}

INLINE Object *lang_release_later(Object *word, Object *pending) {
    if (!is_last(word)) return pending;
    word->count = (uintptr_t)pending;
    return word;
}

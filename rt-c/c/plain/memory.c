// Whole words move only between aligned addresses.
#include "plain_memory.h"

#include <stdint.h>

typedef uint64_t __attribute__((may_alias)) Word;

static bool is_aligned(uintptr_t address) {
    return address % sizeof(Word) == 0;
}

void *lang_memory_move(void *target, const void *source, size_t length) {
    uint8_t *to = target;
    const uint8_t *from = source;
    uintptr_t distance = (uintptr_t)to - (uintptr_t)from;
    if (distance < length) {
        while (length-- > 0) to[length] = from[length];
        return target;
    }
    size_t at = 0;
    if (is_aligned(distance)) {
        for (; at < length && !is_aligned((uintptr_t)to + at); at++) to[at] = from[at];
        for (; length - at >= sizeof(Word); at += sizeof(Word))
            *(Word *)(to + at) = *(const Word *)(from + at);
    }
    for (; at < length; at++) to[at] = from[at];
    return target;
}

void *lang_memory_fill(void *start, int value, size_t length) {
    uint8_t *to = start, byte = (uint8_t)value;
    for (; length > 0 && !is_aligned((uintptr_t)to); length--) *to++ = byte;
    for (; length >= sizeof(Word); length -= sizeof(Word), to += sizeof(Word))
        *(Word *)to = byte * 0x0101010101010101u;
    while (length-- > 0) *to++ = byte;
    return start;
}

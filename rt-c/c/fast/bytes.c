// Comparing and searching bytes. Inlined, a constant operand turns these into a few instructions.
#include "runtime.h"

bool lang_bytes_equal(const char *bytes, uint32_t length, const char *other, uint32_t other_length) {
    return length == other_length && __builtin_memcmp(bytes, other, other_length) == 0;
}

int8_t lang_bytes_compare(const char *bytes, uint32_t length, const char *other,
                          uint32_t other_length) {
    int order = __builtin_memcmp(bytes, other, length < other_length ? length : other_length);
    if (order != 0) return order < 0 ? -1 : 1;
    return (int8_t)((length > other_length) - (length < other_length));
}

uint32_t lang_bytes_index(const char *bytes, uint32_t length, uint8_t byte) {
    const char *found = __builtin_memchr(bytes, byte, length);
    return found ? (uint32_t)(found - bytes) : length;
}

// Searching bytes, and exchanging values with C.
#define _GNU_SOURCE
#include "support.h"

#include <stdlib.h>
#include <string.h>

uint32_t lang_bytes_find(const char *bytes, uint32_t length, const char *other,
                         uint32_t other_length) {
    if (other_length == 0) return 0;
    const char *found = memmem(bytes, length, other, other_length);
    return found ? (uint32_t)(found - bytes) : length;
}

char *lang_c_string(const char *bytes, uint32_t length) {
    char *copy = memchr(bytes, 0, length) ? nullptr : malloc((size_t)length + 1);
    if (!copy) return nullptr;
    memcpy(copy, bytes, length);
    copy[length] = 0;
    return copy;
}

uint64_t lang_c_string_length(const char *string) {
    return string ? strlen(string) : 0;
}

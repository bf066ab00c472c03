// Small services that several files of the library share.
#pragma once

#include "runtime.h"

// The longest decimal word, with its sign.
enum { MAX_INT_LENGTH = 21 };

static inline uint64_t magnitude_of(int64_t value) {
    return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

// A copy with a terminator, for `free`. Null if the bytes hold a zero, or memory has run out.
char *lang_c_string(const char *bytes, uint32_t length);

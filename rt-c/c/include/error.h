// Errors, and where their tracebacks go.
#pragma once

#include "runtime.h"

enum { ERROR_HAS_MESSAGE = 1, ERROR_ON_HEAP = 2 };

// The compiler lays out its constant errors in the same way.
struct Error {
    uint32_t length;
    uint8_t flags;
    char text[];
};

// Defines an error that lasts as long as the program.
#define CONSTANT_ERROR(name, message)                                                              \
    static const Error name = {sizeof message - 1, ERROR_HAS_MESSAGE, {message}}

// Set by a test program.
SHARED bool lang_traces_to_stdout;

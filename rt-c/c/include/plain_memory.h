// `memmove` and `memset` for code that must not call the program's own: the start-up code, which
// runs before any variable is ready, and those very functions.
#pragma once

#include <stddef.h>

void *lang_memory_move(void *target, const void *source, size_t length);
void *lang_memory_fill(void *start, int value, size_t length);

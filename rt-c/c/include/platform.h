// All that the runtime asks of the system, besides `malloc` and the functions of <string.h>.
#pragma once

#include "runtime.h"

enum { OPEN_READ = 1, OPEN_WRITE = 2, OPEN_APPEND = 4, OPEN_CREATE = 8, OPEN_TRUNCATE = 16 };
enum { FROM_START, FROM_POSITION, FROM_END };

typedef enum : uint8_t {
    BUFFER_FULLY,
    BUFFER_LINES,
    BUFFER_NOTHING,
    // Everything goes to C's `stdout` at once, because a C program is in charge.
    BUFFER_IN_C,
} Buffering;

// Provides the stack. From now on, running out of it calls `lang_stack_overflow`, and a signal
// for a closed pipe ends the program only after `lang_streams_settle`.
void lang_platform_start(void);
// Runs `action` on the deepest stack that there is room for, which is guarded in the same way.
void lang_platform_on_deep_stack(void (*action)(void));
void lang_platform_at_exit(void (*action)(void));
[[noreturn]] void lang_platform_exit(int status);
// Ends the program without running what was registered for its exit.
[[noreturn]] void lang_platform_halt(int status);

// These give -1 or false on failure.
int lang_platform_open(const char *name, uint8_t mode);
bool lang_platform_close(int descriptor);
// 0 at the end.
ptrdiff_t lang_platform_read(int descriptor, void *to, size_t room);
// Writes all of it.
bool lang_platform_write(int descriptor, const void *bytes, size_t length);
int64_t lang_platform_seek(int descriptor, int64_t offset, uint8_t origin);
// The command's exit status.
int lang_platform_system(const char *command);

// What suits output to this descriptor.
Buffering lang_platform_buffering(int descriptor);
const char *lang_platform_environment(const char *name);

// The standard output of the user's C code, which has a buffer of its own.
bool lang_platform_write_c_output(const void *bytes, size_t length);
bool lang_platform_flush_c_output(void);

// Memory that is never given back, or null.
void *lang_platform_reserve(size_t bytes);
// Says that the contents of a part of that memory are no longer needed.
void lang_platform_discard(void *start, size_t bytes);
// Says that a large block will probably be used throughout.
void lang_platform_expect_use(void *start, size_t bytes);
// Says that only scattered pages of reserved memory will be used.
void lang_platform_expect_sparse_use(void *start, size_t bytes);
// Says that `free` has just been given a block of this size, and that others like it may follow.
void lang_platform_expect_reuse(size_t bytes);

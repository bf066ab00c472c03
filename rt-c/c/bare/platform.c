// The platform layer for a board without an operating system: a console, and nothing else.
#include "platform.h"
#include "stream.h"

#include <langc/board.h>
#include <stdlib.h>

enum : uint64_t { NANOSECONDS = 1000 * 1000 * 1000 };

// The start-up code has provided the stack, and there is no deeper one.
void lang_platform_start(void) {}

void lang_platform_on_deep_stack(void (*action)(void)) {
    action();
}

// The console has no buffer, so nothing is left to do at the exit.
void lang_platform_at_exit([[maybe_unused]] void (*action)(void)) {}

void lang_platform_exit(int status) {
    lang_platform_halt(status);
}

void lang_platform_halt(int status) {
    langc_board_exit(status);
    for (;;) __builtin_arm_wfi();
}

ptrdiff_t lang_platform_read([[maybe_unused]] int descriptor, void *to,
                             [[maybe_unused]] size_t room) {
    int32_t byte = langc_board_get();
    if (byte < 0) return 0;
    *(uint8_t *)to = (uint8_t)byte;
    return 1;
}

bool lang_platform_write([[maybe_unused]] int descriptor, const void *bytes, size_t length) {
    for (size_t index = 0; index < length; index++) langc_board_put(((const uint8_t *)bytes)[index]);
    return true;
}

Buffering lang_platform_buffering([[maybe_unused]] int descriptor) {
    return BUFFER_NOTHING;
}

bool lang_platform_write_c_output(const void *bytes, size_t length) {
    return lang_platform_write(STDOUT, bytes, length);
}

bool lang_platform_flush_c_output(void) {
    return true;
}

// There are no files, commands or variables, and the compiler refuses a program that asks for them.
#pragma clang diagnostic ignored "-Wunused-parameter"

int lang_platform_open(const char *name, uint8_t mode) {
    return -1;
}

bool lang_platform_close(int descriptor) {
    return false;
}

int64_t lang_platform_seek(int descriptor, int64_t offset, uint8_t origin) {
    return -1;
}

int lang_platform_system(const char *command) {
    return -1;
}

const char *lang_platform_environment(const char *name) {
    return nullptr;
}

void *lang_platform_reserve(size_t bytes) {
    return calloc(1, bytes);
}

// The user may replace `malloc`, so this builds on it. The word before the block leads back.
void *lang_allocate_aligned(uint64_t bytes, uint64_t alignment) {
    char *start = calloc(1, bytes + alignment + sizeof start);
    if (!start) return nullptr;
    void **block = (void **)__builtin_align_up(start + sizeof start, alignment);
    block[-1] = start;
    return block;
}

void lang_free_aligned(void *block) {
    free(((void **)block)[-1]);
}

// Without virtual memory, advice on its use changes nothing.
void lang_platform_discard(void *start, size_t bytes) {}
void lang_platform_expect_use(void *start, size_t bytes) {}
void lang_platform_expect_sparse_use(void *start, size_t bytes) {}
void lang_platform_expect_reuse(size_t bytes) {}

// Every ARMv8 processor has this counter. Its frequency is 0 if no firmware has set it.
int64_t lang_steady_clock(void) {
    __builtin_arm_isb(15);
    uint64_t ticks = __builtin_arm_rsr64("cntvct_el0");
    uint64_t frequency = (uint32_t)__builtin_arm_rsr64("cntfrq_el0") ?: NANOSECONDS;
    return (int64_t)(ticks / frequency * NANOSECONDS + ticks % frequency * NANOSECONDS / frequency);
}

void lang_sleep(uint64_t nanoseconds) {
    int64_t start = lang_steady_clock();
    while ((uint64_t)(lang_steady_clock() - start) < nanoseconds) {}
}

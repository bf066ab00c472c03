// What the processor can do beyond the baseline of its architecture.
#include "runtime.h"

#ifdef __x86_64__
#include <cpuid.h>

enum { SAVES_SSE_AND_AVX_STATE = 0b110 };

static bool has_avx2(void) {
    unsigned a, b, c, d;
    const unsigned needed = bit_OSXSAVE | bit_AVX | bit_POPCNT;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & needed) != needed) return false;
    // The system has to keep the wide registers across a switch of tasks.
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    if ((a & SAVES_SSE_AND_AVX_STATE) != SAVES_SSE_AND_AVX_STATE) return false;
    return __get_cpuid_count(7, 0, &a, &b, &c, &d) && b & bit_AVX2;
}
#else
static bool has_avx2(void) {
    return false;
}
#endif

typedef enum : uint8_t { UNASKED, ABSENT, PRESENT } Answer;

// Threads that ask at once all store the same.
static Answer avx2;

COLD __attribute__((noinline)) static bool ask(void) {
    bool is_present = has_avx2();
    __atomic_store_n(&avx2, is_present ? PRESENT : ABSENT, __ATOMIC_RELAXED);
    return is_present;
}

bool lang_can_run([[maybe_unused]] const void *function) {
    Answer answer = __atomic_load_n(&avx2, __ATOMIC_RELAXED);
    return LIKELY(answer != UNASKED) ? answer == PRESENT : ask();
}

// From the start-up code to `main`, and the end of a program that the processor has stopped.
#include "platform.h"
#include "stream.h"

#include <stdlib.h>
#include <string.h>

// Compiled code touches every 4 KiB of a large frame, so it cannot step over a guard this wide.
enum { GUARD_BITS = 13 };
// A watchpoint on all reads and writes by EL1, and the switches that let it raise an exception.
enum { WATCH_EVERY_ACCESS = 1 | 1 << 1 | 3 << 3 | 0xff << 5, WATCH_MASK_SHIFT = 24 };
enum { DEBUG_KERNEL = 1 << 13, DEBUG_MONITOR = 1 << 15 };
// The classes of exceptions in the syndrome register, and a cause of a data abort.
enum { CLASS_SHIFT = 26, DATA_ABORT = 0x25, WATCHPOINT = 0x35, CAUSE_MASK = 0x3f, MISALIGNED = 0x21 };
enum : uint32_t { SEMIHOSTING_CALL = 0xd45e0000, PSCI_SYSTEM_OFF = 0x84000008 };

extern char __data_load[], __data_start[], __data_end[], __bss_start[], __bss_end[];
extern char __stack_bottom[], __stack_top[];
extern void (*__init_array_start[])(void), (*__init_array_end[])(void);
int main(int count, char **arguments);

// `start.S` calls these.
[[noreturn]] void lang_boot(void);
[[noreturn]] void lang_exception(void);

// With the MMU off there is no guard page, but a watchpoint can cover the end of the stack.
static void guard_stack(void) {
    uintptr_t quarter = ((uintptr_t)__stack_top - (uintptr_t)__stack_bottom) / 4;
    uint64_t bits = GUARD_BITS;
    if (quarter < 1 << bits) bits = 63 - __builtin_clzll(quarter / 2 | 8);
    __builtin_arm_wsr64("oslar_el1", 0);
    __builtin_arm_wsr64("dbgwvr0_el1", __builtin_align_up((uintptr_t)__stack_bottom, 1 << bits));
    __builtin_arm_wsr64("dbgwcr0_el1", WATCH_EVERY_ACCESS | bits << WATCH_MASK_SHIFT);
    __builtin_arm_wsr64("mdscr_el1", DEBUG_KERNEL | DEBUG_MONITOR);
    __asm__ volatile("isb; msr daifclr, #8" ::: "memory");
}

void lang_boot(void) {
    memmove(__data_start, __data_load, (uintptr_t)__data_end - (uintptr_t)__data_start);
    memset(__bss_start, 0, (uintptr_t)__bss_end - (uintptr_t)__bss_start);
    guard_stack();
    for (auto constructor = __init_array_start; constructor != __init_array_end; constructor++)
        (*constructor)();
    char *arguments[] = {"", nullptr};
    lang_platform_exit(main(1, arguments));
}

static void print(const char *text) {
    lang_platform_write(STDERR, text, strlen(text));
}

static void print_word(const char *label, uint64_t word) {
    print(label);
    for (int shift = 60 - (__builtin_clzll(word | 1) & ~3); shift >= 0; shift -= 4)
        lang_platform_write(STDERR, &"0123456789abcdef"[word >> shift & 15], 1);
}

// If there is no firmware to ask either, the next exception ends in sleep.
static void power_off(void) {
    register uint64_t function __asm__("x0") = PSCI_SYSTEM_OFF;
    __asm__ volatile("hvc #0" : "+r"(function)::"memory");
}

static void report(uint64_t syndrome, uint64_t address) {
    uint64_t class = syndrome >> CLASS_SHIFT & 0x3f;
    if (class == WATCHPOINT) lang_stack_overflow();
    if (class == DATA_ABORT) {
        bool is_misaligned = (syndrome & CAUSE_MASK) == MISALIGNED;
        print(is_misaligned ? "Error: misaligned access" : "Error: invalid access");
        print_word(" of address 0x", __builtin_arm_rsr64("far_el1"));
    } else {
        print_word("Error: processor exception with syndrome 0x", syndrome);
    }
    print_word("\n  at instruction 0x", address);
    print("\n");
}

// The hooks can fail in their turn, so each step is tried only once.
void lang_exception(void) {
    static enum { RUNNING, REPORTING, EXITING, POWERING_OFF } stage;
    uint64_t syndrome = __builtin_arm_rsr64("esr_el1"), address = __builtin_arm_rsr64("elr_el1");
    bool is_undefined = syndrome >> CLASS_SHIFT == 0;
    bool has_no_debugger = is_undefined && *(const uint32_t *)address == SEMIHOSTING_CALL;
    if (stage < EXITING && !has_no_debugger) {
        if (++stage == REPORTING) report(syndrome, address);
        stage = EXITING;
        lang_platform_halt(1);
    }
    if (stage < POWERING_OFF) {
        stage = POWERING_OFF;
        power_off();
    }
    for (;;) __builtin_arm_wfi();
}

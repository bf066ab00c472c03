// From the start-up code to `main`, and the end of a program that the processor has stopped.
#include "plain_memory.h"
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
[[noreturn]] void lang_boot(volatile uint64_t *election);
[[noreturn]] void lang_exception(uint64_t syndrome, uint64_t address, uint64_t accessed);

// With the MMU off there is no guard page, but a watchpoint can cover the end of the stack.
static void guard_stack(void) {
    uintptr_t quarter = ((uintptr_t)__stack_top - (uintptr_t)__stack_bottom) / 4;
    uint64_t bits = GUARD_BITS;
    if (quarter < 1 << bits) bits = 63 - __builtin_clzll(quarter / 2 | 8);
    __builtin_arm_wsr64("dbgwvr0_el1", __builtin_align_up((uintptr_t)__stack_bottom, 1 << bits));
    __builtin_arm_wsr64("dbgwcr0_el1", WATCH_EVERY_ACCESS | bits << WATCH_MASK_SHIFT);
    __builtin_arm_wsr64("mdscr_el1", DEBUG_KERNEL | DEBUG_MONITOR);
    __asm__ volatile("isb; msr daifclr, #8" ::: "memory");
}

void lang_boot(volatile uint64_t *election) {
    // Late cores must still find this word if the board's script has put the stack into `.bss`.
    uint64_t outcome = *election;
    size_t data_bytes = (uintptr_t)__data_end - (uintptr_t)__data_start;
    if ((uintptr_t)__data_start != (uintptr_t)__data_load)
        lang_memory_move(__data_start, __data_load, data_bytes);
    lang_memory_fill(__bss_start, 0, (uintptr_t)__bss_end - (uintptr_t)__bss_start);
    if (*election != outcome) *election = outcome;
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

// The firmware answers one of the two calls, if there is any. The other raises an exception.
static void power_off(bool asks_hypervisor) {
    register uint64_t function __asm__("x0") = PSCI_SYSTEM_OFF;
    if (asks_hypervisor)
        __asm__ volatile("hvc #0" : "+r"(function)::"memory");
    else
        __asm__ volatile("smc #0" : "+r"(function)::"memory");
}

static void report(uint64_t syndrome, uint64_t address, uint64_t accessed) {
    uint64_t class = syndrome >> CLASS_SHIFT & 0x3f;
    if (class == WATCHPOINT) lang_stack_overflow();
    if (class == DATA_ABORT) {
        bool is_misaligned = (syndrome & CAUSE_MASK) == MISALIGNED;
        print(is_misaligned ? "Error: misaligned access" : "Error: invalid access");
        print_word(" of address 0x", accessed);
    } else {
        print_word("Error: processor exception with syndrome 0x", syndrome);
    }
    print_word("\n  at instruction 0x", address);
    print("\n");
}

// The hooks can fail in their turn, so each step is tried only once.
void lang_exception(uint64_t syndrome, uint64_t address, uint64_t accessed) {
    static enum { RUNNING, REPORTING, EXITING, ASKING_HYPERVISOR, ASKING_MONITOR } stage;
    bool is_undefined = syndrome >> CLASS_SHIFT == 0;
    bool has_no_debugger = is_undefined && *(const uint32_t *)address == SEMIHOSTING_CALL;
    if (stage < EXITING && !has_no_debugger) {
        if (++stage == REPORTING) report(syndrome, address, accessed);
        stage = EXITING;
        lang_platform_halt(1);
    }
    if (stage < ASKING_MONITOR) {
        stage = stage < ASKING_HYPERVISOR ? ASKING_HYPERVISOR : ASKING_MONITOR;
        power_off(stage == ASKING_HYPERVISOR);
    }
    for (;;) __builtin_arm_wfi();
}

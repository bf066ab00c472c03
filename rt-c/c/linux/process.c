// The process on Linux: its stack, its signals, the commands that it runs, and its end.
#define _GNU_SOURCE
#include "platform.h"
#include "stream.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

enum {
    MIB = 1024 * 1024,
    // The program is promised 8 MiB; the rest is for its arguments and for the C library.
    MIN_STACK_BYTES = 9 * MIB,
    // Without any limit, an endless recursion would take all of the machine's memory.
    UNLIMITED_STACK_BYTES = 1024 * MIB,
    DEEP_STACK_BYTES = 512 * MIB,
    SIGNAL_STACK_BYTES = 64 * 1024,
    // What `system` may need.
    COMMAND_STACK_BYTES = 32 * 1024,
};

// A fault at an address between these two is the stack's.
static uintptr_t stack_bottom, stack_top;
// The soft limit on the stack as the program found it, and as it has set it.
static rlim_t original_limit, provided_limit;

// The handlers are reset as they start, so raising the signal again ends the process with it.
static void on_fault(int number, siginfo_t *fault, [[maybe_unused]] void *context) {
    uintptr_t address = (uintptr_t)fault->si_addr;
    if (fault->si_code > 0 && stack_bottom <= address && address < stack_top) lang_stack_overflow();
    lang_streams_settle();
    raise(number);
}

static void on_closed_pipe(int number, [[maybe_unused]] siginfo_t *info,
                           [[maybe_unused]] void *context) {
    lang_streams_settle();
    raise(number);
}

static struct sigaction action_for(int number) {
    struct sigaction action = {};
    sigaction(number, nullptr, &action);
    return action;
}

static void handle(int number, void (*handler)(int, siginfo_t *, void *)) {
    struct sigaction action = {
        .sa_sigaction = handler,
        .sa_flags = (int)(SA_SIGINFO | SA_ONSTACK | SA_RESETHAND),
    };
    sigaction(number, &action, nullptr);
}

// Gives how far the stack may grow.
static size_t provide_stack(void) {
    struct rlimit limit = {MIN_STACK_BYTES, MIN_STACK_BYTES};
    getrlimit(RLIMIT_STACK, &limit);
    original_limit = limit.rlim_cur;
    if (limit.rlim_cur == RLIM_INFINITY)
        limit.rlim_cur = UNLIMITED_STACK_BYTES;
    else if (limit.rlim_cur < MIN_STACK_BYTES)
        limit.rlim_cur = limit.rlim_max < MIN_STACK_BYTES ? limit.rlim_max : MIN_STACK_BYTES;
    setrlimit(RLIMIT_STACK, &limit);
    provided_limit = limit.rlim_cur;
    // An emulator gives its usual stack whatever the limit says.
    return limit.rlim_cur < MIN_STACK_BYTES ? MIN_STACK_BYTES : limit.rlim_cur;
}

void lang_platform_start(void) {
    static char signal_stack[SIGNAL_STACK_BYTES];
    size_t reach = provide_stack() + MIB;
    stack_top = (uintptr_t)__builtin_frame_address(0);
    stack_bottom = stack_top > reach ? stack_top - reach : 0;
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, nullptr);
    handle(SIGSEGV, on_fault);
    // Whoever ignores or handles this signal wants the write to fail instead.
    if (action_for(SIGPIPE).sa_handler == SIG_DFL) handle(SIGPIPE, on_closed_pipe);
}

static void run_on_stack(void (*action)(void), char *stack, size_t bytes) {
    uintptr_t usual_bottom = stack_bottom, usual_top = stack_top;
    ucontext_t usual, deep;
    getcontext(&deep);
    deep.uc_stack = (stack_t){.ss_sp = stack, .ss_size = bytes};
    deep.uc_link = &usual;
    makecontext(&deep, action, 0);
    mprotect(stack, MIB, PROT_NONE);
    stack_bottom = (uintptr_t)stack;
    stack_top = stack_bottom + bytes;
    swapcontext(&usual, &deep);
    stack_bottom = usual_bottom;
    stack_top = usual_top;
}

// Only the pages that are touched take memory. Where addresses are rationed, less has to do.
void lang_platform_on_deep_stack(void (*action)(void)) {
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK;
    for (size_t bytes = DEEP_STACK_BYTES; bytes > MIN_STACK_BYTES; bytes /= 4) {
        char *stack = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, flags, -1, 0);
        if (stack == MAP_FAILED) continue;
        run_on_stack(action, stack, bytes);
        munmap(stack, bytes);
        return;
    }
    action();
}

void lang_platform_at_exit(void (*action)(void)) {
    atexit(action);
}

void lang_platform_exit(int status) {
    exit(status);
}

void lang_platform_halt(int status) {
    fflush(nullptr);
    _exit(status);
}

// A stack keeps the size that it has grown to, whatever the limit says afterwards.
__attribute__((noinline)) static void grow_stack(void) {
    char room[COMMAND_STACK_BYTES];
    *(volatile char *)room = 0;
    __asm__ volatile("" ::"r"(room));
}

// glibc gives each thread of a command a stack as large as the limit, so ours must not reach it.
static int run_with_original_stack_limit(const char *command) {
    struct rlimit own;
    if (getrlimit(RLIMIT_STACK, &own) != 0 || own.rlim_cur != provided_limit) return system(command);
    grow_stack();
    setrlimit(RLIMIT_STACK, &(struct rlimit){original_limit, own.rlim_max});
    int status = system(command);
    setrlimit(RLIMIT_STACK, &own);
    return status;
}

// While SIGCHLD is ignored, the system discards the status of each child.
static int run_keeping_status(const char *command) {
    struct sigaction usual = action_for(SIGCHLD), waiting = usual;
    bool is_ignored = usual.sa_handler == SIG_IGN;
    if (!is_ignored && !(usual.sa_flags & SA_NOCLDWAIT)) return run_with_original_stack_limit(command);
    if (is_ignored) waiting.sa_handler = SIG_DFL;
    waiting.sa_flags &= ~SA_NOCLDWAIT;
    sigaction(SIGCHLD, &waiting, nullptr);
    int status = run_with_original_stack_limit(command);
    sigaction(SIGCHLD, &usual, nullptr);
    // Nobody else will wait for the children that have ended meanwhile.
    while (waitpid(-1, nullptr, WNOHANG) > 0) {}
    return status;
}

int lang_platform_system(const char *command) {
    fflush(nullptr);
    int status = run_keeping_status(command);
    if (status == -1) return -1;
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

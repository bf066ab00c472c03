// The platform layer for Linux with a C library.
#define _GNU_SOURCE
#include "platform.h"
#include "stream.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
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
};

// A fault at an address between these two is the stack's.
static uintptr_t stack_bottom, stack_top;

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
    if (limit.rlim_cur == RLIM_INFINITY)
        limit.rlim_cur = UNLIMITED_STACK_BYTES;
    else if (limit.rlim_cur < MIN_STACK_BYTES)
        limit.rlim_cur = limit.rlim_max < MIN_STACK_BYTES ? limit.rlim_max : MIN_STACK_BYTES;
    setrlimit(RLIMIT_STACK, &limit);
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
    handle(SIGPIPE, on_closed_pipe);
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

static int open_flags(uint8_t mode) {
    bool writes = mode & (OPEN_WRITE | OPEN_APPEND);
    int access = !writes ? O_RDONLY : mode & OPEN_READ ? O_RDWR : O_WRONLY;
    return access | O_CLOEXEC | (mode & OPEN_APPEND ? O_APPEND : 0) |
           (mode & OPEN_CREATE ? O_CREAT : 0) | (mode & OPEN_TRUNCATE ? O_TRUNC : 0);
}

int lang_platform_open(const char *name, uint8_t mode) {
    int descriptor = (int)TEMP_FAILURE_RETRY(open(name, open_flags(mode), 0666));
    if (descriptor < 0 || descriptor >= STANDARD_COUNT) return descriptor;
    // A standard descriptor is closed. What is printed to it must not end up in this file.
    int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STANDARD_COUNT);
    close(descriptor);
    return moved;
}

bool lang_platform_close(int descriptor) {
    return close(descriptor) == 0 || errno == EINTR;
}

// Whether a call that has just failed is worth repeating. Waits if the descriptor is not ready.
static bool should_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    return poll(&(struct pollfd){.fd = descriptor, .events = event}, 1, -1) >= 0 || errno == EINTR;
}

ptrdiff_t lang_platform_read(int descriptor, void *to, size_t room) {
    for (;;) {
        ssize_t count = read(descriptor, to, room);
        if (count >= 0 || !should_retry(descriptor, POLLIN)) return count;
    }
}

bool lang_platform_write(int descriptor, const void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t count = write(descriptor, (const char *)bytes + done, length - done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || !should_retry(descriptor, POLLOUT))
            return false;
    }
    return true;
}

int64_t lang_platform_seek(int descriptor, int64_t offset, uint8_t origin) {
    int whence = origin == FROM_START ? SEEK_SET : origin == FROM_END ? SEEK_END : SEEK_CUR;
    return lseek(descriptor, offset, whence);
}

int lang_platform_system(const char *command) {
    fflush(nullptr);
    int status = system(command);
    if (status == -1) return -1;
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

Buffering lang_platform_buffering(int descriptor) {
    return isatty(descriptor) ? BUFFER_LINES : BUFFER_FULLY;
}

const char *lang_platform_environment(const char *name) {
    return getenv(name);
}

bool lang_platform_write_c_output(const void *bytes, size_t length) {
    return fwrite(bytes, 1, length, stdout) == length;
}

bool lang_platform_flush_c_output(void) {
    return fflush(stdout) == 0;
}

void *lang_platform_reserve(size_t bytes) {
    void *start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return start == MAP_FAILED ? nullptr : start;
}

// The system takes only whole pages, and on aarch64 those can have 16 or 64 KiB.
void lang_platform_discard(void *start, size_t bytes) {
    const uintptr_t page = (uintptr_t)getpagesize();
    uintptr_t first = ((uintptr_t)start + page - 1) & -page, end = ((uintptr_t)start + bytes) & -page;
    if (first < end) madvise((void *)first, end - first, MADV_DONTNEED);
}

// Huge pages save most page faults and TLB misses. The start of the block keeps small ones, so that
// a roomy buffer that holds little costs little.
void lang_platform_expect_use(void *start, size_t bytes) {
    const uintptr_t huge = 2 << 20;
    uintptr_t first = ((uintptr_t)start + 2 * huge - 1) & -huge;
    uintptr_t end = ((uintptr_t)start + bytes) & -huge;
    if (first < end) madvise((void *)first, end - first, MADV_HUGEPAGE);
}

// glibc keeps twice its largest freed block, which suits `realloc`. An array that grows by copying
// needs more, or its pages would go back to the system and be faulted in again each time.
void lang_platform_expect_reuse(size_t bytes) {
    static size_t largest = 128 * 1024;
    if (bytes <= largest || bytes > 30 * MIB) return;
    largest = bytes;
    mallopt(M_MMAP_THRESHOLD, (int)(bytes + bytes / 16));
    mallopt(M_TRIM_THRESHOLD, (int)(4 * bytes));
}

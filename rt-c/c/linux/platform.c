// Files and memory on Linux with a C library.
#define _GNU_SOURCE
#include "platform.h"
#include "stream.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MIB = 1024 * 1024 };

static int open_flags(uint8_t mode) {
    bool writes = mode & (OPEN_WRITE | OPEN_APPEND);
    int access = !writes ? O_RDONLY : mode & OPEN_READ ? O_RDWR : O_WRONLY;
    return access | O_CLOEXEC | O_NOCTTY | (mode & OPEN_APPEND ? O_APPEND : 0) |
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
    // `ppoll` leaves the common name `poll` free for an export.
    struct pollfd wanted = {.fd = descriptor, .events = event};
    return ppoll(&wanted, 1, nullptr, nullptr) >= 0 || errno == EINTR;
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
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    void *start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, flags, -1, 0);
    return start == MAP_FAILED ? nullptr : start;
}

void *lang_allocate_aligned(uint64_t bytes, uint64_t alignment) {
    // `calloc` leaves the pages of a large block untouched.
    if (alignment <= alignof(max_align_t)) return calloc(1, bytes);
    void *block;
    return posix_memalign(&block, alignment, bytes) == 0 ? memset(block, 0, bytes) : nullptr;
}

void lang_free_aligned(void *block) {
    free(block);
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

void lang_platform_expect_sparse_use(void *start, size_t bytes) {
    madvise(start, bytes, MADV_NOHUGEPAGE);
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

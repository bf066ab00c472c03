// Clocks, entropy, paths and folders on Linux, for the standard library.
#define _GNU_SOURCE
#include "support.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>

enum { NANOSECONDS = 1000 * 1000 * 1000 };
enum { PATH_MISSING, PATH_FILE, PATH_FOLDER };

static int64_t read_clock(clockid_t clock) {
    struct timespec now = {};
    clock_gettime(clock, &now);
    return now.tv_sec * NANOSECONDS + now.tv_nsec;
}

int64_t lang_calendar_clock(void) {
    return read_clock(CLOCK_REALTIME);
}

int64_t lang_steady_clock(void) {
    return read_clock(CLOCK_MONOTONIC);
}

void lang_sleep(uint64_t nanoseconds) {
    struct timespec left = {(time_t)(nanoseconds / NANOSECONDS), (long)(nanoseconds % NANOSECONDS)};
    while (nanosleep(&left, &left) != 0 && errno == EINTR) {}
}

uint64_t lang_entropy(void) {
    uint64_t bits;
    return getrandom(&bits, sizeof bits, 0) == sizeof bits ? bits : (uint64_t)lang_calendar_clock();
}

uint8_t lang_path_kind(const char *name, uint32_t length) {
    char *path = lang_c_string(name, length);
    // A sysroot with a glibc older than 2.33 has no symbol `stat`.
    struct statx status;
    bool exists = path && statx(AT_FDCWD, path, 0, STATX_TYPE, &status) == 0;
    free(path);
    return !exists ? PATH_MISSING : S_ISDIR(status.stx_mode) ? PATH_FOLDER : PATH_FILE;
}

bool lang_path_remove(const char *name, uint32_t length) {
    char *path = lang_c_string(name, length);
    bool is_done = path && remove(path) == 0;
    free(path);
    return is_done;
}

bool lang_path_rename(const char *old, uint32_t old_length, const char *new, uint32_t new_length) {
    char *from = lang_c_string(old, old_length), *to = lang_c_string(new, new_length);
    bool is_done = from && to && rename(from, to) == 0;
    free(from);
    free(to);
    return is_done;
}

bool lang_folder_make(const char *name, uint32_t length) {
    char *path = lang_c_string(name, length);
    bool is_done = path && mkdir(path, 0777) == 0;
    free(path);
    return is_done;
}

void *lang_folder_open(const char *name, uint32_t length) {
    char *path = lang_c_string(name, length);
    DIR *folder = path ? opendir(path) : nullptr;
    free(path);
    return folder;
}

int32_t lang_folder_next(void *folder, char *to, uint32_t room) {
    errno = 0;
    const struct dirent *entry = readdir(folder);
    if (!entry) return errno ? -1 : 0;
    size_t length = strlen(entry->d_name);
    if (length > room) return -1;
    memcpy(to, entry->d_name, length);
    return (int32_t)length;
}

void lang_folder_close(void *folder) {
    closedir(folder);
}

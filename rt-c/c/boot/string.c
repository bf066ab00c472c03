// <string.h>. Whole words move only between aligned addresses.
#include <stdint.h>
#include <string.h>

typedef uint64_t __attribute__((may_alias)) Word;

// LLVM makes calls of these two out of loops and of `memcmp`.
int bcmp(const void *left, const void *right, size_t length);
size_t wcslen(const wchar_t *text);

#pragma weak memcpy
#pragma weak memmove
#pragma weak memset
#pragma weak memcmp
#pragma weak bcmp
#pragma weak memchr
#pragma weak memmem
#pragma weak strlen
#pragma weak wcslen
#pragma weak strcmp
#pragma weak strncmp
#pragma weak strchr
#pragma weak strcpy

static bool is_aligned(uintptr_t address) {
    return address % sizeof(Word) == 0;
}

static void copy_forward(uint8_t *to, const uint8_t *from, size_t length) {
    size_t at = 0;
    if (is_aligned((uintptr_t)to - (uintptr_t)from)) {
        for (; at < length && !is_aligned((uintptr_t)to + at); at++) to[at] = from[at];
        for (; length - at >= sizeof(Word); at += sizeof(Word))
            *(Word *)(to + at) = *(const Word *)(from + at);
    }
    for (; at < length; at++) to[at] = from[at];
}

void *memcpy(void *restrict to, const void *restrict from, size_t length) {
    copy_forward(to, from, length);
    return to;
}

void *memmove(void *to, const void *from, size_t length) {
    if ((uintptr_t)to - (uintptr_t)from >= length)
        copy_forward(to, from, length);
    else
        while (length-- > 0) ((uint8_t *)to)[length] = ((const uint8_t *)from)[length];
    return to;
}

void *memset(void *start, int value, size_t length) {
    uint8_t *to = start, byte = (uint8_t)value;
    for (; length > 0 && !is_aligned((uintptr_t)to); length--) *to++ = byte;
    for (; length >= sizeof(Word); length -= sizeof(Word), to += sizeof(Word))
        *(Word *)to = byte * 0x0101010101010101u;
    while (length-- > 0) *to++ = byte;
    return start;
}

int memcmp(const void *left, const void *right, size_t length) {
    for (const uint8_t *a = left, *b = right; length-- > 0; a++, b++)
        if (*a != *b) return *a - *b;
    return 0;
}

int bcmp(const void *left, const void *right, size_t length) {
    return memcmp(left, right, length);
}

void *memchr(const void *bytes, int value, size_t length) {
    for (const uint8_t *at = bytes; length-- > 0; at++)
        if (*at == (uint8_t)value) return (void *)at;
    return nullptr;
}

void *memmem(const void *bytes, size_t length, const void *sought, size_t sought_length) {
    for (const uint8_t *at = bytes; length >= sought_length; at++, length--)
        if (memcmp(at, sought, sought_length) == 0) return (void *)at;
    return nullptr;
}

size_t strlen(const char *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

size_t wcslen(const wchar_t *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

int strncmp(const char *left, const char *right, size_t length) {
    for (; length-- > 0; left++, right++)
        if (*left != *right || !*left) return (uint8_t)*left - (uint8_t)*right;
    return 0;
}

int strcmp(const char *left, const char *right) {
    return strncmp(left, right, SIZE_MAX);
}

char *strchr(const char *text, int letter) {
    return memchr(text, letter, strlen(text) + 1);
}

char *strcpy(char *restrict to, const char *restrict from) {
    return memcpy(to, from, strlen(from) + 1);
}

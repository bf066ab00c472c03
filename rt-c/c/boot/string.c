// <string.h>.
#include "plain_memory.h"

#include <stdint.h>
#include <string.h>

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

void *memcpy(void *restrict to, const void *restrict from, size_t length) {
    return lang_memory_move(to, from, length);
}

void *memmove(void *to, const void *from, size_t length) {
    return lang_memory_move(to, from, length);
}

void *memset(void *start, int value, size_t length) {
    return lang_memory_fill(start, value, length);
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

// A program's own `strlen` or `memchr` may be written with this.
char *strchr(const char *text, int letter) {
    for (; *text != (char)letter; text++)
        if (!*text) return nullptr;
    return (char *)text;
}

char *strcpy(char *restrict to, const char *restrict from) {
    return memcpy(to, from, strlen(from) + 1);
}

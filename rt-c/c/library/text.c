// Growing text, for interpolation.
#include "rust.h"
#include "support.h"

#include <stdlib.h>
#include <string.h>

// The program may write this many bytes after the end of a finished text.
enum { TEXT_BYTES = 256, SPARE_BYTES = 8 };

struct Text {
    char *bytes;
    size_t length, capacity;
    // The bytes, until they outgrow it.
    char small[TEXT_BYTES - 3 * sizeof(size_t)];
};

static_assert(sizeof(Text) == TEXT_BYTES);

void lang_text_start(Text *text) {
    text->bytes = text->small;
    text->length = 0;
    text->capacity = sizeof text->small - SPARE_BYTES;
}

void lang_text_finish(Text *text, char **bytes, uint32_t *length) {
    *bytes = text->bytes;
    *length = (uint32_t)text->length;
}

void lang_text_drop(Text *text) {
    if (text->bytes != text->small) free(text->bytes);
}

COLD static void grow(Text *text, size_t needed) {
    // A string's length and its terminator have to fit 32 bits.
    const size_t limit = UINT32_MAX - 1;
    size_t capacity = needed < limit / 2 ? 2 * needed : limit;
    char *bytes = needed <= limit ? malloc(capacity + SPARE_BYTES) : nullptr;
    if (!bytes) lang_out_of_memory();
    memcpy(bytes, text->bytes, text->length);
    lang_text_drop(text);
    text->bytes = bytes;
    text->capacity = capacity;
}

// Makes room for `count` more bytes, and gives their address.
static char *reserve(Text *text, size_t count) {
    if (count > text->capacity - text->length) grow(text, text->length + count);
    return text->bytes + text->length;
}

static char *extend(Text *text, size_t count) {
    char *end = reserve(text, count);
    text->length += count;
    return end;
}

void lang_text_append(Text *text, const char *bytes, size_t length) {
    memcpy(extend(text, length), bytes, length);
}

void lang_text_bytes(Text *text, const char *bytes, uint32_t length, uint8_t width) {
    lang_text_append(text, bytes, length);
    if (length < width) memset(extend(text, width - length), ' ', width - length);
}

// Widens the number that ends the text, with spaces before it or with zeros after its sign.
static void pad_number(Text *text, size_t start, uint8_t width, bool zeros) {
    size_t length = text->length - start;
    if (length >= width) return;
    size_t missing = width - length;
    extend(text, missing);
    char *number = text->bytes + start;
    size_t kept = zeros && *number == '-';
    memmove(number + kept + missing, number + kept, length - kept);
    memset(number + kept, zeros ? '0' : ' ', missing);
}

static uint32_t format_hexadecimal(char *to, uint64_t magnitude, bool negative) {
    uint32_t length = negative + (uint32_t)(67 - __builtin_clzll(magnitude | 1)) / 4;
    *to = '-';
    for (uint32_t index = length; index-- > negative; magnitude >>= 4)
        to[index] = "0123456789abcdef"[magnitude & 15];
    return length;
}

void lang_text_int(Text *text, uint64_t magnitude, bool negative, uint8_t width, bool zeros,
                   bool hexadecimal) {
    size_t start = text->length;
    char *to = reserve(text, MAX_INT_LENGTH);
    text->length += hexadecimal ? format_hexadecimal(to, magnitude, negative)
                                : lang_format_int(to, MAX_INT_LENGTH, magnitude, negative);
    pad_number(text, start, width, zeros);
}

void lang_text_long(Text *text, int64_t word, const Big *big, uint8_t width, bool zeros,
                    bool hexadecimal) {
    if (!big) {
        lang_text_int(text, magnitude_of(word), word < 0, width, zeros, hexadecimal);
        return;
    }
    size_t start = text->length;
    lang_rust_write_big(text, big, hexadecimal);
    pad_number(text, start, width, zeros);
}

void lang_text_real(Text *text, double number, bool single, int32_t decimals, uint8_t width,
                    bool zeros) {
    size_t start = text->length;
    lang_rust_write_real(text, number, single, decimals);
    pad_number(text, start, width, zeros && __builtin_isfinite(number));
}

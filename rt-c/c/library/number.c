// Integers to and from decimal text, and C's `long double`.
#include "error.h"

#include <string.h>

CONSTANT_ERROR(invalid, "invalid integer");
CONSTANT_ERROR(overflow, "integer overflow");

static uint32_t digit_count(uint64_t value) {
    for (uint32_t count = 0;; count += 4, value /= 10000) {
        if (value < 100) return count + 1 + (value >= 10);
        if (value < 10000) return count + 3 + (value >= 1000);
    }
}

#define DECADE(tens)                                                                               \
    tens "0" tens "1" tens "2" tens "3" tens "4" tens "5" tens "6" tens "7" tens "8" tens "9"

uint32_t lang_format_int(char *to, uint32_t room, uint64_t magnitude, bool negative) {
    static const char pairs[] = DECADE("0") DECADE("1") DECADE("2") DECADE("3") DECADE("4")
        DECADE("5") DECADE("6") DECADE("7") DECADE("8") DECADE("9");
    uint32_t length = digit_count(magnitude) + negative;
    if (length > room) return 0;
    char *end = to + length;
    for (; magnitude >= 100; magnitude /= 100) memcpy(end -= 2, pairs + magnitude % 100 * 2, 2);
    if (magnitude >= 10)
        memcpy(end - 2, pairs + magnitude * 2, 2);
    else
        end[-1] = (char)('0' + magnitude);
    if (negative) *to = '-';
    return length;
}

// A malformed text is invalid, however many digits it starts with.
static const Error *parse(const char *bytes, uint32_t length, uint64_t *magnitude, bool *negative) {
    *negative = length > 0 && bytes[0] == '-';
    uint32_t start = *negative || (length > 0 && bytes[0] == '+');
    uint64_t value = 0;
    bool overflowed = false;
    *magnitude = 0;
    if (start == length) return &invalid;
    for (uint32_t index = start; index < length; index++) {
        uint8_t digit = (uint8_t)(bytes[index] - '0');
        if (digit > 9) return &invalid;
        overflowed |= __builtin_mul_overflow(value, 10u, &value);
        overflowed |= __builtin_add_overflow(value, digit, &value);
    }
    *magnitude = value;
    return overflowed ? &overflow : nullptr;
}

const Error *lang_parse_signed(const char *bytes, uint32_t length, int64_t *value) {
    uint64_t magnitude;
    bool negative;
    const Error *error = parse(bytes, length, &magnitude, &negative);
    *value = (int64_t)(negative ? -magnitude : magnitude);
    return !error && magnitude > INT64_MAX ? &overflow : error;
}

const Error *lang_parse_unsigned(const char *bytes, uint32_t length, uint64_t *value) {
    bool negative;
    const Error *error = parse(bytes, length, value, &negative);
    return !error && negative && *value > 0 ? &overflow : error;
}

int64_t lang_load_long_double(const long double *from) {
    if (*from >= 0x1p63L) return INT64_MAX;
    if (*from <= -0x1p63L) return INT64_MIN;
    return __builtin_isnan(*from) ? 0 : (int64_t)*from;
}

void lang_store_long_double(long double *to, int64_t value) {
    *to = (long double)value;
}

// What the Rust runtime defines.
#pragma once

#include "runtime.h"

// The start of a big integer; the rest is Rust's.
struct Big {
    size_t references;
};

typedef struct {
    int64_t word;
    Big *big;
} Long;

// These consume `left`, and only read `right`.
Long lang_rust_add(Long left, Long right);
Long lang_rust_sub(Long left, Long right);
Long lang_rust_mul(Long left, Long right);
Long lang_rust_div(Long left, Long right);
Long lang_rust_mod(Long left, Long right);

void lang_rust_free(Big *big);
Long lang_rust_from_unsigned(uint64_t value);
Long lang_rust_from_digits(const char *digits, size_t length);
int8_t lang_rust_compare(Long left, Long right);
uint64_t lang_rust_low_word(const Big *big);
int8_t lang_rust_high_word(const Big *big);
double lang_rust_to_real(const Big *big, bool single);
void lang_rust_write_big(Text *text, const Big *big, bool hexadecimal);
void lang_rust_write_real(Text *text, double number, bool single, int32_t decimals);

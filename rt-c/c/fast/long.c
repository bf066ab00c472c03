// Unbounded integers, as long as they fit a word. The Rust runtime has the rest.
#include "rust.h"

void lang_long_retain(Big *big) {
    if (big) big->references++;
}

void lang_long_release(Big *big) {
    if (big && --big->references == 0) lang_rust_free(big);
}

static void give(Long value, int64_t *word, Big **big) {
    *word = value.word;
    *big = value.big;
}

void lang_long_from_unsigned(uint64_t value, int64_t *word, Big **big) {
    bool fits = LIKELY(value <= INT64_MAX);
    give(fits ? (Long){(int64_t)value, nullptr} : lang_rust_from_unsigned(value), word, big);
}

void lang_long_from_digits(const char *digits, uint32_t length, int64_t *word, Big **big) {
    give(lang_rust_from_digits(digits, length), word, big);
}

// Like the compiler's built-in functions, these two tell whether a word could not hold the result.
static bool div_overflow(int64_t left, int64_t right, int64_t *result) {
    if (left == INT64_MIN && right == -1) return true;
    *result = left / right - (left % right != 0 && (left < 0) != (right < 0));
    return false;
}

static bool mod_overflow(int64_t left, int64_t right, int64_t *result) {
    int64_t rest = right == -1 ? 0 : left % right;
    *result = rest != 0 && (rest < 0) != (right < 0) ? rest + right : rest;
    return false;
}

#define DEFINE_OPERATION(name, overflows)                                                          \
    LONG_OPERATION(lang_long_##name) {                                                             \
        Long result = {};                                                                          \
        if (!LIKELY(!left_big && !right_big && !overflows(left, right, &result.word)))             \
            result = lang_rust_##name((Long){left, left_big}, (Long){right, (Big *)right_big});    \
        give(result, word, big);                                                                   \
    }

DEFINE_OPERATION(add, __builtin_add_overflow)
DEFINE_OPERATION(sub, __builtin_sub_overflow)
DEFINE_OPERATION(mul, __builtin_mul_overflow)
DEFINE_OPERATION(div, div_overflow)
DEFINE_OPERATION(mod, mod_overflow)

int8_t lang_long_compare(int64_t left, const Big *left_big, int64_t right, const Big *right_big) {
    if (LIKELY(!left_big && !right_big)) return (int8_t)((left > right) - (left < right));
    return lang_rust_compare((Long){left, (Big *)left_big}, (Long){right, (Big *)right_big});
}

void lang_long_split(int64_t word, const Big *big, uint64_t *low, int8_t *high) {
    *low = big ? lang_rust_low_word(big) : (uint64_t)word;
    *high = big ? lang_rust_high_word(big) : (int8_t)(word >> 63);
}

double lang_long_to_real(int64_t word, const Big *big, bool single) {
    if (big) return lang_rust_to_real(big, single);
    return single ? (double)(float)word : (double)word;
}

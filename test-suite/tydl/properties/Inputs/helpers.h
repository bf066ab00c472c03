/* What the generated C program starts with. Each length of the data gets an allocation of its
 * own, so that the sanitizer sees any access beyond it. */
#include "types.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

static uint8_t *data;

static void cut(const uint8_t *message, size_t size) {
    free(data);
    data = size ? memcpy(malloc(size), message, size) : NULL;
}

static void show(size_t size) {
    for (size_t i = 0; i < size; i++) printf("%02x", data[i]);
    printf("\n");
}

static bool succeeded(int problem, const uint8_t *message, size_t size) {
    assert(problem == 0 || (problem == 1 && (size == 0 || memcmp(data, message, size) == 0)));
    return problem == 0;
}

#define FOR_EACH_LENGTH \
    for (size_t size = 0; size <= sizeof message && (cut(message, size), true); size++)

#define WHOLE(name, measure, validate, seal)                                          \
    {                                                                                 \
        uint32_t bytes = 0, valid = 0;                                                \
        FOR_EACH_LENGTH {                                                             \
            bool is_whole = succeeded(validate(data, size), message, size);           \
            assert(succeeded(measure(data, size, &bytes), message, size) == is_whole); \
            assert(succeeded(seal(data, size), message, size) == is_whole);           \
            valid += is_whole;                                                        \
        }                                                                             \
        printf(#name " %u %u\n", bytes, valid);                                       \
        show(sizeof message);                                                         \
    }

#define LEAF(type, get, set)                                       \
    {                                                              \
        type value = 0;                                            \
        unsigned gets = 0, sets = 0;                               \
        FOR_EACH_LENGTH {                                          \
            gets += succeeded(get, message, size);                 \
            sets += succeeded(set, message, size);                 \
        }                                                          \
        printf(value > 0 ? "%llu" : "%lld", (long long)value);     \
        printf(" %u %u\n", gets, sets);                            \
        show(sizeof message);                                      \
    }

#define BIT_FIELD(field, old, new, set)            \
    cut(message, sizeof message);                  \
    memcpy(&gcc, message, sizeof gcc);             \
    assert((uint64_t)gcc.field == (uint64_t)old);  \
    gcc.field = new;                               \
    assert(set(data, sizeof message, new) == 0);   \
    assert(memcmp(&gcc, data, sizeof gcc) == 0);


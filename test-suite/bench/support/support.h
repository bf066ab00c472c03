// What the benchmarks share: their sizes come from the command line, and their data from one
// generator.
#pragma once

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static inline uint32_t argument(char **argv, int position) {
    return (uint32_t)strtoul(argv[position], NULL, 10);
}

// A linear congruential generator with Knuth's MMIX constants.
typedef struct {
    uint64_t state;
} Random;

static inline uint32_t random_next(Random *random) {
    random->state = random->state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(random->state >> 32);
}

static inline void fill_bytes(uint8_t *data, size_t length, Random *random) {
    for (size_t i = 0; i < length; i++)
        data[i] = (uint8_t)(random_next(random) >> 24);
}

// Folds `value` into a checksum that depends on the order of the values.
static inline uint64_t fold(uint64_t checksum, int64_t value) {
    return checksum * 31 + (uint64_t)value;
}

#include "support.h"

static uint32_t best_value(const uint16_t *weights, const uint16_t *values, size_t count,
                           size_t capacity) {
    uint32_t *best = calloc(capacity + 1, sizeof *best);
    for (size_t item = 0; item < count; item++) {
        size_t weight = weights[item];
        for (size_t room = capacity; room >= weight; room--) {
            uint32_t taken = best[room - weight] + values[item];
            if (taken > best[room]) best[room] = taken;
        }
    }
    uint32_t value = best[capacity];
    free(best);
    return value;
}

int main(int, char **argv) {
    uint32_t count = argument(argv, 1), rounds = argument(argv, 3);
    uint16_t *weights = malloc(2 * count), *values = malloc(2 * count);
    Random random = {0};
    uint64_t checksum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < count; i++) {
            weights[i] = (uint16_t)(1 + random_next(&random) % 500);
            values[i] = (uint16_t)(random_next(&random) % 1000);
        }
        checksum = fold(checksum, best_value(weights, values, count, argument(argv, 2)));
    }
    printf("%" PRIu64 "\n", checksum);
}

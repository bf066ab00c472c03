#include "support.h"

static void add(const uint32_t *left, const uint32_t *right, uint32_t *sums, size_t length) {
    for (size_t i = 0; i < length; i++)
        sums[i] = left[i] + right[i];
}

static uint64_t total(const uint32_t *items, size_t length) {
    uint64_t sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += items[i];
    return sum;
}

int main(int, char **argv) {
    uint32_t length = argument(argv, 1), rounds = argument(argv, 2);
    uint32_t *left = malloc(length * sizeof *left);
    uint32_t *right = malloc(length * sizeof *right);
    uint32_t *sums = malloc(length * sizeof *sums);
    Random random = {0};
    for (size_t i = 0; i < length; i++) {
        left[i] = random_next(&random) >> 12;
        right[i] = random_next(&random) >> 12;
    }
    uint64_t grand_total = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        left[round % length] = random_next(&random) >> 12;
        add(left, right, sums, length);
        grand_total += total(sums, length);
    }
    printf("%" PRIu64 "\n", grand_total);
    free(left);
    free(right);
    free(sums);
}

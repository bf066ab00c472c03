#include "support.h"

static void filter(const int16_t *input, const int16_t *taps, size_t order, int16_t *output,
                   size_t length) {
    for (size_t i = 0; i < length; i++) {
        int64_t total = 0;
        for (size_t k = 0; k < order; k++)
            total += input[i + k] * taps[k];
        total >>= 15;
        output[i] = (int16_t)(total > 32767 ? 32767 : total < -32767 ? -32767 : total);
    }
}

int main(int, char **argv) {
    uint32_t length = argument(argv, 1), order = argument(argv, 2), rounds = argument(argv, 3);
    int16_t *input = malloc(2 * (length + order)), *taps = malloc(2 * order);
    int16_t *output = malloc(2 * length);
    Random random = {0};
    for (size_t i = 0; i < length + order; i++)
        input[i] = (int16_t)((int)(random_next(&random) % 20001) - 10000);
    uint64_t checksum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        for (size_t k = 0; k < order; k++)
            taps[k] = (int16_t)((int)(random_next(&random) % 4001) - 2000);
        filter(input, taps, order, output, length);
        checksum = fold(checksum, output[random_next(&random) % length]);
    }
    printf("%" PRIu64 "\n", checksum);
}

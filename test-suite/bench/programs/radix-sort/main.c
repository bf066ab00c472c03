#include "support.h"

static void distribute(const uint32_t *from, uint32_t *to, size_t length, int shift) {
    uint32_t counts[256] = {0}, total = 0;
    for (size_t i = 0; i < length; i++)
        counts[from[i] >> shift & 255]++;
    for (int digit = 0; digit < 256; digit++) {
        uint32_t count = counts[digit];
        counts[digit] = total;
        total += count;
    }
    for (size_t i = 0; i < length; i++)
        to[counts[from[i] >> shift & 255]++] = from[i];
}

int main(int, char **argv) {
    uint32_t length = argument(argv, 1), rounds = argument(argv, 2);
    uint32_t *items = malloc(4 * length), *spare = malloc(4 * length);
    Random random = {0};
    uint64_t checksum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < length; i++)
            items[i] = random_next(&random);
        for (int pass = 0; pass < 2; pass++) {
            distribute(items, spare, length, 16 * pass);
            distribute(spare, items, length, 16 * pass + 8);
        }
        checksum = fold(checksum, items[length / 3]);
    }
    printf("%" PRIu64 "\n", checksum);
}

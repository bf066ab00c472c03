#include "support.h"

static uint32_t step(size_t size, uint8_t now[size][size], uint8_t next[size][size]) {
    uint32_t alive = 0;
    for (size_t y = 1; y < size - 1; y++) {
        for (size_t x = 1; x < size - 1; x++) {
            uint32_t around = now[y - 1][x - 1] + now[y - 1][x] + now[y - 1][x + 1] +
                              now[y][x - 1] + now[y][x + 1] +
                              now[y + 1][x - 1] + now[y + 1][x] + now[y + 1][x + 1];
            if (around == 3 || (around == 2 && now[y][x] == 1)) {
                next[y][x] = 1;
                alive++;
            } else {
                next[y][x] = 0;
            }
        }
    }
    return alive;
}

int main(int, char **argv) {
    size_t size = argument(argv, 1), rounds = argument(argv, 2);
    uint8_t (*now)[size] = calloc(size, size), (*next)[size] = calloc(size, size);
    Random random = {0};
    for (size_t y = 1; y < size - 1; y++)
        for (size_t x = 1; x < size - 1; x++)
            now[y][x] = (uint8_t)(random_next(&random) >> 31);
    uint64_t checksum = 0;
    for (size_t round = 0; round < rounds; round++) {
        checksum = fold(checksum, step(size, now, next));
        void *spare = now;
        now = next;
        next = spare;
    }
    printf("%" PRIu64 "\n", checksum);
}

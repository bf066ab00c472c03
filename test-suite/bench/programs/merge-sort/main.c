#include "support.h"

static void merge(const uint32_t *from, uint32_t *to, size_t start, size_t middle, size_t end) {
    size_t left = start, right = middle;
    for (size_t at = start; at < end; at++) {
        if (left < middle && (right >= end || from[left] <= from[right]))
            to[at] = from[left++];
        else
            to[at] = from[right++];
    }
}

static void sort(uint32_t *items, uint32_t *spare, size_t start, size_t end) {
    if (end - start < 2) return;
    size_t middle = (start + end) / 2;
    sort(spare, items, start, middle);
    sort(spare, items, middle, end);
    merge(spare, items, start, middle, end);
}

int main(int, char **argv) {
    uint32_t length = argument(argv, 1), rounds = argument(argv, 2);
    uint32_t *items = malloc(4 * length), *spare = malloc(4 * length);
    Random random = {0};
    uint64_t checksum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < length; i++)
            spare[i] = items[i] = random_next(&random);
        sort(items, spare, 0, length);
        checksum = fold(checksum, items[length / 3]);
    }
    printf("%" PRIu64 "\n", checksum);
}

#include "support.h"

// Hoare's scheme: no item up to the result is greater than any item after it.
static size_t partition(uint32_t *items, size_t low, size_t high) {
    uint32_t pivot = items[(low + high) / 2];
    size_t left = low, right = high;
    for (;;) {
        while (items[left] < pivot)
            left++;
        while (items[right] > pivot)
            right--;
        if (left >= right)
            return right;
        uint32_t item = items[left];
        items[left++] = items[right];
        items[right--] = item;
    }
}

static void sort(uint32_t *items, size_t low, size_t high) {
    if (low < high) {
        size_t split = partition(items, low, high);
        sort(items, low, split);
        sort(items, split + 1, high);
    }
}

int main(int, char **argv) {
    size_t count = argument(argv, 1), rounds = argument(argv, 2);
    uint32_t *items = malloc(count * sizeof *items);
    Random random = {0};
    uint64_t checksum = 0;
    for (size_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < count; i++)
            items[i] = random_next(&random);
        sort(items, 0, count - 1);
        for (size_t i = 0; i < count; i++)
            checksum = fold(checksum, items[i]);
    }
    printf("%" PRIu64 "\n", checksum);
    free(items);
}

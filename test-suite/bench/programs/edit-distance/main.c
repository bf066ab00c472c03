#include "support.h"

static void fill(char *text, size_t length, Random *random) {
    for (size_t i = 0; i < length; i++)
        text[i] = "acgt"[random_next(random) >> 30];
}

static uint32_t least(uint32_t a, uint32_t b) { return b < a ? b : a; }

static uint32_t distance(const char *source, size_t rows, const char *target, size_t columns) {
    uint32_t *previous = malloc((columns + 1) * sizeof *previous);
    uint32_t *current = malloc((columns + 1) * sizeof *current);
    for (size_t j = 0; j <= columns; j++)
        previous[j] = (uint32_t)j;
    for (size_t i = 0; i < rows; i++) {
        current[0] = (uint32_t)i + 1;
        for (size_t j = 0; j < columns; j++) {
            uint32_t replace = previous[j] + (source[i] != target[j]);
            uint32_t skip = least(previous[j + 1], current[j]) + 1;
            current[j + 1] = least(replace, skip);
        }
        uint32_t *spare = previous;
        previous = current;
        current = spare;
    }
    uint32_t edits = previous[columns];
    free(previous);
    free(current);
    return edits;
}

int main(int, char **argv) {
    size_t length = argument(argv, 1), rounds = argument(argv, 2);
    char *source = malloc(length), *target = malloc(length);
    Random random = {0};
    uint64_t total = 0;
    for (size_t round = 0; round < rounds; round++) {
        fill(source, length, &random);
        fill(target, length, &random);
        total += distance(source, length, target, length);
    }
    printf("%" PRIu64 "\n", total);
    free(source);
    free(target);
}

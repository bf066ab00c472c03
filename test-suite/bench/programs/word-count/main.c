#include "support.h"

typedef struct {
    uint64_t lines, words, bytes;
} Counts;

static void count(const char *name, Counts *counts) {
    FILE *file = fopen(name, "r");
    bool in_word = false;
    // Plain `getc` would cost a call for each byte.
    for (int character; (character = getc_unlocked(file)) != EOF;) {
        counts->bytes++;
        if (character == '\n')
            counts->lines++;
        if (character == ' ' || character == '\t' || character == '\n') {
            in_word = false;
        } else if (!in_word) {
            in_word = true;
            counts->words++;
        }
    }
    fclose(file);
}

int main(int, char **argv) {
    uint32_t rounds = argument(argv, 2);
    Counts counts = {0};
    for (uint32_t round = 0; round < rounds; round++)
        count(argv[1], &counts);
    printf("%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", counts.lines, counts.words, counts.bytes);
}

#include "support.h"

static uint32_t count_primes(size_t limit) {
    bool *composite = calloc(limit, sizeof *composite);
    uint32_t count = 0;
    for (size_t n = 2; n < limit; n++) {
        if (!composite[n]) {
            count++;
            for (size_t multiple = n * n; multiple < limit; multiple += n)
                composite[multiple] = true;
        }
    }
    free(composite);
    return count;
}

int main(int, char **argv) {
    uint32_t limit = argument(argv, 1), rounds = argument(argv, 2);
    uint64_t total = 0;
    for (uint32_t round = 0; round < rounds; round++)
        total += count_primes(limit + round);
    printf("%" PRIu64 "\n", total);
}

#include "support.h"

static int64_t *primes_below(int64_t limit, int64_t *count) {
    bool *composite = calloc((size_t)limit, sizeof *composite);
    int64_t *primes = NULL, capacity = 0;
    *count = 0;
    for (int64_t n = 2; n < limit; n++) {
        if (composite[n]) continue;
        if (*count == capacity) {
            capacity = capacity ? 2 * capacity : 4;
            primes = realloc(primes, (size_t)capacity * sizeof *primes);
        }
        primes[(*count)++] = n;
        for (int64_t multiple = n * n; multiple < limit; multiple += n) composite[multiple] = true;
    }
    free(composite);
    return primes;
}

int main(int argc, char **argv) {
    (void)argc;
    int64_t total = 0, count;
    for (int64_t round = 0; round < argument(argv, 2); round++) {
        int64_t *primes = primes_below(round + argument(argv, 1), &count);
        for (int64_t i = 1; i < count; i++) total += (primes[i] - primes[i - 1]) * i;
        free(primes);
    }
    printf("%" PRId64 "\n", total);
}

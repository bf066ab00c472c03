#include "support.h"

static int64_t fibonacci(int64_t n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

int main(int, char **argv) {
    printf("%" PRId64 "\n", fibonacci(argument(argv, 1)));
}

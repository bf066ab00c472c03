#include "support.h"

static void fill(int32_t *matrix, size_t length, Random *random) {
    for (size_t i = 0; i < length; i++)
        matrix[i] = (int32_t)(random_next(random) % 2001) - 1000;
}

static void multiply(const int32_t *left, const int32_t *right, int64_t *product, size_t size) {
    for (size_t row = 0; row < size; row++) {
        for (size_t column = 0; column < size; column++) {
            int64_t sum = 0;
            for (size_t k = 0; k < size; k++)
                sum += (int64_t)left[row * size + k] * right[k * size + column];
            product[row * size + column] = sum;
        }
    }
}

int main(int, char **argv) {
    size_t size = argument(argv, 1), rounds = argument(argv, 2);
    int32_t *left = malloc(size * size * sizeof *left);
    int32_t *right = malloc(size * size * sizeof *right);
    int64_t *product = malloc(size * size * sizeof *product);
    Random random = {0};
    uint64_t checksum = 0;
    for (size_t round = 0; round < rounds; round++) {
        fill(left, size * size, &random);
        fill(right, size * size, &random);
        multiply(left, right, product, size);
        for (size_t i = 0; i < size * size; i++)
            checksum = fold(checksum, product[i]);
    }
    printf("%" PRIu64 "\n", checksum);
    free(left);
    free(right);
    free(product);
}

#include "support.h"
#include <math.h>

static double entry(int row, int column) {
    return 1.0 / ((row + column) * (row + column + 1) / 2 + row + 1);
}

static void multiply(const double *vector, double *product, int size) {
    for (int i = 0; i < size; i++) {
        double sum = 0;
        for (int j = 0; j < size; j++)
            sum += entry(i, j) * vector[j];
        product[i] = sum;
    }
}

static void multiply_transposed(const double *vector, double *product, int size) {
    for (int i = 0; i < size; i++) {
        double sum = 0;
        for (int j = 0; j < size; j++)
            sum += entry(j, i) * vector[j];
        product[i] = sum;
    }
}

int main(int, char **argv) {
    int size = (int)argument(argv, 1);
    size_t bytes = (size_t)size * sizeof(double);
    double *u = malloc(bytes), *v = malloc(bytes), *between = malloc(bytes);
    for (int i = 0; i < size; i++)
        u[i] = 1;
    for (int round = 0; round < 10; round++) {
        multiply(u, between, size);
        multiply_transposed(between, v, size);
        multiply(v, between, size);
        multiply_transposed(between, u, size);
    }
    double uv = 0, vv = 0;
    for (int i = 0; i < size; i++) {
        uv += u[i] * v[i];
        vv += v[i] * v[i];
    }
    printf("%.9f\n", sqrt(uv / vv));
    free(u);
    free(v);
    free(between);
}
